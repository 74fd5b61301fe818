"""What a user has added to a model: attributes, arguments, agents, layers and scheduled events."""

import hashlib
import io
import pickle
from collections import defaultdict
from copy import deepcopy
from types import FunctionType
from typing import Any

import mesa
from mesa.discrete_space import PropertyLayer

from ...agents.handles import Handle
from ...agents.population import Population
from ...base.archives import is_plain
from ...base.errors import InputError

_MODEL, _OF_A_HANDLE = "the model", ("model", "id", "unique_id")


class Belongings:
    """Saves and restores what a user has added to a model.

    A checkpoint holds no code. It carries plain values (numbers, text, arrays and collections of
    them), and a fingerprint of everything else, by which a loaded run can tell what it lacks.

    Constructors run again on loading. A saved attribute replaces the one that they make, unless
    they now make it differently from before, as they would with a new argument.
    """

    def __init__(self, model: Any, built_in: set[str]) -> None:
        self._model, self._built_in = model, {*built_in, "belongings", "grid", "_call"}
        self._as_made: dict[tuple[str, str], str] = {}
        """Each attribute's fingerprint as its constructor left it, by holder and name."""
        self._awaited: dict[str, str] = {}
        """The fingerprints of what the checkpoint left out, until a script puts that back."""

    def note_as_made(self, *holders: str) -> None:
        """Record the attributes as constructors have left them: of these holders, or of all."""
        for holder, name, value in self._attributes():
            if not holders or holder in holders:
                self._as_made[holder, name] = fingerprint(value)

    def state(self) -> dict[str, Any]:
        """The plain values, and the fingerprints of whatever is left out."""
        model = self._model
        layers = model.grid.layers if "grid" in vars(model) else {}
        return {
            "arguments": _plain_part(model._call.arguments),
            "attributes": [
                [holder, name, value, self._as_made.get((holder, name))]
                for holder, name, value in self._attributes()
                if is_plain(value)
            ],
            "agents": [
                [[id, _plain_part(_own(of))] for id, of in handles.attributes.items()]
                for handles in model.handles
            ],
            "layers": _plain_part({name: layer.data for name, layer in layers.items()}),
            "left_out": self._left_out() | self._awaited,
        }

    def restore(self, state: dict[str, Any], leave_behind: bool) -> None:
        """Put the plain values back. With `leave_behind`, the run goes on without the rest."""
        model, call, state = self._model, self._model._call, deepcopy(state)
        for holder, name, value, as_made in state["attributes"]:
            is_as_before = self._as_made.get((holder, name)) in (None, as_made)
            if holder == _MODEL:
                is_as_before = (is_as_before or call.repeats) and name not in call.asked
            if is_as_before:
                vars(self._holders()[holder])[name] = value
                self._as_made[holder, name] = as_made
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
        """Refuse to step without what was left out. Until then, a script can put it back."""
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
        """A description and a fingerprint of each thing that a checkpoint cannot hold.

        An attribute that is as its constructor made it will be made again, so it counts only with
        `even_as_made`.
        """
        model, things = self._model, defaultdict(list)
        for name, value in model._call.arguments.items():
            if not is_plain(value):
                things[f"the argument {name}"] = [type(value).__name__]
        for holder, name, value in self._attributes():
            if not is_plain(value) and (
                even_as_made or fingerprint(value) != self._as_made.get((holder, name))
            ):
                things[f"the attribute {name} of {holder}"] = [value]
        for handles in model.handles:
            for id, attributes in sorted(handles.attributes.items()):
                for name, value in _own(attributes).items():
                    if not is_plain(value):
                        things[f"the attribute {name} of agents"].append((id, value))
        for cell in model.grid if "grid" in vars(model) else ():
            for name, value in cell.own_attributes.items():
                things[f"the attribute {name} of cells"].append((cell.number, value))
        if model.datacollector is not model.collector:
            things["a DataCollector of its own"] = [model.datacollector.model_vars]
        for agent in model.other_agents():
            things[f"agents of the type {type(agent).__name__}"].append(_own(vars(agent)))
        for time, action in model.scheduled():
            things[f"the scheduled event {getattr(action, '__name__', action)}"].append(time)
        for owner, method in ((type(model), "step"), (model.handles[0].handle_class, "__init__")):
            if not getattr(owner, method).__module__.startswith("kintown."):
                things[f"a subclass's {getattr(owner, method).__qualname__}"] = []
        return {name: fingerprint(values) for name, values in things.items()}

    def _holders(self) -> dict[str, Any]:
        """The model and the user's processes, by the words that messages use for them."""
        model = self._model
        return {_MODEL: model} | {f"the process {each.name}": each for each in model.own_processes}

    def _attributes(self) -> list[tuple[str, str, Any]]:
        """The holder, name and value of each attribute that is the user's."""
        return [
            (holder, name, value)
            for holder, owner in self._holders().items()
            for name, value in vars(owner).items()
            if holder != _MODEL or name not in self._built_in
        ]


def _plain_part(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if is_plain(value)}


def _own(attributes: dict[str, Any]) -> dict[str, Any]:
    """An agent's attributes, without those that every agent has."""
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
        return sorted(map(fingerprint, value)) if isinstance(value, set | frozenset) else None


def fingerprint(value: Any) -> str:
    """A short hash that is equal for equal values. What cannot be pickled has its type's name."""
    describer = _Describer(description := io.BytesIO())
    describer.fast = True  # Equal values then give equal bytes, however they are shared.
    try:
        describer.dump(value)
    except Exception:  # An open file, say. Users' classes may raise anything.
        return type(value).__name__
    return hashlib.sha256(description.getvalue()).hexdigest()[:16]
