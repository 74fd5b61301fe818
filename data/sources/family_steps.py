"""One step in fitting family hazards: each parameter moves to reduce its schedules' errors."""

from collections.abc import Container
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from ...base.units import FEMALE, MALE, Floats
from ..demography.family_hazards import COHORTS, PRESENT, UNION_YEARS, FamilyHazards
from ..demography.family_schedules import (
    BOTH,
    COMPLETED_AT,
    OF_CHILDREN,
    OF_FAMILY_SIZE,
    SHARES,
    WOMEN,
    FamilySchedules,
    Group,
)

_YOUNG_ADULTS = (20, 24), (20, 29), (25, 34)  # The last two are as they are published.
GROUPS = {
    "in_union": [Group(WOMEN, age, age + 4) for age in range(15, 50, 5)],
    "with_parent": [Group((sex,), *ages) for sex in BOTH for ages in _YOUNG_ADULTS],
    **{
        name: [SHARES[name]._replace(sexes=(sex,)) for sex in BOTH]
        for name in ("old_alone", "old_with_partner", "old_with_adult_child")
    },
    **{name: [SHARES[name]] for name in (*OF_CHILDREN, "lost_a_child")},
}
TOTALS = ("household_size", "one_person_households", "age_gap", "age_at_first_birth")
_WITH_SIZE = {"household_size": 1, "one_person_households": -3.5, "old_alone": -5}
_WITH_SIZE |= {"old_with_adult_child": 4, "with_parent": 1.4}
"""Roughly how these log odds move with the logarithm of household size, as more live with kin."""
_STEP_FOR_SHARED = 0.18
Seen = dict[Any, Floats]
"""For each schedule: its values, and the simulated ones."""


class Step(NamedTuple):
    """Ways to move one of the parameters in `own`, within limits, by this share of a change."""

    own: dict[str, Any]
    length: float

    def add(self, name: str, change: Any, least: float, most: float) -> None:
        self.own[name] = np.clip(self.own[name] + self.length * change, least, most)

    def multiply(self, name: str, log_change: Any, least: float, most: float) -> None:
        self.own[name] = np.clip(self.own[name] * np.exp(self.length * log_change), least, most)

    def shift(self, name: str, log_odds: Any, least: float, most: float) -> None:
        self.own[name] = np.clip(expit(logit(self.own[name]) + self.length * log_odds), least, most)


def improved(
    own: dict[str, Any],
    seen: Seen,
    step: float,
    observed: Container[str] = (),
    settles: bool = True,
) -> dict[str, Any]:
    """Each parameter, moved against the errors of the schedules that it governs.

    Where schedules conflict, a parameter follows a weighted sum of their errors, and those that are
    `observed` count for more than predictions. A series of steps `settles` only if some parameters
    are also drawn towards neutral values, whatever their schedules' errors.
    """
    _move_unions(Step(own, step), seen, observed, settles)
    _move_children(Step(own, step), seen, settles)
    _move_homes(Step(own, step), seen, "with_parent" not in observed)
    return own


def _shortfall(pair: Floats) -> Floats:
    """By how much the simulated log odds fall short of the schedule's."""
    return np.subtract(*logit(pair.clip(0.005, 0.995))).clip(-1.2, 1.2)


def _gap(pair: Floats) -> float:
    """The schedule's value less the simulated one."""
    return float(pair[0, 0] - pair[1, 0])


