"""Rates that differ between people: each one's multiple of an event's hazard."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..agents.population import Population
from ..agents.values import grouping, labels_of
from ..base.errors import InputError, unknown
from ..base.units import Floats, Ints
from .settings import Settings

RiskFunction = Callable[[Any, Ints], Any]


@dataclass(frozen=True)
class RelativeRisks:
    """The setting `relative_risks`, with the functions that it can only name."""

    by_event: Mapping[str, Any] = field(default_factory=dict)
    functions: Mapping[str, RiskFunction] = field(default_factory=dict)

    @classmethod
    def of(cls, settings: Settings, functions: Mapping[str, RiskFunction]) -> Self:
        named = {e: name for e, name in settings.relative_risks.items() if isinstance(name, str)}
        for event, name in named.items():
            if event not in functions:
                raise InputError(
                    f"The relative risk of {event} is the function {name}, and files hold no code. "
                    f"In Python, pass relative_risks={{{event!r}: the function}}. Or give a table, "
                    f"such as relative_risks.{event}.status.widowed=1.5."
                )
        return cls(settings.relative_risks, {event: functions[event] for event in named})

    def __contains__(self, event: str) -> bool:
        return event in self.by_event

    def multiples(self, model: Any, event: str) -> Floats:
        """By id. A function is always asked about all the living."""
        population = model.population
        multiples = np.ones(population.people.rows)
        if event in self.functions:
            ids = population.living()
            given = self.functions[event](model, ids.copy())
            whose = f"The relative risk of {event}, {self.by_event[event]},"
            multiples[ids] = _checked(given, ids, whose)
        else:
            for column, table in self.by_event[event].items():
                try:
                    multiples *= _looked_up(population, column, table)
                except InputError as error:
                    raise InputError(f"In relative_risks.{event}.{column}: {error}") from None
        return multiples

    def check(self, model: Any) -> None:
        """Try each on the coming step's dates, so that a refusal leaves the run as it was."""
        population = model.population
        dates = population.previous_date, population.today
        population.previous_date, population.today = dates[1], model.clock.date(model.steps + 1)
        try:
            for event in self.by_event:
                with suppress(AttributeError):  # The step may yet set what a function reads.
                    self.multiples(model, event)
        finally:
            population.previous_date, population.today = dates


def functions_in(settings: Mapping[str, Any]) -> dict[str, RiskFunction]:
    given = settings.get("relative_risks")
    return {k: f for k, f in given.items() if callable(f)} if isinstance(given, Mapping) else {}


def _checked(given: Any, ids: Ints, whose: str) -> Floats:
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


def _looked_up(population: Population, column: str, table: Mapping[str, float]) -> Floats:
    """Those whose value is not listed have 1."""
    codes, labels = grouping(population, column)
    known = labels
    if population.people[column].dtype == bool:
        known = ["false", "true"]
    elif column != "town" and labels_of(population, column) is None:  # Any number may yet occur.
        known = [*labels, *(key for key in table if _is_a_plain_number(key))]
    for label in table:
        if label not in known:
            raise unknown("label", label, known)
    return np.array([table.get(label, 1.0) for label in labels])[codes]


def _is_a_plain_number(text: str) -> bool:
    with suppress(ValueError):
        return str(float(text)).removesuffix(".0") == text
    return False
