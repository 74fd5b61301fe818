"""One slice of time, of at most a year, in which the rates do not change."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...agents.state.tables import Tables, edit
from ...base.units import NEVER, NONE, YEAR, Floats, Ints
from .candidates import Queue, draw_candidates
from .channels import CELLS_OF_AGE, DECIDED, Channel, Channels
from .context import BIRTHS, Now, context_for
from .declarations import Declaration
from .loop import kernels
from .risks import NO_RISKS

if TYPE_CHECKING:
    from ..processes.world import World

_USUAL_HISTORY = {"usual_parity": "(usual parity)", "usual_last_birth": "(usual last birth)"}
"""These columns exist only in a run that has had a relative risk of birth."""


class Slice:
    """The time after `start` and up to `end`, with these processes in force."""

    def __init__(self, model: "World", channels: Sequence[Channel], start: int, end: int) -> None:
        self.model, self.start, self.ticks = model, start, end - start
        same = self.ticks, [(c.declaration, c.mode, id(c.expected), id(c.risks)) for c in channels]
        self.table, self.has_events, _ = model.timeline.memo.of(
            len(channels), same, lambda: _tabulated(channels, self.ticks / YEAR)
        )
        self._births = next((at for at, c in enumerate(channels) if c.count == BIRTHS), None)
        self._needs_usual_history = self._births is not None and not (
            channels[self._births].risks is NO_RISKS or channels[self._births].is_aligned
        )
        people = model.population.people
        for field, name in _USUAL_HISTORY.items():  # Before any spare rows are given defaults.
            if name not in people.defaults:
                if self._needs_usual_history:
                    people.add_column(name, getattr(self.table, field).dtype, NONE)
            elif self._births is not None and not self._needs_usual_history:
                people[name][:] = NONE
        self._label_columns = max((each.risks.label_columns for each in channels), key=len)
        self._weighs_infants = any(
            (each.most_weight or each.is_aligned) and self.ceiling(at)[-1]
            for at, each in enumerate(channels)
        )
        self._is_for_newborns = False
        self.look_again()

    def turn_to_newborns(self) -> None:
        """Use the newborns' own streams, so that their fates do not depend on later events."""
        self._is_for_newborns = True
        self.look_again()

    def stream(self, name: str) -> np.random.Generator:
        return self.model.streams[f"{name} of newborns" if self._is_for_newborns else name]

    def look_again(self) -> None:
        """Sort newcomers into the roster. Infants may wait, unless some process weighs them."""
        population = self.model.population
        latest = NEVER - 1 if self._weighs_infants else self.start - 2 * YEAR
        if population.roster.oldest_newcomer_born <= latest:
            population.roster.tidy(population.size)
        self._context = context_for(self.model, self.start, self.stream)

    def ceiling(self, channel: int) -> Floats:
        return self.table.ceiling[channel * (CELLS_OF_AGE + 1) :][: CELLS_OF_AGE + 1]

    def candidates(self, channel: int, stream: str, born_from: int | None = None) -> Ints:
        """Draw a channel's candidates among everyone, or among the ids from `born_from` on."""
        population, ceiling = self.model.population, self.ceiling(channel)
        roster, first = population.roster, population.roster.sorted_rows
        listed, edges = roster.listed, roster.age_edges(self.start)
        if born_from is not None:
            listed, edges, first = listed[:0], np.zeros_like(edges), born_from
            edges[-1] = population.people.rows - first
        by_quota = self.model.selection.keeps_quotas and self.table.count[channel] >= 0
        rng = self.stream(stream)
        return draw_candidates(listed, edges, first, ceiling, self.ticks, channel, by_quota, rng)

    def run(self, queue: Queue) -> None:
        """Carry out those of the candidates that happen."""
        while len(queue.dates):
            births = 0 if self._births is None else np.count_nonzero(queue.channels == self._births)

            def loop(tables: Tables, queue: Queue = queue) -> int:
                now = Now(tables, tables.people, tables.households, **self._context)
                return kernels()[0](*queue, self._with_columns(), now)

            done = edit(self.model.population, loop, len(queue.dates), 2 * int(births))
            queue = queue.part(slice(done, None))

    def _with_columns(self) -> Channels:
        """The table, with the people's columns that its relative risks read."""
        people, table = self.model.population.people, self.table
        if self._label_columns:
            labels = [people[name] for name in self._label_columns]
            table = table._replace(labels=(*labels, *table.labels[len(labels) :]))
        if self._needs_usual_history:
            return table._replace(**{field: people[name] for field, name in _USUAL_HISTORY.items()})
        return table


def _tabulated(channels: Sequence[Channel], years: float) -> tuple[Channels, list[bool], Any]:
    """The channels are kept with their table, so that no other array can take one's id."""
    return Channels.of(channels, years), [bool(each.expected.any()) for each in channels], channels


def carry_out_decided(model: "World", declaration: Declaration, ids: Ints, dates: Ints) -> None:
    """Let a declared event happen to these people, on these dates."""
    order, zeros = np.argsort(dates, kind="stable"), np.zeros(len(ids), np.int32)
    date = model.population.aged_to
    Slice(model, [Channel(declaration, DECIDED)], date, date + 1).run(
        Queue(dates[order].astype(np.int32), zeros, zeros, ids[order].astype(np.int32))
    )


def answers(model: "World", declaration: Declaration, ids: Ints, for_weights: bool) -> Floats:
    """A declaration's `at_risk` or `weight` for these people, at the ages of the moment."""
    date, found = model.population.aged_to, []
    context = context_for(model, date, model.streams.__getitem__)

    def ask(tables: Tables) -> Any:
        now = Now(tables, tables.people, tables.households, **context)
        found.append(kernels()[1](ids, declaration.number, for_weights, date, now))

    edit(model.population, ask, 0)
    return found[0]
