"""Births: Elsheikh (2023), section 7.2, and Bacon et al. (2023), section 4.2.

Under a yearly probability, those at risk are married women under 45 with no baby (eq. 48). Under a
frequency, such as the UN's, all women are: it fixes how many children each age group has, and the
mothers are then chosen within the group. The child joins its mother's household.
"""

from dataclasses import dataclass

import numpy as np

from ...base.units import NONE, YEAR, Floats, Ints, Mask
from ...data.demography.rates import Rate
from ..selection import Risk
from .base import Transition
from .searches.mothers import choose_mothers
from .world import World

_END_OF_CHILDBEARING = 45


@dataclass(frozen=True)
class Birth(Transition):
    name = "birth"
    share: float = 1.0
    """The part of a step's risk that this round carries."""

    def __str__(self) -> str:
        return self.name if self.share == 1 else f"{self.name} ({self.share:.0%})"

    def rate(self, model: World) -> Rate:
        return model.rates.fertility

    def scale(self, model: World) -> float:
        return model.scale_of("fertility") * self.share

    def chances(self, model: World) -> Floats:
        chances = super().chances(model)
        if not _is_for_all_women(model):
            chances[:, _END_OF_CHILDBEARING:] = 0
        return chances

    def at_risk(self, model: World, ids: Ints) -> Mask:
        if _is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        has_baby = people.last_birth(ids) > model.population.aged_to - YEAR
        return (people.partner[ids] != NONE) & ~has_baby

    def counts_on(self, model: World, ids: Ints, dates: Ints) -> Mask:
        if _is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        return people.has_partner_on(ids, dates) & (people.last_birth(ids) <= dates - YEAR)

    def select(self, model: World, risk: Risk) -> Ints:
        model.population.newborns = model.population.newborns[:0]
        return super().select(model, risk)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        if _is_for_all_women(model):
            ids, dates = choose_mothers(
                model, ids, dates, model.clock.years * self.share, rate=self.rate(model)
            )
        chance_of_boy = np.full(len(ids), model.rates.boys(model.rate_year))
        is_boy = model.selection.among(chance_of_boy, model.streams[self.name])
        model.population.newborns = model.population.bear(ids, is_boy, dates)


def _is_for_all_women(model: World) -> bool:
    return model.rates.fertility.meaning == "frequency"
