"""Chance meetings with single people, at a cost that follows those who look for them.

A seeker goes to a `gathering` of people of one sex and age, and `notices` some of them. A `Crowd`
gives the same chances without a look at each guest, by keeping a panel of singles in town order.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....agents.state.people import MARRIED, People, cell_of
from ....base.kernels import Kernel
from ....base.units import ADULT_AGE, AGES, NONE, YEAR, Floats, Id, Ints, Mask
from ....data.demography.family_rules import FamilyRules
from ....space.towns import CELLS, DISTANCE
from ...alignment import around, panel_size
from ..world import World

AT_A_GATHERING = 16
_TO_COVER_THE_TOWNS = 192
_NEAREST_FIRST = DISTANCE.argsort(stable=True)


def gathering(edges: Ints, sex: Any, age: Any, rng: np.random.Generator) -> range:
    """Places side by side on the roster. The people there have only sex and age in common."""
    cell = cell_of(sex, age)
    first, end = edges[cell], edges[cell + 1]
    # A run may overhang either end, so that everyone of that age is as likely to be in it.
    start = end - 1 - int(rng.random() * (end - first + AT_A_GATHERING - 1))
    return range(max(start, first), min(start + AT_A_GATHERING, end))


def notices(people: People, seeker: Id, other: Id, date: int, rng: np.random.Generator) -> bool:
    """A seeker notices single adults, and those from near by most."""
    nearness = _nearness(FamilyRules().meeting_decay, FamilyRules().farthest_meeting)
    return bool(
        people.partner[other] == NONE
        and rng.random() < nearness[people.town[seeker], people.town[other]]
        and people.alive[other]
        and people.born[other] <= date - ADULT_AGE * YEAR
    )


class Crowd(NamedTuple):
    """A panel of single adults of one sex."""

    ids: Ints
    edges: Ints
    """Where in `ids` each age, and within it each town, begins."""
    attendance: Floats
    """By age: how often one of the panel, or someone whom they stand for, is at a gathering."""
    nearness: Floats
    """The chance that someone in one town notices someone in another."""
    reach: Floats
    """By age and by the seeker's town: the panel's nearness, added up when first needed."""


def crowd_of(
    model: World, sex: int, sought: Ints, suits: Callable[[Ints], Mask], rng: np.random.Generator
) -> Crowd:
    """Singles who suit, in a panel that is largest around the ages that the seekers want."""
    population, people, rules = model.population, model.population.people, model.family_rules
    edges = population.roster.age_edges(population.aged_to)[sex * AGES : (sex + 1) * AGES + 1]
    everyone = edges[1:] - edges[:-1]
    demand = 2 * around(sought, 5)[:AGES]  # Only about half of a panel are single.
    sizes = np.maximum(panel_size(demand.astype(np.intp)), _TO_COVER_THE_TOWNS * (demand > 0))
    sizes = np.minimum(sizes, everyone)
    sizes[:ADULT_AGE] = 0
    ids = population.roster.panel(edges[:-1], edges[1:], sizes, rng)
    ids = ids.compress(people.status[ids] != MARRIED)
    ids = ids.compress(suits(ids))

    attendance = everyone / np.maximum(sizes, 1) * AT_A_GATHERING / (everyone + AT_A_GATHERING - 1)
    nearness = _nearness(rules.meeting_decay, rules.farthest_meeting)
    ids, edges = _by_age_and_town(people, ids, population.aged_to)
    return Crowd(ids, edges, attendance, nearness, np.zeros(AGES * CELLS))


def usually_noticed(crowd: Crowd, age: int, town: Id) -> Any:
    """The mean number whom a seeker from this town notices at a gathering of this age."""
    at = age * CELLS + town
    if not crowd.reach[at]:
        crowd.reach[at] = _look_around(crowd, age, town, np.inf)[1]
    return crowd.reach[at] * crowd.attendance[age]


def one_noticed(crowd: Crowd, age: int, town: Id, rng: np.random.Generator) -> Id:
    """The place in the crowd of one of them."""
    return _look_around(crowd, age, town, rng.random() * crowd.reach[age * CELLS + town])[0]


def _look_around(crowd: Crowd, age: int, town: Id, enough: Any) -> tuple[Id, Any]:
    """The place at which the nearness of those of an age adds up to `enough`, and its sum.

    Everyone has the least nearness, wherever they live, and those near by have some more.
    """
    least, total = crowd.nearness[town, _NEAREST_FIRST[town, -1]], 0.0
    first, end, each = crowd.edges[age * CELLS], crowd.edges[(age + 1) * CELLS], least
    for rank in range(CELLS):
        if enough < total + (end - first) * each:
            return min(first + int((enough - total) / each), end - 1), total
        total, there = total + (end - first) * each, _NEAREST_FIRST[town, rank]
        first, end = crowd.edges[age * CELLS + there], crowd.edges[age * CELLS + there + 1]
        each = crowd.nearness[town, there] - least
        if each == 0:
            break
    return NONE, total


@Kernel
def _by_age_and_town(people: People, ids: Ints, date: int) -> tuple[Ints, Ints]:
    """A counting sort. Returns the people, and where each age and town begins."""
    groups, ends = np.empty(len(ids), np.intp), np.zeros(AGES * CELLS + 2, np.intp)
    for at, person in enumerate(ids):
        groups[at] = (
            min((date - people.born[person]) // YEAR, AGES - 1) * CELLS + people.town[person]
        )
    for group in groups:
        ends[group + 2] += 1
    in_order, ends = np.empty(len(ids), np.intp), np.cumsum(ends)
    for at, group in enumerate(groups):
        in_order[ends[group + 1]] = ids[at]
        ends[group + 1] += 1
    return in_order, ends


@cache
def _nearness(decay: float, farthest: float) -> Floats:
    return np.maximum(np.exp(-decay * DISTANCE), farthest)
