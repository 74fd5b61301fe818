"""The columns of households, and who belongs to which."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.columns import Columns
from ...base.kernels import Kernel
from ...base.units import NONE, Id, Ints
from ...space.houses import Houses
from .chains import Chains, link
from .people import People, is_present

TYPES = ("one person", "couple", "couple with children", "lone parent", "other")


class Households(Columns):
    """One row per household. A household ends, and frees its house, when it has no members."""

    house: Ints
    town: Ints
    size: Ints
    newest_member: Ints

    def __init__(self, people: People, houses: Houses) -> None:
        super().__init__(
            house=(np.int32, NONE),
            town=(np.int16, NONE),
            size=(np.int32, 0),
            newest_member=(np.int32, NONE),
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
        return _admit(self.people, self, ids)

    def transfer(self, ids: Ints, households: Ints, dates: Ints) -> Ints:
        """Move people to households, or to NONE. Returns the positions of the moves to log."""
        old = self.people.remember("household", ids)
        self.people.remember("town", ids)
        self._flag(old)
        moved, ended = _transfer(self.people, self, ids, old, households, dates)
        if len(ended):
            self.houses.vacate(self.house[ended])
            self.announce(left=ended)
        return moved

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

    def drop_the_gone(self) -> None:
        """The lists in an early checkpoint may include the dead and emigrants."""
        listed, homes = self.members(np.arange(self.rows))
        for home in np.unique(homes[~self.people.alive[listed]]):
            _drop_leavers(self.people, self, home)

    def _flag(self, households: Ints) -> None:
        if self.unchecked is not None:
            self.unchecked.append(households)


@Kernel
def _admit(people: People, households: Households, ids: Ints) -> int:
    housed = 0
    for person in ids:
        if people.household[person] != NONE:
            _join(people, households, person, people.household[person])
            housed += 1
    return housed


@Kernel
def _transfer(
    people: People, households: Households, ids: Ints, old: Ints, new: Ints, dates: Ints
) -> tuple[Ints, Ints]:
    """Returns the positions of the moves to log, and the households that ended."""
    movers = [at for at in range(len(ids)) if new[at] != old[at]]
    for at in movers:
        people.household[ids[at]] = people.town[ids[at]] = NONE
        households.size[old[at]] -= 1
    left = []
    for at in movers:
        if people.next_housemate[ids[at]] != ids[at]:  # Not yet dropped with a housemate.
            _drop_leavers(people, households, old[at])
            left.append(old[at])
    for at in movers:
        if new[at] != NONE:
            _join(people, households, ids[at], new[at])
    logged = [at for at in movers if is_present(people, ids[at], dates[at])]
    ended = [home for home in left if households.size[home] == 0]
    return np.array(logged, np.intp), np.array(ended, np.intp)


def _drop_leavers(people: People, households: Households, home: Id) -> None:
    """Take those with no household out of this one's list, and link each to themselves."""
    member, last_kept = households.newest_member[home], NONE
    while member != NONE:
        following = people.next_housemate[member]
        if people.household[member] != NONE:
            last_kept = member
        else:
            people.next_housemate[member] = member
            if last_kept == NONE:
                households.newest_member[home] = following
            else:
                people.next_housemate[last_kept] = following
        member = following


def _join(people: People, households: Households, person: Id, home: Id) -> None:
    link(households.newest_member, people.next_housemate, person, home)
    people.household[person], people.town[person] = home, households.town[home]
    households.size[home] += 1
