"""What a user can see of a model as plain values, and how such values are compared."""

import math

import numpy as np
import pandas as pd

from kintown.agents import Person
from kintown.agents import features as f
from kintown.model import frames


def tables_of(model):
    collector, living = model.datacollector, model.persons()["id"].to_numpy()
    tables = {
        "year": model.year,
        "steps": model.steps,
        "scale": model.sources.scale,
        "unfound_emigrants": model.unfound_emigrants,
        "settings": model.settings.model_dump(mode="json"),
        "persons": model.persons(),
        "departed": frames.departed(model.population),
        "households": model.households(),
        "events": model.events,
        "series": model.series(),
        "collected": collector.get_model_vars_dataframe(),
        "kinship": sorted(model.kinship.edges(keys=True)),
        "previous towns": model.values(f.previously(f.town), living),
        "just married": model.select(f.just(f.married)),
    }
    if collector.agent_reporters:
        tables["agents"] = collector.get_agent_vars_dataframe().reset_index()
        tables["by type"] = collector.get_agenttype_vars_dataframe(Person).reset_index()
    return tables


def plain(value):
    """Dicts, lists, text and numbers, with None for no value. A table is a dict of columns."""
    if isinstance(value, dict | pd.DataFrame):
        return {str(name): plain(part) for name, part in value.items()}
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    return None if pd.isna(value) else value


def assert_holds(found, expected):
    """All that is expected is there and equal. New keys and columns may have joined it."""
    _compare(plain(found), plain(expected), "")


def _compare(found, expected, where):
    if isinstance(expected, dict):
        assert isinstance(found, dict), f"{where} is {found!r}"
        for name, part in expected.items():
            assert name in found, f"{where}/{name} is lost"
            _compare(found[name], part, f"{where}/{name}")
    elif isinstance(expected, list):
        assert isinstance(found, list), f"{where} is {found!r}"
        assert len(found) == len(expected), f"{where} has {len(found)}, not {len(expected)}"
        for index, (one, other) in enumerate(zip(found, expected, strict=True)):
            _compare(one, other, f"{where}/{index}")
    elif isinstance(found, float) and isinstance(expected, float):
        # Libraries differ in their last digits. Dates a tick apart still differ by more.
        assert math.isclose(found, expected, rel_tol=1e-9, abs_tol=1e-12), (where, found, expected)
    else:
        assert found == expected, f"{where} is {found!r}, not {expected!r}"
