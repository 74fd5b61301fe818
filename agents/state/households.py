"""The columns of households, and who belongs to which."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import distinct
from ...base.columns import Columns
from ...base.kernels import Kernel
from ...base.units import NONE, Ints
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
        return self._join(ids)

    def transfer(self, ids: Ints, households: Ints, dates: Ints) -> Ints:
        """Move people to households, or to NONE. Returns the positions of the moves to log."""
        people = self.people
        old = people.remember("household", ids)
        people.remember("town", ids)
        left = distinct(old)
        self._flag(left)
        housemates, moves = self.members(left)[0][::-1], (households != old).nonzero()[0]
        movers, homes = ids[moves], households[moves]
        people.household[movers] = people.town[movers] = NONE
        self._list_anew(left, housemates)
        people.household[movers] = homes
        self._join(movers)
        ended = left.compress(self.size[left] == 0)
        if len(ended):
            self.houses.vacate(self.house[ended])
            self.announce(left=ended)
        return moves[is_present(people, movers, dates[moves])]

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
        homes = np.arange(self.rows)
        self._list_anew(homes, self.members(homes)[0][::-1])

    def _join(self, ids: Ints) -> int:
        homes = self.people.household[ids]
        ids, homes = ids.compress(is_housed := homes != NONE), homes.compress(is_housed)
        self.people.town[ids] = self.town[homes]
        _link(self.people, self, ids, homes)
        return len(ids)

    def _list_anew(self, homes: Ints, listed: Ints) -> None:
        """From those who were listed, earliest first, as far as they still have a household."""
        self.newest_member[homes], self.size[homes] = NONE, 0
        _link(self.people, self, listed, self.people.household[listed])

    def _flag(self, households: Ints) -> None:
        if self.unchecked is not None:
            self.unchecked.append(households)


@Kernel
def _link(people: People, households: Households, ids: Ints, homes: Ints) -> None:
    newest, older, sizes = households.newest_member, people.next_housemate, households.size
    for at in range(len(ids)):
        if homes[at] != NONE:
            link(newest, older, ids[at], homes[at])
            sizes[homes[at]] += 1
