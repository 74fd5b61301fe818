"""The lessons in lessons.toml. The dashboard opens them, and examples/ has each as a script."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...base.documents import read_toml


@dataclass(frozen=True)
class Lesson:
    """A question, a run that answers it, what to watch in that run, and the explanation."""

    title: str
    question: str
    watch: str
    explanation: str
    settings: dict[str, Any]
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The settings of each run to compare, by label. Without any, the lesson is one run."""
    name: str = ""
    """The lesson's name in a link."""
    charts: tuple[str, ...] = ()
    """The names of the comparison's charts that the lesson shows."""
    seeds: int = 3


_ENTRIES = read_toml(Path(__file__).with_name("lessons.toml"))["lessons"]
LESSONS = tuple(Lesson(**each | {"charts": tuple(each.get("charts", ()))}) for each in _ENTRIES)
MOMENTUM, ORDER, SPLIT_FERTILITY, OLD_AGE, HOUSEHOLDS, FUTURES = LESSONS
