"""People whom a user adds during a run."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..agents.checks import habitable
from ..agents.residents import Residents
from ..agents.values import fitting
from ..base.errors import InputError, unknown
from ..base.units import YEAR, Ints
from ..synthesis.own_people import COLUMNS, OwnPeople
from .processes.world import World
from .settings import LARGEST_POPULATION

_STREAM = "(arrivals)"


def add_people(model: World, people: pd.DataFrame | int, shared: Mapping[str, Any]) -> Ints:
    """Their ids in the run, row by row. A refusal leaves even the random stream as it was."""
    generator = model.streams[_STREAM].bit_generator
    before = generator.state
    try:
        if isinstance(people, pd.DataFrame):
            return _listed(model, people.assign(**shared))
        return _counted(model, people, dict(shared))
    except InputError as error:
        generator.state = before
        message = str(error).replace("in departed.csv", "in the same table")
        raise InputError(f"add_people: {message}") from None


def _counted(model: World, count: Any, shared: dict[str, Any]) -> Ints:
    """With the sexes and ages of residents drawn at random, in families as immigrants are."""
    population, rng = model.population, model.streams[_STREAM]
    is_whole = isinstance(count, Integral) and not isinstance(count, bool)
    if not is_whole or not 0 <= (count := int(count)) <= LARGEST_POPULATION:
        raise InputError(
            f"Give a DataFrame, or a whole number from 0 to {LARGEST_POPULATION:,}, not {count!r}."
        )
    if not count:
        return np.empty(0, np.intp)
    if not population.size:
        raise InputError("Nobody is here whose ages they could take. Give a DataFrame.")
    shares = model.town_shares()
    if "town" in shared:
        shares = np.bincount(habitable(population, shared.pop("town")), minlength=len(shares))
    columns = {name: fitting(population, name, value, count) for name, value in shared.items()}
    like, date = rng.choice(population.living(), count), population.aged_to
    born = date - population.age(like).clip(0) * YEAR - rng.integers(YEAR, size=count)
    families = model.sources.families(model.rate_year, shares / shares.sum(), rng)
    residents = families.of_newcomers(population.people.sex[like], born, date)
    residents.columns = columns
    return population.arrive(residents)


def _listed(model: World, frame: pd.DataFrame) -> Ints:
    population = model.population
    known = [*COLUMNS, "town", *population.own_columns, *population.labels]
    for name in frame.columns:
        if name not in known:
            raise unknown("column", name, known, "For a column of your own, call add_column first.")
    if frame.columns.has_duplicates:
        raise InputError(f"The column {frame.columns[frame.columns.duplicated()][0]} comes twice.")
    if not len(frame):
        return np.empty(0, np.intp)
    own = {
        name: fitting(population, name, frame[name], len(frame))
        for name in frame.columns.difference([*COLUMNS, "town"], sort=False)
    }
    rows = np.arange(len(frame))
    table = frame.filter(COLUMNS).reset_index(drop=True).assign(row=rows)
    if "household" not in table:
        table["household"] = rows
    given = OwnPeople.read(table, population.town_map)
    residents = given.residents(population.aged_to, population.town_map, model.streams[_STREAM])
    rows = residents.columns["row"]  # The reader puts people in the order of their ids.
    residents.columns = {name: values[rows] for name, values in own.items()}
    if "town" in frame:
        _settle_in(residents, frame["town"].to_numpy()[rows], rows)
    return population.arrive(residents)[np.argsort(rows)]


def _settle_in(residents: Residents, towns: Any, rows: Ints) -> None:
    if towns.dtype.kind not in "iu":
        raise InputError("The column town needs a town's number in every row.")
    residents.towns[residents.household] = towns
    if (is_apart := residents.towns[residents.household] != towns).any():
        raise InputError(
            f"The person at position {rows[is_apart][0]} has another town than the rest of their "
            "household. Give each household one."
        )
