"""Relative risks: each person's multiple of an event's hazard."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Self

import numpy as np

from ..agents.population import Population
from ..agents.values import NO_VALUE, grouping, is_the_region, label_for, labels_of
from ..base.errors import InputError, errors_in, unknown
from ..base.units import Floats, Ints, years_between
from .settings import Settings

RiskFunction = Callable[[Any, Ints], Any]
_SEX_NOT_AT_RISK = {"birth": "male"} | dict.fromkeys(
    ("marriage", "divorce", "couples-leaving"), "female"
)


@dataclass(frozen=True)
class RelativeRisks:
    """The setting `relative_risks`, with the functions that it can only name."""

    by_event: Mapping[str, Any] = field(default_factory=dict)
    functions: Mapping[str, RiskFunction] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Settings, functions: Mapping[str, RiskFunction]) -> Self:
        """Pair the setting with the `functions` that it names, and refuse any that is missing."""
        named = {e: name for e, name in settings.relative_risks.items() if isinstance(name, str)}
        for event, name in named.items():
            if event not in functions:
                raise InputError(
                    f"The relative risk of {event} is the function {name}, and files hold no code. "
                    f"In Python, pass relative_risks={{{event!r}: the function}}. Or give a table, "
                    f"such as relative_risks.{event}.status.widowed=1.5."
                )
        return cls(settings.relative_risks, {event: functions[event] for event in named})

    @classmethod
    def in_tables(cls, settings: Settings) -> Self:
        """The risks that are tables, with those that any change names. They serve for checking."""
        return cls(
            {e: risk for e, risk in settings.every_risk().items() if not isinstance(risk, str)}
        )

    def __contains__(self, event: str) -> bool:
        return event in self.by_event

    def multiples(self, model: Any, event: str, ids: Ints | None = None) -> Floats:
        """The relative risk of each of these living people, or of everyone by id.

        A function is always asked about all the living. A step of several years takes the mean of
        its answers for those years.
        """
        population = model.population
        if event in self.functions and model.clock.years > 1:
            by_year = []
            for start, end in years_between(population.previous_date, population.today):
                with model.during(start, end):
                    by_year.append(self.multiples(model, event, ids))
            return np.mean(by_year, axis=0)
        if event in self.functions:
            multiples, living = np.ones(population.people.rows), population.living()
            given = self.functions[event](model, living.copy())
            whose = f"The relative risk of {event}, {self.by_event[event]},"
            multiples[living] = _checked(given, living, whose)
            return multiples if ids is None else multiples[ids]
        factors = []
        for column, table in self.by_event[event].items():
            with errors_in(f"In relative_risks.{event}.{column}"):
                factors.append(_looked_up(population, column, table, ids))
        count = population.people.rows if ids is None else len(ids)
        return reduce(np.multiply, factors) if factors else np.ones(count)

    def label_columns(self, population: Population) -> tuple[str, ...]:
        """The users' columns of labels that the tables name."""
        tables = [risk for event, risk in self.by_event.items() if event not in self.functions]
        return tuple(name for name in population.labels if any(name in each for each in tables))

    def highest(self, event: str) -> float:
        """An upper bound on the relative risks, of at least 1. A function's is infinite."""
        if event in self.functions:
            return math.inf
        return math.prod(max([1.0, *table.values()]) for table in self.by_event[event].values())

    def check(self, model: Any) -> None:
        """Try each risk on the coming step's dates, so that a refusal leaves the run intact."""
        population = model.population
        dates = population.previous_date, population.today
        population.previous_date, population.today = dates[1], model.clock.date(model.steps + 1)
        try:
            for event, risk in self.by_event.items():
                # Only a column of numbers can be refused for what it holds.
                has_numbers = any(column in risk for column in population.own_columns)
                with suppress(AttributeError):  # The step may yet set what a function reads.
                    self.multiples(model, event, None if has_numbers else np.empty(0, np.intp))
        finally:
            population.previous_date, population.today = dates

    def without_effect(self, population: Population) -> Iterator[tuple[str, str]]:
        """A fact and a remedy for each listed value that applies to nobody."""
        own = population.user_columns
        tables = {event: risk for event, risk in self.by_event.items() if not isinstance(risk, str)}
        for event, risk in tables.items():
            if (sex := _SEX_NOT_AT_RISK.get(event)) in risk.get("sex", {}) and (
                event == "birth" or not population.has_same_sex_couples
            ):
                yield (
                    f"relative_risks.{event}.sex.{sex} applies to no one, since only the other "
                    "sex's risk counts.",
                    "Give the risk to that sex.",
                )
            for column in (name for name in risk if name in own):
                with suppress(InputError):  # The next step refuses it, and says why.
                    codes, labels = grouping(population, column)
                    held = [labels[code] for code in np.bincount(codes).nonzero()[0]]
                    for key in risk[column]:
                        if _as_label(population, column, labels, key) not in held:
                            yield (
                                f"Nobody's {column} is {key} at present, so "
                                f"relative_risks.{event}.{column}.{key} applies to no one.",
                                f"Check the value: the column's include {', '.join(held[:5])}.",
                            )


