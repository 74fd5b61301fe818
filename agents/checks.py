"""What the operations ask of the ids that they are given. Each check returns them as an array."""

import numpy as np
from numpy.typing import ArrayLike

from ..data.errors import InputError
from ..data.kernels import Kernel
from ..data.units import NONE, Floats, Ints, Mask
from .households import Households
from .people import People
from .state import State


def living(state: State, ids: ArrayLike, repeats: bool = False) -> Ints:
    people, ids = state.people, _as_ids(ids)
    if (at := _first_absent_or_repeated(people, ids, repeats)) != NONE:
        if not 0 <= (id := ids[at]) < people.rows:
            raise InputError(f"Person {id} does not exist.")
        problem = "is involved twice" if people.alive[id] else "has died or left"
        raise InputError(f"Person {id} {problem}.")
    return ids


def current(state: State, households: ArrayLike) -> Ints:
    homes = _as_ids(households)
    if (at := _first_without_members(state.households, homes)) != NONE:
        problem = "has ended" if 0 <= homes[at] < state.households.rows else "does not exist"
        raise InputError(f"Household {homes[at]} {problem}.")
    return homes


def habitable(state: State, towns: ArrayLike) -> Ints:
    towns = _as_ids(towns)
    if (at := _first_uninhabited(towns, state.town_map.shares)) != NONE:
        raise InputError(f"Cell {towns[at]} is not a town; see model.grid.towns.")
    return towns


def require(holds: Mask, ids: Ints, otherwise: str) -> None:
    if np.count_nonzero(holds) < len(holds):  # Quicker than `all` for a few.
        raise InputError(f"Person {ids[~holds][0]} {otherwise}.")


def _as_ids(ids: ArrayLike) -> Ints:
    ids = np.array(ids, ndmin=1, copy=None)
    if len(ids) and ids.dtype.kind not in "iu":
        raise InputError(f"Ids are whole numbers, not {ids.dtype}. For a mask, pass ids[mask].")
    if ids.ndim > 1:
        raise InputError(f"Ids come in a flat list, not in an array of shape {ids.shape}.")
    return ids.astype(np.intp, copy=False)


@Kernel
def _first_absent_or_repeated(people: People, ids: Ints, repeats: bool) -> int:
    seen = set()
    for at, id in enumerate(ids):
        if not (0 <= id < len(people.alive) and people.alive[id]) or id in seen:
            return at
        if not repeats:
            seen.add(id)
    return NONE


@Kernel
def _first_without_members(households: Households, homes: Ints) -> int:
    for at, home in enumerate(homes):
        if not (0 <= home < len(households.size) and households.size[home]):
            return at
    return NONE


@Kernel
def _first_uninhabited(towns: Ints, shares: Floats) -> int:
    for at, town in enumerate(towns):
        if not (0 <= town < len(shares) and shares[town]):
            return at
    return NONE
