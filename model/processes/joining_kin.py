"""The old who move in with a child, and others who join their kin.

At risk are those who live alone, at the rate of joining kin, which rises from age 50. Each moves to
the home of an adult child or, with none here, of a parent or an adult sibling.
"""

import numpy as np

from ...base.arrays import first_of_each, is_among
from ...base.units import Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class JoiningKin(Transition):
    name = "joining-kin"

    def rate(self, model: World) -> Rate:
        return model.rates.joining_kin

    def at_risk(self, model: World, ids: Ints) -> Mask:
        return model.population.lives_alone(ids)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, people = model.population, model.population.people
        found = [people.children(ids), people.parents(ids), people.siblings(ids)]
        kin, of = (np.concatenate(each) for each in zip(*found, strict=True))
        is_host = (dates[of] < people.gone[kin]) & population.is_adult(kin) & ~is_among(kin, ids)
        nearness = np.arange(3).repeat([len(each) for each, _ in found])
        hosts = np.argsort(nearness + model.streams[self.name].random(len(kin)))
        hosts = hosts[is_host[hosts]]
        hosts = hosts[first_of_each(of[hosts])]
        population.move(ids[of[hosts]], people.household[kin[hosts]], dates[of[hosts]])
