"""The columns of households, and who belongs to which."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.columns import Columns
from ...base.kernels import Kernel
from ...base.units import NONE, Id, Ints, Mask
from ...space.houses import Houses
from .chains import Chains, drop_the_ended, link, unlink
from .people import People, is_older, is_present

TYPES = ("one person", "couple", "couple with children", "lone parent", "other")


class Households(Columns):
    """One row per household. A household ends, and frees its house, when it has no members."""

    house: Ints
    town: Ints
    size: Ints
    newest_member: Ints
    eldest: Ints
    """Its oldest member: kept here because so many moves go by them."""

    def __init__(self, people: People, houses: Houses) -> None:
        super().__init__(
            house=(np.int32, NONE),
            town=(np.int16, NONE),
            size=(np.int32, 0),
            newest_member=(np.int32, NONE),
            eldest=(np.int32, NONE),
        )
        self.people, self.houses = people, houses
        self.unchecked: list[Ints] | None = None
        """Households that may have been left without an adult. None if no process cares."""

    @property
    def count(self) -> int:
        return int(self.houses.occupied.sum())

    def current(self) -> Ints:
        return np.flatnonzero(self.size)

    def members(self, households: Ints) -> tuple[Ints, Ints]:
        """All their members, and each one's household as a position in `households`."""
        return Chains(self, "newest_member", self.people, "next_housemate").read(households)

    def found(self, towns: Ints) -> Ints:
        """New households, as yet without members, in empty houses of these towns."""
        households = self.append(len(towns), town=towns, house=self.houses.take(towns))
        self.announce(entered=households)
        self._flag(households)
        return households

    def relocate(self, households: Ints, towns: Ints) -> tuple[Ints, Ints]:
        """Returns their members, as `members` does."""
        left, (members, home) = self.house[households], self.members(households)
        self.write("house", households, self.houses.take(towns))
        self.write("town", households, towns)
        self.people.write("town", members, towns[home])
        self.houses.vacate(left)
        return members, home

    def admit(self, ids: Ints) -> int:
        """Make members of new people, by their `household` column. Returns how many have one."""
        self.people.remember("town", ids)
        return _admit(self.people, self, ids, self.people.household[ids])

    def transfer(self, ids: Ints, households: Ints, dates: Ints | None = None) -> Ints:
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
        _admit(people, self, movers, homes)
        is_empty = self.size[left] == 0
        self._flag(left.compress(~is_empty))
        ended = left.compress(is_empty)
        if len(ended):
            self.houses.vacate(self.house[ended])
            self.announce(left=ended)
        return moves if dates is None else moves[is_present(people, movers, dates[moves])]

    def types(self, households: Ints) -> Ints:
        """Positions in TYPES. A child, of any age, has no partner or child in the household."""
        people = self.people
        members, home = self.members(households)
        has_partner = people.partner[members] != NONE
        has_child = np.zeros(len(members), bool)
        has_child[people.children_at_home(members)[1]] = True
        has_parent = np.zeros(len(members), bool)
        for parents in (people.mother[members], people.father[members]):
            has_parent |= (parents != NONE) & (people.household[parents] == households[home])
        is_child = has_parent & ~has_partner & ~has_child

        size = self.size[households]
        children = np.bincount(home[is_child], minlength=len(households))
        partners = np.bincount(home[has_partner], minlength=len(households))
        one_couple = (partners == 2) & (size == children + 2)
        rules = [size == 1, one_couple & (size == 2), one_couple, size == children + 1]
        return np.select(rules, list(range(len(rules))), default=TYPES.index("other"))

    def previous(self, name: str) -> NDArray[Any]:
        """Sizes change at every move, so they are counted again rather than remembered."""
        if name != "size":
            return super().previous(name)
        homes = self.people.previous("household")[: self.people.previous_rows]
        return np.bincount(homes[homes != NONE], minlength=self.rows)

    def state(self) -> dict[str, Any]:
        return {**super().state(), "unchecked": self.unchecked}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.unchecked = copy(state["unchecked"])
        self._list_anew()

    def _list_anew(self) -> None:
        """An early checkpoint has no eldest, and its lists may include the dead and emigrants."""
        listed = self.members(np.arange(self.rows))[0][::-1]
        self.newest_member[:], self.eldest[:], self.size[:] = NONE, NONE, 0
        _admit(self.people, self, listed, self.people.household[listed])

    def _flag(self, households: Ints) -> None:
        if self.unchecked is not None:
            self.unchecked.append(households)


@Kernel
def _admit(people: People, households: Households, ids: Ints, homes: Ints) -> int:
    """Enter people in these households. Returns how many have one."""
    count = 0
    for at, home in enumerate(homes):
        if home != NONE:
            _enter(people, households, ids[at], home)
            count += 1
    return count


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


def _enter(people: People, households: Households, person: Id, home: Id) -> None:
    link(households.newest_member, people.next_housemate, person, home)
    people.town[person] = households.town[home]
    if households.eldest[home] == NONE or is_older(people, person, households.eldest[home]):
        households.eldest[home] = person
    households.size[home] += 1
