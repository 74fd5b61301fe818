"""Shared homes.

At risk are those who live alone, at the sharing rate. Each moves in with single people of about
their age, if they meet any.
"""

from ...base.units import NONE, Ints, Mask
from ...data.demography.rates import Rate
from .base import Transition
from .searches.homes import find_shared_homes
from .world import World


class Sharing(Transition):
    name = "sharing"

    def rate(self, model: World) -> Rate:
        assert model.rates.sharing
        return model.rates.sharing

    def at_risk(self, model: World, ids: Ints) -> Mask:
        return model.population.lives_alone(ids)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        homes = find_shared_homes(model, ids, model.streams[self.name])
        if len(found := (homes != NONE).nonzero()[0]):
            model.population.move(ids[found], homes[found], dates[found])
