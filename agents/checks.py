"""What the operations ask of the ids that they are given. Each check returns them as an array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError
from ..base.kernels import Kernel
from ..base.units import ADULT_AGE, FEMALE, MALE, NEVER, NONE, YEAR, Floats, Ints, Mask, check_ticks
from .state import State
from .state.households import Households
from .state.people import People

_BARS_TO_MARRIAGE = (
    "is a woman; give the men first, or pass same_sex=True",
    "is a man; give the women second, or pass same_sex=True",
    "already has a partner",
    f"is under {ADULT_AGE} and cannot marry",
)


def living(state: State, ids: ArrayLike, repeats: bool = False) -> Ints:
    people, ids = state.people, _as_ids(ids)
    if (at := _first_absent(people, ids)) != NONE:
        problem = "has died or left" if 0 <= ids[at] < people.rows else "does not exist"
        raise InputError(f"Person {ids[at]} {problem}.")
    if not repeats and len(twice := _repeated(ids)):
        raise InputError(f"Person {twice[0]} is involved twice.")
    return ids


def marriageable(
    state: State, men: ArrayLike, women: ArrayLike, same_sex: bool = False
) -> tuple[Ints, Ints]:
    men, women = living(state, men), living(state, women)
    if len(men) != len(women):
        raise InputError(f"Cannot pair {len(men)} men with {len(women)} women.")
    if same_sex:
        living(state, np.concatenate([men, women]))
    id, bar = _first_bar_to_marriage(state.people, men, women, state.adults_born_by, same_sex)
    if id != NONE:
        raise InputError(f"Person {id} {_BARS_TO_MARRIAGE[bar]}.")
    return men, women


def current(state: State, households: ArrayLike, repeats: bool = True) -> Ints:
    homes = _as_ids(households)
    if (at := _first_ended(state.households, homes)) != NONE:
        problem = "has ended" if 0 <= homes[at] < state.households.rows else "does not exist"
        raise InputError(f"Household {homes[at]} {problem}.")
    if not repeats and len(_repeated(homes)):
        raise InputError("A household cannot move to two places at once. List each one once.")
    return homes


def habitable(state: State, towns: ArrayLike) -> Ints:
    towns = _as_ids(towns)
    if (at := _first_uninhabited(towns, state.town_map.shares)) != NONE:
        raise InputError(f"Cell {towns[at]} is not a town; see model.grid.towns.")
    return towns


def one_each(values: ArrayLike, count: int, what: str) -> NDArray[Any]:
    values = np.asarray(values)
    if values.shape == (count,):
        return values
    if values.size != 1:
        raise InputError(f"Give one {what} for all, or one for each of {count}, not {values.size}.")
    return values.repeat(count)


def known_sexes(sexes: ArrayLike, count: int) -> Ints:
    sexes = one_each(sexes, count, "sex")
    if sexes.dtype != bool and not (is_known := (sexes == FEMALE) | (sexes == MALE)).all():
        wrong = sexes[~is_known].tolist()[0]
        raise InputError(f"A sex is {FEMALE} for female or {MALE} for male, not {wrong!r}.")
    return sexes


def dated(state: State, ids: Ints, dates: ArrayLike | None, least_age: int = 0) -> Ints:
    """A date for each person, today by default: not to come, and when they were old enough."""
    dates = one_each(state.today if dates is None else dates, len(ids), "date")
    if dates.dtype.kind not in "iu":
        check_ticks(dates, state.today)
        dates = np.minimum(dates, NEVER).astype(np.int64)
    if (at := _first_untimely(state.people, ids, dates, state.today, least_age)) != NONE:
        check_ticks(dates[at], state.today)
        problem = f"was under {least_age}" if least_age else "was not yet born"
        problem = "has not yet lived" if dates[at] > state.today else problem
        raise InputError(f"Person {ids[at]} {problem} in {dates[at] / YEAR:.2f}. Check the date.")
    return dates


def last_dates(state: State, ids: Ints, dates: ArrayLike | None) -> Ints:
    """Dates of death or emigration, which cannot come before what people have since done."""
    people, dates = state.people, dated(state, ids, dates)
    latest = np.maximum(
        people.status_since[ids], people.last_birth(ids) * (people.sex[ids] == FEMALE)
    )
    require(
        dates >= latest,
        ids,
        "married, parted or gave birth after that date. In calendar mode, give a fatal "
        "Transition ends_lives = True",
    )
    return dates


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


def _repeated(ids: Ints) -> Ints:
    ids = np.sort(ids)
    return ids[1:][ids[1:] == ids[:-1]]


@Kernel
def _first_absent(people: People, ids: Ints) -> int:
    for at, id in enumerate(ids):
        if not (0 <= id < len(people.alive) and people.alive[id]):
            return at
    return NONE


@Kernel
def _first_untimely(people: People, ids: Ints, dates: Ints, today: int, least_age: int) -> int:
    for at, id in enumerate(ids):
        if not people.born[id] + least_age * YEAR <= dates[at] <= today:
            return at
    return NONE


@Kernel
def _first_bar_to_marriage(
    people: People, men: Ints, women: Ints, adults_born_by: int, same_sex: bool
) -> tuple[int, int]:
    """Someone who cannot marry, or NONE, and a position in _BARS_TO_MARRIAGE."""
    for ids, sex in ((men, MALE), (women, FEMALE)):
        for id in ids:
            bars = (
                sex == MALE and people.sex[id] == FEMALE and not same_sex,
                sex == FEMALE and people.sex[id] == MALE and not same_sex,
                people.partner[id] != NONE,
                people.born[id] > adults_born_by,
            )
            if True in bars:
                return id, bars.index(True)
    return NONE, NONE


@Kernel
def _first_ended(households: Households, homes: Ints) -> int:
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
