"""The checks that operations make on their arguments. Each returns the argument as an array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError
from ..base.units import ADULT_AGE, FEMALE, MALE, NEVER, NONE, YEAR, Ints, Mask, check_ticks
from .state import State
from .state.households import is_communal


def living(state: State, ids: ArrayLike, repeats: bool = False) -> Ints:
    """Each must be alive and here, and be listed once unless `repeats` allows more."""
    alive = state.people.alive
    ids = _in_use(alive, ids, "Person {} does not exist.", "Person {} has died or left.")
    if not repeats and len(twice := _repeated(ids)):
        raise InputError(f"Person {twice[0]} is involved twice.")
    return ids


def marriageable(
    state: State, men: ArrayLike, women: ArrayLike, same_sex: bool = False
) -> tuple[Ints, Ints]:
    """They must be single adults, as many on each side, and of those sexes unless `same_sex`."""
    people, men, women = state.people, living(state, men), living(state, women)
    if len(men) != len(women):
        raise InputError(f"Cannot pair {len(men)} men with {len(women)} women.")
    both = np.concatenate([men, women])
    if same_sex:
        living(state, both)
    else:
        remedy = "or pass same_sex=True"
        require(people.sex[men] == MALE, men, f"is a woman; give the men first, {remedy}")
        require(people.sex[women] == FEMALE, women, f"is a man; give the women second, {remedy}")
    require(people.partner[both] == NONE, both, "already has a partner")
    is_adult = people.born[both] <= state.adults_born_by
    require(is_adult, both, f"is under {ADULT_AGE} and cannot marry")
    return men, women


def current(state: State, households: ArrayLike, repeats: bool = True) -> Ints:
    """Each household must still have members."""
    sizes = state.households.size
    homes = _in_use(sizes, households, "Household {} does not exist.", "Household {} has ended.")
    if not repeats and len(_repeated(homes)):
        raise InputError("A household cannot move to two places at once. List each one once.")
    return homes


def private(state: State, households: ArrayLike) -> Ints:
    """Each must be a private household that has not ended."""
    homes = current(state, households)
    for home in homes[is_communal(state.households, homes)]:
        raise InputError(
            f"Household {home} is one person's place in a communal home. Join another."
        )
    return homes


def habitable(state: State, towns: ArrayLike) -> Ints:
    """Each cell of the grid must be a town."""
    problem = "Cell {} is not a town; see model.grid.towns."
    return _in_use(state.town_map.shares, towns, problem, problem)


def one_each(values: ArrayLike, count: int, what: str) -> NDArray[Any]:
    """There must be one value for all, or one for each of `count`."""
    values = np.asarray(values)
    if values.shape == (count,):
        return values
    if values.size != 1:
        raise InputError(f"Give one {what} for all, or one for each of {count}, not {values.size}.")
    return values.repeat(count)


def known_sexes(sexes: ArrayLike, count: int) -> Ints:
    """Each must be FEMALE or MALE."""
    sexes = one_each(sexes, count, "sex")
    if sexes.dtype != bool and not (is_known := (sexes == FEMALE) | (sexes == MALE)).all():
        wrong = sexes[~is_known].tolist()[0]
        raise InputError(f"A sex is {FEMALE} for female or {MALE} for male, not {wrong!r}.")
    return sexes


def dated(state: State, ids: Ints, dates: ArrayLike | None, least_age: int = 0) -> Ints:
    """Each date must be today, the default, or before, when its person was `least_age` or older."""
    dates = one_each(state.today if dates is None else dates, len(ids), "date")
    if dates.dtype.kind not in "iu":
        check_ticks(dates, state.today)
        dates = np.minimum(dates, NEVER).astype(np.int64)
    is_untimely = (dates < state.people.born[ids] + least_age * YEAR) | (dates > state.today)
    if np.count_nonzero(is_untimely):
        at = is_untimely.argmax()
        check_ticks(dates[at], state.today)
        problem = f"was under {least_age}" if least_age else "was not yet born"
        problem = "has not yet lived" if dates[at] > state.today else problem
        raise InputError(f"Person {ids[at]} {problem} in {dates[at] / YEAR:.2f}. Check the date.")
    return dates


def in_present_status(state: State, ids: Ints, dates: Ints) -> Ints:
    """Move each date up to the person's arrival or latest change of partner, if it is earlier."""
    return np.maximum(dates, np.maximum(state.people.status_since[ids], state.people.arrived[ids]))


def last_dates(state: State, ids: Ints, dates: ArrayLike | None) -> Ints:
    """A date of death or emigration cannot precede the person's other events."""
    people, dates = state.people, dated(state, ids, dates)
    gave_birth = people.last_birth(ids) * (people.sex[ids] == FEMALE)
    is_last = dates >= np.maximum(people.status_since[ids], gave_birth)
    remedy = "In calendar mode, give a fatal Transition ends_lives = True"
    require(is_last, ids, f"married, parted or gave birth after that date. {remedy}")
    return in_present_status(state, ids, dates)


def require(holds: Mask, ids: Ints, otherwise: str) -> None:
    """Refuse the first person of whom `holds` is false, with the words in `otherwise`."""
    if np.count_nonzero(holds) < len(holds):  # Quicker than `all` for a few.
        raise InputError(f"Person {ids[~holds][0]} {otherwise}.")


def _in_use(column: NDArray[Any], ids: ArrayLike, if_unknown: str, if_unused: str) -> Ints:
    """The ids as an array. Each must be a row of `column` whose value is not 0."""
    ids = np.array(ids, ndmin=1, copy=None)
    if len(ids) and ids.dtype.kind not in "iu":
        raise InputError(f"Ids are whole numbers, not {ids.dtype}. For a mask, pass ids[mask].")
    if ids.ndim > 1:
        raise InputError(f"Ids come in a flat list, not in an array of shape {ids.shape}.")
    ids = ids.astype(np.intp, copy=False)
    if np.count_nonzero(is_unknown := (ids < 0) | (ids >= len(column))):
        raise InputError(if_unknown.format(ids[is_unknown][0]))
    if np.count_nonzero(values := column[ids]) < len(ids):
        raise InputError(if_unused.format(ids[values == 0][0]))
    return ids


def _repeated(ids: Ints) -> Ints:
    ids = np.sort(ids)
    return ids[1:][ids[1:] == ids[:-1]]
