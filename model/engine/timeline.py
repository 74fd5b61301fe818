"""The family events of a stepped order, and its births under a rate for all women.

They all have dates of their own within the step, and happen in order of date. So one can lead to
the next, whatever the clock. The rest of the order sees them as done by the first phase that can.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.arrays import round_unbiased
from ...base.memo import Memo
from ...base.units import AGES, Ints, years_between
from .candidates import Queue, packed
from .channels import COUNTED
from .slices import Slice

if TYPE_CHECKING:
    from ..processes.declared import Declared
    from ..processes.world import World


class Timeline:
    """Carries out the events of these `processes` in order of date, for a stepped order."""

    def __init__(self, processes: Sequence["Declared"] = (), waiting: int = 0) -> None:
        self.processes, self._reached = list(processes), 0
        self._waiting = waiting
        """How many of them come before the order's last round of births."""
        self.memo = Memo()
        """The year's tables, so that short steps do not each make them anew."""

    def holds(self, process: "Declared") -> bool:
        return id(process) in map(id, self.processes)

    def phase(self, model: "World", process: "Declared") -> None:
        """Give one process its turn, unless a later phase has yet to count the step's births."""
        if not self.holds(process):  # A user's code has called it.
            Timeline([process]).advance(model, model.population.today)
        elif self._reached < model.population.today:
            is_early = any(each is process for each in self.processes[: self._waiting])
            if not (is_early and model.rates.fertility.meaning == "frequency"):
                self.advance(model, model.population.today)

    def advance(self, model: "World", until: int, births: "Births | None" = None) -> None:
        """Carry out everything up to this date, with any births that a round has counted."""
        reached = max(self._reached, model.population.previous_date)
        if reached >= until and births:  # Their dates have gone by.
            births.carry_out(model)
        elif reached < until and (self.processes or births):
            for start, end in years_between(reached, until):
                self._slice(model, start, end, births, is_first=start == reached)
        self._reached = max(reached, until)

    def _slice(
        self, model: "World", start: int, end: int, births: "Births | None", is_first: bool
    ) -> None:
        with model.during(start, end):
            channels = [process.channel(model) for process in self.processes]
            if births:
                channels.append(births.channel(model))
            elif not any(each.expected.any() for each in channels):
                return
            this = Slice(model, channels, start, end)
        parts = [
            this.candidates(channel, process.name)
            for channel, process in enumerate(self.processes)
            if this.has_events[channel]
        ]
        if births:
            parts.append(births.between(this, 0 if is_first else start, end))
        this.run(Queue.of(start, parts))


class Births:
    """Births whose number a phase has fixed by age. The engine finds their mothers."""

    def __init__(self, model: "World", process: Any, drawn: Ints, cells: Ints, dates: Ints) -> None:
        self._process, self._drawn, self._cells, self._dates = process, drawn, cells, dates
        self._strata = process.strata(model)

    def channel(self, model: "World") -> Any:
        return self._process.channel(model)._replace(mode=COUNTED, **self._strata)

    def between(self, this: Slice, after: int, until: int) -> Ints:
        """The births between two dates, as candidates for the slice's last channel."""
        at = np.flatnonzero((self._dates > after) & (self._dates <= until))
        model, cells, rng = this.model, self._cells, this.model.streams["birth"]
        if len(shares := this.table.by_parity):  # The draw was at the highest rate of any parity.
            parities = np.minimum(
                model.population.people.parity[self._drawn], len(shares) // AGES - 1
            )
            at = at[model.selection.among(shares[parities[at] * np.intp(AGES) + cells[at]], rng)]
            cells = parities
        if (room := this.table.room[-1]) > 1:
            at = at.repeat(round_unbiased(np.full(len(at), room), rng))
        ticks = np.maximum(self._dates[at] - this.start, 0)
        return packed(ticks, len(this.table.mode) - 1, cells[at], self._drawn[at])

    def carry_out(self, model: "World") -> None:
        """Carry out the births without any other events between them."""
        for start, end in years_between(int(self._dates.min()) - 1, int(self._dates.max())):
            this = Slice(model, [self.channel(model)], start, end)
            this.run(Queue.of(start, [self.between(this, start, end)]))
