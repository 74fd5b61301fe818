"""Leaving home alone.

At risk are single adults who live with someone older, at the rate of leaving home. Each finds a
home of their own in the same town.
"""

from ...agents.dependants import lives_with_an_elder
from ...base.units import NONE, Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .world import World


class LeavingHome(Transition):
    name = "leaving-home"

    def rate(self, model: World) -> Rate:
        assert model.rates.leaving_home
        return model.rates.leaving_home

    def at_risk(self, model: World, ids: Ints) -> Mask:
        population = model.population
        at_risk = population.people.partner[ids] == NONE
        singles = at_risk.nonzero()[0]
        at_risk[singles] = lives_with_an_elder(population, ids[singles])
        return at_risk

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        model.population.move_out(ids, dates=dates)
