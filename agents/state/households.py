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
from .people import People, is_older
from .positions import ALONE, WITH_AN_ELDER, WITH_YOUNGER_PEOPLE, set_position

TYPES = ("one person", "couple", "couple with children", "lone parent", "other")
COMMUNAL, COMMUNAL_TYPE = -2, "communal home"
"""The `house` and the type of a row that is one person's place in a communal home."""


class Households(Columns):
    """One row per household. A household ends, and frees its house, when it has no members."""

    house: Ints
    town: Ints
    size: Ints
    newest_member: Ints
    eldest: Ints
    """Its oldest member: kept here because so many moves go by them."""

    _SIDE_BY_SIDE = ("house", "size", "newest_member", "eldest", "town")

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
        self.largest = 0
        """The most members that a household has had. It bounds the rows that one event writes."""
        self.has_communal_places = False
        """Whether anyone has ever lived in a communal home."""

    @property
    def count(self) -> int:
        return int(self.houses.occupied.sum())

    def current(self) -> Ints:
        """The private households that have members."""
        homes = np.flatnonzero(self.size)
        return homes[~is_communal(self, homes)] if self.has_communal_places else homes

    def members(self, households: Ints) -> tuple[Ints, Ints]:
        """All their members, and each one's household as a position in `households`."""
        return Chains(self, "newest_member", self.people, "next_housemate").read(households)

    def found(self, towns: Ints) -> Ints:
        """New households, as yet without members, in empty houses of these towns."""
        households = self.append(len(towns), town=towns, house=self.houses.take(towns))
        self.announce(entered=households)
        self.flag(households)
        return households

    def admit(self, ids: Ints) -> int:
        """Make members of new people, by their `household` column. Returns how many have one."""
        count, self.largest = _admit(self.people, self, ids, self.largest)
        return count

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
        return {**super().state(), "unchecked": self.unchecked, "largest": self.largest}

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.unchecked = copy(state["unchecked"])
        self.has_communal_places = bool((self.house == COMMUNAL).any())
        self.largest = state.get("largest", 0)
        # An early checkpoint has no eldest, and its lists may include the dead and emigrants.
        listed = self.members(np.arange(self.rows))[0][::-1]
        self.newest_member[:], self.eldest[:], self.size[:] = NONE, NONE, 0
        self.admit(listed)

    def flag(self, households: Ints) -> None:
        """Note that these may have been left without an adult."""
        if self.unchecked is not None:
            self.unchecked.append(households)


@Kernel
def _admit(people: People, households: Households, ids: Ints, largest: int) -> tuple[int, int]:
    """Enter people in their households. Returns how many have one, and the largest size so far."""
    count = 0
    for person in ids:
        home = people.household[person]
        if home != NONE:
            enter(people, households, person, home)
            count, largest = count + 1, max(largest, int(households.size[home]))
    return count, largest


def is_communal(households: Households, homes: Any) -> Any:
    """Whether each is a place in a communal home, and so not a private household."""
    return households.house[homes] == COMMUNAL


def enter(people: People, households: Households, person: Id, home: Id) -> None:
    """Add someone to a household's list, and bring its members' positions up to date."""
    link(households.newest_member, people.next_housemate, person, home)
    people.town[person], eldest = households.town[home], households.eldest[home]
    households.size[home] += 1
    if eldest == NONE:
        households.eldest[home] = person
        set_position(people, person, ALONE)
        return
    older, younger = (person, eldest) if is_older(people, person, eldest) else (eldest, person)
    households.eldest[home] = older
    set_position(people, younger, WITH_AN_ELDER)
    if older == person or people.next_housemate[person] == eldest:  # They may have been alone.
        set_position(people, older, WITH_YOUNGER_PEOPLE)


def note_eldest(people: People, households: Households, home: Id) -> None:
    """Set the position of a household's eldest member, after someone has left it."""
    eldest = households.eldest[home]
    if eldest != NONE:
        # The size will not do, since it may include a place that is held for a newcomer.
        is_alone = (
            households.newest_member[home] == eldest and people.next_housemate[eldest] == NONE
        )
        set_position(people, eldest, ALONE if is_alone else WITH_YOUNGER_PEOPLE)


def eldest_member(people: People, households: Households, home: Id) -> Id:
    """The oldest of those on its list, or NONE."""
    eldest = member = households.newest_member[home]
    while member != NONE:
        eldest = member if is_older(people, member, eldest) else eldest
        member = people.next_housemate[member]
    return eldest
