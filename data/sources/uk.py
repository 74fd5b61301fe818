"""The `uk` preset: cited figures, and curves that `examples/fit_uk.py` fits to public data.

People, mortality, fertility and migration follow the medium variant of the UN's World Population
Prospects 2019 (CC BY 3.0 IGO).
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ...base.units import AGES, FEMALE, MALE, MID_AGES, Floats
from ..demography.countries import PERIOD
from ..demography.curves import half_bells, logistic
from ..demography.history import History
from ..demography.migration import NetMigration
from ..demography.rates import Rate

FIRST_YEAR, LAST_YEAR = 2020, 2100
FITTED_YEARS = range(1950, LAST_YEAR + 1)
POPULATION = 67_886_000
BOYS_PER_GIRL = 1.05
_LAST_PERIODS = 600  # Migration goes on after 2100, to the latest end that a run may have.

PAST_POPULATION = 50_616_000
PAST_YEARS = (1950, 1964, 1976, 1990, 2002, 2010, 2020)

FILE = Path(__file__).with_suffix(".json")
FITTED = json.loads(FILE.read_text("utf-8"))
"""Each curve's parameters, in the order that its function takes them. Mortality's are by sex."""
PYRAMID, SHARE_OF_MEN = tuple(FITTED["pyramid"]), tuple(FITTED["share_of_men"])
MORTALITY = tuple(map(tuple, FITTED["mortality"]))
FERTILITY, MIGRATION = tuple(FITTED["fertility"]), tuple(FITTED["migration"])
PAST_PYRAMID = tuple(FITTED["past_pyramid"])
PAST_FERTILITY = tuple(map(tuple, FITTED["past_fertility"]))
PAST_MORTALITY = tuple(map(tuple, FITTED["past_mortality"]))


def pyramid(knots: Sequence[float] = PYRAMID, men: Sequence[float] = SHARE_OF_MEN) -> Floats:
    """Return the population in 2020, by sex and five-year age group.

    The `knots` are relative numbers at the ages 0, 8, 16, ... 104.
    """
    ages = MID_AGES[:105]
    people = np.exp(np.interp(ages, 8 * np.arange(len(knots)), np.log(knots)))
    at_birth, halved_at, span = men
    male = at_birth * logistic((halved_at - ages) / span)
    return POPULATION / people.sum() * (people * [1 - male, male]).reshape(2, -1, 5).sum(axis=2)


def pyramid_in(year: int) -> Floats:
    """Return the population by sex and age group, in one of the FITTED_YEARS."""
    return pyramid() if year == FIRST_YEAR else _all_years()[1][year].copy()


def rates_from(start: int) -> tuple[Rate, Rate, NetMigration]:
    """Return mortality, fertility and migration for a run that begins in `start`."""
    if start >= FIRST_YEAR:
        return mortality(), fertility(), migration()
    whole, _, periods = _all_years()
    passed = round((start - PAST_YEARS[0]) / PERIOD)
    counts = np.pad(periods[passed:], ((0, _LAST_PERIODS), (0, 0), (0, 0)), "edge")
    return whole.mortality, whole.fertility, NetMigration(counts, start, PERIOD)


@cache
def _all_years() -> tuple[History, dict[int, Floats], Floats]:
    """Return the rates, each year's pyramid and each five years' net migrants, for 1950-2100."""
    past = history(FIRST_YEAR)
    deaths, births = (
        replace(then, values=np.concatenate([then.values, now.values]))
        for then, now in ((past.mortality, mortality()), (past.fertility, fertility()))
    )
    whole, boys = History(deaths, births, past.pyramids), BOYS_PER_GIRL / (1 + BOYS_PER_GIRL)
    return whole, *whole.carried_on(LAST_YEAR, boys, migration().counts[0])


def history_until(start: int) -> History:
    """Return the history from 1950 to `start`, which is one of the FITTED_YEARS."""
    years = range(PAST_YEARS[0] + (start - PAST_YEARS[0]) % PERIOD, start + 1, PERIOD)
    return replace(_all_years()[0], pyramids={year: pyramid_in(year) for year in years})


def history(start: int) -> History:
    """Return the history of 1950-2020, shifted so that it ends at `start`."""
    years, first = np.arange(PAST_YEARS[0], FIRST_YEAR) + 0.5, start - FIRST_YEAR + PAST_YEARS[0]
    deaths = np.stack([past_death_rates(years, sex) for sex in (FEMALE, MALE)], axis=1)
    births = past_births(years)
    births = np.stack([births, np.zeros_like(births)], axis=1)
    return History(
        Rate("hazard", deaths, first, holds_beyond=True),
        Rate("frequency", births, first, holds_beyond=True),
        {first: past_pyramid(), start: pyramid()},
    )


def past_pyramid(knots: Sequence[float] = PAST_PYRAMID) -> Floats:
    return pyramid(knots[:-3], knots[-3:]) * (PAST_POPULATION / POPULATION)


def past_births(years: Floats, curves: Sequence[Sequence[float]] = PAST_FERTILITY) -> Floats:
    """Return fertility by year and age. The curve's parameters are linear between PAST_YEARS."""
    each = [np.interp(years, PAST_YEARS, parameter) for parameter in zip(*curves, strict=True)]
    return np.array([births_per_woman(parameters) for parameters in zip(*each, strict=True)])


