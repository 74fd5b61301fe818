"""Chance meetings with single people, at a cost that follows those who look for them."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....agents.state.people import People, cell_of
from ....base.units import ADULT_AGE, NONE, YEAR, Column, Floats, Id, Ints
from ....data.demography.family_rules import FamilyRules
from ....space.towns import DISTANCE
from ..world import World

AT_A_GATHERING = 16


@cache
def _nearness(decay: float, farthest: float) -> Floats:
    return np.maximum(np.exp(-decay * DISTANCE), farthest)


_USUAL_NEARNESS = _nearness(FamilyRules().meeting_decay, FamilyRules().farthest_meeting)


class Crowd(NamedTuple):
    """Those who can be met: the roster, and where each sex and age begins on it at `date`."""

    listed: Column
    edges: Ints
    date: int
    nearness: Floats
    """The chance that someone in one town notices someone in another."""


def crowd_of(model: World) -> Crowd:
    roster, date, rules = model.population.roster, model.population.aged_to, model.family_rules
    nearness = _nearness(rules.meeting_decay, rules.farthest_meeting)
    return Crowd(roster.listed, roster.age_edges(date), date, nearness)


def gathering(edges: Ints, sex: Any, age: Any, rng: np.random.Generator) -> range:
    """Places side by side on the roster. The people there have only sex and age in common."""
    cell = cell_of(sex, age)
    first, end = edges[cell], edges[cell + 1]
    # A run may overhang either end, so that everyone of that age is as likely to be in it.
    start = end - 1 - int(rng.random() * (end - first + AT_A_GATHERING - 1))
    return range(max(start, first), min(start + AT_A_GATHERING, end))


def notices(
    people: People,
    seeker: Id,
    other: Id,
    date: int,
    rng: np.random.Generator,
    nearness: Floats = _USUAL_NEARNESS,
) -> bool:
    """A seeker notices single adults, and those from near by most."""
    return bool(
        people.partner[other] == NONE
        and rng.random() < nearness[people.town[seeker], people.town[other]]
        and people.alive[other]
        and people.born[other] <= date - ADULT_AGE * YEAR
    )
