"""Divorces: Elsheikh (2023), section 7.4.

At risk are husbands, at the divorce rate. The husband moves out (P.12).
"""

from ...base.units import NONE, Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class Divorce(Transition):
    name = "divorce"

    def rate(self, model: World) -> Rate:
        return model.rates.divorce

    def scale(self, model: World) -> float:
        return model.scale_of("divorce")

    def at_risk(self, model: World, ids: Ints) -> Mask:
        return model.population.people.partner[ids] != NONE

    def counts_on(self, model: World, ids: Ints, dates: Ints) -> Mask:
        return model.population.people.has_partner_on(ids, dates)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        model.population.divorce(ids, dates)
