"""The search for a home to join."""

import numpy as np
from numpy.random import Generator

from ....agents.state.people import People
from ....base.arrays import is_among
from ....base.kernels import Kernel
from ....base.units import AGES, FEMALE, MALE, NONE, Ints, Mask
from ..world import World
from .meeting import Crowd, crowd_of, one_noticed, usually_noticed

_GATHERINGS = 4


def find_shared_homes(model: World, ids: Ints, rng: Generator) -> Ints:
    """The household that each finds, or NONE. The host is of their sex, and about their age."""
    population, people, rules = model.population, model.population.people, model.family_rules
    homes, is_moving = np.full(len(ids), NONE), np.zeros(people.rows, bool)
    is_moving[ids] = True

    def has_room(hosts: Ints) -> Mask:
        at = np.flatnonzero((people.youngest_child[hosts] == NONE) & ~is_moving[hosts])
        home, mother = people.household[hosts[at]], people.mother[hosts[at]]
        is_away = (mother == NONE) | (people.household[mother] != home)
        at, home = at.compress(is_away), home.compress(is_away)
        suits = np.zeros(len(hosts), bool)
        suits[at] = population.households.size[home] < rules.full_house
        return suits

    for sex in (FEMALE, MALE):
        if len(at := np.flatnonzero(people.sex[ids] == sex)):
            ages, towns = population.age(ids[at]), people.town[ids[at]]
            crowd = crowd_of(model, sex, ages, has_room, rng)
            hosts = _find_hosts(ages, towns, crowd, rules.sharers_years_apart, rng)
            homes[at] = np.where(hosts == NONE, NONE, people.household[hosts])
    return homes


@Kernel
def _find_hosts(ages: Ints, towns: Ints, crowd: Crowd, years_apart: int, rng: Generator) -> Ints:
    hosts = np.full(len(ages), NONE)
    for turn, town in enumerate(towns):
        for _ in range(_GATHERINGS):
            age = ages[turn] - years_apart + int(rng.random() * (2 * years_apart + 1))
            if 0 <= age < AGES and rng.standard_exponential() < usually_noticed(crowd, age, town):
                hosts[turn] = crowd.ids[one_noticed(crowd, age, town, rng)]
                break
    return hosts


def mothers_homes(people: People, ids: Ints, dates: Ints) -> Ints:
    """The household of each one's mother, if she lives elsewhere on that date, or else NONE."""
    mothers = people.mother[ids]
    homes = people.household[mothers]
    is_open = (mothers != NONE) & (dates < people.gone[mothers]) & (homes != people.household[ids])
    return np.where(is_open & ~is_among(mothers, ids), homes, NONE)
