"""Demographic indicators, measured from the events and the years that people have lived."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ...agents.population import Population
from ...agents.state.events import KINDS
from ...agents.state.households import TYPES
from ...base.units import AGES, FEMALE, MALE, MID_AGES, YEAR, Floats, Ints, Mask
from ...data.demography.life_tables import LifeTable
from .summaries import homes_of, household_shares, living_members

INDICATORS = (
    *("total_fertility", "mean_age_at_birth", "life_expectancy_women", "life_expectancy_men"),
    *("dependency_ratio", "mean_household_size"),
    *(f"share_{name.replace(' ', '_')}" for name in TYPES),
)
_OPEN_AGE, _FEWEST_DEATHS = 100, 5
_FEWEST_IN_A_GROUP = 30
_OLD, _GOMPERTZ = 60, np.exp(0.1 * np.arange(AGES).clip(0, 105))
_CHILDBEARING = slice(15, 50)


@dataclass(frozen=True)
class Spread:
    """Spreads over a step the events that are dated at its end, but stand for the whole step."""

    step: int
    since: int

    def of(self, dates: Ints, ids: Ints, stride: float) -> Ints:
        """Multiples of an irrational `stride` fill the step evenly, and use up no random draws."""
        is_at_an_end = (dates > self.since) & ((dates - self.since) % self.step == 0)
        return dates - (is_at_an_end * (ids * stride % 1) * self.step).astype(dates.dtype)


@dataclass(frozen=True)
class Period:
    """Events and person-years by sex and age between two dates."""

    years_lived: Floats
    births: Ints
    deaths: Ints

    @classmethod
    def of(
        cls,
        population: Population,
        start: int,
        end: int,
        spread: Spread | None = None,
        members: Mask | None = None,
        lead: int = 0,
        earlier: Mapping[str, int] | None = None,
    ) -> Self:
        """Count everyone, or a group's `members`. Migrants move `lead` ticks before their dates."""
        people, events = population.people, population.events
        members = np.ones(people.rows, bool) if members is None else members

        def rows_of(kind: str, whose: Ints) -> Ints:
            rows = np.flatnonzero(events.kind == KINDS.index(kind))
            # An event that a script made between two steps belongs to the later one.
            is_later = np.arange(len(rows)) >= (earlier[kind] if earlier else len(rows))
            rows = rows[(events.date[rows] + is_later > start) & (events.date[rows] <= end)]
            return rows[members[whose[rows]]]

        def born(ids: Ints) -> Ints:
            return spread.of(people.born[ids], ids, 2**0.5) if spread else people.born[ids]

        def gone(ids: Ints) -> Ints:
            if not spread:
                return people.gone[ids]
            died = np.maximum(spread.of(people.gone[ids], ids, 3**0.5), born(ids))
            return np.where(people.alive[ids] | people.emigrated[ids], people.gone[ids], died)

        def cells(ids: Ints, ticks: Ints) -> Ints:
            return (ticks // YEAR).clip(0, AGES - 1) + people.sex[ids] * np.int32(AGES)

        def counted(cells: Ints, weights: Floats | None = None) -> Any:
            return np.bincount(cells, weights, 2 * AGES).reshape(2, AGES)

        def years_lived_by(ticks: Ints) -> Floats:
            """The years lived at each age, from birth until people were so many ticks old."""
            reached = counted(last := cells(ids, ticks))
            passed = reached.sum(axis=1, keepdims=True) - reached.cumsum(axis=1)
            return passed + counted(last, ticks / YEAR - last % AGES)

        since = born(ids := np.flatnonzero((people.gone > start) & members))
        came = np.maximum(np.maximum(since, people.arrived[ids] - lead), start)
        went = np.minimum(gone(ids) - lead * people.emigrated[ids], end).clip(came)
        births = rows_of("birth", events.other)
        dead = events.person[rows_of("death", events.person)]
        mothers, children = events.other[births], events.person[births]
        return cls(
            years_lived_by(went - since) - years_lived_by(came - since),
            counted(cells(mothers, born(children) - born(mothers)))[FEMALE],
            counted(cells(dead, gone(dead) - born(dead))),
        )

    def fertility(self) -> Floats:
        """Births per woman-year by age, or NaN if there were no women of childbearing age."""
        lived = self.years_lived[FEMALE]
        return _ratio(self.births, lived) if lived[_CHILDBEARING].any() else np.full(AGES, np.nan)

    def life_expectancy(self, sex: int, fewest: int = _FEWEST_DEATHS) -> float:
        """Life expectancy at birth, or NaN if there are under `fewest` deaths or too few old.

        The open age group holds the five oldest deaths, or begins at 100. One rate for all its ages
        would give absurd lives where it begins early. So its hazard rises by Gompertz's law, at the
        level that gives the deaths observed.
        """
        deaths, lived = self.deaths[sex], self.years_lived[sex]
        deaths_from = np.cumsum(deaths[::-1])[::-1]
        if deaths_from[0] < max(fewest, _FEWEST_DEATHS) or not lived[0]:
            return np.nan
        last = min(np.flatnonzero(deaths_from >= _FEWEST_DEATHS)[-1], _OPEN_AGE)
        hazards, shape = _ratio(deaths, lived), _GOMPERTZ[last:]
        hazards[last:] = shape * deaths_from[last] / max(lived[last:] @ shape, 1e-9)
        table = LifeTable.from_hazards(hazards)
        is_sound = last >= _OLD or table.survivors[last] < 0.1
        return float(table.life_expectancy) if is_sound else np.nan


def measure(
    population: Population,
    start: int,
    births: Spread | None = None,
    deaths: Spread | None = None,
    members: Mask | None = None,
    leads: Sequence[int] = (0, 0),
    earlier: Mapping[str, int] | None = None,
) -> dict[str, float]:
    """The INDICATORS: rates since the date `start`, and the population as it is now.

    With `members` they are of one group, and of the households in which it has anyone. Migrants are
    dated at a step's end, and `leads` are the ticks of its births and deaths that follow them.
    `earlier` has the numbers of births and deaths that the series had counted by `start`.
    """
    end = population.today
    count = partial(Period.of, population, start, end, members=members, earlier=earlier)
    period, is_same = count(deaths, lead=leads[1]), (births, leads[0]) == (deaths, leads[1])
    fertility = (period if is_same else count(births, lead=leads[0])).fertility()
    ages = population.age(living_members(population, members))
    workers = ((ages >= 15) & (ages < 65)).sum()
    # Groups are compared, and sampling error in a few deaths would look like a difference.
    fewest = _FEWEST_DEATHS if members is None or members.all() else _FEWEST_IN_A_GROUP
    total = float(fertility.sum())
    return {
        "total_fertility": total,
        "mean_age_at_birth": float(fertility @ MID_AGES / total) if total else np.nan,
        "life_expectancy_women": period.life_expectancy(FEMALE, fewest),
        "life_expectancy_men": period.life_expectancy(MALE, fewest),
        "dependency_ratio": float((len(ages) - workers) / workers) if workers else np.nan,
        **household_shares(population, homes_of(population, members)),
    }


def _ratio(events: Ints, years_lived: Floats) -> Floats:
    return np.divide(events, years_lived, np.zeros(AGES), where=years_lived > 1e-6)
