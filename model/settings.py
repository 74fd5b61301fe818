"""Every setting of a run, declared once: default, range, unit and help."""

import re
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ..base.errors import InputError, unknown
from ..base.units import YEAR
from .clock import Clock, steps_a_year
from .setting_kinds import (
    FILE,
    NUMBERS,
    OWN_MAP,
    ByDecade,
    Change,
    Changes,
    Density,
    File,
    Revision,
    Stage,
    Text,
    Weights,
    dates,
    probability,
    scale_factor,
    setting,
    table,
)

LARGEST_POPULATION = 100_000_000
_DEFAULT_YEARS = 10


def _uk(default: float, help: str, unit: str, least: float, most: float) -> Any:
    return setting(default, help, unit, Stage.RATES, ge=least, le=most)


class Settings(BaseModel):
    """The constructor, the flags, the dashboard and the reference page all derive from this."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    preset: Literal["uk", "paper"] = setting(
        "uk", "The built-in people, rates and rules.", stage=Stage.START
    )
    country: Text | None = setting(
        None,
        "A UN country by name or code, or 'example', for the people, births, deaths and migration.",
        stage=Stage.START,
    )
    variant: Literal["medium", "high", "low"] = setting(
        "medium", "The UN's projection variant.", stage=Stage.RATES
    )
    revision: Revision = setting(
        2019, "The revision of the UN's World Population Prospects.", stage=Stage.START
    )
    people: File | None = table("A folder with persons.csv to start from (--from).", Stage.START)
    density: Density | None = table(
        "In place of the UK's map: a 12×8 table of densities, or 'country' for its own.",
        Stage.START,
    )
    initial_population: int = setting(
        10_000,
        "How many people there are at the start.",
        "people",
        Stage.START,
        ge=0,
        le=LARGEST_POPULATION,
    )
    start: int = setting(
        2020, "The run starts on 1 January of this year.", stage=Stage.START, ge=1000, le=4000
    )
    end: int | None = setting(
        None, "The run ends on 1 January of this year: by default, ten years on.", ge=1000, le=5000
    )
    clock: Text = setting(
        "year", "A step: hour, day, week, month, year, 5-year, or a number of steps a year."
    )
    order: Text = setting(
        "ageing-first", "The order within a step: a name, or a list such as death,ageing,birth."
    )
    selection: Literal["chance", "quota"] | None = setting(
        None,
        "A draw for each person, or the expected number. By default, as the order's paper has it.",
    )
    seed: int | None = setting(
        None, "The same seed repeats a run. By default one is drawn and recorded.", ge=0
    )
    start_seed: int | None = setting(
        None,
        "A seed for the first people alone, so that runs can share them.",
        stage=Stage.START,
        ge=0,
    )

    birthday_formula: Literal["linear", "exact"] = setting(
        "linear", "How calendar mode blends the chances before and after a birthday."
    )
    birth_dates: Weights | None = dates("births")
    death_dates: Weights | None = dates("deaths")
    marriage_dates: Weights | None = dates("marriages")
    divorce_dates: Weights | None = dates("divorces")

    mortality: File | None = table("A life table, with qx or mx.")
    fertility: File | None = table("A table of births per woman, or per 1,000.")
    marriage: File | None = table("A table of single men's marriage rates.")
    divorce: File | None = table("A table of husbands' divorce rates.")
    migration: File | None = table("A table of net migrants a year.")
    mortality_scale: float = scale_factor("mortality")
    fertility_scale: float = scale_factor("fertility")
    marriage_scale: float = scale_factor("the marriage rate")
    divorce_scale: float = scale_factor("the divorce rate")
    migration_scale: float = scale_factor("net migration")
    changes: Changes = setting((), "New scales from a year on, such as 2030:fertility_scale=0.8.")
    lone_mother_weight: float = setting(
        0.244,
        "Where rates are for all women: a single woman's chance of a birth over a partnered one's.",
        "times",
        ge=0.01,
        le=1,
    )
    memory_limit: float | None = setting(
        None,
        "A run that would need more is refused. By default, this machine's memory.",
        "GB",
        ge=0.001,
    )

    indicators: bool = setting(
        False, "Also collect fertility, life expectancy and other indicators, once a year."
    )

    # The uk preset. examples/fit_uk.py fits all but leaving_home_rate and moving_rate.
    partnering_rate: float = _uk(0.167, "Single men's partnering, at its peak.", "a year", 0, 10)
    partnering_peak_age: float = _uk(
        29.9, "The age at which men's partnering peaks.", "years", 18, 80
    )
    partnering_fading: float = _uk(36.3, "It then falls e-fold over this time.", "years", 1, 1000)
    separation_rate: float = _uk(
        0.0494, "Separation of couples in which he is 30.", "a year", 0, 10
    )
    separation_fading: float = _uk(35.3, "It falls e-fold over this time.", "years", 1, 1000)
    leaving_home_rate: float = _uk(0.04, "Leaving home alone, at age 20.", "a year", 0, 10)
    sharing_rate: float = _uk(
        1.5, "Joining a shared home, for a 20-year-old alone.", "a year", 0, 10
    )
    moving_rate: float = _uk(0.1, "Young households' thoughts of another town.", "a year", 0, 10)

    # The paper preset: Elsheikh (2023), appendix A.
    start_married_rate: float = probability(
        0.8, "The share of men who look for a wife at the start (eq. 39).", "share"
    )
    basic_death_rate: float = probability(
        0.0001, "Mortality that is the same at all ages (eq. 58)."
    )
    female_age_die_rate: float = probability(0.00019, "The level of women's mortality (eq. 58).")
    female_age_scaling: float = setting(
        15.5, "Women's mortality grows e-fold over this time (eq. 58).", "years", Stage.RATES, ge=1
    )
    male_age_die_rate: float = probability(0.00021, "The level of men's mortality (eq. 58).")
    male_age_scaling: float = setting(
        14.0, "Men's mortality grows e-fold over this time (eq. 58).", "years", Stage.RATES, ge=1
    )
    basic_divorce_rate: float = probability(0.06, "Divorce among married men (eq. 61).")
    divorce_by_decade: ByDecade = setting(
        (0, 1, 0.9, 0.5, 0.4, 0.2, 0.1, 0.03, 0.01, 0.001, 0.001, 0.001, 0.001, 0, 0, 0),
        "16 numbers from 0 to 1 that multiply divorce in each decade of a man's life.",
        stage=Stage.RATES,
    )
    basic_marriage_rate: float = probability(0.7, "Marriage among single men (eq. 64).")
    marriage_by_decade: ByDecade = setting(
        (0, 0.16, 0.5, 1, 0.8, 0.7, 0.66, 0.5, 0.4, 0.2, 0.1, 0.05, 0.01, 0, 0, 0),
        "16 numbers from 0 to 1 that multiply marriage in each decade of a man's life.",
        stage=Stage.RATES,
    )
    marriage_candidates: int = setting(
        100, "How many single women a groom considers (section 7.5).", "women", ge=1, le=10_000
    )
    marriage_distance_scale: float = setting(
        1.0, "Divides the distance in eq. 66. The author's program uses 25.", "cells", ge=0.2
    )

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Settings from users' values, with one clear error for the first that is wrong."""
        for name in values:
            if name not in cls.model_fields:
                raise unknown("setting", name, cls.model_fields, "See docs/settings.md for all.")
        try:
            return cls.model_validate(values)
        except ValidationError as errors:
            error = errors.errors()[0]
            name = str(error["loc"][0])
            problem = error["msg"].replace("Input should", "it should")
            if name == "changes" and len(error["loc"]) == 3:
                problem = f"{error['loc'][2]}: {problem}. Use {', '.join(Change.model_fields)}"
            raise InputError(
                f"The setting {name} cannot be {values[name]!r}: {problem}. "
                f"{cls.model_fields[name].description}"
            ) from None

    @classmethod
    def as_markdown(cls) -> str:
        """The table of docs/settings.md."""
        rows = ["| Setting | Default | Range | Unit | Meaning |", "|---|---|---|---|---|"]
        for name, field in cls.model_json_schema()["properties"].items():
            limits = field.get("anyOf", [field])[0]
            allowed = ", ".join(map(str, limits.get("enum", [])))
            if "minimum" in limits:
                allowed = f"{limits['minimum']} to {limits.get('maximum', 'any')}"
            default = "" if field["default"] is None else f"`{field['default']}`"
            only = f"`{cls.preset_of(name)}` only. " if cls.preset_of(name) else ""
            cells = [f"`{name}`", default, allowed, field["unit"], only + field["description"]]
            rows.append(f"| {' | '.join(cells)} |")
        return "\n".join(rows) + "\n"

    @classmethod
    def stage(cls, name: str) -> Stage:
        return _notes(name)["stage"]

    @classmethod
    def names_file(cls, name: str, value: Any) -> bool:
        takes_file = name in cls.model_fields and _notes(name)["unit"] == FILE
        is_weights = name.endswith("_dates") and re.fullmatch(NUMBERS, str(value))
        is_own_map = name == "density" and value == OWN_MAP
        return takes_file and isinstance(value, str) and not is_weights and not is_own_map

    @classmethod
    def preset_of(cls, name: str) -> str | None:
        """The preset to which a setting belongs, if it belongs to just one."""
        names = list(cls.model_fields)
        if names.index(name) >= names.index("start_married_rate"):
            return "paper"
        return "uk" if names.index(name) >= names.index("partnering_rate") else None

    def check_preset(self) -> None:
        """Refuse a setting that this run would ignore."""
        for name, value in self:
            preset = self.preset_of(name)
            if preset not in (None, self.preset) and value != Settings.model_fields[name].default:
                raise InputError(f"{name} belongs to the {preset} preset. Set preset={preset} too.")

    def scale(self, rate: str, date: int, until: int | None = None) -> float:
        """What a rate is multiplied by on this date, or on average from then `until` another."""
        name, until = f"{rate}_scale", date + 1 if until is None else until
        scale, mean, since = getattr(self, name), 0.0, date
        for change in sorted(self.changes, key=lambda change: change.year):
            begins = max(round(change.year * YEAR), date)
            if begins < until and getattr(change, name) is not None:
                mean += scale * ((begins - since) / (until - date))
                scale, since = getattr(change, name), begins
        return mean + scale * ((until - since) / (until - date))

    def with_change(self, year: float, scales: Mapping[str, Any]) -> Self:
        """These settings, with new scales from a year on."""
        changes = [change.model_dump(exclude_none=True) for change in self.changes]
        earlier = changes.pop() if changes and changes[-1]["year"] == year else {}
        return self.of({**dict(self), "changes": [*changes, {**earlier, "year": year, **scales}]})

    def make_clock(self, start: int | None = None, first_step: int = 0) -> Clock:
        end = self.start + _DEFAULT_YEARS if self.end is None else self.end
        return Clock(start or self.start, end, steps_a_year(self.clock), first_step)


def _notes(name: str) -> Any:
    return Settings.model_fields[name].json_schema_extra
