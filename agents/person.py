"""One person, as a Mesa agent."""

from collections.abc import Iterable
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


class _Column(property):
    """Reads a user's column. It is set on Person, where models without that column see it too."""

    def __init__(self, name: str) -> None:
        def read(person: Person) -> Any:
            population = person.model.population
            if name in population.own_columns:
                try:
                    return population.people.views[name][person.id]
                except KeyError:
                    return person._read(name)
            if name in population.labels:
                return (
                    None if (code := person._read(name)) == NONE else population.labels[name][code]
                )
            if name in vars(person):
                return vars(person)[name]
            if hasattr(mixins := super(Person, person), name):
                return getattr(mixins, name)
            raise AttributeError(f"A Person has no attribute or column {name!r}.")

        super().__init__(
            read,
            lambda person, value: vars(person).update({name: value}),
            lambda person: vars(person).pop(name, None),
        )


def expose_columns(names: Iterable[str]) -> None:
    """Make users' columns attributes. `__getattr__` would do so at several times the cost."""
    for name in names:
        if not hasattr(Person, name):
            setattr(Person, name, _Column(name))


def is_an_attribute(person_class: type, name: str) -> bool:
    """Of the class itself, which a column of that name would clash with."""
    found = [vars(each)[name] for each in person_class.__mro__ if name in vars(each)]
    return not all(isinstance(each, _Column) for each in found)


class Person(Handle):
    """A handle onto the row `id` of the people's columns. Users' columns are attributes too."""

    _rank = 0

    def __repr__(self) -> str:
        return f"Person({self.id}, {self.sex}, {self.age}{'' if self.alive else ', gone'})"

    def __setattr__(self, name: str, value: Any) -> None:
        population = self.model.population
        if name in population.own_columns:
            try:
                population.people.views[name][self.id] = value
            except (KeyError, TypeError, ValueError):  # The column has to widen, or to refuse.
                population.set_value(name, self.id, value)
        elif name in population.labels:
            write(population, name, self._ids, value)
        else:
            super().__setattr__(name, value)

    @property
    def alive(self) -> bool:
        """False for the dead and for emigrants."""
        return self._read("alive")

    @property
    def sex(self) -> str:
        """Female or male, in lower case."""
        return SEXES[self._read("sex")]

    @property
    def exact_age(self) -> float:
        """Years lived, up to death or emigration."""
        return (min(self._population.aged_to, self._read("gone")) - self._read("born")) / YEAR

    @property
    def age(self) -> int:
        """Completed years, up to death or emigration."""
        population, id = self.model.population, self.id
        dates, until = population.people.views, population.aged_to
        gone = dates["gone"][id]
        return ((until if until < gone else gone) - dates["born"][id]) // YEAR

    @property
    def status(self) -> str:
        """Never married, married, divorced or widowed, in lower case. Any couple is married."""
        return STATUSES[self._read("status")]

    @property
    def partner(self) -> "Person | None":
        """The present one, or None."""
        return self._linked("partner")

    @property
    def mother(self) -> "Person | None":
        """Living or not. None if she is not on record."""
        return self._linked("mother")

    @property
    def father(self) -> "Person | None":
        """Living or not. None if he is not on record."""
        return self._linked("father")

    def kin(self, kind: str) -> "list[Person]":
        """Relatives of a kind such as "aunts and uncles", living or not, oldest first."""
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
        """None for the dead and for emigrants."""
        return self.model.household(self._read("household")) if self.alive else None

    @property
    def town(self) -> int | None:
        """The number of their town, or None if they have gone."""
        return self._read("town") if self.alive else None

    def marry(self, other: "Person") -> None:
        """Become a couple, and move in together."""
        self._check_same_model(other)
        man, woman = (other, self) if self._read("sex") == FEMALE else (self, other)
        self._population.marry(man.id, woman.id, same_sex=self.sex == other.sex)

    def divorce(self) -> None:
        """Leave one's partner and move out."""
        self._population.divorce(self.id)

    def give_birth(self, sex: str) -> "Person":
        """Have a female or a male child today, and return it."""
        if sex not in SEXES:
            raise InputError(f"A child's sex is 'female' or 'male', not {sex!r}.")
        return self.model.person(self._population.bear(self.id, SEXES.index(sex)).item())

    def die(self) -> None:
        """Die today. A partner is widowed. Built-in deaths do not call this method."""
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
        return getattr(self.model.population.people, column).item(self.id)

    def _linked(self, column: str) -> "Person | None":
        other = self._read(column)
        return None if other == NONE else self.model.person(other)