def functions_in(settings: Mapping[str, Any]) -> dict[str, RiskFunction]:
    """The relative risks among these settings that are functions, by event."""
    given = settings.get("relative_risks")
    return {k: f for k, f in given.items() if callable(f)} if isinstance(given, Mapping) else {}


def _checked(given: Any, ids: Ints, whose: str) -> Floats:
    """A function's answer as one finite multiple, 0 or more, for each id."""
    try:
        multiples = np.asarray(given, float if given is not None else object)
    except (TypeError, ValueError):
        multiples = np.asarray(None)
    if multiples.dtype != float or multiples.shape not in ((), ids.shape):
        gave = f"shape {multiples.shape}" if multiples.dtype == float else "something else"
        raise InputError(
            f"{whose} must return a number for each of its {len(ids):,} ids, or one for all, but "
            f"gave {gave}."
        )
    multiples = np.broadcast_to(multiples, ids.shape)
    if (is_bad := ~np.isfinite(multiples) | (multiples < 0)).any():
        raise InputError(
            f"{whose} gave {multiples[is_bad][0]} for person {ids[is_bad][0]}. Return a finite "
            "number, 0 or more, for everyone living: 1 leaves their rate as it is."
        )
    return multiples


def _looked_up(
    population: Population, column: str, table: Mapping[str, float], ids: Ints | None
) -> Floats:
    """Each person's multiple in a table. Those whose value is not listed have 1."""
    if column in population.labels:  # They are codes already.
        codes, labels = population.people[column], [*population.labels[column], NO_VALUE]
        codes = codes if ids is None else codes[ids]
    else:
        codes, labels = grouping(population, column, ids)
    by_label = {_as_label(population, column, labels, key): value for key, value in table.items()}
    return np.array([by_label.get(label, 1.0) for label in labels]).take(codes)


def _as_label(population: Population, column: str, labels: list[str], key: str) -> str:
    """The group that a table's key means. One that nobody could ever be in is refused."""
    kind = "i" if is_the_region(population, column) else population.people[column].dtype.kind
    if kind == "b":
        labels = ["false", "true"]
    elif column != "town" and labels_of(population, column) is None:
        with suppress(ValueError):  # Any number may yet occur.
            number = int(key) if kind != "f" and key.lstrip("-").isdecimal() else float(key)
            if column != "parity" or (number >= 0 and number % 1 == 0):
                return NO_VALUE if math.isnan(number) else label_for(number)
    may_lack_a_value = kind == "f" or column in population.labels
    if key not in labels and not (key == NO_VALUE and may_lack_a_value):
        raise unknown("label", key, labels)
    return key
