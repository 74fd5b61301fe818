"""How likely each woman is, against others of her age, to be the one who has a birth."""

from functools import lru_cache

import numpy as np

from ....agents.state.people import People, last_birth
from ....base.kernels import Kernel
from ....base.units import NONE, YEAR, Floats, Ints
from ....data.demography.family_rules import FamilyRules
from ..world import World

_PREGNANCY = 0.75
_MONTH = YEAR // 12


def readiness(model: World, women: Ints, dates: Ints) -> Floats:
    """Each woman's weight for a birth on a date: by her partner and both their earlier children."""
    people, rules = model.population.people, model.family_rules
    if is_even(rules):
        return (dates < people.gone[women]).astype(float)
    partners = partners_at_birth(model, women, dates)
    weights = _by_family(people, women, partners, people.youngest_child[partners], rules)
    if rules.birth_spacing:
        peak = max(rules.birth_spacing, 1)
        months = _months_waited(people, women, partners, dates, int(peak * YEAR))
        weights *= _by_month(peak).take(months, mode="clip")
    return weights * (dates < people.gone[women])


def is_even(rules: FamilyRules) -> bool:
    """Whether all women are as likely."""
    later = rules.second_birth_weight, rules.third_birth_weight, rules.later_birth_weight
    weights = {*later, rules.lone_mother_weight, rules.second_family_weight}
    return weights == {1} and not rules.birth_spacing


def partners_at_birth(model: World, women: Ints, dates: Ints) -> Ints:
    """Calendar mode goes by the date. In other orders, what has happened so far in the step."""
    people = model.population.people
    if not model.population.postpones_departures:
        return people.partner[women]
    return np.where(people.has_partner_on(women, dates), people.partner[women], NONE)


@Kernel
def _by_family(
    people: People, women: Ints, partners: Ints, his_youngest: Ints, rules: FamilyRules
) -> Floats:
    later = [rules.second_birth_weight, rules.third_birth_weight, rules.later_birth_weight]
    weights, by_parity = np.empty(len(women)), np.array([1.0] + later)  # noqa: RUF005 (For Numba.)
    for at in range(len(women)):
        his, hers = his_youngest[at], people.youngest_child[women[at]]
        family = rules.second_family_weight if his != NONE else 1 / rules.second_family_weight
        family = 1.0 if his == hers else family
        family = rules.lone_mother_weight if partners[at] == NONE else family
        weights[at] = family * by_parity[min(people.parity[women[at]], 3)]
    return weights


@Kernel
def _months_waited(people: People, women: Ints, partners: Ints, dates: Ints, peak: int) -> Ints:
    """Since the birth before. For a first birth, a union's first year counts as the `peak`."""
    months = np.empty(len(women), np.intp)
    for at in range(len(women)):
        date, union = dates[at], people.status_since[women[at]]
        is_unknown = (partners[at] == NONE) | (union == 0)
        in_union = peak + 2 * YEAR if is_unknown else max(date - union + peak - YEAR, YEAR)
        since_birth = date - last_birth(people, women[at])
        months[at] = (since_birth if people.parity[women[at]] else in_union) // _MONTH
    return months


@lru_cache
def _by_month(peak: float) -> Floats:
    years = np.arange(0.5, 12 * (peak + 11)) / 12
    return np.interp(years, [_PREGNANCY, peak, peak + 3, peak + 10], [0, 1, 0.35, 0.1])
