"""Going on from a checkpoint with a subclass, whose constructor then runs a second time."""

import inspect
from collections.abc import Callable, Collection
from copy import deepcopy
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ..settings import Settings
from . import Checkpoint
from .belongings import fingerprint


@dataclass
class Call:
    """How a model's outermost constructor was called."""

    asked: set[str] = field(default_factory=set)
    """The names that its caller gave."""
    arguments: dict[str, Any] = field(default_factory=dict)
    """The arguments that are the subclass's own, and not TownModel's."""
    parameters: Collection[str] = ()
    """The constructor's parameters, if it is going on from a checkpoint of its own class."""
    repeats: bool = False
    """Whether it is the saved run's class, with the saved run's arguments."""

    def overrides(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The settings that override a saved run's. A constructor's own defaults do not."""
        return {
            name: value
            for name, value in settings.items()
            if name in self.asked or not (self.repeats or name in self.parameters)
        }


def remembering_calls(cls: type, constructor: Callable[..., None], built_in: set[str]) -> Any:
    """Wrap a subclass's constructor, so that its arguments are saved and come back on loading."""
    names = list(inspect.signature(constructor).parameters)[1:]
    built_in = {*built_in, *Settings.model_fields, "scenario"}

    @wraps(constructor)
    def construct(model: Any, *args: Any, **kwargs: Any) -> None:
        if type(model) is not cls:
            return constructor(model, *args, **kwargs)
        if isinstance(kwargs.get("checkpoint"), str | Path):
            kwargs["checkpoint"] = Checkpoint.read(kwargs["checkpoint"])
        saved, given = kwargs.get("checkpoint"), dict(zip(names, args, strict=False)) | kwargs
        is_same_class = saved is not None and saved.state.get("class") == cls.__name__
        stored = deepcopy(saved.state["belongings"]["arguments"]) if saved and is_same_class else {}
        arguments = stored | {k: v for k, v in given.items() if k not in built_in}
        repeats = is_same_class and fingerprint(arguments) == fingerprint(stored)
        model._call = Call(set(given), arguments, names if is_same_class else (), repeats)
        constructor(model, *args, **kwargs, **{k: v for k, v in stored.items() if k not in given})
        return model._finish_construction()

    return construct


def undo_constructor(model: Any, saved: Checkpoint, call: Call) -> None:
    """Undo a constructor's second run on saved people, or refuse if it added events or people."""
    then, population = saved.state["population"], model.population
    has_new_events = population.events.totals != then["events"]["totals"]
    if call.parameters and (has_new_events or population.size != then["size"]):
        raise InputError(
            f"The constructor of {type(model).__name__} changes the people, and would do so a "
            "second time. Make it skip that when it is given a checkpoint."
        )
    if call.repeats:
        for name in (*then["own_columns"], *then["labels"]):
            population.people[name][:] = then["people"]["columns"][name]
        saved.restore_draws(model)
