"""Deaths: Elsheikh (2023), section 7.3."""

from typing import TYPE_CHECKING

from ...data.rates import Rate
from ...data.units import Ints
from .base import Transition

if TYPE_CHECKING:
    from ..town_model import TownModel


class Death(Transition):
    name = "death"

    def rate(self, model: "TownModel") -> Rate:
        """One age's hazard cannot stand for five years, so long steps use survival ratios."""
        if model.clock.years > 1:
            return model.rates.survival_ratios(model.rate_year, model.clock.years)
        return model.rates.mortality

    def ages_at(self, model: "TownModel") -> int:
        return model.population.today if model.clock.years > 1 else model.population.aged_to

    def scale(self, model: "TownModel") -> float:
        return model.scale_of("mortality")

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        model.population.die(ids, dates)
