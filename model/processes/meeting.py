"""Chance meetings with single people, at a cost that follows those who look for them."""

from typing import Any

import numpy as np

from ...agents.people import People
from ...data.units import ADULT_AGE, AGES, NONE, YEAR, Id, Ints
from ...space.towns import DISTANCE

AT_A_GATHERING = 16
_NEARNESS = np.maximum(np.exp(-1.5 * DISTANCE), 0.02)  # Assumed, not fitted.


def gathering(edges: Ints, sex: Any, age: Any, rng: np.random.Generator) -> range:
    """Places side by side on the roster. The people there have only sex and age in common."""
    cell = min(max(age, 0), AGES - 1) + int(sex) * AGES
    first, end = edges[cell], edges[cell + 1]
    # A run may overhang either end, so that everyone of that age is as likely to be in it.
    start = end - 1 - int(rng.random() * (end - first + AT_A_GATHERING - 1))
    return range(max(start, first), min(start + AT_A_GATHERING, end))


def notices(people: People, seeker: Id, other: Id, date: int, rng: np.random.Generator) -> bool:
    """A seeker notices single adults, and those from near by most."""
    return bool(
        people.partner[other] == NONE
        and rng.random() < _NEARNESS[people.town[seeker], people.town[other]]
        and people.alive[other]
        and people.born[other] <= date - ADULT_AGE * YEAR
    )