def past_death_rates(years: Floats, sex: int, parameters: Sequence[float] | None = None) -> Floats:
    """Interpolate death rates between 1950 and 2020.

    They fell sooner for the young than the old.
    """
    *table, when_young, when_old = PAST_MORTALITY[sex] if parameters is None else parameters
    then = death_rates(np.array([FIRST_YEAR]), [*table, 0])
    now = death_rates(np.array([FIRST_YEAR]), MORTALITY[sex])
    pace = np.interp(MID_AGES, [20, 60], [when_young, when_old])
    share_of_time_left = (FIRST_YEAR - years[:, None]) / (FIRST_YEAR - PAST_YEARS[0])
    return now * (then / now) ** (share_of_time_left**pace)


def death_rates(years: Floats, parameters: Sequence[float]) -> Floats:
    """Return death rates by year and age, as a sum of infant, young-adult and old-age terms.

    All three fall over time, but least at the highest ages.
    """
    infant, young, at_70, ageing, quickening, progress = parameters
    past_70 = np.minimum(MID_AGES, 105) - 70
    old = at_70 * np.exp(ageing * past_70 + quickening * np.maximum(past_70, 0) ** 2 / 100)
    rates = infant * np.exp(-3 * np.arange(AGES)) + young * logistic((MID_AGES - 18) / 4)
    falling = progress * logistic((92 - MID_AGES) / 8)
    return (rates + old / (1 + old)) * np.exp(-falling * (years[:, None] - FIRST_YEAR))


def births_per_woman(parameters: Sequence[float] = FERTILITY) -> Floats:
    """Return fertility by single age, from total fertility and the peak and widths of its curve."""
    children, *shape = parameters
    curve = half_bells(MID_AGES, *shape) * ((MID_AGES > 15) & (MID_AGES < 50))
    return children * curve / curve.sum()


def net_migrants(parameters: Sequence[float] = MIGRATION) -> Floats:
    """Return one sex's net migrants in five years, by age group at the end.

    The curve has a term for children and a peak for young adults.
    """
    per_year, children, peak, rise, fall = parameters
    ages = 5 * np.arange(17) + 2.5
    young_adults = logistic((ages - peak) / rise) * np.exp((peak - ages) / fall)
    curve = children * np.exp(-ages / 8) + young_adults
    return np.pad(5 * per_year / 2 * curve / curve.sum(), (0, 4))


def mortality() -> Rate:
    years = np.arange(FIRST_YEAR, LAST_YEAR) + 0.5
    values = np.stack([death_rates(years, each) for each in MORTALITY], axis=1)
    return Rate("hazard", values, FIRST_YEAR, holds_beyond=True)


def fertility() -> Rate:
    return Rate.by_age("frequency", female=births_per_woman())


def migration() -> NetMigration:
    return NetMigration(np.tile(net_migrants(), (1, 2, 1)), None, 5)
