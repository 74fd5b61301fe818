"""The settings of family life, and those that belong to one preset."""

from functools import partial

from ...data.demography.family_rules import PARTNERING_FADING, SEPARATION_FADING, FamilyRules
from .kinds import FILE, ByDecade, File, SomeSettings, Stage, declare

_USUAL = FamilyRules()
_weight = partial(declare, unit="times", ge=0.01, le=100, read_by="birth")
_of_a_rate = partial(declare, stage=Stage.RATES)
_hazard = partial(_of_a_rate, unit="a year", ge=0, le=10)
_years = partial(_of_a_rate, unit="years")
_ratio = partial(_of_a_rate, unit="times", ge=0.01, le=100)
_probability = partial(_of_a_rate, unit="yearly probability", ge=0, le=1)
_share = partial(_probability, unit="share")


class BirthSettings(SomeSettings):
    """The relative hazards that share births among the women of one age.

    They apply where the fertility rate is for all women, and not for married women alone.
    """

    lone_mother_weight: float = _weight(_USUAL.lone_mother_weight, le=1)
    """A single woman's birth hazard, relative to that of a woman with a partner."""
    second_birth_weight: float = _weight(_USUAL.second_birth_weight)
    """The birth hazard of a mother of one, relative to that of a childless woman."""
    third_birth_weight: float = _weight(_USUAL.third_birth_weight)
    """The birth hazard of a mother of two, relative to that of a childless woman."""
    later_birth_weight: float = _weight(_USUAL.later_birth_weight)
    """The birth hazard of a mother of three or more, relative to that of a childless woman."""
    second_family_weight: float = _weight(_USUAL.second_family_weight)
    """This multiplies a couple's birth hazard where the man has children by another woman, and
    divides it where only the woman has children."""
    birth_spacing: float = declare(_USUAL.birth_spacing, "years", ge=0, le=10, read_by="birth")
    """The time after a birth at which the next is likeliest. 0 turns spacing and twins off."""
    fathers_on_record: float = declare(
        _USUAL.fathers_on_record, "share", ge=0, le=1, read_by="birth"
    )
    """The share of single women's children who have a known father, living elsewhere."""


class UKSettings(SomeSettings):
    """A run derives most of these from its family schedules. The defaults apply without any."""

    family_schedules: File | None = declare(None, FILE, Stage.START)
    """A table of your own family schedules. Otherwise uk or country takes that place's, start
    takes those of your own people (the default for a census), and none leaves only the settings."""
    partnering_rate: float = _hazard(0.179, of_rate="marriage")
    """Single men's hazard of forming a union, at its peak."""
    partnering_peak_age: float = _years(30.3, ge=18, le=80, of_rate="marriage")
    """The age at which men's hazard of forming a union peaks."""
    partnering_fading: float = _years(PARTNERING_FADING, ge=1, le=1000, of_rate="marriage")
    """After its peak, men's hazard of forming a union falls by a factor of e over this time."""
    separation_rate: float = _hazard(0.0655, of_rate="divorce")
    """The hazard of separation for couples in which the man is 30."""
    separation_fading: float = _years(SEPARATION_FADING, ge=1, le=1000, of_rate="divorce")
    """As the man ages, the hazard of separation falls by a factor of e over this time."""
    leaving_home_rate: float = _hazard(0.0714, read_by="leaving-home")
    """The hazard of leaving home without a partner, at age 20."""
    sharing_rate: float = _hazard(1.13, read_by="sharing")
    """The hazard that a 20-year-old who lives alone joins a shared home."""
    moving_rate: float = _hazard(0.194, read_by="moving")
    """The rate at which a young household considers another town. It goes if that is near."""
    mean_age_gap: float = _years(2.9, ge=-10, le=20)
    """The mean of the man's age less the woman's, among those who meet."""
    lone_mothers_chance: float = _ratio(_USUAL.lone_mothers_chance, le=1, read_by="marriage")
    """A lone mother's chance of being chosen as a partner, relative to other single women's."""
    staying_with_parents: float = _share(
        _USUAL.staying_with_parents, read_by="marriage divorce couples-leaving"
    )
    """The share of new couples who live with a parent, if they can."""
    joining_kin_rate: float = _hazard(0.01, le=100, read_by="joining-kin")
    """The hazard that an 80-year-old who lives alone moves in with a child or other kin."""
    kin_care_rate: float = _hazard(0.0)
    """The hazard that a child goes to live with kin while a parent is alive."""
    same_sex_share: float = _share(_USUAL.same_sex_share, read_by="marriage")
    """The share of new couples who are of one sex."""
    past_partnering: float = _ratio(0.667)
    """The hazard of forming a union fifty years ago and before, relative to today's."""
    past_partnering_age: float = _years(8.0, ge=-20, le=20)
    """How much earlier the hazard of forming a union peaked, fifty years ago and before."""
    past_separation: float = _ratio(0.54)
    """The hazard of separation fifty years ago and before, relative to today's."""
    past_leaving_home: float = _ratio(1.0)
    """The hazard of leaving home fifty years ago and before, relative to today's."""
    past_lone_mothers: float = _ratio(0.682)
    """The value of lone_mother_weight fifty years ago and before, relative to today's."""
    past_second_births: float = _ratio(1.76)
    """The value of second_birth_weight at its height, 35 years ago, relative to today's."""


