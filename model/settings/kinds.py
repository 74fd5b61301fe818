"""The kinds of setting, and how each is read from text."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ...agents.values import label_for
from ...base.errors import InputError
from ...base.units import YEAR
from ...data.reader.source import Source, split_options, with_frames_kept

FILE = "file"
OWN_MAP, UK_REGIONS = "country", "uk"
THE_UKS, THE_COUNTRYS, THE_STARTS, NO_SCHEDULES = "uk", "country", "start", "none"
KEYWORDS = {
    "density": (OWN_MAP,),
    "regions": (UK_REGIONS,),
    "communal_homes": (THE_UKS,),
    "family_schedules": (THE_UKS, THE_COUNTRYS, THE_STARTS, NO_SCHEDULES),
}
"""What some settings take in place of a file."""
RISKS = "relative_risks"
_RISKS_LOOK_LIKE = (
    "Give each event a function, or a table by column and label, such as "
    '{"death": {"status": {"widowed": 1.5}}} or relative_risks.death.status.widowed=1.5.'
)
NUMBERS = r"[-+\d.,eE\s\[\]()]+"


class Stage(StrEnum):
    """When a setting is used, which decides whether a saved run can change it."""

    START = "start"
    RATES = "rates"
    STEPS = "steps"


class SomeSettings(BaseModel):
    """A part of `Settings`. Only the whole needs a validator, which takes time to make."""

    model_config = ConfigDict(defer_build=True, use_attribute_docstrings=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for field in cls.model_fields.values():  # A description goes in one line of a message.
            field.description = field.description and field.description.replace("\n", " ")


def declare(
    default: Any,
    unit: str = "",
    stage: Stage = Stage.STEPS,
    shapes_past: bool = True,
    read_by: str = "",
    of_rate: str = "",
    **limits: Any,
) -> Any:
    """The field of one setting. The docstring under it is its description.

    Args:
        default: Its value where none is given or derived.
        unit: Its unit, or FILE.
        stage: When it is used.
        shapes_past: Whether the first people may depend on it.
        read_by: The processes that read it, separated by spaces. A run that has none of their
            events gets a note that the setting has no effect.
        of_rate: The built-in rate of which it is a parameter, and which a table would replace.
        **limits: Pydantic's bounds, such as `ge=0`.
    """
    facts = {"unit": unit, "stage": stage, "shapes_past": shapes_past}
    uses = {"read_by": read_by.split(), "of_rate": of_rate}
    return Field(default, json_schema_extra=facts | uses, **limits)


def _as_text(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()


def _as_year(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().isdecimal() else value


def _as_list(value: Any) -> Any:
    return value.strip("[]() ").split(",") if isinstance(value, str) else value


def is_path(name: str, value: Any) -> bool:
    """For a setting that takes a file: whether this is a path, and not a keyword or weights."""
    is_weights = name.endswith("_dates") and re.fullmatch(NUMBERS, str(value))
    return isinstance(value, str) and not is_weights and value not in KEYWORDS.get(name, ())


def _as_file(value: Any, setting: Any) -> Any:
    """A file's absolute path, so that run.json and checkpoints work from any folder."""
    if isinstance(value, str) and value in KEYWORDS.get(setting.field_name, ()):
        return value
    value = with_frames_kept(value)
    if isinstance(value, list | tuple) and len(value) == 2:  # A table for each sex.
        value = str(Source.parse(value))
    if not isinstance(value, str | Path) or not str(value).strip():
        return value
    path, options = split_options(os.path.expanduser(value))
    return os.path.abspath(path) + options


def _as_weights(value: Any, setting: Any) -> Any:
    is_list = isinstance(value, str) and re.fullmatch(NUMBERS, value)
    is_list = is_list or isinstance(value, list | tuple)
    return _as_list(value) if is_list else _as_file(value, setting)


def _as_changes(value: Any) -> Any:
    """Read changes from text such as "2030:fertility_scale=0.8,over=5; 2040:moving_rate=0.1"."""
    if isinstance(value, list | tuple) and value and all(isinstance(each, str) for each in value):
        value = ";".join(value)
    if isinstance(value, str):
        return [_as_change(text) for text in value.split(";") if text.strip()]
    return [value] if isinstance(value, Mapping) else value


def _as_change(text: str) -> dict[str, str]:
    year, _, assignments = text.partition(":")
    pairs = (each.partition("=") for each in assignments.split(","))
    return {"year": year.strip()} | {name.strip(): value.strip() for name, _, value in pairs}


def _as_names(value: Any) -> Any:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list | tuple | set):
        return value
    names = sorted(names, key=str) if isinstance(names, set) else names
    return list(dict.fromkeys(filter(None, (str(name).strip() for name in names))))


def name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _as_risks(value: Any) -> Any:
    """Settings are plain, so a function is kept as its name."""
    if not isinstance(value, Mapping):
        raise InputError(f"The setting relative_risks cannot be {value!r}. {_RISKS_LOOK_LIKE}")
    return {
        event: name_of(risk) if callable(risk) else _as_table(f"{RISKS}.{event}", risk)
        for event, risk in value.items()
    }


def _as_table(place: str, risk: Any) -> Any:
    """One event's relative risks by column and label, checked."""

    def multiple(place: str, given: Any) -> float:
        with suppress(TypeError, ValueError):
            if 0 <= float(given) < math.inf:
                return float(given)
        raise InputError(f"{place} cannot be {given!r}. Give a number, 0 or more.")

    if isinstance(risk, str):
        return risk
    if not isinstance(risk, Mapping) or not all(hasattr(each, "items") for each in risk.values()):
        raise InputError(f"{place} cannot be {risk!r}. {_RISKS_LOOK_LIKE}")
    return {
        column: {label_for(k): multiple(f"{place}.{column}.{k}", v) for k, v in table.items()}
        for column, table in risk.items()
    }


