"""Moves of many people at once, as 0.1.0 and 0.2.0 made them."""

from typing import Any

import numpy as np

from ..agents.state import State
from ..agents.state.chains import drop_the_ended, unlink
from ..agents.state.households import Households, note_eldest
from ..agents.state.people import (
    People,
    has_a_minor,
    is_older,
    is_parent,
    is_present,
    lives_with_a_parent,
)
from ..agents.state.positions import NOBODY
from ..base.arrays import first_of_each
from ..base.kernels import Kernel
from ..base.units import NONE, Ints, Mask


def relocate(self: Households, households: Ints, towns: Ints) -> tuple[Ints, Ints]:
    """Returns their members, as `members` does."""
    left, (members, home) = self.house[households], self.members(households)
    self.write("house", households, self.houses.take(towns))
    self.write("town", households, towns)
    self.people.write("town", members, towns[home])
    self.houses.vacate(left)
    return members, home


def transfer(self: Households, ids: Ints, households: Ints, dates: Ints | None = None) -> Ints:
    """Move people to households, or to NONE.

    Returns the positions of those who moved, and who were present on any dates given.
    """
    people = self.people
    old = people.remember("household", ids)
    people.remember("town", ids)
    moves = (households != old).nonzero()[0]
    movers, left, homes = ids[moves], old[moves], households[moves]
    left = left.compress(_release(people, self, movers, left))
    _replace_the_eldest(people, self, left)
    people.household[movers] = homes
    people.position_bit[movers] = NOBODY
    self.admit(movers)
    for home in old[moves]:
        note_eldest(people, self, home)
    self.largest = int(self.size.max(initial=0))
    is_empty = self.size[left] == 0
    self.flag(left.compress(~is_empty))
    ended = left.compress(is_empty)
    if len(ended):
        self.houses.vacate(self.house[ended])
        self.announce(left=ended)
    return moves if dates is None else moves[is_present(people, movers, dates[moves])]


@Kernel
def _release(people: People, households: Households, ids: Ints, homes: Ints) -> Mask:
    """Take people out of these households. Returns which were the eldest: they stay listed."""
    was_eldest = np.empty(len(ids), np.bool_)
    for at, home in enumerate(homes):
        was_eldest[at] = households.eldest[home] == ids[at]
        households.size[home] -= 1
        people.town[ids[at]] = NONE
    for at, home in enumerate(homes):
        if households.size[home] == 0:
            households.newest_member[home] = NONE
        elif not was_eldest[at]:
            unlink(households.newest_member, people.next_housemate, ids[at], home)
    return was_eldest


@Kernel
def _replace_the_eldest(people: People, households: Households, homes: Ints) -> None:
    """Take each one off their list and find the next eldest, walking all the lists side by side.

    The eldest tends to be last, so `unlink` and then `members` would walk each whole list twice.
    """
    newest, following, live = households.newest_member, people.next_housemate, len(homes)
    leavers, members, of = np.empty(live, np.intp), np.empty(live, np.intp), np.arange(live)
    for at, home in enumerate(homes):
        leavers[at] = households.eldest[home]
        if newest[home] == leavers[at]:
            newest[home] = following[leavers[at]]
        members[at] = newest[home]
    heirs, next_members = members.copy(), members.copy()
    while live:
        live = drop_the_ended(members, of, live)
        for at in range(live):
            member, heir = members[at], heirs[of[at]]
            heirs[of[at]] = member if is_older(people, member, heir) else heir
            next_members[at] = following[member]
        for at in range(live):
            if next_members[at] == leavers[of[at]]:
                next_members[at] = following[members[at]] = following[next_members[at]]
            members[at] = next_members[at]
    for at, home in enumerate(homes):
        households.eldest[home] = heirs[at]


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


def _twice(values: Any) -> Any:
    return np.concatenate([values, values])
