"""A population's tables as a kernel changes them: with spare rows, and counts of those in use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import distinct
from ...base.units import Column, Id
from . import State
from .households import COMMUNAL, is_communal

PEOPLE, HOUSEHOLDS, HOUSES, EVENTS, JOURNAL, CHANGED_HOMES = range(6)
"""Positions in `Tables.used`: the rows in use in each table and list."""
LARGEST_HOME, MOST_VACANT, SAME_SEX_UNIONS = range(6, 9)
"""The rest of `Tables.used`."""

HOUSEHOLD, TOWN, PARTNER, STATUS, STATUS_SINCE, PARITY, ALIVE, GONE, HOUSE, HOME_TOWN = range(10)
"""The columns whose overwritten values the journal keeps, for `previously`."""
_COLUMNS = ("household", "town", "partner", "status", "status_since", "parity", "alive", "gone")
_OF_PEOPLE: dict[str, int] = dict(zip(_COLUMNS, range(HOUSE), strict=True))
_OF_HOUSEHOLDS = {"house": HOUSE, "town": HOME_TOWN}

_ROWS_FOR_AN_EVENT, _MOST_SPARE_ROWS = 8, 2**18


class Tables(NamedTuple):
    """What the operations on one person are given."""

    people: Any
    households: Any
    houses: Any
    events: Any
    singles: Any
    used: Column
    journal: Column
    """Three numbers for each overwritten value: its column, its row and the value."""
    changed_homes: Column
    """Households that were founded, or that their eldest member has left."""
    vacant: Column
    """For each town, its empty houses."""
    vacancies: Column
    occupied: Column
    has_houses: bool
    logs_moves: bool
    rng: np.random.Generator
    """The housing stream."""


def has_room(tables: Tables, events: int) -> bool:
    """Whether the spare rows are sure to be enough for so many more events."""
    used, rows = tables.used, events * _most_rows(tables.used[LARGEST_HOME])
    return (
        used[EVENTS] + rows <= len(tables.events.kind)
        and used[JOURNAL] + 3 * rows <= len(tables.journal)
        and used[CHANGED_HOMES] + rows <= len(tables.changed_homes)
        and used[MOST_VACANT] + 2 * events <= tables.vacant.shape[1]
    )


def remember(tables: Tables, column: int, row: Id, value: Any) -> None:
    """Keep a value that is about to be overwritten."""
    at = tables.used[JOURNAL]
    tables.journal[at], tables.journal[at + 1], tables.journal[at + 2] = column, row, value
    tables.used[JOURNAL] = at + 3


def _most_rows(largest_home: Any) -> Any:
    """At most two households move in one event, and each move overwrites two values."""
    return 4 * largest_home + 16


def edit(state: State, kernel: Callable[[Tables], int], events: int, births: int = 0) -> int:
    """Let a kernel carry out up to so many events, with room for so many births.

    It stops early when `has_room` fails. Returns its result, which is how far it got.
    """
    people, households, houses, log = state.people, state.households, state.houses, state.events
    rows = min(events * _ROWS_FOR_AN_EVENT, _MOST_SPARE_ROWS) + 16 * _most_rows(households.largest)
    vacant, vacancies = houses.stacks(room=64)
    used = [people.rows, households.rows, houses.rows, log.rows, 0, 0]
    tables = Tables(
        people.with_room(births, alive=False),
        households.with_room(rows),
        houses.with_room(rows),
        log.with_room(rows),
        state.roster.singles,
        np.array([*used, households.largest, vacancies.max(), 0]),
        np.empty(3 * rows, np.int32),
        np.empty(rows, np.int32),
        vacant,
        vacancies,
        houses.occupied,
        houses.are_kept,
        state.logs_moves,
        houses.rng,
    )
    done = kernel(tables)
    _take_in(state, tables)
    return done


def _take_in(state: State, tables: Tables) -> None:
    """Count the rows that a kernel has added, and tell those who follow the tables."""
    people, households, log, used = state.people, state.households, state.events, tables.used
    first_person, first_home, first_event = people.rows, households.rows, log.rows
    for table, count in zip((people, households, state.houses, log), used.tolist(), strict=False):
        table.grow_to(count)
    journal = tables.journal[: used[JOURNAL]].reshape(-1, 3).copy()
    people.remember_journal(_OF_PEOPLE, journal)
    households.remember_journal(_OF_HOUSEHOLDS, journal)
    households.largest = int(used[LARGEST_HOME])
    state.has_same_sex_couples |= bool(used[SAME_SEX_UNIONS])
    counts = log.count_from(first_event)
    state.size += counts["birth"] - counts["death"] - counts["emigration"]
    changed = tables.changed_homes[: used[CHANGED_HOMES]].copy()
    households.flag(changed)
    households.has_communal_places |= COMMUNAL in households.house[first_home:]

    newborns = np.arange(first_person, people.rows)
    if len(newborns):
        state.roster.note_newcomers(people.born[first_person:])
        if state.endow:
            state.endow(newborns, True, ())
    if households.listener:
        changed = distinct(changed[~is_communal(households, changed)]).astype(np.intp)
        is_new, is_ended = changed >= first_home, households.size[changed] == 0
        households.announce(changed[is_new & ~is_ended], changed[is_ended & ~is_new])
    if people.listener:
        gone = journal[journal[:, 0] == ALIVE, 1].astype(np.intp)
        people.announce(newborns[people.alive[newborns]], gone[gone < first_person])
    for watcher in state.watchers:
        watcher()
