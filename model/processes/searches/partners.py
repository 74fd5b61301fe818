"""The search for a partner, or for the father of a lone mother's child."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ....agents.kin import are_close_kin
from ....agents.state.people import People, free_from, last_birth
from ....base.kernels import Kernel
from ....base.units import ADULT_AGE, AGES, FEMALE, MALE, NONE, YEAR, Floats, Id, Ints
from ....data.demography.family_rules import FamilyRules, draw_age_gaps
from ..world import World
from .meeting import Crowd, crowd_of, gathering, notices

_MOST_GATHERINGS = 200
_ANY_AGE = np.ones(AGES)


class _Sought(NamedTuple):
    sex: int
    willing: Floats
    """By age: the chance that one who is asked agrees."""
    kinds: Ints
    unlike: float
    """The chance that a seeker takes someone of another kind."""


def find_mates(
    model: World, seekers: Ints, dates: Ints, sex: int, rng: Generator, willing: Floats = _ANY_AGE
) -> Ints:
    """A single adult of this sex for each seeker, or NONE. They look in turn."""
    people, sought = model.population.people, _Sought(sex, willing, *model.likeness())
    return _search(people, seekers, dates, sought, crowd_of(model), model.family_rules, rng)


@Kernel
def _search(
    people: People,
    seekers: Ints,
    dates: Ints,
    sought: _Sought,
    crowd: Crowd,
    rules: FamilyRules,
    rng: Generator,
) -> Ints:
    mates, taken = np.full(len(seekers), NONE), set(seekers)
    for turn, seeker in enumerate(seekers):
        own_age, date, attended = (crowd.date - people.born[seeker]) / YEAR, dates[turn], 0
        mother = _mother_of_his_infant(people, seeker, date) if sought.sex == FEMALE else NONE
        if mother != NONE and mother not in taken and rng.random() < rules.parents_unite:
            mates[turn] = mother
        while mates[turn] == NONE and attended < _MOST_GATHERINGS:
            attended += 1
            is_same_sex = people.sex[seeker] == sought.sex
            is_elder = rng.random() < 0.5 if is_same_sex else people.sex[seeker] == MALE
            age = int(own_age + draw_age_gaps(None, rng, rules.age_gap) * (-1 if is_elder else 1))
            if not ADULT_AGE <= age < AGES or rng.random() >= sought.willing[age]:
                continue
            for place in gathering(crowd.edges, sought.sex, age, rng):
                other = np.intp(crowd.listed[place])
                if (
                    notices(people, seeker, other, crowd.date, rng, crowd.nearness)
                    and other not in taken
                    and _is_free(people, other, date)
                    and (
                        not _is_lone_mother(people, other, date)
                        or rng.random() < rules.lone_mothers_chance
                    )
                    and (
                        sought.unlike == 1
                        or sought.kinds[seeker] == sought.kinds[other]
                        or rng.random() < sought.unlike
                    )
                    and not are_close_kin(people.mother, people.father, seeker, other)
                ):
                    mates[turn] = other
                    break
        taken.add(mates[turn])
    return mates


def _is_free(people: People, person: Id, date: int) -> Any:
    return (
        people.partner[person] == NONE and free_from(people, person) <= date < people.gone[person]
    )


def _is_lone_mother(people: People, person: Id, date: int) -> bool:
    return people.sex[person] == FEMALE and last_birth(people, person) > date - ADULT_AGE * YEAR


def _mother_of_his_infant(people: People, him: Id, date: int) -> Id:
    """If he has a child under 3, and its mother is single."""
    if people.sex[him] == FEMALE or last_birth(people, him) <= date - 3 * YEAR:
        return NONE
    mother = np.intp(people.mother[people.youngest_child[him]])
    return mother if mother != NONE and _is_free(people, mother, date) else NONE
