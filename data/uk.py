"""The `uk` preset: cited figures, and curves that `examples/fit_uk.py` fits to public data.

People, mortality, fertility and migration follow the medium variant of the UN's World Population
Prospects 2019 (CC BY 3.0 IGO). Couples follow the Office for National Statistics (Open Government
Licence): living arrangements in 2015, and partners' age gaps in the 2021 census.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .migration import NetMigration
from .rates import Rate
from .units import ADULT_AGE, AGES, Floats

FIRST_YEAR, LAST_YEAR = 2020, 2100
POPULATION = 67_886_000
BOYS_PER_GIRL = 1.05

# Fitted.
PYRAMID = (
    1.0,
    1.126,
    0.9584,
    1.11,
    1.278,
    1.168,
    1.125,
    1.298,
    0.9415,
    0.9237,
    0.5571,
    0.2851,
    0.06291,
    0.001541,
)
"""Relative numbers at the ages 0, 8, 16, ... 104."""
SHARE_OF_MEN = (0.5041, 100.2, 9.506)
MORTALITY = (
    (0.002914, 0.0003338, 0.01245, 0.1035, 0.115, 0.01791),
    (0.00311, 0.0005179, 0.01682, 0.09908, 0.1177, 0.01735),
)
FERTILITY = (1.764, 31.64, 8.345, 7.13)
MIGRATION = (162300.0, 0.228, 20.64, 2.429, 13.41)
IN_A_COUPLE = ((0.7362, 24.01, 82.46), (0.7569, 26.47, 99.57))
AGE_GAP = (0.5994, 2.245, 4.553)

_MID_AGES = np.arange(AGES) + 0.5


def _logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))


def _half_bells(x: Floats, peak: float, rise: float, fall: float) -> Floats:
    return np.exp(-(((x - peak) / np.where(x < peak, rise, fall)) ** 2))


def pyramid(knots: Sequence[float] = PYRAMID, men: Sequence[float] = SHARE_OF_MEN) -> Floats:
    """People in 2020 by sex and five-year age group."""
    ages = _MID_AGES[:105]
    people = np.exp(np.interp(ages, 8 * np.arange(len(knots)), np.log(knots)))
    at_birth, halved_at, span = men
    male = at_birth * _logistic((halved_at - ages) / span)
    return POPULATION / people.sum() * (people * [1 - male, male]).reshape(2, -1, 5).sum(axis=2)


def death_rates(years: Floats, parameters: Sequence[float]) -> Floats:
    """By year and age: infancy, young adulthood and ageing, all falling, but least at high ages."""
    infant, young, at_70, ageing, quickening, progress = parameters
    past_70 = np.minimum(_MID_AGES, 105) - 70
    old = at_70 * np.exp(ageing * past_70 + quickening * np.maximum(past_70, 0) ** 2 / 100)
    rates = infant * np.exp(-3 * np.arange(AGES)) + young * _logistic((_MID_AGES - 18) / 4)
    falling = progress * _logistic((92 - _MID_AGES) / 8)
    return (rates + old / (1 + old)) * np.exp(-falling * (years[:, None] - FIRST_YEAR))


def births_per_woman(parameters: Sequence[float] = FERTILITY) -> Floats:
    children, *shape = parameters
    curve = _half_bells(_MID_AGES, *shape) * ((_MID_AGES > 15) & (_MID_AGES < 50))
    return children * curve / curve.sum()


def net_migrants(parameters: Sequence[float] = MIGRATION) -> Floats:
    """Each sex's in five years, by age group at the end: children, and a wave of young adults."""
    per_year, children, peak, rise, fall = parameters
    ages = 5 * np.arange(17) + 2.5
    curve = children * np.exp(-ages / 8) + _logistic((ages - peak) / rise) * np.exp(
        (peak - ages) / fall
    )
    return np.pad(5 * per_year / 2 * curve / curve.sum(), (0, 4))


def share_in_a_couple(parameters: Sequence[float]) -> Floats:
    plateau, half_by, half_gone_by = parameters
    curve = (
        plateau * _logistic((_MID_AGES - half_by) / 2.5) * _logistic((half_gone_by - _MID_AGES) / 6)
    )
    return curve * (_MID_AGES > ADULT_AGE)


def draw_age_gaps(count: Any, rng: np.random.Generator) -> Any:
    """His age less hers: most often near the mode, and falling off faster where she is older.

    A `count` of None gives one number.
    """
    mode, she_older, he_older = AGE_GAP
    return (
        mode
        + he_older * rng.standard_exponential(count)
        - she_older * rng.standard_exponential(count)
    )


def mortality() -> Rate:
    years = np.arange(FIRST_YEAR, LAST_YEAR) + 0.5
    values = np.stack([death_rates(years, each) for each in MORTALITY], axis=1)
    return Rate("hazard", values, FIRST_YEAR, holds_beyond=True)


def fertility() -> Rate:
    return Rate.by_age("frequency", female=births_per_woman())


def migration() -> NetMigration:
    return NetMigration(np.tile(net_migrants(), (1, 2, 1)), None, 5)


def partnering(highest: float, peak_age: float, fading: float) -> Rate:
    """Single men's hazard of moving in with someone, married or not."""
    rising = np.exp(-((np.minimum(_MID_AGES - peak_age, 0) / 6) ** 2))
    curve = highest * rising * np.exp(-np.maximum(_MID_AGES - peak_age, 0) / fading)
    return Rate.by_age("hazard", male=curve * (_MID_AGES > ADULT_AGE))


def separation(at_30: float, fading: float) -> Rate:
    return Rate.by_age(
        "hazard", male=at_30 * np.exp((30 - _MID_AGES) / fading) * (_MID_AGES > ADULT_AGE)
    )


def leaving_home(at_20: float) -> Rate:
    """Set by hand. It is for a home of one's own: many leave with a partner instead."""
    curve = at_20 * np.exp((20 - _MID_AGES) / 10) * (_MID_AGES > ADULT_AGE) * (_MID_AGES < 60)
    return Rate.by_age("hazard", female=curve, male=curve)


def sharing(at_20: float) -> Rate:
    """The hazard that someone who lives alone moves in with other single people."""
    curve = at_20 * np.exp((20 - _MID_AGES) / 12) * (_MID_AGES > ADULT_AGE) * (_MID_AGES < 60)
    return Rate.by_age("hazard", female=curve, male=curve)


def moving(highest: float) -> Rate:
    """Assumed, not fitted: households think of moving most when their oldest member is about 25."""
    curve = highest * (0.15 + 0.85 * _half_bells(_MID_AGES, 25, 6, 14)) * (_MID_AGES > ADULT_AGE)
    return Rate.by_age("hazard", female=curve, male=curve)
