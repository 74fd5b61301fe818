"""Who goes with whom when people move."""

from typing import Any

import numpy as np

from ..base.arrays import first_of_each
from ..base.kernels import Kernel
from ..base.marks import is_marked, mark, no_marks
from ..base.units import NONE, Column, Ints, Mask
from .state import State
from .state.people import People, has_a_minor, is_parent, lives_with_a_parent, next_older_child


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
    old, stays = people.household[both], _twice(np.zeros(couples) if stay is None else stay) > 0
    sizes, is_head = state.households.size[old], state.households.eldest[old] == both
    may_lead = ((sizes > 1) & (is_head | has_a_minor(people, both, state.aged_to))).nonzero()[0]
    members, of = state.households.members(old[may_lead])
    others = (members != both[of := may_lead[of]]).nonzero()[0]
    housemates, of = members[others], of[others]
    is_child = is_parent(people, both[of], housemates)
    is_minor = people.born[housemates] > state.adults_born_by

    # A head lives with no adults but their own children. The stronger claim keeps its home.
    is_head[of.compress(~(is_child | is_minor))] = False
    claim, staying = is_head * sizes, stays.nonzero()[0]
    with_parents = staying[lives_with_a_parent(people, both[staying])]
    claim[with_parents], is_head[with_parents] = people.rows, False
    his, hers = claim.reshape(2, couples)
    homes = np.where(his + hers == 0, NONE, np.where(his >= hers, old[:couples], old[couples:]))

    must_move = old != _twice(homes)
    is_listed = must_move | stays  # So that a parent who marries cannot sweep those who stay along.
    brings_everyone = must_move & _twice(is_head[:couples] & is_head[couples:])
    children = (is_child & is_minor & is_listed[of]).nonzero()[0]
    followers = np.concatenate([children, brings_everyone[of].nonzero()[0]])
    movers = np.concatenate([both.compress(is_listed), housemates[followers]])
    with_whom = np.concatenate([is_listed.nonzero()[0], of[followers]])
    first = first_of_each(movers)  # A housemate who marries too goes with their own partner.
    return homes, movers[first], _twice(np.arange(couples))[with_whom[first]]


def with_families(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """These people, their partners and children under 18, and whom in `ids` each follows."""
    people = state.people
    most = min(int(state.households.size[people.household[ids]].sum()), state.size)
    return _families(people, ids, state.adults_born_by, most, no_marks(people.rows))


def own_children(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """Their children under 18 at home who are not their partners', and whose each is."""
    people = state.people
    parents = has_a_minor(people, ids, state.aged_to).nonzero()[0]
    members, of = state.households.members(people.household[ids[parents]])
    at = (people.born[members] > state.adults_born_by).nonzero()[0]
    children, of = members[at], parents[of[at]]
    parents = ids[of]
    is_shared = is_parent(people, people.partner[parents], children)
    at = is_parent(people, parents, children) & ~is_shared
    children, of = children[at], of[at]
    first = first_of_each(children)  # Both parents may be leaving other partners.
    return children[first], of[first]


def lives_with_an_elder(state: State, ids: Ints) -> Mask:
    return state.households.eldest[state.people.household[ids]] != ids


def lack_an_adult(state: State, homes: Ints) -> Mask:
    """Whether only children live in each of these households."""
    eldest = state.households.eldest[homes]
    return (eldest != NONE) & (state.people.born[eldest] > state.adults_born_by)


def _twice(values: Any) -> Any:
    return np.concatenate([values, values])


@Kernel
def _families(
    people: People, ids: Ints, adults_born_by: int, most: int, listed: Column
) -> tuple[Ints, Ints]:
    movers, follows, count = np.empty(most, np.intp), np.empty(most, np.intp), 0
    for at, person in enumerate(ids):
        for adult in (person, np.intp(people.partner[person])):
            # Partners follow the one named first.
            if adult != NONE and not is_marked(listed, adult):
                mark(listed, adult)
                movers[count], follows[count], count = adult, at, count + 1
    for at in range(count):
        parent = movers[at]
        child = np.intp(people.youngest_child[parent])
        while child != NONE:
            is_at_home = people.household[child] == people.household[parent]
            if is_at_home and people.born[child] > adults_born_by and not is_marked(listed, child):
                mark(listed, child)
                movers[count], follows[count], count = child, follows[at], count + 1
            child = np.intp(next_older_child(people, parent, child))
    return movers[:count], follows[:count]
