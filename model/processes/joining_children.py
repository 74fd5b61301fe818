"""The old who move in with a child.

At risk are those over 50 who live alone, at the rate of joining children. Each moves to the home of
one of their adult children, if any is living here.
"""

import numpy as np

from ...base.arrays import first_of_each
from ...base.units import Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class JoiningChildren(Transition):
    name = "joining-children"

    def rate(self, model: World) -> Rate:
        assert model.rates.joining_children
        return model.rates.joining_children

    def at_risk(self, model: World, ids: Ints) -> Mask:
        population = model.population
        return population.households.size.take(population.people.household[ids]) == 1

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, people = model.population, model.population.people
        children, of = people.children(ids)
        can_host = (dates[of] < people.gone[children]) & population.is_adult(children)
        hosts = np.flatnonzero(can_host & ~np.isin(children, ids))
        hosts = model.streams[self.name].permutation(hosts)
        hosts = hosts[first_of_each(of[hosts])]
        population.move(ids[of[hosts]], people.household[children[hosts]], dates[of[hosts]])
