"""Moves between towns.

At risk is each household's oldest member, at the moving rate. They pick a town in proportion to its
size, and the household is likelier to go if it is near. Flows between any two towns then balance,
so the map keeps its shape.
"""

import numpy as np

from ...agents.dependants import lives_with_an_elder
from ...base.moved import keep_old_names
from ...base.units import Ints
from ...data.demography.rates import Rate
from ...space.towns import DISTANCE, draw_towns
from .base import Transition
from .world import World


class Moving(Transition):
    name = "moving"

    def rate(self, model: World) -> Rate:
        assert model.rates.moving
        return model.rates.moving

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, rng = model.population, model.streams[self.name]
        towns = draw_towns(model.town_shares(), len(ids), rng)
        distance = DISTANCE[population.town(ids), towns]
        willing = np.exp(-distance / model.family_rules.moving_reach) * (distance > 0)
        goes = np.flatnonzero(rng.random(len(ids)) < willing)
        goes = goes.compress(~lives_with_an_elder(population, ids[goes]))
        if len(goes):
            population.move_households(
                population.people.household[ids[goes]], towns[goes], dates[goes]
            )


keep_old_names(__name__)
