"""The ways in which 0.2.0 declared a setting, with its description as an argument."""

from functools import partial
from typing import Annotated, Any

from pydantic import Field, WrapValidator

from ..model.settings.kinds import FILE, OWN_MAP, File, Stage


def setting(
    default: Any,
    help: str,
    unit: str = "",
    stage: Stage = Stage.STEPS,
    shapes_past: bool = True,
    **limits: Any,
) -> Any:
    notes = {"unit": unit, "stage": stage, "shapes_past": shapes_past}
    return Field(default, description=help, json_schema_extra=notes, **limits)


from_the_start = partial(setting, shapes_past=False)
"""A setting that the past ignores, so that runs which differ in it can share theirs."""


def table(help: str, stage: Stage = Stage.RATES) -> Any:
    return setting(None, help, FILE, stage)


def probability(default: float, help: str, unit: str = "yearly probability") -> Any:
    return setting(default, help, unit, Stage.RATES, ge=0, le=1)


def scale_factor(rate: str) -> Any:
    return from_the_start(
        1.0, f"Multiplies {rate} at every age; 0 turns it off.", "times", ge=0, le=1000
    )


def dates(events: str) -> Any:
    orders = "With order calendar or continuous"
    return table(f"{orders}: {events} by month or day. 12 or 365 weights, or their file.")


def _own_map_or(value: Any, as_file: Any) -> Any:
    return value if isinstance(value, str) and value == OWN_MAP else as_file(value)


Density = Annotated[File, WrapValidator(_own_map_or)]