def _move_unions(step: Step, seen: Seen, observed: Container[str], settles: bool) -> None:
    unions = np.array([_shortfall(seen["in_union", year]) for year in UNION_YEARS])
    # The UN's recent unions are partly projected, and may leave too few people single.
    if "with_parent" in observed:
        unions[-1, 1:3] -= 0.8 * max(_shortfall(seen["with_parent"])[1::3].mean(), 0)
    if step.own["sharing_rate"] < 0.1:
        unions[-1, 3:] -= 0.8 * max(_shortfall(seen["one_person_households"])[0], 0)
    # Correcting one age group corrects part of the next.
    change = 0.8 * (unions - 0.4 * np.insert(unions[:, :-1], 0, 0, axis=1))
    step.add("unions", change - 0.03 * settles * step.own["unions"], -2.5, 2.5)
    old_women, old_men = _shortfall(seen["old_with_partner"])
    step.add("late_unions", old_women + old_men, -3, 2)
    wider = 4 * (old_men - old_women) - 3 * max(unions[0, 2:].mean() - 0.3, 0)
    if "old_with_partner" not in observed:  # A prediction says less of how the sexes differ.
        wider -= 0.15 * settles * step.own["past_age_gap"]
    step.add("past_age_gap", wider, -3, 8)
    # Without polygyny, a wide gap leaves too few men where the population grows fast.
    too_few_men = max(float(unions[-1, 2:].mean()) - 0.2, 0)
    step.add("mean_age_gap", 0.8 * _gap(seen["age_gap"]) - 5 * settles * too_few_men, -2, 15)


def _move_children(step: Step, seen: Seen, settles: bool) -> None:
    own, first_birth, lost = step.own, seen["age_at_first_birth"], seen["lost_a_child"]
    progress = np.array([_progression(*seen["family_sizes", cohort]) for cohort in COHORTS])
    step.add("birth_order", progress[:, 1:] - progress[:, :1], np.log(0.03), np.log(5))
    slope = own["first_births"][0] + step.length * 0.04 * np.clip(_gap(first_birth), -1.5, 1.5)
    own["first_births"] = np.array([np.clip(slope, -0.15, 0.2), first_birth[0, 0]])
    step.add("child_frailty", -30 * _gap(lost) - 0.2 * settles, 0, 7 * (lost[0, 0] > 0.05))
    both, mother, father, neither = (seen[name] for name in OF_CHILDREN)
    apart = _shortfall((mother + father) / (both + mother + father))[0]
    step.multiply("separation_rate", 1.1 * apart, 0.002, 0.12)
    step.multiply("lone_mother_weight", 1.3 * apart, 0.01, 1)
    with_father = _shortfall(father / np.maximum(mother + father, 1e-9))[0]
    step.shift("mother_keeps_the_children", -0.8 * with_father, 0.75, 0.98)
    step.add("kin_care_rate", 0.15 * _gap(neither), 0, 0.1 * (neither[0, 0] > 0.02))


