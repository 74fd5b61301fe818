"""The kinds of setting, and how each is read from text."""

import os
import re
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from ..data.reader.source import Source, split_options, with_frames_kept

FILE = "file"
OWN_MAP = "country"
NUMBERS = r"[-+\d.,eE\s\[\]()]+"


class Stage(StrEnum):
    """When a setting is used, which decides whether a saved run can change it."""

    START = "start"
    RATES = "rates"
    STEPS = "steps"


def setting(
    default: Any, help: str, unit: str = "", stage: Stage = Stage.STEPS, **limits: Any
) -> Any:
    return Field(
        default, description=help, json_schema_extra={"unit": unit, "stage": stage}, **limits
    )


def table(help: str, stage: Stage = Stage.RATES) -> Any:
    return setting(None, help, FILE, stage)


def probability(default: float, help: str, unit: str = "yearly probability") -> Any:
    return setting(default, help, unit, Stage.RATES, ge=0, le=1)


def scale_factor(rate: str) -> Any:
    return setting(1.0, f"Multiplies {rate} at every age; 0 turns it off.", "times", ge=0, le=1000)


def dates(events: str) -> Any:
    return table(f"In calendar mode: {events} by month or day. 12 or 365 weights, or their file.")


def _as_text(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()


def _as_year(value: Any) -> Any:
    return int(value) if isinstance(value, str) and value.strip().isdecimal() else value


def _as_list(value: Any) -> Any:
    return value.strip("[]() ").split(",") if isinstance(value, str) else value


def _as_file(value: Any) -> Any:
    """Absolute, so that run.json and checkpoints work from any folder."""
    value = with_frames_kept(value)
    if isinstance(value, list | tuple) and len(value) == 2:  # A table for each sex.
        value = str(Source.parse(value))
    if not isinstance(value, str | Path) or not str(value).strip():
        return value
    path, options = split_options(os.path.expanduser(value))
    return os.path.abspath(path) + options


def _as_density(value: Any) -> Any:
    return value if isinstance(value, str) and value == OWN_MAP else _as_file(value)


def _as_weights(value: Any) -> Any:
    is_list = isinstance(value, str) and re.fullmatch(NUMBERS, value)
    return _as_list(value) if is_list or isinstance(value, list | tuple) else _as_file(value)


def _as_changes(value: Any) -> Any:
    """From text such as "2030:fertility_scale=0.8; 2040:fertility_scale=1,mortality_scale=0.9"."""
    if isinstance(value, str):
        parts = (change.partition(":") for change in value.split(";") if change.strip())
        return [
            {"year": year.strip()}
            | {
                k.strip(): v.strip()
                for k, _, v in (pair.partition("=") for pair in pairs.split(","))
            }
            for year, _, pairs in parts
        ]
    return [value] if isinstance(value, Mapping) else value


class Change(BaseModel):
    """New scales from `year` on. In the step that holds it, they count for their part."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    year: float = Field(ge=1000, le=5000)
    mortality_scale: float | None = Field(None, ge=0, le=1000)
    fertility_scale: float | None = Field(None, ge=0, le=1000)
    marriage_scale: float | None = Field(None, ge=0, le=1000)
    divorce_scale: float | None = Field(None, ge=0, le=1000)
    migration_scale: float | None = Field(None, ge=0, le=1000)

    def scales(self) -> dict[str, float]:
        return self.model_dump(exclude={"year"}, exclude_none=True)


File = Annotated[str, BeforeValidator(_as_file), Field(min_length=1)]
Density = Annotated[str, BeforeValidator(_as_density), Field(min_length=1)]
Text = Annotated[str, BeforeValidator(_as_text)]
Revision = Annotated[Literal[2019, 2024], BeforeValidator(_as_year)]
Weights = Annotated[tuple[float, ...] | str, BeforeValidator(_as_weights)]
ByDecade = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1)], ...],
    BeforeValidator(_as_list),
    Field(min_length=16, max_length=16),
]


Changes = Annotated[tuple[Change, ...], BeforeValidator(_as_changes)]
