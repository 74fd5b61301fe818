"""Moves between towns.

At risk is each household's oldest member, at the moving rate. They pick a town in proportion to its
size, and the household is likelier to go if it is near. Flows between any two towns then balance,
so the map keeps its shape.
"""

import numpy as np

from ....agents.operations import move_household
from ....agents.state.positions import ELDEST
from ....base.units import Id
from ....space.towns import CELLS
from ...engine.context import Now, destinations
from ...engine.declarations import Declaration
from ..declared import Declared
from ..world import World


def _move(now: Now, person: Id, date: int) -> None:
    first = int(now.people.town[person]) * CELLS
    town = int(np.searchsorted(now.destinations[first : first + CELLS], 1 - now.rng.random()))
    if town < CELLS:
        move_household(now.tables, now.people.household[person], town, date)


class Moving(Declared):
    name = "moving"
    declaration = Declaration(name, _move, among=ELDEST)
    follows = "moving"

    def scale(self, model: World) -> float:
        """Most moves that are considered are rejected, so only the accepted share is drawn."""
        return destinations(model)[1]
