"""The search for a home to join."""

import numpy as np
from numpy.random import Generator

from ....agents.state.households import Households
from ....agents.state.people import People
from ....base.arrays import is_among
from ....base.kernels import Kernel
from ....base.units import NONE, YEAR, Id, Ints
from ....data.demography.family_rules import FamilyRules
from .meeting import Crowd, gathering, notices

_GATHERINGS = 4


@Kernel
def find_shared_homes(
    people: People, homes: Households, ids: Ints, crowd: Crowd, rules: FamilyRules, rng: Generator
) -> Ints:
    """The household that each finds, or NONE."""
    found, on_the_move, apart = np.full(len(ids), NONE), set(ids), rules.sharers_years_apart
    for turn, seeker in enumerate(ids):
        own_age, attended = (crowd.date - people.born[seeker]) // YEAR, 0
        while found[turn] == NONE and attended < _GATHERINGS:
            attended += 1
            age = own_age - apart + int(rng.random() * (2 * apart + 1))
            for place in gathering(crowd.edges, people.sex[seeker], age, rng):
                host = crowd.listed[place]
                if (
                    notices(people, seeker, host, crowd.date, rng, crowd.nearness)
                    and not _is_in_a_family_home(people, host)
                    and homes.size[people.household[host]] < rules.full_house
                    and int(host) not in on_the_move
                ):
                    found[turn] = people.household[host]
                    break
    return found


def _is_in_a_family_home(people: People, person: Id) -> bool:
    mother = people.mother[person]
    return people.youngest_child[person] != NONE or (
        mother != NONE and people.household[mother] == people.household[person]
    )


def mothers_homes(people: People, ids: Ints, dates: Ints) -> Ints:
    """The household of each one's mother, if she lives elsewhere on that date, or else NONE."""
    mothers = people.mother[ids]
    homes = people.household[mothers]
    is_open = (mothers != NONE) & (dates < people.gone[mothers]) & (homes != people.household[ids])
    return np.where(is_open & ~is_among(mothers, ids), homes, NONE)
