"""The search for a partner, or for the father of a lone mother's child."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ....agents.kin import are_close_kin
from ....agents.state.people import People, free_from, last_birth
from ....base.kernels import Kernel
from ....base.marks import is_marked, mark, no_marks
from ....base.units import ADULT_AGE, AGES, FEMALE, MALE, NONE, YEAR, Column, Floats, Id, Ints
from ....data.demography.family_rules import FamilyRules, typical_age_gaps
from ..world import World
from .meeting import EVERYONE, Crowd, crowd_of, guests, noticed

_MOST_GATHERINGS, _FEW_LEFT_OVER, _GAPS = 200, 0.03, 4096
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
    leads: Floats
    """Equally likely numbers of years by which they are older than the seeker."""
    kinds: Ints
    unlike: float
    """The chance that a seeker takes someone of another kind."""
    at_once: bool
    """Whether all the dates are today, when whoever is noticed is free."""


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

    leads, usual_lead = _leads(rules.age_gap, own_sex, sex)
    sought = _Sought(willing, leads, *model.likeness(), population.are_all_now(dates))
    usual_ages = (ages + usual_lead).astype(np.intp)
    crowd = crowd_of(model, sex, usual_ages, rng)
    mates = _search(people, seekers, sought, crowd, no_marks(people.rows), rules, rng)
    if len(crowd.reach) and np.mean(mates == NONE) > _FEW_LEFT_OVER:
        # Singles are scarce, so a panel runs out of them sooner than the population would.
        crowd = crowd_of(model, sex, usual_ages, rng, breadth=EVERYONE)
        mates = _search(people, seekers, sought, crowd, no_marks(people.rows), rules, rng)
    return mates


@lru_cache
def _leads(age_gap: tuple[float, ...], own_sex: int, sex: int) -> tuple[Floats, float]:
    """In a couple of one sex, either may take the man's place in the usual gap."""
    his = typical_age_gaps(_GAPS, age_gap)
    leads = np.append(his, -his) if own_sex == sex else his if sex == MALE else -his
    return leads, leads.mean()


@Kernel
def _search(
    people: People,
    seekers: _Seekers,
    sought: _Sought,
    crowd: Crowd,
    taken: Column,
    rules: FamilyRules,
    rng: Generator,
) -> Ints:
    """They look in turn."""
    mates = np.full(len(seekers.ids), NONE)
    for seeker in seekers.ids:
        mark(taken, seeker)
    for turn in range(len(mates)):
        seeker, town, date = seekers.ids[turn], seekers.towns[turn], seekers.dates[turn]
        other, attended = seekers.first_choices[turn], 0
        if other != NONE and not is_marked(taken, other) and _is_free(people, other, date):
            mates[turn] = other
        while mates[turn] == NONE and attended < _MOST_GATHERINGS:
            age, there, attended = _next_gathering(seekers, turn, attended, sought, crowd, rng)
            for guest in there:
                other = noticed(people, crowd, seeker, town, age, guest, rng)
                is_open = other != NONE and not is_marked(taken, other)
                if is_open and _suits(people, seeker, other, date, sought, crowd.sex, rules, rng):
                    mates[turn] = other
                    break
        if mates[turn] != NONE:
            mark(taken, mates[turn])
    return mates


def _next_gathering(
    seekers: _Seekers, turn: int, attended: int, sought: _Sought, crowd: Crowd, rng: Generator
) -> tuple[int, range, int]:
    """The age and guests of the next that is worth a look, and how many have then been attended."""
    own_age, town = seekers.ages[turn], seekers.towns[turn]
    while attended < _MOST_GATHERINGS:
        attended += 1
        age = int(own_age + sought.leads[int(rng.random() * len(sought.leads))])
        if ADULT_AGE <= age < AGES:
            there = guests(crowd, age, town, sought.willing[age], rng)
            if there.start < there.stop:
                return age, there, attended
    return 0, range(0), attended


def _suits(
    people: People,
    seeker: Id,
    other: Id,
    date: int,
    sought: _Sought,
    sex: int,
    rules: FamilyRules,
    rng: Generator,
) -> bool:
    is_lone_mother = sex == FEMALE and last_birth(people, other) > date - ADULT_AGE * YEAR
    return (
        (not is_lone_mother or rng.random() < rules.lone_mothers_chance)
        and (sought.at_once or _is_free(people, other, date))
        and (
            sought.unlike == 1
            or sought.kinds[seeker] == sought.kinds[other]
            or rng.random() < sought.unlike
        )
        and not are_close_kin(people.mother, people.father, seeker, other)
    )


def _is_free(people: People, person: Id, date: int) -> Any:
    return (
        people.partner[person] == NONE and free_from(people, person) <= date < people.gone[person]
    )
