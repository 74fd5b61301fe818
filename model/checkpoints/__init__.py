"""A whole run as plain values and arrays, from which it can go on or branch."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import numpy as np

from ...agents.residents import CHILDLESS_UNTIL
from ...base.archives import read_archive, write_archive
from ...base.errors import InputError
from ...base.units import YEAR
from ...data.demography.countries import Country
from ...data.demography.family_hazards import FamilyHazards
from ...data.demography.migration import FlowTable, NetMigration
from ...data.demography.rates import CommunalRates, Rate, Rates
from ...data.demography.seasons import Season
from ...space.towns import TownMap
from ..clock import Clock
from ..measures.groups import GroupLog
from ..memory import machine_memory
from ..notes import Note, note
from ..processes import Process
from ..relative_risks import functions_in
from ..run import Run
from ..settings import Settings
from ..settings.kinds import RISKS, Stage, is_one_risk
from ..settings.resolution import layered, overridden
from ..settings.stored import recorded, stored
from ..sources import Sources
from ..sources.files import check_unchanged
from ..sources.rates import TABLES

FORMAT = 1
FILE_NAME = "checkpoint.npz"
_PARTS = ("settings", "earlier", "own_processes", "clock", "sources", "streams", "mesa")
_OF_RATES = (Rates, Rate, NetMigration, FlowTable, CommunalRates, Season, FamilyHazards)
_STORED_CLASSES = {cls.__name__: cls for cls in (*_OF_RATES, Country, TownMap)}
"""The only classes that reading a checkpoint can make."""


@dataclass(frozen=True)
class Checkpoint:
    """A saved run. It holds the rates as well as the people, so it needs no input file."""

    state: dict[str, Any]
    trait_functions: Mapping[tuple[str, str], Any] = field(default_factory=dict)
    """The functions that fill users' columns, in a branch. A file holds only their names."""

    @classmethod
    def of(cls, model: Run) -> Self:
        """It shares the model's arrays, so write it or branch from it before the model changes."""
        model.check_whole()
        if model.is_within_a_step:
            raise InputError("A step is under way. Save or branch once it has ended.")
        unchanged = model.sources.with_changes({})  # A branch may have other changes.
        sources = {name: _plain(getattr(unchanged, name)) for name in Sources.STORED}
        optional = {"traits": model._traits.state(), "groups": model._group_log.by_column}
        return cls(
            {
                "format": FORMAT,
                "version": version("kintown"),
                **stored(model.settings),
                "earlier": model.earlier,
                "own_processes": [process.name for process in model.own_processes],
                "clock": {"start": model.clock.start, "first_step": model.clock.first_step},
                "sources": sources,
                "population": model.population.state(),
                "streams": model.draws()["streams"],
                "unfound_emigrants": model.unfound_emigrants,
                "first_towns": model.first_towns,
                "totals_at_last_row": model.totals_at_last_row,
                "mesa": model.mesa_state(),
                "class": type(model).__name__,
                "belongings": model.belongings.state(),
                "notes": list(map(list, model.past_notes)),
            }
            | {name: part for name, part in optional.items() if part}
        )

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Read a checkpoint from its file, or from the folder of a run."""
        path = cls.file(path)
        state = read_archive(path, machine_memory())
        if state.get("format") != FORMAT or "population" not in state:
            raise InputError(
                f"{path} is not a checkpoint of format {FORMAT}. If a newer Kintown wrote it "
                f"(it says {state.get('version')}), upgrade."
            )
        if lacking := [part for part in _PARTS if part not in state]:
            raise InputError(f"{path} is damaged: it lacks its {lacking[0]}. Use another copy.")
        return cls(state)

    @staticmethod
    def file(path: str | Path) -> Path:
        """The checkpoint's file, given that or the folder of a run."""
        return Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)

    def write(self, path: str | Path) -> None:
        write_archive(Path(path), self.state)

    def continuation(
        self, overrides: dict[str, Any]
    ) -> tuple[Sources, Clock, list[dict[str, Any]]]:
        """The sources and clock with these settings changed, and the stages that came before."""
        saved = recorded(self.state)
        before = Sources(saved, **{k: _rebuilt(part) for k, part in self.state["sources"].items()})
        _check_same_start(saved, Settings.of(layered(saved.given(), overrides)))
        settings = overridden(saved, overrides, before.country)
        for name in overrides.keys() & TABLES:
            if getattr(settings, name) == getattr(saved, name):
                check_unchanged(name, before.inputs)
        steps, today = self.state["mesa"]["steps"], self.state["population"]["today"]
        named = set(overrides)
        same_functions = functions_in(overrides) and settings.relative_risks == saved.relative_risks
        if RISKS in overrides and not same_functions:  # A whole table gives every single risk.
            named.update(filter(is_one_risk, settings.changed_values()))
        # An earlier entry of `changes` would overrule these, so they become a change of today.
        overruled = {
            name: settings.value(name)
            for name in settings.changed_values()
            if name in named and settings.value(name, today) != settings.value(name)
        }
        if overruled and "changes" not in overrides:
            settings = settings.with_change(today / YEAR, overruled)
        changed = [name for name, value in settings if value != getattr(saved, name)]

        origin = self.state["clock"]
        if "clock" in changed:
            if today % YEAR:
                raise InputError("The clock can change only on 1 January. Save at a whole year.")
            origin = {"start": today // YEAR, "first_step": steps}
        clock = settings.make_clock(**origin)
        if "end" in changed and clock.end * YEAR < today:
            raise InputError(f"The saved run is already at {today / YEAR:g}. Set a later end.")

        sources = before.with_settings(settings)
        sources.check(clock)

        earlier = list(self.state["earlier"])
        if set(changed) - {"end", "memory_limit"}:
            earlier.append({**stored(saved), "inputs": before.inputs, "steps": steps})
        return sources, clock, earlier

    def with_functions_back(self, overrides: dict[str, Any]) -> dict[str, Any]:
        """The overrides, with the saved relative risks added if they give only functions again."""
        functions = functions_in(overrides)
        if not functions or len(functions) < len(overrides[RISKS]):
            return overrides
        return overrides | {RISKS: self.state["settings"].get(RISKS, {}) | functions}

    def notes(self) -> list[Note]:
        """The saved run's notes on its start, and one more if another version saved it."""
        notes = [Note(*each) for each in self.state.get("notes", [])]
        if self.state["version"] != version("kintown"):
            notes.append(note("saved_by_another_version", version=self.state["version"]))
        return notes

    def check_processes(self, own_processes: Sequence[Process]) -> None:
        """Refuse to go on without the user's processes that the saved run had."""
        missing = set(self.state["own_processes"]) - {process.name for process in own_processes}
        if missing:
            raise InputError(
                f"The run has processes of its own ({', '.join(sorted(missing))}). Give them to "
                "TownModel.load or branch again, in processes=[...]. To drop one, also name it in "
                "without."
            )

    def restore(self, model: Run) -> None:
        """Give a newly made model the saved people, columns, results and random generators."""
        state = self.state
        model.population.restore(state["population"])
        if "children_known" not in (columns := state["population"]["people"]["columns"]):
            # Release 0.1.0 lacked this column. It follows from when each person came on record.
            on_record = columns["arrived"].copy()
            if model.settings.people and not any("departed" in k for k in model.sources.inputs):
                on_record = np.maximum(on_record, model.settings.start * YEAR)
            is_known = on_record < columns["born"] + CHILDLESS_UNTIL * YEAR
            model.population.people.children_known[:] = is_known
        model.population.unfound_emigrants = state["unfound_emigrants"]
        model.first_towns = state.get("first_towns")
        model._traits.restore(state.get("traits", {}), self.trait_functions)
        model._group_log = GroupLog(state.get("groups"))
        model.totals_at_last_row = dict(state["totals_at_last_row"])
        model.restore_mesa(state["mesa"], same_seed=False)
        self.restore_draws(model)

    def restore_draws(self, model: Run) -> None:
        """Resume the random generators where they were, or restart them if the seed is new."""
        same_seed = model.settings.seed == self.state["settings"]["seed"]
        draws = self.state["mesa"] | {"streams": self.state["streams"]}
        model.restart_draws(draws if same_seed else None)


def _check_same_start(saved: Settings, given: Settings) -> None:
    """Refuse to change a setting that made the first people."""
    for name in saved.given() | given.given():
        if Settings.stage(name) == Stage.START and getattr(given, name) != getattr(saved, name):
            raise InputError(
                f"{name} shaped the start of the saved run and cannot change now. Leave it out."
            )


def _plain(value: Any) -> Any:
    """The value with each dataclass as a dictionary, which names its class."""
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        value = {"$class": type(value).__name__, **parts}
    return {k: _plain(part) for k, part in value.items()} if isinstance(value, dict) else value


def _rebuilt(value: Any) -> Any:
    """The inverse of `_plain`."""
    if not isinstance(value, dict):
        return copy(value)  # A branch shares no array with its parent.
    parts = {name: _rebuilt(part) for name, part in value.items() if name != "$class"}
    return _STORED_CLASSES[value["$class"]](**parts) if "$class" in value else parts
