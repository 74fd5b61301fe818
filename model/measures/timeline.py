"""When each person and each union was on record, and so the population at any earlier date."""

from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...agents.state import State
from ...agents.state.events import KINDS
from ...agents.state.people import People
from ...base.arrays import stable_order, starts_run
from ...base.errors import InputError
from ...base.units import NEVER, NONE, YEAR, Ints, Mask

UNKNOWN = 0
"""In place of the date on which a union began before its partners came on record."""


class Events(NamedTuple):
    kind: Ints
    date: Ints
    person: Ints
    other: Ints


class Couples(NamedTuple):
    """One entry per union. `kind` is the event that ended it, or NONE, and it befell `one`."""

    one: Ints
    other: Ints
    start: Ints
    end: Ints
    kind: Ints


class Timeline:
    """A run's entries, exits and unions. They hold only until the run changes."""

    def __init__(self, run: Any) -> None:
        self.run, self.population = run, run.population
        self.people: People = run.population.people
        self.start: int = run.settings.start * YEAR
        self.began: int = self.start - (run.settings.history or 0) * YEAR
        """The date on which the record begins: that of the past, if there is one."""

    def events(self, *kinds: str) -> Events:
        """The past's events and then the run's. Each person's are in order, though not by date."""
        past, log = self.population.past_events, self.population.events
        earlier, rows = past.of_kind(*kinds), log.of_kind(*kinds)

        def column(name: str) -> Ints:
            values, copies = past[name][earlier], past.copies
            each = (
                copies.ids(values) if name in ("person", "other") else values.repeat(copies.count)
            )
            return np.append(each, log[name][rows])

        return Events(*map(column, Events._fields))

    @cached_property
    def observed(self) -> Mask:
        """False for those who were gone before the record began, and only link their kin."""
        observed = self.people.alive.copy()
        observed[self.events("death", "emigration").person] = True
        return observed

    @cached_property
    def entry(self) -> Ints:
        """The date on which each person came on record."""
        entry = np.maximum(np.maximum(self.people.born, self.people.arrived), self.began)
        count, living, _, others = self.population.past_events.copies
        entry[count * living : count * living + others] = self.start  # They have no past.
        return entry

    @cached_property
    def exit(self) -> Ints:
        """The date of each one's death or emigration, or else today."""
        return np.where(self.people.alive, self.population.today, self.people.gone)

    def was_here(self, dates: Ints | int) -> Mask:
        """Whether each person was on record and living here, after the events of their date."""
        has_come = self.observed & (self.entry <= dates) & (dates <= self.population.today)
        return has_come & (self.people.alive | (dates < self.people.gone))

    @cached_property
    def couples(self) -> Couples:
        """All unions. Each is found by its ending, or as a couple today, and then by its start."""
        log = self.events("marriage", "divorce", "death", "emigration")
        partner = self.people.partner
        ones = np.flatnonzero(partner > np.arange(len(partner))).astype(np.int32)
        lasting = np.full(len(ones), NONE), np.full(len(ones), NEVER, np.int32), ones, partner[ones]
        of_couples = np.flatnonzero(log.other != NONE)
        parts = [np.append(each[of_couples], more) for each, more in zip(log, lasting, strict=True)]
        order = stable_order(np.minimum(*parts[2:]))
        kind, date, one, other = (each[order] for each in parts)

        is_first = starts_run(np.minimum(one, other)) | starts_run(np.maximum(one, other))
        is_marriage = kind == KINDS.index("marriage")
        follows_marriage = np.roll(is_marriage, 1) & ~is_first
        # Partners who depart together each log an ending, of which the first will do.
        at = np.flatnonzero(~is_marriage & (is_first | follows_marriage))
        start = np.where(follows_marriage[at], date[at - 1], UNKNOWN)
        return Couples(one[at], other[at], start, date[at], kind[at])

    def date_of(self, year: float) -> int:
        """A decimal year in ticks. One that is outside the record is refused."""
        first, last = self.began / YEAR, self.population.today / YEAR
        if not (isinstance(year, Real) and first <= float(year) <= last):
            raise InputError(f"{year!r} is not on record. Give a year from {first:g} to {last:g}.")
        return round(year * YEAR)


class Snapshot(State):
    """The people and their links on an earlier date. It has no households."""

    def __init__(self, timeline: Timeline, date: int) -> None:
        self._timeline, now, couples = timeline, timeline.people, timeline.couples
        self.today = self.aged_to = date
        self.previous_date = max(date - round(timeline.run.clock.years * YEAR), timeline.start)
        alive, is_to_come = timeline.was_here(date), timeline.observed & (timeline.entry > date)
        has_gone = ~alive & ~is_to_come
        self.people = people = People()
        people.append(
            now.rows,
            **{name: now[name] for name in ("sex", "born", "children_known")},
            **{name: np.where(is_to_come, NONE, now[name]) for name in ("mother", "father")},
            alive=alive,
            gone=np.where(has_gone, now.gone, NEVER),
            emigrated=now.emigrated & has_gone,
        )
        people.link_to_parents(np.flatnonzero(~is_to_come))
        lasts = (couples.start <= date) & (date < couples.end) & alive[couples.one]
        ones, others = couples.one[lasts], couples.other[lasts]
        people.partner[ones], people.partner[others] = others, ones

    def living(self) -> Ints:
        return np.flatnonzero(self.people.alive)

    def town(self, ids: Ints) -> Ints:
        timeline, log = self._timeline, self._timeline.population.events
        first_towns = timeline.run.first_towns
        if first_towns is None or self.today < timeline.start:
            raise InputError(
                "People's earlier towns are not on record before the start, nor in a checkpoint of "
                "Kintown 0.2 or before. Ask about a later year, or use model.kin itself."
            )
        towns = np.append(first_towns, timeline.people.town[len(first_towns) :])
        rows = log.of_kind("birth", "immigration", "move")
        rows = rows[log.date[rows] <= self.today]
        towns[log.person[rows]] = log.town[rows]  # Each person's last assignment holds.
        return towns[ids]
