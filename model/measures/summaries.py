"""What all measures share: whom they are of, and means that are NaN where too little is known."""

import numpy as np
import pandas as pd

from ...agents.state import State
from ...agents.state.households import TYPES, is_communal
from ...agents.state.people import People
from ...base.arrays import distinct
from ...base.errors import InputError, unknown
from ...base.units import SEXES, Floats, Ints, Mask

ENOUGH_KNOWN = 0.2
"""A mean is NaN where a smaller share of its people have a value, as so few are not typical."""
_AT_ONCE = 100_000


def living_members(population: State, members: Mask | None) -> Ints:
    """The ids of the living, or of those among them who are in a mask by id."""
    alive = population.people.alive  # It is longer than the mask if people have come since.
    return np.flatnonzero(alive if members is None else alive[: len(members)] & members)


def homes_of(population: State, members: Mask | None) -> Ints:
    """The ids of the private households, or of those in which any of the `members` lives."""
    if members is None:
        return population.households.current()
    homes = distinct(population.people.household[living_members(population, members)])
    return homes[~is_communal(population.households, homes)]


def of_sex(people: People, ids: Ints, sex: str | None) -> Ints:
    """Those who are "female" or "male", or with None, all."""
    if sex not in (None, *SEXES):
        raise unknown("sex", sex, SEXES)
    return ids if sex is None else ids[people.sex[ids] == SEXES.index(sex)]


def in_parts(ids: Ints) -> list[Ints]:
    """Split the ids, since all their relatives at once might not fit in memory."""
    return np.split(ids, range(_AT_ONCE, len(ids), _AT_ONCE))


def mean(values: Floats | Ints | Mask) -> float:
    """The mean, or NaN if there are no values."""
    return float(values.mean()) if len(values) else np.nan


def household_shares(population: State, homes: Ints) -> dict[str, float]:
    """These households' mean size, and the share of each of the TYPES, by the measures' names."""
    table = population.households
    shares = np.bincount(table.types(homes), minlength=len(TYPES)) / (len(homes) or np.nan)
    names = (f"share_{name.replace(' ', '_')}" for name in TYPES)
    by_type = dict(zip(names, shares.tolist(), strict=True))
    return {"mean_household_size": mean(table.size[homes]), **by_type}


def band_of(years: Ints, width: int) -> Ints:
    """The number of the band, of this width, that holds each age or year."""
    if width < 1:
        raise InputError(f"width cannot be {width}. Give a group's years, 1 or more.")
    return (years // width).astype(int)


def means_by_band(table: pd.DataFrame, years: Ints, width: int, name: str) -> pd.DataFrame:
    """Means over bands of ages or years, or NaN where too few have a value."""
    groups = table.groupby(pd.Index(band_of(years, width) * width, name=name))
    return groups.mean().where(groups.count().ge(ENOUGH_KNOWN * groups.size(), axis=0))
