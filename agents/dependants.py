"""Who goes with whom when people move."""

import numpy as np

from ..base.arrays import first_of_each
from ..base.kernels import Kernel
from ..base.units import NONE, Ints, Mask
from .state import State
from .state.chains import drop_the_ended
from .state.people import People, is_parent, lives_with_a_parent, next_older_child


def moving_in_together(
    state: State, men: Ints, women: Ints, stay: Ints | None = None
) -> tuple[Ints, Ints, Ints]:
    """Each new couple's home, or NONE if they need one; who moves; and with which couple.

    The smaller household joins the larger, and hers joins his in a tie (Elsheikh 2023, P.13).
    Someone who lives in another adult's home instead brings only their own children. Couples who
    `stay` live with his parents or else hers, if either still lives with one.
    """
    # Each array has the men, then the women. `of` gives a housemate's place in those.
    people, couples, both = state.people, len(men), np.concatenate([men, women])
    old, stays = people.household[both], np.tile(np.zeros(couples) if stay is None else stay, 2) > 0
    members, of = state.households.members(old)
    sizes, others = np.bincount(of, minlength=len(both)), np.flatnonzero(members != both[of])
    housemates, of = members[others], of[others]
    is_child = is_parent(people, both[of], housemates)
    is_minor = people.born[housemates] > state.adults_born_by

    # A head lives with no adults but their own children. The stronger claim keeps its home.
    is_head = np.bincount(of.compress(~(is_child | is_minor)), minlength=len(both)) == 0
    claim, staying = is_head * sizes, stays.nonzero()[0]
    with_parents = staying[lives_with_a_parent(people, both[staying])]
    claim[with_parents], is_head[with_parents] = people.rows, False
    his, hers = claim.reshape(2, couples)
    homes = np.where(his + hers == 0, NONE, np.where(his >= hers, old[:couples], old[couples:]))

    must_move = old != np.tile(homes, 2)
    is_listed = must_move | stays  # So that a parent who marries cannot sweep those who stay along.
    brings_everyone = must_move & np.tile(is_head[:couples] & is_head[couples:], 2)
    children = np.flatnonzero(is_child & is_minor & is_listed[of])
    followers = np.concatenate([children, brings_everyone[of].nonzero()[0]])
    movers = np.concatenate([both.compress(is_listed), housemates[followers]])
    with_whom = np.concatenate([is_listed.nonzero()[0], of[followers]])
    first = first_of_each(movers)  # A housemate who marries too goes with their own partner.
    return homes, movers[first], np.tile(np.arange(couples), 2)[with_whom[first]]


def with_families(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """These people, their partners and children under 18, and whom in `ids` each follows."""
    return _families(state.people, ids, state.adults_born_by)


def own_children(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """Their children under 18 at home who are not their partners', and whose each is."""
    people = state.people
    parents = np.flatnonzero(people.last_birth(ids) > state.adults_born_by)
    children, of = people.children_at_home(ids[parents])
    is_own = ~is_parent(people, people.partner[ids[parents[of]]], children)
    at = np.flatnonzero(is_own & (people.born[children] > state.adults_born_by))
    at = at[first_of_each(children[at])]
    return children[at], parents[of[at]]


def lives_with_an_elder(state: State, ids: Ints) -> Mask:
    people = state.people
    newest = state.households.newest_member[people.household[ids]]
    return _meets_an_elder(people, ids, people.born[ids], newest)


def lack_an_adult(state: State, homes: Ints) -> Mask:
    """Whether only children live in each of these households."""
    people, newest = state.people, state.households.newest_member[homes]
    at = np.flatnonzero(newest != NONE)
    at = at.compress(people.born[newest[at]] > state.adults_born_by)
    members, of = state.households.members(homes[at])
    lacks = np.zeros(len(homes), bool)
    lacks[at] = np.bincount(of, people.born[members] <= state.adults_born_by, len(at)) == 0
    return lacks


@Kernel
def _families(people: People, ids: Ints, adults_born_by: int) -> tuple[Ints, Ints]:
    movers, follows, listed = [], [], set()
    for at, person in enumerate(ids):
        for adult in (person, np.intp(people.partner[person])):
            if adult != NONE and adult not in listed:  # Partners follow the one named first.
                listed.add(adult)
                movers.append(adult)
                follows.append(at)
    for at, child in enumerate([np.intp(people.youngest_child[parent]) for parent in movers]):
        while child != NONE:
            is_at_home = people.household[child] == people.household[movers[at]]
            if is_at_home and people.born[child] > adults_born_by and child not in listed:
                listed.add(child)
                movers.append(child)
                follows.append(follows[at])
            child = np.intp(next_older_child(people, movers[at], child))
    return np.array(movers, np.intp), np.array(follows, np.intp)


@Kernel
def _meets_an_elder(people: People, ids: Ints, born: Ints, newest: Ints) -> Mask:
    """All households are walked side by side, so that their waits for memory overlap."""
    found, looking, live = np.zeros(len(ids), np.bool_), np.arange(len(ids)), len(ids)
    members = np.array(list(newest), np.intp)
    their_birth, following = np.empty(live, np.intp), np.empty(live, np.intp)
    while live:
        for at in range(live):
            their_birth[at] = people.born[members[at]]
            following[at] = people.next_housemate[members[at]]
        for at in range(live):
            who = looking[at]
            # Of two born on the same day, the one with the lower id counts as older.
            found[who] = their_birth[at] < born[who] + (members[at] < ids[who])
            members[at] = NONE if found[who] else following[at]
        live = drop_the_ended(members, looking, live)
    return found
