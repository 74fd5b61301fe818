"""Divorces: Elsheikh (2023), section 7.4.

At risk are husbands, at the divorce rate. The husband moves out (P.12). In a couple of one sex, the
one with the lower id stands for the husband.
"""

import numpy as np

from ...base.units import FEMALE, MALE, NONE, Floats, Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class OfCouples(Transition):
    """An event that strikes a couple through its husband."""

    def chances(self, model: World) -> Floats:
        chances = super().chances(model)
        if model.population.has_same_sex_couples:
            chances[FEMALE] = chances[MALE]
        return chances

    def at_risk(self, model: World, ids: Ints) -> Mask | Floats:
        people = model.population.people
        partners = people.partner[ids]
        if not model.population.has_same_sex_couples:
            return partners != NONE
        is_husband = (partners != NONE) & (people.sex[ids] == MALE)
        return np.where(people.has_partner_of_same_sex(ids), ids < partners, is_husband)


class Divorce(OfCouples):
    name = "divorce"

    def rate(self, model: World) -> Rate:
        return model.rates.divorce

    def scale(self, model: World) -> float:
        return model.scale_of("divorce")

    def counts_on(self, model: World, ids: Ints, dates: Ints) -> Mask:
        return model.population.people.has_partner_on(ids, dates)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        model.population.divorce(ids, dates)
