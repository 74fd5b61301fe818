"""The one column of rates among row numbers, codes and counts.

If just one column can be fertility or mortality rates, and has fractions, it is read with a
caution.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ....base.errors import InputError
from ...reader import WORDS, Caution, Table
from ...reader.labels import is_ratio, mentions
from .kinds import is_plainly_rates


def sole_rates(table: Table, kind: str) -> Table | None:
    """Keep the one column with fractions. A second could be another place's rates."""
    if "column" not in table.dimensions or "age" not in table.roles:
        return None
    columns = {k: table.only("column", k).frame["value"] for k in table.labels("column")}
    found = [k for k, values in columns.items() if (values % 1).any() and values.median() < 1000]
    if len(found) != 1 or len(columns) == 1 or any(v.isna().any() for v in columns.values()):
        return None
    is_other = mentions(found[0], WORDS.count_column) or is_ratio(found[0])
    if is_other and not mentions(found[0], WORDS.rate_column):
        return None
    part = replace(table.only("column", found[0]), heading=f"{table.heading} {found[0]}".strip())
    return part if is_plainly_rates(part, kind) else None


def with_sole_column(table: Table, kind: str, read: Callable[[Table], Any]) -> Table | None:
    """Keep the one column of rates, if `read` accepts it and accepts no other."""

    def passes(part: Table) -> bool:
        try:
            return bool(read(replace(part, source=table.source.trying("column", ""), notes=[])))
        except InputError:
            return False

    if not (part := sole_rates(table, kind)) or not passes(part):
        return None
    rest = table.keeping(~table.frame.index.isin(part.frame.index))
    own = part.frame["value"].to_numpy()
    for other in (rest.only("column", label) for label in rest.labels("column")):
        values = other.frame["value"].to_numpy()
        # Whole rates with one slip fail the checks too, but stay near these.
        is_near = len(own) == len(values) and (abs(values - own) <= own / 2).mean() > 0.7
        if is_near or passes(other):
            return None
    fact = f"Column {part.listed('column')} is read, as {rest.listed('column')} cannot be rates."
    return replace(part, notes=[*table.notes, Caution(fact, "The option column names another.")])
