"""The columns of everyone who has lived in the run."""

from typing import Any

import numpy as np

from ...base.columns import Columns
from ...base.kernels import Kernel
from ...base.units import ADULT_AGE, AGES, FEMALE, NEVER, NONE, YEAR, Id, Ints, Mask
from .chains import Chains, link

NEVER_MARRIED, MARRIED, DIVORCED, WIDOWED = range(4)
STATUSES = ("never married", "married", "divorced", "widowed")


class People(Columns):
    """One row per person. Dates are in ticks; links are ids, or NONE."""

    sex: Ints
    born: Ints
    alive: Mask
    """Living here: false for the dead and for emigrants."""
    arrived: Ints
    """The date of immigration, or 0."""
    emigrated: Mask
    gone: Ints
    """The date of death or emigration, or NEVER. Calendar mode sets it ahead of a death."""
    household: Ints
    town: Ints
    """That of their household, kept here too because it is asked for so often."""
    partner: Ints
    status: Ints
    status_since: Ints
    """The date on which their last union began or ended, or 0 if none is known."""
    mother: Ints
    father: Ints
    parity: Ints
    """How many children a woman has borne."""
    children_known: Mask
    """False where they may have had children of whom the run knows nothing."""
    youngest_child: Ints
    """Their last child, living or not."""
    youngest_born: Ints
    """That child's date of birth, or 0: kept here too because it is asked for so often."""
    mothers_previous_child: Ints
    fathers_previous_child: Ints
    next_housemate: Ints
    position_bit: Ints
    """Their position in their household, as `positions.py` codes it."""

    # Nearly every event reads these 32 bytes. With more, whole columns would be slow to scan.
    _SIDE_BY_SIDE = ("born", "arrived", "partner", "status_since", "youngest_child")
    _SIDE_BY_SIDE += ("youngest_born", "next_housemate", "parity", "status", "sex")

    def __init__(self) -> None:
        link = (np.int32, NONE)
        super().__init__(
            sex=(np.int8, FEMALE),
            born=(np.int32, 0),
            alive=(bool, True),
            arrived=(np.int32, 0),
            emigrated=(bool, False),
            gone=(np.int32, NEVER),
            household=link,
            town=(np.int16, NONE),
            partner=link,
            status=(np.int8, NEVER_MARRIED),
            status_since=(np.int32, 0),
            mother=link,
            father=link,
            parity=(np.int16, 0),
            children_known=(bool, True),
            youngest_child=link,
            youngest_born=(np.int32, 0),
            mothers_previous_child=link,
            fathers_previous_child=link,
            next_housemate=link,
            position_bit=(np.int8, 0),
        )
        self._by_mother = Chains(self, "youngest_child", self, "mothers_previous_child")
        self._by_father = Chains(self, "youngest_child", self, "fathers_previous_child")

    def cells(self, ids: Ints, date: int | Ints) -> Ints:
        """Each person's place in a flattened table by sex and by age at `date`."""
        ages = np.minimum(np.maximum((date - self.born[ids]) // YEAR, 0), AGES - 1)
        return ages + self.sex[ids] * np.int32(AGES)

    def last_birth(self, women: Any) -> Any:
        """The date on which each last had a child, or 0."""
        return self.youngest_born[women]

    def has_partner_on(self, ids: Any, dates: Any) -> Any:
        """Whether their present partner had married them by these dates, and was still alive."""
        partners = self.partner[ids]
        return (
            (partners != NONE) & (self.status_since[ids] <= dates) & (dates < self.gone[partners])
        )

    def has_partner_of_same_sex(self, ids: Ints) -> Mask:
        partners = self.partner[ids]
        return (partners != NONE) & (self.sex[partners] == self.sex[ids])

    def link_to_parents(self, children: Ints) -> None:
        """Enter these children, given oldest first, in their parents' lists."""
        if self.previous_rows:
            mothers = self.mother[children]
            self.remember("parity", mothers[(mothers != NONE) & (mothers < self.previous_rows)])
        _link_to_parents(self, children)

    def previous(self, name: str) -> Any:
        """Those who came during the step had no town before it."""
        column = super().previous(name)
        if name == "town":
            column[self.previous_rows :] = NONE
        return column

    def restore(self, state: dict[str, Any]) -> None:
        super().restore(state)
        self.youngest_born[:] = (self.youngest_child != NONE) * self.born[self.youngest_child]

    def parents(self, ids: Ints) -> tuple[Ints, Ints]:
        """All their known parents, mothers first, and each one's child as a position in `ids`."""
        parents = np.concatenate([self.mother[ids], self.father[ids]])
        known = np.flatnonzero(parents != NONE)
        return parents[known], known % max(len(ids), 1)

    def children(self, parents: Ints) -> tuple[Ints, Ints]:
        """All their children, living or not, and each one's parent as a position in `parents`."""
        is_woman = self.sex[parents] == FEMALE
        women, men = np.flatnonzero(is_woman), np.flatnonzero(~is_woman)
        of_women, woman = self._by_mother.read(parents[women])
        of_men, man = self._by_father.read(parents[men])
        return np.concatenate([of_women, of_men]), np.concatenate([women[woman], men[man]])

    def children_at_home(self, parents: Ints) -> tuple[Ints, Ints]:
        """Like `children`, for those who live with that parent."""
        children, parent = self.children(parents)
        at_home = self.household[children] == self.household[parents[parent]]
        return children[at_home], parent[at_home]

    def siblings(self, ids: Ints) -> tuple[Ints, Ints]:
        """Everyone who shares a parent with one of `ids`, and that one's position in `ids`."""
        mothers, fathers = self.mother[ids], self.father[ids]
        with_mother, with_father = np.flatnonzero(mothers != NONE), np.flatnonzero(fathers != NONE)
        maternal, of_maternal = self._by_mother.read(mothers[with_mother])
        paternal, of_paternal = self._by_father.read(fathers[with_father])
        of_maternal, of_paternal = with_mother[of_maternal], with_father[of_paternal]
        their_mothers = self.mother[paternal]
        uncounted = (their_mothers == NONE) | (their_mothers != mothers[of_paternal])
        siblings = np.concatenate([maternal, paternal[uncounted]])
        of = np.concatenate([of_maternal, of_paternal[uncounted]])
        others = siblings != ids[of]
        return siblings[others], of[others]


# Kernels cannot call methods, so they call these with the table and one person.
last_birth, has_partner_on = People.last_birth, People.has_partner_on


def cell_of(sex: Any, age: Any) -> int:
    """One person's place in a flattened table by sex and age."""
    return int(sex) * AGES + min(max(age, 0), AGES - 1)


def free_from(people: People, singles: Ints | int) -> Ints:
    return np.maximum(people.status_since[singles], people.born[singles] + ADULT_AGE * YEAR)


def is_present(people: People, ids: Any, dates: Any) -> Any:
    """In calendar mode, someone living may be unborn or dead on an event's date."""
    return (people.born[ids] <= dates) & (dates < people.gone[ids])


def has_a_minor(people: People, ids: Any, date: int) -> Any:
    return people.youngest_born[ids] > date - ADULT_AGE * YEAR


def is_minor(people: People, ids: Any, date: int) -> Any:
    return people.born[ids] > date - ADULT_AGE * YEAR


def is_single_at(people: People, person: Id, date: int, least_age: int) -> Any:
    """Whether someone is here on this date, single, and of at least this age."""
    return (
        people.partner[person] == NONE
        and people.position_bit[person] != 0  # This is quicker to reach than `alive`.
        and people.born[person] <= date - least_age * YEAR
        and max(people.status_since[person], people.arrived[person]) <= date < people.gone[person]
    )


def lifelong_draw(people: People, person: Id) -> float:
    """A number from 0 to 1 that someone keeps for life, without a column for it.

    It comes from the tick of their birth, which outlasts renumbering. A date that a user gave in
    whole days may be shared by many, so there the id is used too.
    """
    born = int(people.born[person])
    key = born if born % (YEAR // 365) else born + int(person)
    multiple = key * 0.6180339887498949
    return multiple - int(multiple)  # This is far quicker than `% 1`.


def stands_for_a_couple(people: People, person: Id) -> bool:
    """The man does or, in a couple of one sex, the one with the lower id."""
    partner = people.partner[person]
    if partner == NONE:
        return False
    if people.sex[partner] == people.sex[person]:
        return person < partner
    return people.sex[person] != FEMALE


def is_older(people: People, person: Any, other: Any) -> Any:
    """Of two born on the same day, the one with the lower id counts as older."""
    return people.born[person] < people.born[other] + (person < other)


def is_parent(people: People, person: Any, child: Any) -> Any:
    return (people.mother[child] == person) | (people.father[child] == person)


def lives_with_a_parent(people: People, ids: Any) -> Any:
    mother, father, home = people.mother[ids], people.father[ids], people.household[ids]
    with_mother = (mother != NONE) & (people.household[mother] == home)
    return with_mother | ((father != NONE) & (people.household[father] == home))


def next_older_child(people: People, parent: Id, child: Id) -> Id:
    if people.sex[parent] == FEMALE:
        return people.mothers_previous_child[child]
    return people.fathers_previous_child[child]


@Kernel
def _link_to_parents(people: People, children: Ints) -> None:
    for child in children:
        link_to_parents(people, child, people.mother[child], people.father[child])


def link_to_parents(people: People, child: Id, mother: Id, father: Id) -> None:
    if mother != NONE:
        link(people.youngest_child, people.mothers_previous_child, child, mother)
        people.youngest_born[mother] = people.born[child]
        people.parity[mother] += 1
    if father != NONE:
        link(people.youngest_child, people.fathers_previous_child, child, father)
        people.youngest_born[father] = people.born[child]
