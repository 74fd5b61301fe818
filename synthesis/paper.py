"""The starting population of Elsheikh (2023), section 6."""

import numpy as np

from ..agents.matching import Market, age_factor
from ..agents.residents import Residents
from ..base.arrays import stable_order
from ..base.units import ADULT_AGE, FEMALE, MALE, NONE, YEAR, Ints
from ..space.towns import TownMap

_AGE_SPREAD = 25
_YOUNGEST_PARENT = (ADULT_AGE * 12 + 9) * YEAR // 12
_OLDEST_MOTHER = 45 * YEAR


def paper_population(
    size: int,
    date: int,
    married_rate: float,
    candidates: int | None,
    town_map: TownMap,
    rng: np.random.Generator,
) -> Residents:
    """Make couples with their children, and single adults who live alone."""
    ages = abs(rng.normal(0, _AGE_SPREAD, size))  # Eq. 36.
    born = np.sort(date - (ages * YEAR).astype(np.int32))
    sex = rng.integers(2, size=size, dtype=np.int8)  # Eq. 35.
    adults = int(born.searchsorted(date - ADULT_AGE * YEAR, "right"))
    partner, mother, father, household = np.full((4, size), NONE, np.int32)

    men, women = np.flatnonzero(sex[:adults] == MALE), np.flatnonzero(sex[:adults] == FEMALE)
    grooms = men[rng.random(len(men)) < married_rate]  # Eq. 39.
    brides = Market(
        np.zeros(len(grooms), int),
        np.zeros(len(women), int),
        kind_weight=lambda his, hers: np.ones(np.broadcast(his, hers).shape),
        fit=lambda him, her: age_factor((born[women[her]] - born[grooms[him]]) / YEAR),  # Eq. 40.
        rng=rng,
    ).match(candidates)
    husbands, wives = grooms[brides != NONE], women[brides[brides != NONE]]
    partner[husbands], partner[wives] = wives, husbands

    couple = _choose_parents(born[adults:], born[husbands], born[wives], rng)
    children = adults + np.flatnonzero(couple != NONE)
    couple = couple[couple != NONE]
    mother[children], father[children] = wives[couple], husbands[couple]

    # Eq. 44. A child whom no couple fits lives with some adult, or with the other children.
    founders = np.flatnonzero((sex[:adults] == MALE) | (partner[:adults] == NONE))
    homes = max(len(founders), min(size, 1))
    household[founders] = np.arange(len(founders))
    household[wives] = household[husbands]
    household[children] = household[father[children]]
    unmatched = np.flatnonzero(household == NONE)
    household[unmatched] = rng.integers(max(homes, 1), size=len(unmatched))
    return Residents(sex, born, household, partner, mother, father, town_map.draw(homes, rng))


def _choose_parents(children: Ints, husbands: Ints, wives: Ints, rng: np.random.Generator) -> Ints:
    """Draw a couple of the right ages for each child, or NONE, from dates of birth (eq. 43)."""
    too_late, earliest = wives + _OLDEST_MOTHER, np.maximum(husbands, wives) + _YOUNGEST_PARENT
    couples = np.flatnonzero(earliest < too_late)
    couples = couples[stable_order(wives[couples])]
    too_old = too_late[couples].searchsorted(children, "right")
    old_enough = np.sort(earliest[couples]).searchsorted(children, "right")
    wife_old_enough = wives[couples].searchsorted(children - _YOUNGEST_PARENT, "right")

    chosen = np.full(len(children), NONE)
    waiting = np.flatnonzero(old_enough > too_old)  # Those for whom some couple fits.
    while len(waiting):
        drawn = couples[rng.integers(too_old[waiting], wife_old_enough[waiting])]
        fits = earliest[drawn] <= children[waiting]
        chosen[waiting[fits]] = drawn[fits]
        waiting = waiting[~fits]
    return chosen