def is_one_risk(name: str) -> bool:
    """Whether it names one entry of a table, such as relative_risks.death.status.widowed."""
    return name.startswith(f"{RISKS}.") and name.count(".") >= 3


def with_risks_gathered(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """These settings, with each single risk put in its place in the table."""
    singles = [name for name in values if is_one_risk(name)]
    if not singles:
        return values
    risks = _as_risks(values.get(RISKS, {}))
    for name in singles:
        _, event, column, label = name.split(".", 3)
        if isinstance(risks.setdefault(event, {}), str):
            raise InputError(f"{name} is part of a table, but {event} has a function. Keep one.")
        risks[event].setdefault(column, {})[label] = values[name]
    return {name: value for name, value in values.items() if name not in singles} | {RISKS: risks}


def dotted(table: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads relative_risks.death.status.widowed as tables within tables. This undoes that."""
    flat = {}
    for key, value in table.items():
        is_nested = f"{prefix}{key}".startswith(RISKS) and isinstance(value, Mapping)
        flat |= dotted(value, f"{prefix}{key}.") if is_nested else {f"{prefix}{key}": value}
    return flat


class Change(BaseModel):
    """New values from `year` on, for scales, family settings and single relative risks.

    They are reached in equal yearly steps `over` so many years. From the year `until`, the settings
    are as though this change had never been made.
    """

    model_config = ConfigDict(extra="allow", frozen=True, allow_inf_nan=False)
    __pydantic_extra__: dict[str, float]  # pyright: ignore

    year: float = Field(ge=1000, le=5000)
    over: int | None = Field(None, ge=1, le=200)
    until: float | None = Field(None, ge=1000, le=5000)
    mortality_scale: float | None = Field(None, ge=0, le=1000)
    fertility_scale: float | None = Field(None, ge=0, le=1000)
    marriage_scale: float | None = Field(None, ge=0, le=1000)
    divorce_scale: float | None = Field(None, ge=0, le=1000)
    migration_scale: float | None = Field(None, ge=0, le=1000)

    @model_validator(mode="before")
    @classmethod
    def _with_risks_one_by_one(cls, given: Any) -> Any:
        return dotted(given) if isinstance(given, Mapping) else given

    def values(self) -> dict[str, float]:
        """The new value of each setting that it names."""
        return self.model_dump(exclude={"year", "over", "until"}, exclude_none=True)

    def scales(self) -> dict[str, float]:
        """Those of its values that are scales."""
        return {name: value for name, value in self.values().items() if is_a_scale(name)}

    def dates(self) -> list[int]:
        """The dates, in ticks, on which its values move."""
        steps = [round((self.year + n) * YEAR) for n in range(self.over or 1)]
        return steps if self.until is None else [*steps, round(self.until * YEAR)]

    def acts_on(self, name: str, date: int) -> bool:
        """Whether it names this setting, has begun by this date, and has not ended."""
        has_ended = self.until and date >= round(self.until * YEAR)
        return name in self.values() and date >= round(self.year * YEAR) and not has_ended

    def applied_to(self, name: str, value: float, date: int) -> float:
        """A setting's value on this date, given the `value` that it has without this change."""
        if not self.acts_on(name, date):
            return value
        new, steps = getattr(self, name), (date - round(self.year * YEAR)) // YEAR + 1
        return value + (new - value) * steps / self.over if self.over and steps < self.over else new

    def __str__(self) -> str:
        """The text from which the setting `changes` would read it."""
        parts = self.values() | self.model_dump(include={"over", "until"}, exclude_none=True)
        pairs = ",".join(f"{name}={value!r}" for name, value in parts.items())
        return f"{self.year!r}".removesuffix(".0") + f":{pairs}"


def is_a_scale(name: str) -> bool:
    """Whether it is mortality_scale or another multiplier of a whole rate."""
    return name in Change.model_fields and name.endswith("_scale")


def _as_shares(shares: dict[str, float]) -> dict[str, float]:
    if min(shares.values(), default=0) < 0 or abs(sum(shares.values()) - 1) >= 1e-3:
        raise InputError(f"In traits, shares are 0 or more and add up to 1, unlike {shares}.")
    return shares


_Shares = Annotated[dict[str, float], AfterValidator(_as_shares)]


class DeclaredTrait(BaseModel):
    """A column of labels. Newborns and immigrants draw from `shares`, unless told otherwise."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    shares: _Shares
    at_birth: Literal["mother", "father"] | _Shares | None = None
    on_arrival: _Shares | None = None


def _as_toml_table(value: Any) -> Any:
    """Flags and links give a table as the text of TOML's inline form."""
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(f"table = {value}")["table"] if isinstance(value, str) else value
    return value


File = Annotated[str, BeforeValidator(_as_file), Field(min_length=1)]
Text = Annotated[str, BeforeValidator(_as_text)]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
Risks = Annotated[dict[str, str | dict[str, dict[str, float]]], BeforeValidator(_as_risks)]
Revision = Annotated[Literal[2019, 2024], BeforeValidator(_as_year)]
Weights = Annotated[tuple[float, ...] | str, BeforeValidator(_as_weights)]
_Factor = Annotated[float, Field(ge=0, le=1)]
_ONE_A_DECADE = Field(min_length=16, max_length=16)
ByDecade = Annotated[tuple[_Factor, ...], BeforeValidator(_as_list), _ONE_A_DECADE]
DeclaredTraits = Annotated[dict[str, DeclaredTrait], BeforeValidator(_as_toml_table)]
Changes = Annotated[tuple[Change, ...], BeforeValidator(_as_changes)]
