"""The `uk` preset: cited figures, and curves that `examples/fit_uk.py` fits to public data.

People, mortality, fertility and migration follow the medium variant of the UN's World Population
Prospects 2019 (CC BY 3.0 IGO).
"""

from collections.abc import Sequence

import numpy as np

from ...base.moved import keep_old_names
from ...base.units import AGES, MID_AGES, Floats
from ..demography.curves import half_bells, logistic
from ..demography.migration import NetMigration
from ..demography.rates import Rate

FIRST_YEAR, LAST_YEAR = 2020, 2100
POPULATION = 67_886_000
BOYS_PER_GIRL = 1.05

# Fitted.
PYRAMID = (
    *(1.0, 1.126, 0.9584, 1.11, 1.278, 1.168, 1.125),
    *(1.298, 0.9415, 0.9237, 0.5571, 0.2851, 0.06291, 0.001541),
)
"""Relative numbers at the ages 0, 8, 16, ... 104."""
SHARE_OF_MEN = (0.5041, 100.2, 9.506)
MORTALITY = (
    (0.002914, 0.0003338, 0.01245, 0.1035, 0.115, 0.01791),
    (0.00311, 0.0005179, 0.01682, 0.09908, 0.1177, 0.01735),
)
FERTILITY = (1.764, 31.64, 8.345, 7.13)
MIGRATION = (162300.0, 0.228, 20.64, 2.429, 13.41)


def pyramid(knots: Sequence[float] = PYRAMID, men: Sequence[float] = SHARE_OF_MEN) -> Floats:
    """People in 2020 by sex and five-year age group."""
    ages = MID_AGES[:105]
    people = np.exp(np.interp(ages, 8 * np.arange(len(knots)), np.log(knots)))
    at_birth, halved_at, span = men
    male = at_birth * logistic((halved_at - ages) / span)
    return POPULATION / people.sum() * (people * [1 - male, male]).reshape(2, -1, 5).sum(axis=2)


def death_rates(years: Floats, parameters: Sequence[float]) -> Floats:
    """By year and age: infancy, young adulthood and ageing, all falling, but least at high ages."""
    infant, young, at_70, ageing, quickening, progress = parameters
    past_70 = np.minimum(MID_AGES, 105) - 70
    old = at_70 * np.exp(ageing * past_70 + quickening * np.maximum(past_70, 0) ** 2 / 100)
    rates = infant * np.exp(-3 * np.arange(AGES)) + young * logistic((MID_AGES - 18) / 4)
    falling = progress * logistic((92 - MID_AGES) / 8)
    return (rates + old / (1 + old)) * np.exp(-falling * (years[:, None] - FIRST_YEAR))


def births_per_woman(parameters: Sequence[float] = FERTILITY) -> Floats:
    children, *shape = parameters
    curve = half_bells(MID_AGES, *shape) * ((MID_AGES > 15) & (MID_AGES < 50))
    return children * curve / curve.sum()


def net_migrants(parameters: Sequence[float] = MIGRATION) -> Floats:
    """Each sex's in five years, by age group at the end: children, and a wave of young adults."""
    per_year, children, peak, rise, fall = parameters
    ages = 5 * np.arange(17) + 2.5
    curve = children * np.exp(-ages / 8) + logistic((ages - peak) / rise) * np.exp(
        (peak - ages) / fall
    )
    return np.pad(5 * per_year / 2 * curve / curve.sum(), (0, 4))


def mortality() -> Rate:
    years = np.arange(FIRST_YEAR, LAST_YEAR) + 0.5
    values = np.stack([death_rates(years, each) for each in MORTALITY], axis=1)
    return Rate("hazard", values, FIRST_YEAR, holds_beyond=True)


def fertility() -> Rate:
    return Rate.by_age("frequency", female=births_per_woman())


def migration() -> NetMigration:
    return NetMigration(np.tile(net_migrants(), (1, 2, 1)), None, 5)


keep_old_names(__name__)