def _move_homes(step: Step, seen: Seen, young_are_predicted: bool) -> None:
    own, multiply, shift = step.own, step.multiply, step.shift
    errors = {name: _shortfall(seen[name]) for name in _WITH_SIZE}
    errors["household_size"] = np.log(np.divide(*seen["household_size"]))
    # Every parameter here answers the error that these share, so together they would overshoot.
    # The median with a 0 ignores two schedules that cannot be met, and the size's error caps it.
    each = [errors[name].mean() / slope for name, slope in _WITH_SIZE.items()]
    shared = np.clip(np.median([*each[:-1], 0]), min(each[0], 0), max(each[0], 0))
    excess = shared * max(1 - _STEP_FOR_SHARED / step.length, 0)
    (too_small,), (alone,), old_alone, with_child, at_home = (
        errors[name] - excess * slope for name, slope in _WITH_SIZE.items()
    )
    too_small, at_home = np.clip(too_small, -0.06, 0.06), at_home.reshape(2, 3)
    young, old = at_home[:, 1], with_child.mean()
    # Where too many live alone, the single stay with a parent, and it is couples who leave.
    stay = np.column_stack([at_home * [0.7, 1.4, 1], [0.8 * old] * 2])
    multiply("leaving_home", alone * np.array([0, young_are_predicted, 1.5, 2]) - stay, 0.002, 1)
    women, men = own["leaving_home"]  # Single women and men leave at rates of the same order.
    own["leaving_home"] = np.array([women.clip(men / 2, men * 5), men])
    of_the_young, of_size = (0.4, 10) if young_are_predicted else (1.6, 4)
    staying = 0.2 * old + of_the_young * young.mean() + of_size * too_small
    shift("staying_with_parents", staying, 0.005, 0.98)
    shift("staying_with_her_parents", 1.5 * (young[FEMALE] - young[MALE]), 0.01, 0.8)
    multiply("longer_stay", 20 * too_small + 0.4 * old, 0.3, 40)
    multiply("leaving_kin_rate", 2 * alone - 25 * too_small, 0.002, 0.5)
    multiply("families_joining_kin", 15 * too_small, 0.001, 1)
    multiply("old_singles_joining_kin", 2 * with_child[FEMALE], 0.001, 1)
    multiply("old_couples_joining_kin", 2.5 * with_child[MALE], 0.001, 1)
    is_at_its_limit = np.array([own[f"old_{w}_joining_kin"] == 1 for w in ("singles", "couples")])
    joining = -1.6 * old_alone + 1.2 * is_at_its_limit * with_child
    multiply("joining_kin_rate", joining[FEMALE], 0.001, 2)
    multiply("old_men_joining", joining[MALE] - joining[FEMALE], 0.1, 5)
    # Sharing ends as many one-person households as joining kin does, but leaves more households.
    multiply("sharing_rate", -3 * alone - 2 * too_small, 0.01, 4)
    multiply("joining_when_young", -3 * alone + 4 * too_small, 0.001, 1.5)
    shift("joining_parents", at_home[:, 1:].mean() + old - 10 * too_small, 0.02, 0.98)


def _progression(wanted: Floats, found: Floats) -> Floats:
    """By how much the log cumulative hazards of births 1 to 4, and of more, fall short."""
    reached = np.array([wanted, found])[:, ::-1].cumsum(axis=1)[:, ::-1]
    on = np.column_stack([reached[:, 1:5], reached[:, 5:].sum(axis=1)])
    at_risk = np.column_stack([reached[:, :4], reached[:, 4:].sum(axis=1)])
    target = on[0] / np.maximum(at_risk[0], 1e-9)
    ratios = np.array([target, (on[1] + 0.01 * target) / (at_risk[1] + 0.01)]).clip(0.01, 0.99)
    return np.subtract(*np.log(-np.log1p(-ratios))).clip(-0.7, 0.7)


def year_observed(schedules: FamilySchedules, name: str) -> int:
    return int(np.clip(schedules[name].observed[1], 1995, PRESENT - 1))


def with_errors(
    hazards: FamilyHazards, schedules: FamilySchedules, rng: np.random.Generator
) -> FamilyHazards:
    """One step towards schedules that are each wrong by a normal error, at all ages and dates."""
    errors = {name: each.error * rng.standard_normal() for name, each in schedules.schedules}

    def moved(name: str, values: Any) -> Any:
        if name in ("age_gap", "age_at_first_birth"):
            return values + errors[name]
        is_a_size = name == "household_size"
        return values * np.exp(errors[name]) if is_a_size else expit(logit(values) + errors[name])

    seen: Seen = {}
    for name in (*GROUPS, *TOTALS):
        table = schedules[name].at(year_observed(schedules, name))
        usual = np.array([table[g.cells].mean() for g in GROUPS.get(name, [SHARES["childless"]])])
        seen[name] = np.array([moved(name, usual), usual])
    seen |= {("in_union", year): seen["in_union"] for year in UNION_YEARS}
    for cohort in COHORTS:
        mean = schedules.value("completed_fertility", cohort + COMPLETED_AT)
        usual, few = schedules.family_sizes(cohort, mean), len(OF_FAMILY_SIZE)
        sizes = np.append([*map(moved, OF_FAMILY_SIZE, usual)], usual[few:])
        seen["family_sizes", cohort] = np.array([sizes / sizes.sum(), usual])
    return replace(hazards, parameters=improved(dict(hazards.parameters), seen, 1, settles=False))
