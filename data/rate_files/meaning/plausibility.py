"""The check of plausibility that every table passes: its figures must be possible.

A teacher may write an extreme table on purpose, and it runs with a caution. The same figure is
refused where it can only come from a misreading: in a publisher's file, with cells filled in, or
when another unit would make it ordinary.

Every year of every table is tested, whatever its format and options.

- Life expectancy at birth gets a caution outside 20 to 100, and is impossible outside 3 to 110. A
  life table also gets one if its rates are over a year from its own `ex` at birth.
- Total fertility gets a caution outside 0.6 to 10, and is impossible outside 0.3 to 12.
- Marriages or divorces are impossible outside 0 to 1 a year for each man.
- Net migrants get a caution beyond 10 million a year either way, and are impossible beyond 100
  million.
- Persons by age get a caution outside 1 to 2 billion or 2% from the stated total, and are
  impossible outside 1 to 20 billion. Counts that are mostly fractions get a caution, as they may be
  thousands. A publisher's then need the option `unit`.
"""

from dataclasses import dataclass

import numpy as np

from ....base.units import Floats
from ...reader import Caution, Grid, Table


@dataclass(frozen=True)
class Figure:
    """A summary measure of a table, with the range that is usual and the range that is possible."""

    name: str
    usual: tuple[float, float]
    possible: tuple[float, float]
    """A range that is wide enough for a year of famine or war."""

    def is_usual(self, values: Floats | np.floating) -> bool:
        return bool(((self.usual[0] <= values) & (values <= self.usual[1])).all())

    def check(self, values: Floats, start: int | None, origin: Table | Grid, suspect: str) -> None:
        """Refuse impossible `values`, and add a caution for unusual ones.

        Their first axis is the year, from `start`. `suspect` is the remedy to give if they can only
        be a misreading. If it is empty, they are accepted.
        """
        for (low, high), refuses in ((self.possible, suspect), (self.usual, "")):
            if len(outside := np.argwhere(~((low <= values) & (values <= high)))):
                value = values[*outside[0]]
                when = f" in {start + outside[0, 0]}" if start else ""
                shown = f"{value:,.{0 if abs(value) > 999 else 2}f}"
                fact = f"{self.name} is {shown}{when}, outside {low:,.10g} to {high:,.10g}."
                if refuses or origin.source.is_trial or not np.isfinite(value):
                    raise origin.source.error(f"{fact} {suspect or 'Check the values.'}")
                if (low, high) == self.usual:
                    remedy = "If that is not meant, check its unit and columns."
                    origin.notes.append(Caution(f"The table is extreme: {fact}", remedy))
                    return


LIFE_EXPECTANCY = Figure("life expectancy at birth", (20, 100), (3, 110))
TOTAL_FERTILITY = Figure("total fertility", (0.6, 10), (0.3, 12))
YEARLY_EVENTS = Figure("the highest yearly rate per man", (0, 1), (0, 1))
NET_MIGRANTS = Figure("the number of net migrants a year", (-1e7, 1e7), (-1e8, 1e8))
PEOPLE = Figure("the number counted", (1, 2e9), (1, 2e10))


def reject_constant_column(table: Table) -> None:
    """Reject advice to read a column that is the same at every age, since it holds codes."""
    age = table.roles.get("age")
    if age and table.source.is_trying("column") and len(table.labels(age)) > 2:
        by_age = table.frame.groupby(age)["value"].agg(["min", "max"])
        if (by_age.nunique() == 1).all():
            raise table.source.error("the column is the same at every age.")


def suspicion(table: Table, was_filled: bool = False, other_unit: int | None = None) -> str:
    """Return the remedy to give if an impossible figure can only be a misreading, or else ""."""
    if other_unit:
        return f"The values look like rates per {other_unit:,}. Correct the unit."
    if was_filled:
        return "The missing values cannot all be 0. Fill them in."
    return "Check that it is the right table, and the right part of it." if table.publisher else ""


def caution(table: Table, fact: str, remedy: str) -> None:
    """Note a doubtful reading. The user may insist on it, but advice never leads to it."""
    if table.source.is_trial:
        raise table.source.error(fact)
    table.caution(fact, remedy)
