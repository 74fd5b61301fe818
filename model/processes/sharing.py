"""Shared homes.

At risk are those who live alone, at the sharing rate. Each moves in with single people of about
their age, if they meet any.
"""

from ...base.units import NONE, Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .searches.homes import find_shared_homes
from .searches.meeting import crowd_of
from .world import World


class Sharing(Transition):
    name = "sharing"

    def rate(self, model: World) -> Rate:
        assert model.rates.sharing
        return model.rates.sharing

    def at_risk(self, model: World, ids: Ints) -> Mask:
        population = model.population
        return population.households.size.take(population.people.household[ids]) == 1

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, rules, rng = model.population, model.family_rules, model.streams[self.name]
        people, households = population.people, population.households
        homes = find_shared_homes(people, households, ids, crowd_of(model), rules, rng)
        if len(found := (homes != NONE).nonzero()[0]):
            population.move(ids[found], homes[found], dates[found])
