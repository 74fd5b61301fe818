"""Deaths: Elsheikh (2023), section 7.3.

At risk is everyone, at the mortality of their sex and age. A partner is widowed.
"""

from ...base.units import Ints
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class Death(Transition):
    name = "death"

    def rate(self, model: World) -> Rate:
        """One age's hazard cannot stand for five years, so long steps use survival ratios."""
        if model.clock.years > 1:
            return model.rates.survival_ratios(model.rate_year, model.clock.years)
        return model.rates.mortality

    def ages_at(self, model: World) -> int:
        return model.population.today if model.clock.years > 1 else model.population.aged_to

    def scale(self, model: World) -> float:
        return model.scale_of("mortality")

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        model.population.die(ids, dates)
