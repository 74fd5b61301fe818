"""Copying a model with all that its user has added to it."""

from collections.abc import Iterable
from copy import deepcopy
from types import CellType, FunctionType
from typing import Any, TypeVar

from ...base.errors import InputError
from ...base.kernels.code import names_in

T = TypeVar("T")


def separate_copy(model: T, shared: Iterable[object]) -> T:
    """A deep copy that has only `shared` in common with the model.

    If a part cannot be copied, the error names it.
    """
    original: Any = model
    memo: dict[int, Any] = {id(each): each for each in shared}
    parts = [model, original.population, *original.own_processes, *original.other_agents()]
    functions = [each for each in _functions_of(original) if _refers_to(each, parts)]
    for _, action in original.scheduled():
        if isinstance(action, FunctionType) and action not in functions:
            raise InputError(
                f"The scheduled event {action.__name__} is a plain function, so in a copy it might "
                "still act on the first model. Schedule a method of the model instead."
            )
    copies = memo | {id(each): _with_own_variables(each) for each in functions}
    try:
        twin = deepcopy(model, copies)
    except Exception as error:  # Users' classes may raise anything.
        named = {f"the process {each.name}": each for each in original.own_processes}
        named |= {f"an agent of the type {type(a).__name__}": a for a in original.other_agents()}
        named |= {f"the model's attribute {name}": each for name, each in vars(model).items()}
        for name, part in named.items():
            copy_of(part, name, memo | {id(model): model})
        raise InputError(f"The model cannot be copied: {error}") from error
    for function in (copies[id(each)] for each in functions):
        for cell in function.__closure__ or ():
            cell.cell_contents = copies.get(id(cell.cell_contents), cell.cell_contents)
        for name in function.__globals__.keys() & names_in(function):
            value = function.__globals__[name]
            function.__globals__[name] = copies.get(id(value), value)
    return twin


def _functions_of(model: Any) -> list[FunctionType]:
    """The plain functions that the model holds.

    `deepcopy` shares functions, but in a branch `lambda model: flu.cases` must read the branch's
    own `flu`. So those that refer to a part of the model are copied, and pointed at its copy.
    """
    collectors = (model.collector, model.datacollector)
    actions = dict(enumerate(action for _, action in model.scheduled()))
    holders = [vars(model), *map(vars, model.own_processes), actions]
    holders += [model.relative_risks.functions, model._traits.functions()]
    holders += [each for c in collectors for each in (c.model_reporters, c.agent_reporters)]
    return [each for held in holders for each in held.values() if isinstance(each, FunctionType)]


def _refers_to(function: FunctionType, parts: list[Any]) -> bool:
    """Whether a function reads any of these objects, through its closure or a global name."""
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += map(function.__globals__.get, names_in(function))
    return not set(map(id, values)).isdisjoint(map(id, parts))


def _with_own_variables(function: FunctionType) -> FunctionType:
    """A copy of a function, whose closure and globals can change without changing the first."""
    cells = tuple(CellType(cell.cell_contents) for cell in function.__closure__ or ())
    names = function.__name__, function.__defaults__
    return FunctionType(function.__code__, dict(function.__globals__), *names, cells)


def copy_of(part: T, name: str, memo: dict[int, Any]) -> T:
    """A deep copy of one part of a model, or an error that gives its `name`."""
    try:
        return deepcopy(part, memo)
    except Exception as error:
        raise InputError(
            f"Cannot copy {name}: {error}. Give it a __deepcopy__ method, or keep what cannot be "
            "copied outside the model."
        ) from error
