"""What a user has added to a model, which a checkpoint must carry or else name."""

import hashlib
import io
import pickle
from collections import defaultdict
from copy import deepcopy
from types import FunctionType
from typing import Any

import mesa
from mesa.discrete_space import PropertyLayer

from ..agents.handles import Handle
from ..agents.population import Population
from ..data.archives import is_plain
from ..data.errors import InputError

_OF_A_HANDLE = ("model", "id", "unique_id")


class Belongings:
    """A checkpoint holds no code. It carries plain values, and a fingerprint of everything else.

    What is still as the constructor made it needs neither, since the constructor runs again.
    """

    def __init__(self, model: Any, built_in: set[str]) -> None:
        self._model, self._built_in = model, {*built_in, "belongings", "grid"}
        self.arguments: dict[str, Any] = {}
        """Those that a subclass's constructor takes beyond TownModel's."""
        self._as_made: dict[tuple[str, str], str] = {}
        self._awaited: dict[str, str] = {}

    def note_as_made(self, *holders: str) -> None:
        for holder, attributes in self._holders().items():
            if not holders or holder in holders:
                self._as_made |= {(holder, k): _fingerprint(v) for k, v in attributes.items()}

    def has_arguments(self, plain: dict[str, Any]) -> bool:
        return all(
            _fingerprint(value) == _fingerprint(plain.get(name))
            for name, value in self.arguments.items()
            if is_plain(value)
        )

    def state(self) -> dict[str, Any]:
        model, attributes = self._model, defaultdict(dict)
        for holder, name, value in self._attributes():
            if is_plain(value) and _fingerprint(value) != self._as_made.get((holder, name)):
                attributes[holder][name] = value
        layers = model.grid.layers if "grid" in vars(model) else {}
        return {
            "arguments": {k: v for k, v in self.arguments.items() if is_plain(v)},
            "attributes": dict(attributes),
            "agents": [
                [
                    [id, {k: v for k, v in _own(of).items() if is_plain(v)}]
                    for id, of in each.items()
                ]
                for each in (handles.attributes for handles in model.handles)
            ],
            "layers": {k: layer.data for k, layer in layers.items() if is_plain(layer.data)},
            "left_out": self._left_out() | self._awaited,
        }

    def restore(self, state: dict[str, Any], leave_behind: bool) -> None:
        model, state = self._model, deepcopy(state)
        holders = {"the model": model, **self._processes()}
        for holder, attributes in state["attributes"].items():
            vars(holders[holder]).update(attributes)
            for name in attributes:
                self._as_made.pop((holder, name), None)
        for handles, saved in zip(model.handles, state["agents"], strict=True):
            for id, attributes in saved:
                handles.attributes[id] = vars(handles[id])
                handles.attributes[id].update(attributes)
        for name, data in state["layers"].items():
            if name not in model.grid.layers:
                model.grid.put_layer(PropertyLayer.from_data(name, data))
            model.grid.layers[name].data[:] = data
        self._awaited = {} if leave_behind else state["left_out"]

    def check_nothing_is_missing(self) -> None:
        """Asked at the first step, so that a script can put things back after loading."""
        if self._awaited:
            present = self._left_out(even_as_made=True)
            if missing := [k for k, then in self._awaited.items() if present.get(k) != then]:
                raise InputError(
                    f"The saved run had {' and '.join(missing)}, which a checkpoint cannot hold. "
                    "Put that back as it was before stepping, or pass leave_behind=True. "
                    "model.branch() with only settings copies everything."
                )
            self._awaited = {}

    def _left_out(self, even_as_made: bool = False) -> dict[str, str]:
        model, things = self._model, defaultdict(list)
        for name, value in self.arguments.items():
            if not is_plain(value):
                things[f"the argument {name}"] = [type(value).__name__]
        for holder, name, value in self._attributes():
            if not is_plain(value) and (
                even_as_made or _fingerprint(value) != self._as_made.get((holder, name))
            ):
                things[f"the attribute {name} of {holder}"] = [value]
        for handles in model.handles:
            for id, attributes in sorted(handles.attributes.items()):
                for name, value in _own(attributes).items():
                    if not is_plain(value):
                        things[f"the attribute {name} of agents"].append((id, value))
        for agent in model.other_agents():
            things[f"agents of the type {type(agent).__name__}"].append(_own(vars(agent)))
        for time, action in model.scheduled():
            things[f"the scheduled event {getattr(action, '__name__', action)}"].append(time)
        for owner, method in ((type(model), "step"), (model.handles[0].handle_class, "__init__")):
            if not getattr(owner, method).__module__.startswith("kintown."):
                things[f"a subclass's {getattr(owner, method).__qualname__}"] = []
        return {name: _fingerprint(values) for name, values in things.items()}

    def _processes(self) -> dict[str, Any]:
        return {f"the process {each.name}": each for each in self._model.own_processes}

    def _holders(self) -> dict[str, dict[str, Any]]:
        own = {k: v for k, v in vars(self._model).items() if k not in self._built_in}
        return {"the model": own} | {k: vars(each) for k, each in self._processes().items()}

    def _attributes(self) -> list[tuple[str, str, Any]]:
        return [(k, *each) for k, held in self._holders().items() for each in held.items()]


def _own(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if name not in _OF_A_HANDLE}


class _Describer(pickle.Pickler):
    """Pickles only to compare: nothing is ever unpickled. It stops at the model's own parts."""

    def persistent_id(self, value: Any) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        if isinstance(value, mesa.Model | Population | mesa.discrete_space.DiscreteSpace):
            return "part of the model"
        if isinstance(value, FunctionType | type):
            return value.__qualname__
        if isinstance(value, mesa.Agent):
            return value.unique_id if isinstance(value, Handle) else type(value).__name__
        return sorted(map(_fingerprint, value)) if isinstance(value, set | frozenset) else None


def _fingerprint(value: Any) -> str:
    describer = _Describer(description := io.BytesIO())
    describer.fast = True  # Equal values then give equal bytes, however they are shared.
    try:
        describer.dump(value)
    except Exception:  # An open file, say. Users' classes may raise anything.
        return type(value).__name__
    return hashlib.sha256(description.getvalue()).hexdigest()[:16]
