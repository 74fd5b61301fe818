"""The search for a partner, or for the father of a lone mother's child."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ....agents.kin import are_close_kin
from ....agents.state.people import People, free_from
from ....base.arrays import first_of_each
from ....base.kernels import Kernel
from ....base.units import ADULT_AGE, AGES, FEMALE, MALE, NONE, YEAR, Floats, Id, Ints
from ....data.demography.family_rules import FamilyRules, draw_age_gaps
from ..world import World
from .meeting import Crowd, crowd_of, one_noticed, usually_noticed

_MOST_GATHERINGS = 200
_ANY_AGE = np.ones(AGES)


class _Seekers(NamedTuple):
    ids: Ints
    dates: Ints
    ages: Floats
    towns: Ints


class _Sought(NamedTuple):
    crowd: Crowd
    keenness: Floats
    """By place in the crowd: the chance that they agree, given their age. 0 once taken."""
    willing: Floats
    """By age: the chance that they are open to it."""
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
    own_sex, mates = people.sex[ids[0]], np.full(len(ids), NONE)
    if (own_sex, sex) == (MALE, FEMALE):
        mates = _mothers_of_their_infants(model, ids, dates, rng)
    is_taken, at = np.zeros(people.rows + 1, bool), np.flatnonzero(mates == NONE)
    is_taken[ids] = is_taken[mates] = True
    ids = ids[at].astype(np.intp)
    seekers = _Seekers(ids, dates[at].astype(np.intp), population.exact_age(ids), people.town[ids])

    mode, she_older, he_older = rules.age_gap
    younger = 0.5 if own_sex == sex else float(own_sex == MALE)
    usual_ages = (seekers.ages - (mode + he_older - she_older) * (2 * younger - 1)).astype(np.intp)
    crowd = crowd_of(model, sex, usual_ages.repeat(2), lambda singles: ~is_taken[singles], rng)
    keenness = np.ones(len(crowd.ids))
    if sex == FEMALE:
        is_mother = people.last_birth(crowd.ids) > population.adults_born_by
        keenness -= is_mother * (1 - rules.lone_mothers_chance)
    sought = _Sought(crowd, keenness, willing, younger, *model.likeness())
    mates[at] = _search(people, seekers, sought, rules, rng)
    return mates


def _mothers_of_their_infants(model: World, men: Ints, dates: Ints, rng: Generator) -> Ints:
    """A man may first ask the mother of his child under 3. NONE if he does not, or she cannot."""
    population, people = model.population, model.population.people
    asks = rng.random(len(men)) < model.family_rules.parents_unite
    at = np.flatnonzero(asks & (people.last_birth(men) > dates - 3 * YEAR))
    mothers, mates = people.mother[people.youngest_child[men[at]]], np.full(len(men), NONE)
    agrees = (mothers != NONE) & _is_free(people, mothers, dates[at])
    agrees = np.flatnonzero(agrees & (people.born[mothers] <= population.adults_born_by))
    agrees = agrees[first_of_each(mothers[agrees])]
    mates[at[agrees]] = mothers[agrees]
    return mates


@Kernel
def _search(
    people: People, seekers: _Seekers, sought: _Sought, rules: FamilyRules, rng: Generator
) -> Ints:
    mates = np.empty(len(seekers.ids), np.intp)
    for turn in range(len(mates)):
        mates[turn] = _mate_for(people, seekers, turn, sought, rules, rng)
    return mates


def _mate_for(
    people: People,
    seekers: _Seekers,
    turn: int,
    sought: _Sought,
    rules: FamilyRules,
    rng: Generator,
) -> Id:
    crowd, seeker, town = sought.crowd, seekers.ids[turn], seekers.towns[turn]
    for _ in range(_MOST_GATHERINGS):
        gap = draw_age_gaps(None, rng, rules.age_gap)
        is_younger = sought.younger == 1 or (sought.younger > 0 and rng.random() < sought.younger)
        age = int(seekers.ages[turn] + (-gap if is_younger else gap))
        if not ADULT_AGE <= age < AGES or rng.random() >= sought.willing[age]:
            continue
        left = usually_noticed(crowd, age, town) - rng.standard_exponential()
        while left > 0:  # So the number noticed is Poisson.
            place, left = one_noticed(crowd, age, town, rng), left - rng.standard_exponential()
            other = crowd.ids[place]
            if (
                rng.random() < sought.keenness[place]
                and _is_free(people, other, seekers.dates[turn])
                and (
                    sought.unlike == 1
                    or sought.kinds[seeker] == sought.kinds[other]
                    or rng.random() < sought.unlike
                )
                and not are_close_kin(people.mother, people.father, seeker, other)
            ):
                sought.keenness[place] = 0
                return other
    return NONE


def _is_free(people: People, ids: Any, dates: Any) -> Any:
    is_single = people.partner[ids] == NONE
    return is_single & (free_from(people, ids) <= dates) & (dates < people.gone[ids])
