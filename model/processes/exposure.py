"""Short steps that expose the same people to risk as the UN's five-year rates assume.

A survival ratio applies to a cohort as it began the period, and migrants are survivors who move at
its end. Fertility applies to the mean of the women at the period's two ends. When migrants move
every year instead, the people present are not those people. These phases work them out from the
run's own cohorts and rates. They never look at the UN's populations, births or deaths.
"""

import numpy as np

from ...base.units import AGES, FEMALE, YEAR, Floats, Ints, Mask
from ...data.demography.countries import GROUPS, PERIOD
from ...data.demography.rates import Rate
from .birth import Birth
from .death import Death
from .world import World

_FIRST_AGES = np.arange(GROUPS) * PERIOD


class ExposureDeath(Death):
    def __str__(self) -> str:
        return "death by exposure"

    def rate(self, model: World) -> Rate:
        return model.rates.survival_ratios(model.rate_year, model.clock.years)

    def ages_at(self, model: World) -> int:
        return model.period_start + PERIOD * YEAR

    def chances(self, model: World) -> Floats:
        """Those present bear the deaths of the cohort as it would be had nobody moved.

        Newborns face their whole ratio once, in the step of their birth. No root then has to
        guess how births and infant deaths spread over the period.
        """
        present, unmoved = _cohorts(model)
        chances = super().chances(model) * _ratio_by_age(unmoved, present)
        chances[:, :PERIOD] = _five_year_chances(model)[:, :1]
        return np.minimum(chances, 1)

    def at_risk(self, model: World, ids: Ints) -> Mask:
        born = model.population.people.born[ids]
        return (born <= model.period_start) | (born == model.population.today)


class MidpointBirth(Birth):
    def __str__(self) -> str:
        return f"{super().__str__()} by exposure"

    def chances(self, model: World) -> Floats:
        """Exposure is on the straight line from a group's size at the start to that at the end."""
        elapsed, survival = _elapsed(model), 1 - _five_year_chances(model)[FEMALE]
        at_start = _cohorts(model)[1][FEMALE] / np.maximum(survival, 1e-9) ** elapsed
        at_end = np.maximum(at_start * survival + _migrants(model)[FEMALE], 0)
        exposure = np.append((1 - elapsed) * at_start[1:] + elapsed * at_end[:-1], 0)
        _, by_age = model.population.line_up(model.population.aged_to)
        present = np.add.reduceat(by_age[FEMALE], _FIRST_AGES)
        return super().chances(model) * _ratio_by_age(exposure, present)


def _ratio_by_age(exposed: Floats, present: Ints) -> Floats:
    ratio = np.divide(exposed, present, np.zeros(present.shape), where=present > 0)
    return ratio.take(np.arange(AGES) // PERIOD, axis=-1, mode="clip")


def _cohorts(model: World) -> tuple[Ints, Floats]:
    """By sex and age group at the period's end: those present, and those but for migration."""
    _, by_age = model.population.line_up(model.period_start + PERIOD * YEAR)
    present = np.add.reduceat(by_age, _FIRST_AGES, axis=1)
    return present, np.maximum(present - _elapsed(model) * _migrants(model), 0)


def _elapsed(model: World) -> float:
    return (model.population.aged_to - model.period_start) / (PERIOD * YEAR)


def _migrants(model: World) -> Floats:
    assert model.rates.migration
    return model.rates.migration.period(model.period_start)[0] * model.agents_per_migrant


def _five_year_chances(model: World) -> Floats:
    years = PERIOD * model.scale_of("mortality")
    ratios = model.rates.survival_ratios(model.rate_year, model.clock.years)
    return ratios.chances(model.rate_year, years)[:, _FIRST_AGES]
