"""What the DataCollector records."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

import mesa

from ...base.errors import InputError
from ..run import Run
from ..settings import Settings
from .frames import EVENT_COLUMNS
from .indicators import INDICATORS


class Collector(mesa.DataCollector):
    """A DataCollector with one row for each step. Collecting again replaces that step's row."""

    def collect(self, model: Any) -> None:
        if len(self.model_vars["year"]) > model.steps:
            for rows in (*self.model_vars.values(), getattr(self, "_collection_steps", [])):
                del rows[model.steps :]
            model.totals_at_last_row = {
                kind: sum(self.model_vars[name]) for name, kind in EVENT_COLUMNS.items()
            }
        super().collect(model)
        model.totals_at_last_row = dict(model.population.events.totals)

    def _validate_model_reporter(self, name: str, reporter: Any, model: Any) -> None:
        """Mesa 3.4.1 and 3.4.2 would try a `partial` without the model."""
        if not isinstance(reporter, partial):
            super()._validate_model_reporter(name, reporter, model)


def make_collector(
    with_indicators: bool,
    model_reporters: Mapping[str, Any],
    agent_reporters: Mapping[str, Any],
    agenttype_reporters: Mapping[type, Mapping[str, Any]],
    outcomes: Sequence[str] = (),
) -> mesa.DataCollector:
    """The columns of series.csv, then the user's. None is a lambda, so all can be pickled."""
    built_in = {
        "year": partial(_read, "year"),
        "population": partial(_read, "population.size"),
        **{column: partial(_since_last_row, kind) for column, kind in EVENT_COLUMNS.items()},
        "households": partial(_read, "population.households.count"),
    }
    measured = [*(INDICATORS if with_indicators else ()), *outcomes]
    built_in |= {name: partial(_indicator, name) for name in measured}
    for name in model_reporters:
        if name in built_in or name in Settings.model_fields:
            problem = f"The name {name!r} is taken by a column or setting."
            raise InputError(f"{problem} Rename the reporter.")
    return Collector(
        model_reporters={**built_in, **model_reporters},
        agent_reporters={
            name: partial(_attribute, reporter) if isinstance(reporter, str) else reporter
            for name, reporter in agent_reporters.items()
        },
        agenttype_reporters=agenttype_reporters,
    )


def _read(path: str, model: Run) -> Any:
    return attrgetter(path)(model)


def _since_last_row(kind: str, model: Run) -> int:
    return model.population.events.totals[kind] - model.totals_at_last_row.get(kind, 0)


def _indicator(name: str, model: Run) -> float:
    return model.latest_indicators.get(name, math.nan)


def _attribute(name: str, agent: mesa.Agent) -> Any:
    """An agent's attribute, or None if its type has none, as a household has no age."""
    return getattr(agent, name, None)
