"""One person, as a Mesa agent."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.errors import InputError
from ..base.units import FEMALE, NONE, SEXES, YEAR
from .handles import Handle, TownLike, town_number
from .kin import path, relatives
from .state.people import STATUSES
from .values import write

if TYPE_CHECKING:
    from .household import Household


def _kin(kind: str) -> property:
    return property(
        lambda person: person.kin(kind), doc=f"The {kind}, living or not, oldest first."
    )


class Person(Handle):
    """A handle onto one row of the people's columns. Users' columns are attributes too."""

    _rank = 0

    def __repr__(self) -> str:
        return f"Person({self.id}, {self.sex}, {self.age}{'' if self.alive else ', gone'})"

    def __getattr__(self, name: str) -> Any:
        if "model" in vars(self) and name in self._population.own_columns:
            return self._read(name)
        if "model" in vars(self) and (labels := self._population.labels.get(name)) is not None:
            return None if self._read(name) == NONE else labels[self._read(name)]
        raise AttributeError(f"A Person has no attribute or column {name!r}.")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._population.own_columns:
            self._population.set_value(name, self.id, value)
        elif name in self._population.labels:
            write(self._population, name, self._ids, value)
        else:
            super().__setattr__(name, value)

    @property
    def alive(self) -> bool:
        return self._read("alive")

    @property
    def sex(self) -> str:
        return SEXES[self._read("sex")]

    @property
    def exact_age(self) -> float:
        """Years lived, up to death or emigration."""
        return (min(self._population.aged_to, self._read("gone")) - self._read("born")) / YEAR

    @property
    def age(self) -> int:
        return int(self.exact_age // 1)

    @property
    def status(self) -> str:
        return STATUSES[self._read("status")]

    @property
    def partner(self) -> "Person | None":
        return self._linked("partner")

    @property
    def mother(self) -> "Person | None":
        return self._linked("mother")

    @property
    def father(self) -> "Person | None":
        return self._linked("father")

    def kin(self, kind: str) -> "list[Person]":
        """Relatives of one of `kin.KINDS`, living or not, oldest first."""
        people = self._population.people
        ids, _ = relatives(people, self._ids, kind)
        return [self.model.person(id) for id in ids[np.argsort(people.born[ids], stable=True)]]

    parents = _kin("parents")
    children = _kin("children")
    siblings = _kin("siblings")
    full_siblings = _kin("full siblings")
    half_siblings = _kin("half siblings")
    step_siblings = _kin("step siblings")
    grandparents = _kin("grandparents")
    grandchildren = _kin("grandchildren")
    cousins = _kin("cousins")
    in_laws = _kin("in-laws")

    def path_to(self, other: "Person") -> "list[Person]":
        """A shortest chain of parents, children and present partners; empty if there is none."""
        self._check_same_model(other)
        return [self.model.person(id) for id in path(self._population.people, self.id, other.id)]

    @property
    def household(self) -> "Household | None":
        return self.model.household(self._read("household")) if self.alive else None

    @property
    def town(self) -> int | None:
        return self._population.town(self._ids).item() if self.alive else None

    def marry(self, other: "Person") -> None:
        self._check_same_model(other)
        man, woman = (other, self) if self._read("sex") == FEMALE else (self, other)
        self._population.marry(man.id, woman.id, same_sex=self.sex == other.sex)

    def divorce(self) -> None:
        """Leave one's partner and move out."""
        self._population.divorce(self.id)

    def give_birth(self, sex: str) -> "Person":
        if sex not in SEXES:
            raise InputError(f"A child's sex is 'female' or 'male', not {sex!r}.")
        return self.model.person(self._population.bear(self.id, SEXES.index(sex)).item())

    def die(self) -> None:
        self._population.die(self.id)

    def join(self, household: "Household") -> None:
        """Move in, with one's partner and children under 18."""
        self._check_same_model(household)
        self._population.move(self.id, household.id)

    def move_to(self, cell: TownLike) -> None:
        """Found a household in a town, with one's partner and children under 18."""
        self._population.move_out(self.id, town_number(cell))

    def remove(self) -> None:
        """Mesa's way out of a model is recorded as emigration."""
        if self.alive:
            self._population.leave(self.id)

    def _check_same_model(self, other: Handle) -> None:
        if other.model is not self.model:
            raise InputError(f"{other} belongs to another model.")

    def _read(self, column: str) -> Any:
        return self._population.people[column].item(self.id)

    def _linked(self, column: str) -> "Person | None":
        other = self._read(column)
        return None if other == NONE else self.model.person(other)
