"""The one list of measures, on which the series, studies, groups and reports all draw.

catalogue.csv has a row for each built-in measure: its name, unit and definition, and the key in
`_FUNCTIONS` of the function that measures it.
"""

import csv
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from operator import methodcaller
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.errors import InputError, unknown
from ...base.units import YEAR, Mask
from ..settings import Settings
from . import families, frames, indicators, kin
from .summaries import homes_of, living_members, mean

_TAKEN = ("year", "scenario", "iteration", "RunId", "Step", "rng", "group", "column")


@dataclass(frozen=True)
class Measure:
    """A number that describes a run at one date."""

    name: str
    unit: str
    definition: str
    function: Callable[..., Any]
    """From the model to the value, or to several values by name that are measured together."""
    of_groups: bool = False
    """Whether the function also takes a mask of a group's members, or None for everyone."""

    def source(self) -> str:
        """Its code, from which a resumed study can tell whether the measure has changed."""
        with suppress(OSError, TypeError):  # It has none in an interactive session.
            return inspect.getsource(getattr(self.function, "func", self.function))
        return self.definition


def _counts(model: Any, members: Mask | None = None) -> dict[str, float]:
    """People, households and the latest year's events. A birth counts for its mother's group."""
    now, log = model.population, model.population.events
    counts, size = log.date > now.today - max(model.clock.years, 1) * YEAR, now.size
    homes = now.households.count if members is None else len(homes_of(now, members))
    if members is not None:
        whose, births = log.person.copy(), log.of_kind("birth")
        whose[births] = log.other[births]
        counts, size = counts & members[whose], len(living_members(now, members))
    events = {name: counts[log.of_kind(k)].sum() for name, k in frames.EVENT_COLUMNS.items()}
    return {"population": size, "households": homes, **events}


def _indicators(model: Any, members: Mask | None) -> dict[str, float]:
    return model._indicators(max(model.clock.years, 1), members)


def _families(model: Any, members: Mask | None) -> dict[str, float]:
    return model.families() if members is None else model._families(members)


def _communal(model: Any, members: Mask | None) -> dict[str, Any]:
    aged = kin.KinMeasures(model.population, members).aged
    everyone, old = (model.population.in_communal_home(aged(age)) for age in (0, kin.OLD))
    return {"communal_residents": everyone.sum(), "old_in_communal_homes": mean(old)}


def _of_kin(method: str, *arguments: Any) -> Callable[..., Any]:
    call = methodcaller(method, *arguments)
    return lambda model, members: call(kin.KinMeasures(model.population, members, model))


_FUNCTIONS = {
    "counts": _counts,
    "indicators": _indicators,
    "families": _families,
    "communal": _communal,
    "kin_shares": _of_kin("shares"),
    "kin_losses": _of_kin("losses"),
    # The dashboard records these three every year, so they are measured without the others.
    "old_without_children": _of_kin("share_without", "children"),
    "old_without_close_kin": _of_kin("share_without", kin.CLOSE_KIN),
    "old_living_alone": lambda model, members: families.old_living_alone(model.population, members),
    **{f"living_{kind}": _of_kin("mean", kind) for kind in kin.USUAL_KINDS},
}
_BUILT_IN = [
    Measure(row["name"], row["unit"], row["definition"], _FUNCTIONS[row["measured_by"]], True)
    for row in csv.DictReader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines())
]
MEASURES = {each.name: each for each in _BUILT_IN}


def add_measure(
    name: str, function: Callable[..., float], unit: str, definition: str, of_groups: bool = False
) -> None:
    """Add a measure to the list, so that `outcomes`, sweeps and calibrations can name it.

    Args:
        name: Letters, digits and _. Adding a name again replaces your earlier measure.
        function: A function of the model that returns one number. For a study with several jobs,
            define it at a module's top level.
        unit: Its unit, such as "years", "share" or "number".
        definition: A sentence that defines it, for reports and `list_measures`.
        of_groups: Whether groups have it too. The function then takes `(model, members)`, where
            `members` is a mask by id, or None for everyone.
    """
    if not (isinstance(name, str) and name.isidentifier() and callable(function)):
        raise InputError("A measure needs a name of letters, digits and _, and then a function.")
    if name in (*_TAKEN, *Settings.model_fields, *(each.name for each in _BUILT_IN)):
        raise InputError(f"The name {name!r} is taken by a column, setting or measure. Rename it.")
    MEASURES[name] = Measure(name, unit, definition, function, of_groups)


def list_measures() -> pd.DataFrame:
    """List the measures, both the built-in ones and your own.

    Returns:
        A row for each name, with its `unit`, its `definition`, and whether it is also `of_groups`.
    """
    rows = [(name, each.unit, each.definition, each.of_groups) for name, each in MEASURES.items()]
    return pd.DataFrame(rows, columns=["name", "unit", "definition", "of_groups"]).set_index("name")


def find_measure(name: str) -> Measure:
    """The measure of this name. An unknown one is refused, with the nearest names."""
    if name not in MEASURES:
        raise unknown_measure(name)
    return MEASURES[name]


def unknown_measure(name: str, others: Iterable[str] = ()) -> InputError:
    hint = "`kintown measures` lists them, and kintown.model.add_measure adds your own."
    return unknown("outcome", name, [*others, *MEASURES], hint)


def own_measures(names: Iterable[str]) -> list[Measure]:
    """Those of the names that a user added, which another process has to be sent."""
    named = {name.partition("[")[0] for name in names}  # A group's outcome begins with one.
    return [each for each in list(MEASURES.values())[len(_BUILT_IN) :] if each.name in named]


def recorded(settings: Settings) -> list[str]:
    """The measures that these settings add to the series."""
    names = [*(indicators.INDICATORS if settings.indicators else ()), *settings.outcomes]
    names += ["communal_residents"] if settings.communal_homes else []
    return [name for name in dict.fromkeys(names) if find_measure(name).name not in frames.COUNTS]


def evaluate(model: Any, names: Iterable[str], members: Mask | None = None) -> dict[str, float]:
    """The measures now, of everyone or of a group. A function that gives several is called once."""
    results, values = {}, {}
    for each in map(find_measure, names):
        if members is not None and not each.of_groups:
            raise InputError(f"{each.name} is not measured by group. See add_measure.")
        if (key := id(each.function)) not in results:
            results[key] = each.function(model, members) if each.of_groups else each.function(model)
        value = results[key][each.name] if isinstance(results[key], Mapping) else results[key]
        if not isinstance(value, Real | None):
            raise InputError(f"{each.name} gave a {type(value).__name__}. Make it give a number.")
        values[each.name] = math.nan if value is None else float(value)
    return values
