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
from .meeting import EVERYONE, Crowd, crowd_of, guests, noticed

_MOST_GATHERINGS, _FEW_LEFT_OVER = 200, 0.03
_ANY_AGE = np.ones(AGES)


class _Seekers(NamedTuple):
    ids: Ints
    dates: Ints
    ages: Floats
    towns: Ints
    first_choices: Ints


class _Sought(NamedTuple):
    willing: Floats
    """By age: the chance that one who is asked agrees."""
    younger: float
    """The chance that the usual age gap makes them the younger of the two."""
    kinds: Ints
    unlike: float
    """The chance that a seeker takes someone of another kind."""


def find_mates(
    model: World, ids: Ints, dates: Ints, sex: int, rng: Generator, willing: Floats = _ANY_AGE
) -> Ints:
    """A single adult of this sex for each of these seekers, who are of one sex, or NONE."""
    population, people, rules = model.population, model.population.people, model.family_rules
    own_sex, first_choices = people.sex[ids[0]], np.full(len(ids), NONE)
    if (own_sex, sex) == (MALE, FEMALE):  # A man may first ask the mother of his child under 3.
        asks = rng.random(len(ids)) < rules.parents_unite
        at = np.flatnonzero(asks & (people.last_birth(ids) > dates - 3 * YEAR))
        mothers = people.mother[people.youngest_child[ids[at]]]
        first_choices[at] = np.where(
            people.born[mothers] <= population.adults_born_by, mothers, NONE
        )
    ids, ages = ids.astype(np.intp), (population.aged_to - people.born[ids]) / YEAR
    seekers = _Seekers(ids, dates.astype(np.intp), ages, people.town[ids], first_choices)

    mode, she_older, he_older = rules.age_gap
    younger = 0.5 if own_sex == sex else float(own_sex == MALE)
    usual_ages = ages - (mode + he_older - she_older) * (2 * younger - 1)
    sought, usual_ages = _Sought(willing, younger, *model.likeness()), usual_ages.astype(np.intp)
    crowd = crowd_of(model, sex, usual_ages, rng)
    mates = _search(people, seekers, sought, crowd, rules, rng)
    if len(crowd.reach) and np.mean(mates == NONE) > _FEW_LEFT_OVER:
        # Singles are scarce, so a panel runs out of them sooner than the population would.
        crowd = crowd_of(model, sex, usual_ages, rng, breadth=EVERYONE)
        mates = _search(people, seekers, sought, crowd, rules, rng)
    return mates


@Kernel
def _search(
    people: People,
    seekers: _Seekers,
    sought: _Sought,
    crowd: Crowd,
    rules: FamilyRules,
    rng: Generator,
) -> Ints:
    """They look in turn."""
    mates, taken = np.full(len(seekers.ids), NONE), set(seekers.ids)
    for turn in range(len(mates)):
        seeker, town, date = seekers.ids[turn], seekers.towns[turn], seekers.dates[turn]
        other, attended = seekers.first_choices[turn], 0
        if other != NONE and other not in taken and _is_free(people, other, date):
            mates[turn] = other
        while mates[turn] == NONE and attended < _MOST_GATHERINGS:
            age, there, attended = _next_gathering(
                seekers, turn, attended, sought, crowd, rules, rng
            )
            for guest in there:
                other = noticed(people, crowd, seeker, town, age, guest, rng)
                if (
                    other != NONE
                    and other not in taken
                    and (
                        not _is_lone_mother(people, other, date)
                        or rng.random() < rules.lone_mothers_chance
                    )
                    and _is_free(people, other, date)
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


def _next_gathering(
    seekers: _Seekers,
    turn: int,
    attended: int,
    sought: _Sought,
    crowd: Crowd,
    rules: FamilyRules,
    rng: Generator,
) -> tuple[int, range, int]:
    """The age and guests of the next that is worth a look, and how many have then been attended."""
    own_age, town = seekers.ages[turn], seekers.towns[turn]
    while attended < _MOST_GATHERINGS:
        attended, gap = attended + 1, draw_age_gaps(None, rng, rules.age_gap)
        is_younger = sought.younger == 1 or (sought.younger > 0 and rng.random() < sought.younger)
        age = int(own_age + (-gap if is_younger else gap))
        if ADULT_AGE <= age < AGES and rng.random() < sought.willing[age]:
            there = guests(crowd, age, town, rng)
            if there.start < there.stop:
                return age, there, attended
    return 0, range(0), attended


def _is_free(people: People, person: Id, date: int) -> Any:
    return (
        people.partner[person] == NONE and free_from(people, person) <= date < people.gone[person]
    )


def _is_lone_mother(people: People, person: Id, date: int) -> bool:
    return people.sex[person] == FEMALE and last_birth(people, person) > date - ADULT_AGE * YEAR
