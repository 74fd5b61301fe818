"""The state of a run as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...agents.population import Population
from ...agents.state.events import nullable
from ...agents.state.households import TYPES
from ...agents.state.people import STATUSES
from ...base.errors import InputError
from ...base.units import AGES, SEXES, YEAR, Ints, Mask
from ...synthesis.own_people import IN_COMMUNAL_HOME, headings_of_the_departed

EVENT_COLUMNS = {
    "births": "birth",
    "deaths": "death",
    "immigrants": "immigration",
    "emigrants": "emigration",
    "marriages": "marriage",
    "divorces": "divorce",
}
COUNTS = ("population", *EVENT_COLUMNS, "households")
"""The measures that every series has."""
GROUP_COUNTS = ["population", *EVENT_COLUMNS]
PYRAMID_GROUPS = (*(f"{age}-{age + 4}" for age in range(0, 100, 5)), "100+")


def series(steps: pd.DataFrame) -> pd.DataFrame:
    """A row at the start and then one a year, with the events since the row before."""
    year = np.ceil(steps["year"].to_numpy())
    rows = steps.groupby(year).tail(1).reset_index(drop=True)
    events = list(EVENT_COLUMNS)
    rows[events] = steps.groupby(year)[events].sum().reset_index(drop=True)
    return rows.astype({"year": int}) if (rows["year"] % 1 == 0).all() else rows


def persons(population: Population) -> pd.DataFrame:
    people, ids = population.people, population.living()
    is_resident = population.in_communal_home(ids)
    on_record = np.bincount(people.mother + 1, minlength=people.rows + 1)[ids + 1]
    return pd.DataFrame(
        {
            "id": ids,
            "sex": labelled(people.sex[ids], SEXES),
            "age": population.age(ids),
            "household": people.household[ids],
            "partner": nullable(people.partner[ids]),
            "mother": nullable(people.mother[ids]),
            "father": nullable(people.father[ids]),
            "status": labelled(people.status[ids], STATUSES),
            "born": people.born[ids] / YEAR,
            "children_known": people.children_known[ids],
            **({"parity": people.parity[ids]} if (people.parity[ids] != on_record).any() else {}),
            **({IN_COMMUNAL_HOME: is_resident} if is_resident.any() else {}),
            **_regions(population, people.town[ids]),
            **_own(population, [*population.own_columns, *population.labels], ids),
        }
    )


def departed(population: Population, own_columns: Sequence[str] = ()) -> pd.DataFrame:
    people, ids = population.people, np.flatnonzero(~population.people.alive)
    headings = headings_of_the_departed([*population.own_columns, *population.labels])
    return pd.DataFrame(
        {
            "id": ids,
            "sex": labelled(people.sex[ids], SEXES),
            "born": people.born[ids] / YEAR,
            "gone": people.gone[ids] / YEAR,
            "fate": labelled(people.emigrated[ids].astype(np.int8), ("died", "emigrated")),
            "mother": nullable(people.mother[ids]),
            "father": nullable(people.father[ids]),
            "children_known": people.children_known[ids],
            **{headings.get(k, k): each for k, each in _own(population, own_columns, ids).items()},
        }
    )


def households(population: Population) -> pd.DataFrame:
    table, ids = population.households, population.households.current()
    houses = table.house[ids]
    return pd.DataFrame(
        {
            "id": ids,
            "town": table.town[ids],
            "size": table.size[ids],
            "type": labelled(table.types(ids), TYPES),
            "house": houses,
            "x": population.houses.x[houses],
            "y": population.houses.y[houses],
            **_regions(population, table.town[ids]),
        }
    )


def pyramid(population: Population, members: Mask | None = None) -> Ints:
    """The living, or a group's living `members`, by sex and by PYRAMID_GROUPS."""
    ids, groups = population.roster.living(), len(PYRAMID_GROUPS)
    ids = ids if members is None else ids[members[ids]]
    cells = population.people.sex[ids] * groups + (population.age(ids) // 5).clip(0, groups - 1)
    return np.bincount(cells, minlength=2 * groups).reshape(2, groups)


def contacts(population: Population, width: int, oldest: int) -> pd.DataFrame:
    from scipy.sparse import csr_array

    if not (width >= 1 and 0 <= oldest <= AGES) or width % 1 or oldest % width:
        raise InputError(f"Give whole years, with oldest a multiple of width, and up to {AGES}.")
    ids, ages = population.roster.living(), np.arange(0, oldest + 1, width, dtype=int)
    ids = ids[~population.in_communal_home(ids)]
    groups = np.minimum(population.age(ids) // int(width), len(ages) - 1)
    shape = population.households.rows + 1, len(ages)
    members = csr_array((np.ones(len(ids)), (population.people.household[ids], groups)), shape)
    people = np.bincount(groups, minlength=len(ages))
    pairs = (members.T @ members).toarray() - np.diag(people)  # Nobody is their own contact.
    means = pairs / np.where(people, people, np.nan)[:, None]
    return pd.DataFrame(means, pd.Index(ages, name="age"), pd.Index(ages, name="age_of_contact"))


def town_populations(population: Population) -> Ints:
    """The living in each cell of the grid, by row and column."""
    table, density = population.households, population.town_map.density
    return np.bincount(table.town, table.size, density.size).astype(int).reshape(density.shape)


def households_by_region(population: Population) -> Ints:
    """The number of private households, by region and by TYPES."""
    table, town_map = population.households, population.town_map
    cells = town_map.region_of[table.town[ids := table.current()]] * len(TYPES) + table.types(ids)
    return np.bincount(cells, minlength=len(town_map.regions) * len(TYPES)).reshape(-1, len(TYPES))


def _regions(population: Population, towns: Ints) -> dict[str, Any]:
    names, region_of = population.town_map.regions, population.town_map.region_of
    return {"region": labelled(region_of[towns], names)} if names else {}


def _own(population: Population, names: Sequence[str], ids: Ints) -> dict[str, Any]:
    people, labels = population.people, population.labels
    return {
        name: labelled(people[name][ids], labels[name]) if name in labels else people[name][ids]
        for name in names
    }


def labelled(codes: Ints, labels: Sequence[str]) -> "pd.Categorical[Any]":
    return pd.Categorical.from_codes(codes, pd.Index(labels))
