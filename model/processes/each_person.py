"""A process written for one agent at a time."""

from collections.abc import Callable, Mapping
from operator import methodcaller
from typing import Any

from ..traits import Source, Trait
from .base import Process


class EachPerson(Process):
    """Calls a function, or a method of the model's `person_class`, for everyone living.

    People take turns in random order. As in Mesa's `do`, a method may be given by its name. The
    process is named after it.
    """

    def __init__(
        self,
        action: Callable[[Any], object] | str,
        name: str | None = None,
        columns: Mapping[str, Source | Trait] | None = None,
    ) -> None:
        self.action = action
        self.name = name or (action if isinstance(action, str) else getattr(action, "__name__", ""))
        self.columns = columns or {}

    def run(self, model: Any) -> None:
        action = methodcaller(self.action) if isinstance(self.action, str) else self.action
        for person in model.in_random_order(model.streams[self.name]):
            action(person)
