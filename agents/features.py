"""Sub-populations, in the notation of Elsheikh (2023), sections 1 and 2.

model.select((male & divorced & (age > 45)) - has_living_siblings)
model.select(just(widowed))
model.values(previously(town), ids)
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Number
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, unknown
from ..base.units import ADULT_AGE, FEMALE, MALE, NONE, YEAR, Ints
from ..space.grid import Town
from .handles import Handle
from .kin import LONGEST_LIFE
from .population import Population
from .state.households import COMMUNAL
from .state.people import DIVORCED, MARRIED, NEVER_MARRIED, WIDOWED, People
from .values import labels_of

_PLAIN_COLUMNS = ("sex", "status", "town", "parity", "household", "partner", "mother", "father")
_HOW_TO_COMBINE = (
    "Combine features with &, |, ~ and -, and bracket comparisons: (age > 18) & (age < 45)."
)


@dataclass(frozen=True)
class Moment:
    """The columns as they are now, or as they were when the latest step began."""

    population: Population
    previous: bool = False

    @property
    def date(self) -> int:
        return self.population.previous_date if self.previous else self.population.aged_to

    def people(self, name: str) -> NDArray[Any]:
        people = self.population.people
        if name not in people.defaults:
            raise unknown("column", name, [*_PLAIN_COLUMNS, *self.population.user_columns])
        return people.previous(name) if self.previous else people[name]

    def code(self, column: str, label: str) -> int:
        """The number that stands for a label in a column."""
        labels = labels_of(self.population, column)
        if labels is None:
            raise InputError(f"The column {column} holds numbers, never {label!r}.")
        if label not in labels:
            raise unknown(f"label of {column}", label, labels)
        return labels.index(label)

    def of_household(self, name: str, ids: Ints) -> Ints:
        households, homes = self.population.households, self.people("household")[ids]
        column = households.previous(name) if self.previous else households[name]
        return np.where(homes == NONE, NONE, column[homes])

    def has_entered(self, ids: Ints) -> NDArray[np.bool_]:
        people = self.population.people
        return ids < (people.previous_rows if self.previous else people.rows)


@dataclass(frozen=True, eq=False)
class Feature:
    """A value for each person: true or false, or a number to compare.

    Combine features with `&`, `|`, `~` and `-`. Only the living are selected, unless the feature
    mentions `alive`, `dead` or `emigrated` (section 7.2).

    Args:
        read: A function of a `Moment` and ids, which returns one value for each id.
        covers_the_dead: Whether the dead and emigrants can be selected too.
        column: The column's name, if the feature is a plain column that has labels.
    """

    read: Callable[[Moment, Ints], NDArray[Any]]
    covers_the_dead: bool = False
    column: str = ""
    """Its name, if it is a column as it stands, which may then be compared with a label."""

    def select(self, population: Population) -> Ints:
        """Find those who have this feature (eq. 3).

        Args:
            population: A run's `model.population`.

        Returns:
            Their ids, in order.
        """
        ids = np.arange(population.people.rows) if self.covers_the_dead else population.living()
        holds = self.read(Moment(population), ids)
        if holds.dtype != bool:
            raise InputError("Select by a feature that is true or false, such as age > 45.")
        return ids[holds]

    def __call__(self, inner: Self) -> "Feature":
        """Composition (eq. 12): `inner` is worked out only for those who have this feature."""

        def read(moment: Moment, ids: Ints) -> NDArray[Any]:
            holds = self.read(moment, ids).copy()
            holds[holds] = inner.read(moment, ids[holds])
            return holds

        return Feature(read, self.covers_the_dead or inner.covers_the_dead)

    def __invert__(self) -> "Feature":
        return Feature(lambda moment, ids: ~self.read(moment, ids), self.covers_the_dead)

    def __and__(self, other: Self) -> "Feature":
        return self._with(partial(_logical, operator.and_), other)

    def __or__(self, other: Self) -> "Feature":
        return self._with(partial(_logical, operator.or_), other)

    def __sub__(self, other: "Self | float") -> "Feature":
        return self._with(lambda a, b: a & ~b if a.dtype == bool else a - b, other)

    def __lt__(self, other: "Self | float") -> "Feature":
        return self._with(operator.lt, other)

    def __le__(self, other: "Self | float") -> "Feature":
        return self._with(operator.le, other)

    def __gt__(self, other: "Self | float") -> "Feature":
        return self._with(operator.gt, other)

    def __ge__(self, other: "Self | float") -> "Feature":
        return self._with(operator.ge, other)

    def __eq__(self, other: object) -> "Feature":  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._with(operator.eq, other)

    def __ne__(self, other: object) -> "Feature":  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._with(operator.ne, other)

    def __bool__(self) -> bool:
        raise InputError(f"{_HOW_TO_COMBINE} Pass them to model.select, not to Mesa's select.")

    def _with(self, combine: Callable[[Any, Any], Any], other: object) -> "Feature":
        """Combine this feature with another, or with a number, a label, a town or an agent."""
        if isinstance(other, str):
            if not self.column or combine not in (operator.eq, operator.ne):
                raise InputError(f"Features are numbers, never {other!r}. Use one such as female.")
            return Feature(lambda m, ids: combine(self.read(m, ids), m.code(self.column, other)))
        if isinstance(other, Town | Handle):
            other = other.number if isinstance(other, Town) else other.id
        if not isinstance(other, Feature):
            if np.asarray(other).dtype == object and not isinstance(other, Number):
                raise InputError(f"Features are numbers, never {other!r}. A missing link is -1.")
            return Feature(lambda m, ids: combine(self.read(m, ids), other), self.covers_the_dead)
        return Feature(
            lambda m, ids: combine(self.read(m, ids), other.read(m, ids)),
            self.covers_the_dead or other.covers_the_dead,
        )


def _logical(combine: Callable[[Any, Any], Any], one: Any, other: Any) -> Any:
    """Python reads `female & age > 80` as `(female & age) > 80`. Whole 0s and 1s do combine."""
    numbers = [each for each in map(np.asarray, (one, other)) if each.dtype != bool]
    if len(numbers) == 1 and (numbers[0].dtype.kind == "f" or np.any(numbers[0] >> 1)):
        raise InputError(_HOW_TO_COMBINE)
    return combine(one, other)


def previously(feature: Feature) -> Feature:
    """A feature as it was when the latest step began (eq. 16).

    Args:
        feature: Any feature that does not itself use `previously` or `just`.

    Returns:
        A feature. For those born or arrived since, it is false, or NaN for a number.
    """

    def read(moment: Moment, ids: Ints) -> NDArray[Any]:
        if moment.previous:
            raise InputError("Only one earlier step is kept: do not nest just or previously.")
        before = Moment(moment.population, previous=True)
        values = feature.read(before, ids)
        if feature.covers_the_dead:
            return values
        return np.where(before.has_entered(ids), values, False if values.dtype == bool else np.nan)

    return Feature(read, feature.covers_the_dead)


def just(feature: Feature) -> Feature:
    """Those who have a feature now, and did not when the latest step began (eq. 15).

    It leaves out those born or arrived since, whom `just(alive)` gives.

    Args:
        feature: A feature that is true or false.

    Returns:
        A feature that is true or false.
    """
    return feature & previously(~feature)


def column(name: str) -> Feature:
    """A column of the people, as a feature.

    Args:
        name: A column of your own, or `sex`, `status`, `town`, `parity`, `household`, `partner`,
            `mother` or `father`.

    Returns:
        A feature, which can be compared with a number or with one of the column's labels.
    """
    return Feature(lambda moment, ids: moment.people(name)[ids], column=name)


def _count(relatives: Callable[[People, Ints], tuple[Ints, Ints]], who: Feature | None) -> Feature:
    """The feature that counts these relatives, or those of them who have the feature `who`."""

    def read(moment: Moment, ids: Ints) -> Ints:
        kin, of = relatives(moment.population.people, ids)
        counted = moment.has_entered(kin)
        if who is not None:
            counted &= who.read(moment, kin)
        return np.bincount(of[counted], minlength=len(ids))

    return Feature(read)


def children(who: Feature | None = None) -> Feature:
    """Count each person's children, living or not, as in `children(alive) > 0` (eq. 13).

    Args:
        who: The feature that a relative must have to be counted. By default all count.

    Returns:
        A feature whose value is that number.
    """
    return _count(People.children, who)


def parents(who: Feature | None = None) -> Feature:
    """Count each person's parents on record, living or not, as in `parents(emigrated) > 0`.

    Args:
        who: The feature that a relative must have to be counted. By default all count.

    Returns:
        A feature whose value is that number.
    """
    return _count(People.parents, who)


def siblings(who: Feature | None = None) -> Feature:
    """Count each person's full and half siblings, living or not.

    Args:
        who: The feature that a relative must have to be counted. By default all count.

    Returns:
        A feature whose value is that number.
    """
    return _count(People.siblings, who)


def _is_orphan(moment: Moment, ids: Ints) -> NDArray[np.bool_]:
    is_past_living = moment.date - moment.people("born") >= LONGEST_LIFE * YEAR
    is_dead = ~moment.people("alive") & (~moment.people("emigrated") | is_past_living)
    mothers, fathers = moment.people("mother")[ids], moment.people("father")[ids]
    lost_mother = (mothers != NONE) & is_dead[mothers]
    lost_father = (fathers != NONE) & is_dead[fathers]
    return lost_mother & (lost_father | (fathers == NONE)) | lost_father & (mothers == NONE)


def _exact_age(moment: Moment, ids: Ints) -> NDArray[Any]:
    return (np.minimum(moment.date, moment.people("gone")[ids]) - moment.people("born")[ids]) / YEAR


alive = Feature(lambda m, ids: m.people("alive")[ids] & m.has_entered(ids), covers_the_dead=True)
emigrated = Feature(column("emigrated").read, covers_the_dead=True)
dead = Feature((~column("alive") - emigrated).read, covers_the_dead=True)

female, male = column("sex") == FEMALE, column("sex") == MALE
exact_age = Feature(_exact_age)
age = Feature(lambda moment, ids: np.floor(_exact_age(moment, ids)))
adult = age >= ADULT_AGE

married, never_married = column("status") == MARRIED, column("status") == NEVER_MARRIED
divorced, widowed = column("status") == DIVORCED, column("status") == WIDOWED
single = ~married

town = Feature(column("town").read)
house = Feature(lambda moment, ids: moment.of_household("house", ids))
household_size = Feature(lambda moment, ids: moment.of_household("size", ids))
in_communal_home = house == COMMUNAL
lives_alone = (household_size == 1) & ~in_communal_home

has_children, has_living_children = children() > 0, children(alive) > 0
has_siblings, has_living_siblings = siblings() > 0, siblings(alive) > 0
children_known = column("children_known") == 1
"""Without it, `~has_children` means only that none is on record."""
orphan = Feature(_is_orphan)
"""A person of any age is an orphan if at least one parent is known and all known ones are dead.

It is false while an emigrant parent may be alive: `parents(emigrated)` tells where that is so.
"""
