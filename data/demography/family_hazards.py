"""The hazards of family life that give one place its family schedules.

They are derived once, for the baseline, and then held: see `model/past/deriving.py`. A run's family
settings begin at the values in `settings`, and any other value scales or shifts these hazards.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.units import ADULT_AGE, AGES, FEMALE, MALE, MID_AGES, YOUNGEST_PARTNER, Floats
from . import family_rules
from .family_rules import ADULTS, FamilyRules, pastness, typical_age_gaps
from .rates import Rate, Rates

PRESENT, YEARS = 2020, range(1970, 2021, 5)
"""The hazards change over these years, and hold before and after them."""
UNION_YEARS, UNION_AGES = (1970, 1990, 2010), np.arange(16.5, 50, 5)
COHORTS = (1930, 1945, 1960, 1975)
LEAVING_AGES = (19, 25, 31, 45)
"""The years, cohorts and ages at which parameters are given. Straight lines join them."""

_OF_SETTINGS = (
    *("separation_rate", "past_separation", "lone_mother_weight", "past_lone_mothers"),
    *("lone_mothers_chance", "mean_age_gap", "staying_with_parents", "sharing_rate"),
    *("joining_kin_rate", "kin_care_rate", "birth_spacing", "second_family_weight"),
)
_ORDER_WEIGHTS = ("second_birth_weight", "third_birth_weight", "later_birth_weight")
_WIDOWHOOD, _WOMENS_FADING = 0.005, 20
_FEWEST_SINGLE, _MANY_IN_A_UNION_AT_17 = 0.04, 0.08


@dataclass(frozen=True, eq=False)
class FamilyHazards:
    """`parameters` has a number for some settings and family rules, by their names, and these:

    - `unions`: by year and woman's age, the logarithm of a multiple of the hazard of a union.
    - `late_unions`: the same for ages over 50, where it divides separation too.
    - `past_age_gap`: the years by which partners' age gap was wider fifty years ago and before.
    - `birth_order`: by cohort, the log weights of second, third, fourth and later births.
    - `first_births`: the yearly rise in the log weight of a first birth, and the age where it is 0.
    - `leaving_home`: by sex and age, the hazard for single adults.
    - `joining_when_young`: the hazard that someone under 50 who lives alone joins kin.
    - `old_men_joining`: old men's hazard of joining kin, as a multiple of old women's.
    - `infecund`: the share of women who can have no child.
    """

    parameters: Mapping[str, Any] = field(repr=False)
    in_union: Floats = field(repr=False)
    """The schedule: women's share by age, in each of YEARS and five years after the last."""
    basis: Mapping[str, str] = field(default_factory=dict, repr=False)
    """For each schedule: whether it is an input, a prediction or the user's."""
    misses: Mapping[str, float] = field(default_factory=dict, repr=False)
    """How far the baseline was from each schedule when these were derived."""

    @cached_property
    def settings(self) -> dict[str, float]:
        """The values of the family settings that stand for these hazards."""
        own, men = self.parameters, self._unions[-1, MALE]
        values = {name: own[name] for name in _OF_SETTINGS if name in own}
        values |= dict(zip(_ORDER_WEIGHTS, np.exp(own["birth_order"][-1]), strict=False))
        values["leaving_home_rate"] = self._leaving[:, 20].mean()
        values |= {"partnering_rate": men.max(), "partnering_peak_age": MID_AGES[men.argmax()]}
        values |= {"past_partnering": 1, "past_partnering_age": 0, "past_second_births": 1}
        return {name: float(f"{value:.3g}") for name, value in values.items()}

    def rates(self, usual: Rates, settings: Any, since: int, later_by: int) -> Rates:
        """The `usual` rates of these `settings`, with the shapes that are derived here.

        They begin in the year `since`. The run's calendar is `later_by` years after the schedules'.
        """
        present, base = PRESENT + later_by, self.settings
        # A level that the user gave for an early start holds throughout, unless its trend was too.
        given, is_early = settings.given(), settings.start < settings.present
        holds = is_early and "partnering_rate" in given and "past_partnering" not in given
        years = range(min(max(since, YEARS[0] + later_by), present), present + 1)
        schedule_years = {year: PRESENT if holds else year - later_by for year in years}
        unions = np.array([self._unions_in(schedule_years[y], settings, y) for y in years])
        men = unions * np.array([[0], [1]])
        willing = unions / np.maximum(unions.max(axis=-1, keepdims=True), 1e-12)
        is_past_its_peak = np.arange(AGES) > willing.argmax(axis=-1)[..., None]
        willing = np.maximum(willing, family_rules.LEAST_WILLING * is_past_its_peak)

        def leaving_home(past: float) -> Rate:
            scale = settings.leaving_home_rate * settings.past_leaving_home**past
            return Rate("hazard", self._leaving[None] * scale / base["leaving_home_rate"])

        joining = self._joining * settings.joining_kin_rate / base["joining_kin_rate"]
        return replace(
            usual,
            marriage=Rate("hazard", men, years.start, holds_beyond=True),
            willingness=Rate("hazard", willing, years.start, holds_beyond=True),
            divorce=replace(usual.divorce, values=usual.divorce.values / self._late),
            leaving_home=family_rules.over_time(leaving_home, since, settings.present),
            joining_kin=Rate.by_age("hazard", female=joining[FEMALE], male=joining[MALE]),
        )

    def rules(self, usual: FamilyRules, settings: Any, year: int) -> FamilyRules:
        """The `usual` rules of these `settings` in a year of the schedules' calendar."""
        own, at_17 = self.parameters, np.interp(year, YEARS, self.in_union[:-1, 17])
        names = (own.keys() & usual._fields) - {*_OF_SETTINGS, "first_births", "infecund"}
        values: dict[str, Any] = {name: float(own[name]) for name in names}
        values["youngest_bride"] = YOUNGEST_PARTNER if at_17 > _MANY_IN_A_UNION_AT_17 else ADULT_AGE
        leaving = settings.leaving_home_rate / self.settings["leaving_home_rate"]
        values["leaving_kin_rate"] *= leaving
        mode, *spread = usual.age_gap
        values["age_gap"] = (float(mode + own["past_age_gap"] * pastness(year, PRESENT)), *spread)
        if any(getattr(settings, name) != 1 for name in _ORDER_WEIGHTS):
            last = own["birth_order"][-1]
            by_cohort = own["birth_order"] - np.append(last[:3], last[2])
            values |= {
                "cohort_ages": tuple(float(year - cohort) for cohort in reversed(COHORTS)),
                "order_by_cohort": tuple(map(tuple, by_cohort[::-1].T.tolist())),
                "first_births": tuple(own["first_births"].tolist()),
                "infecund": float(own["infecund"]),
            }
        return usual._replace(**values)

    def _unions_in(self, year: int, settings: Any, runs_year: int) -> Floats:
        """As in `_unions`, for one year and with the run's settings."""
        base, past = self.settings, pastness(runs_year, settings.present)
        at, beyond = divmod((min(max(year, YEARS[0]), PRESENT) - YEARS[0]) / YEARS.step, 1)
        before, after = self._unions.take([int(at), int(at) + 1], axis=0, mode="clip")
        later = settings.partnering_peak_age - base["partnering_peak_age"]
        ages = MID_AGES - later + settings.past_partnering_age * past
        by_sex = before + beyond * (after - before)
        curves = np.array([np.interp(ages, MID_AGES, each) for each in by_sex])
        fading = 1 / settings.partnering_fading - 1 / family_rules.PARTNERING_FADING
        curves[MALE] *= np.exp(-fading * np.maximum(ages - base["partnering_peak_age"], 0)) * ADULTS
        curves[MALE] *= settings.partnering_rate / base["partnering_rate"]
        curves[MALE] *= settings.past_partnering**past
        return curves

    @cached_property
    def _unions(self) -> Floats:
        """By year of YEARS, sex and age: single women's hazard of a union, and single men's.

        Along a cohort, the share in a union U obeys dU/da = m (1 - U) - (separation + widowhood) U,
        which gives women's hazard m. Men have the same unions, at the usual age gaps.
        """
        own, ages = self.parameters, np.arange(AGES)
        _, she_older, he_older = family_rules.AGE_GAP
        mode = own["mean_age_gap"] + she_older - he_older
        gaps = typical_age_gaps(1024, (mode, she_older, he_older))
        gap_shares = np.bincount(np.rint(gaps).astype(int) + AGES, minlength=2 * AGES) / len(gaps)
        his_age_by_hers = gap_shares[ages[:, None] - ages + AGES]
        hazards = np.empty((len(YEARS), 2, AGES))
        for at, year in enumerate(YEARS):
            united = self.in_union[at]
            rise = np.gradient(united) + (self.in_union[at + 1] - united) / YEARS.step
            at_30 = own["separation_rate"] * own["past_separation"] ** pastness(year, PRESENT)
            his = family_rules.separation(at_30, family_rules.SEPARATION_FADING).hazards(year)[MALE]
            single = np.maximum(1 - united, _FEWEST_SINGLE)
            women = np.maximum(rise + (his @ his_age_by_hers + _WIDOWHOOD) * united, 0.01 * united)
            knots = [np.interp(year, UNION_YEARS, each) for each in own["unions"].T]
            women *= np.exp(np.interp(MID_AGES, UNION_AGES, knots)) / single
            women[48:] = women[47] * np.exp((47 - ages[48:]) / _WOMENS_FADING)
            women *= self._late * (MID_AGES > YOUNGEST_PARTNER)
            single_men = np.maximum(1 - his_age_by_hers @ united, _FEWEST_SINGLE)
            hazards[at] = women, np.minimum(his_age_by_hers @ (women * single) / single_men, 1.5)
        hazards[:, MALE] *= ADULTS
        return hazards

    @cached_property
    def _late(self) -> Floats:
        """By age: the multiple of the hazard of a union that `late_unions` gives to the old."""
        return np.exp(self.parameters["late_unions"] * np.clip((MID_AGES - 47) / 10, 0, 1))

    @cached_property
    def _leaving(self) -> Floats:
        """By sex and age: single adults' hazard of leaving home."""
        at_knots = np.log(self.parameters["leaving_home"])
        logs = [np.interp(MID_AGES, LEAVING_AGES, each) for each in at_knots]
        return np.exp(logs) * family_rules.UNDER_60

    @cached_property
    def _joining(self) -> Floats:
        """By sex and age: the hazard that someone who lives alone moves in with kin."""
        young, women = self.parameters["joining_when_young"], self.parameters["joining_kin_rate"]
        at_80 = women, women * self.parameters["old_men_joining"]
        knots = np.log([[young, each / 2, each, each * 1.5] for each in at_80])
        return np.exp([np.interp(MID_AGES, [50, 65, 80, 90], each) for each in knots]) * ADULTS


def in_union_table(schedules: Any) -> Floats:
    """`FamilyHazards.in_union`, from family schedules. The last age's share holds for the older."""
    years, ages = [*YEARS, YEARS[-1] + YEARS.step], np.minimum(np.arange(AGES), 49)
    return np.nan_to_num([schedules.share("in_union", FEMALE, ages, year) for year in years])
