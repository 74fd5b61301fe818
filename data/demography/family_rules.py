"""Rates decide how many events happen. Family rules decide to whom, and where people then live."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.units import ADULT_AGE, MID_AGES, Floats
from .curves import half_bells, logistic
from .rates import Rate

# Fitted to the Office for National Statistics (Open Government Licence): living arrangements in
# 2015, and partners' age gaps in the 2021 census.
IN_A_COUPLE = ((0.7362, 24.01, 82.46), (0.7569, 26.47, 99.57))
AGE_GAP = (0.5994, 2.245, 4.553)


class FamilyRules(NamedTuple):
    """The defaults are the UK's. All but the first two are assumed, not fitted."""

    in_a_couple: tuple[Sequence[float], Sequence[float]] = IN_A_COUPLE
    age_gap: Sequence[float] = AGE_GAP
    mother_keeps_the_children: float = 0.88
    leaver_goes_to_mother: float = 0.35
    lone_mothers_chance: float = 0.3  # Of a new partner, against a woman with no child under 18.
    meeting_decay: float = 1.5  # The chance of noticing someone falls by this many e-folds a cell,
    farthest_meeting: float = 0.02  # down to this.
    moving_reach: float = 4.0  # The cells over which the will to move falls e-fold.
    full_house: int = 5  # Of sharers.
    sharers_years_apart: int = 4

    # For families that are made without a past.
    childless: float = 0.15
    mothers_single: float = 0.6  # A mother of young children, against other women of her age.
    single_men_with_an_ex: float = 0.8
    sibship: float = 2.2
    orphaned_by: int = 45  # Someone younger with no mother here has one abroad.
    widowed_by: int = 65
    same_town_as_mother: float = 0.6
    sharers: int = 3
    years_in_a_shared_home: float = 1.0


def share_in_a_couple(parameters: Sequence[float]) -> Floats:
    plateau, half_by, half_gone_by = parameters
    curve = plateau * logistic((MID_AGES - half_by) / 2.5) * logistic((half_gone_by - MID_AGES) / 6)
    return curve * (MID_AGES > ADULT_AGE)


def draw_age_gaps(count: Any, rng: np.random.Generator, age_gap: Sequence[float] = AGE_GAP) -> Any:
    """His age less hers, falling off faster where she is older. A `count` of None gives one."""
    mode, she_older, he_older = age_gap
    his_lead = mode + he_older * rng.standard_exponential(count)
    return his_lead - she_older * rng.standard_exponential(count)


def partnering(highest: float, peak_age: float, fading: float) -> Rate:
    """Single men's hazard of moving in with someone, married or not."""
    rising = np.exp(-((np.minimum(MID_AGES - peak_age, 0) / 6) ** 2))
    curve = highest * rising * np.exp(-np.maximum(MID_AGES - peak_age, 0) / fading)
    return Rate.by_age("hazard", male=curve * (MID_AGES > ADULT_AGE))


def separation(at_30: float, fading: float) -> Rate:
    return Rate.by_age(
        "hazard", male=at_30 * np.exp((30 - MID_AGES) / fading) * (MID_AGES > ADULT_AGE)
    )


def leaving_home(at_20: float) -> Rate:
    """Set by hand. It is for a home of one's own: many leave with a partner instead."""
    curve = at_20 * np.exp((20 - MID_AGES) / 10) * (MID_AGES > ADULT_AGE) * (MID_AGES < 60)
    return Rate.by_age("hazard", female=curve, male=curve)


def sharing(at_20: float) -> Rate:
    """The hazard that someone who lives alone moves in with other single people."""
    curve = at_20 * np.exp((20 - MID_AGES) / 12) * (MID_AGES > ADULT_AGE) * (MID_AGES < 60)
    return Rate.by_age("hazard", female=curve, male=curve)


def moving(highest: float) -> Rate:
    """Assumed, not fitted: households think of moving most when their oldest member is about 25."""
    curve = highest * (0.15 + 0.85 * half_bells(MID_AGES, 25, 6, 14)) * (MID_AGES > ADULT_AGE)
    return Rate.by_age("hazard", female=curve, male=curve)
