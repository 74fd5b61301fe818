"""Numbers, measures and settings, worded for reports."""

from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import pandas as pd

from ...data.reader.source import Source
from ...model import Settings
from ...model.measures.catalogue import MEASURES


def in_words(people: float) -> str:
    """Write a count as "67.9 million", or in full if it is under a million."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if people >= 0.9995 * size:
            return f"{people / size:.3g} {word}"
    return f"{people:,.0f}"


def heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


def defined(name: str) -> str:
    """A measure's unit and definition."""
    return f"{heading(name)} ({MEASURES[name].unit}): {MEASURES[name].definition}"


def style_of(name: str) -> str:
    """The format of a measure's values: as many places as its unit needs."""
    return ",.1f" if MEASURES[name].unit == "number" else ",.3f"


def with_margins(name: str, means: Iterable[float], margins: Iterable[float]) -> list[str]:
    """A measure's values, each with its margin if it has one."""
    style = style_of(name)
    return [
        "" if pd.isna(mean) else f"{mean:{style}}" + f" ±\u00a0{margin:{style}}" * pd.notna(margin)
        for mean, margin in zip(means, margins, strict=True)
    ]


def shown(name: str, value: Any) -> str:
    """A setting's value as a report shows it."""
    if is_a_file(name, value):
        return file_names(value)
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        return ", ".join(value)
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def settings_table(settings: Mapping[str, Any]) -> pd.DataFrame:
    rows = [(name, shown(name, value)) for name, value in settings.items()]
    return pd.DataFrame(rows, columns=["Setting", "Value"])


def un_source(revision: int) -> str:
    return f"United Nations, World Population Prospects {revision} (CC BY 3.0 IGO)"


def file_names(source: Any) -> str:
    """The names of a source's files, without the folders that only their owner knows."""
    return " and ".join(PurePath(part.path).name for part in Source.parse(source).parts)


def is_a_file(name: str, value: Any) -> bool:
    return Settings.names_file(name, str(value) if isinstance(value, PurePath) else value)
