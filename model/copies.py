"""Copying a model with all that its user has added to it."""

from collections.abc import Iterable
from copy import deepcopy
from types import FunctionType
from typing import Any, TypeVar

from ..data.errors import InputError

T = TypeVar("T")


def separate_copy(model: T, shared: Iterable[object]) -> T:
    """A deep copy that has only `shared` in common with the model, or a refusal by name."""
    original: Any = model
    for _, action in original.scheduled():
        if isinstance(action, FunctionType):
            raise InputError(
                f"The scheduled event {action.__name__} is a plain function, so in a copy it would "
                "still act on the first model. Schedule a method of the model instead."
            )
    memo = {id(each): each for each in shared}
    try:
        return deepcopy(model, dict(memo))
    except Exception as error:  # Users' classes may raise anything.
        parts = {f"the process {each.name}": each for each in original.own_processes}
        parts |= {f"an agent of the type {type(a).__name__}": a for a in original.other_agents()}
        parts |= {f"the model's attribute {name}": each for name, each in vars(model).items()}
        for name, part in parts.items():
            copy_of(part, name, memo | {id(model): model})
        raise InputError(f"The model cannot be copied: {error}") from error


def copy_of(part: T, name: str, memo: dict[int, Any]) -> T:
    try:
        return deepcopy(part, memo)
    except Exception as error:
        raise InputError(
            f"Cannot copy {name}: {error}. Give it a __deepcopy__ method, or keep what cannot be "
            "copied outside the model."
        ) from error