TRENDS = {
    "past_partnering": "partnering_rate",
    "past_partnering_age": "partnering_peak_age",
    "past_separation": "separation_rate",
    "past_leaving_home": "leaving_home_rate",
    "past_lone_mothers": "lone_mother_weight",
    "past_second_births": "second_birth_weight",
}
"""Each trend, and the setting whose past values it gives."""
NO_TRENDS = dict.fromkeys(TRENDS, 1.0) | {"past_partnering_age": 0.0}


class PaperSettings(SomeSettings):
    """Elsheikh (2023), appendix A."""

    start_married_rate: float = _share(0.8)
    """The share of men who look for a wife at the start (eq. 39)."""
    basic_death_rate: float = _probability(0.0001, of_rate="mortality")
    """The part of mortality that is the same at all ages (eq. 58)."""
    female_age_die_rate: float = _probability(0.00019, of_rate="mortality")
    """The level of women's mortality (eq. 58)."""
    female_age_scaling: float = _years(15.5, ge=1, of_rate="mortality")
    """Women's mortality grows by a factor of e over this time (eq. 58)."""
    male_age_die_rate: float = _probability(0.00021, of_rate="mortality")
    """The level of men's mortality (eq. 58)."""
    male_age_scaling: float = _years(14.0, ge=1, of_rate="mortality")
    """Men's mortality grows by a factor of e over this time (eq. 58)."""
    basic_divorce_rate: float = _probability(0.06, of_rate="divorce")
    """The level of divorce among married men (eq. 61)."""
    divorce_by_decade: ByDecade = _of_a_rate(
        (0, 1, 0.9, 0.5, 0.4, 0.2, 0.1, 0.03, 0.01, 0.001, 0.001, 0.001, 0.001, 0, 0, 0),
        of_rate="divorce",
    )
    """16 numbers from 0 to 1 that multiply divorce in each decade of a man's life."""
    basic_marriage_rate: float = _probability(0.7, of_rate="marriage")
    """The level of marriage among single men (eq. 64)."""
    marriage_by_decade: ByDecade = _of_a_rate(
        (0, 0.16, 0.5, 1, 0.8, 0.7, 0.66, 0.5, 0.4, 0.2, 0.1, 0.05, 0.01, 0, 0, 0),
        of_rate="marriage",
    )
    """16 numbers from 0 to 1 that multiply marriage in each decade of a man's life."""
    marriage_candidates: int = declare(100, "women", ge=1, le=10_000, read_by="marriage")
    """How many single women a groom considers (section 7.5)."""
    marriage_distance_scale: float = declare(1.0, "cells", ge=0.2, read_by="marriage")
    """This divides the distance in eq. 66. The author's program uses 25."""


FAMILY_SETTINGS = (
    *BirthSettings.model_fields,
    *(name for name in UKSettings.model_fields if name not in (*TRENDS, "family_schedules")),
    "basic_marriage_rate",
    "basic_divorce_rate",
)
"""Those that the setting `changes` may name."""
