"""Stage 5 of the reader: a tidy table as a rate, as weights or as counts.

`read_kind` is the way in for rates and weights, and `counts.read_counts` for census tables.
`meaning` checks that a table holds what it is taken for.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...base.errors import InputError
from ..demography.rates import Rate
from ..reader import Doubt, Source, SourceLike, Table, advised, read_grids, table_of
from .fertility import fertility_of, is_paper_matrix, paper_matrix
from .marriage import mens_rate_of
from .meaning import OneSex, one_sex_only, reject_other_kind, with_sole_column
from .meaning.plausibility import reject_constant_column
from .migration import migration_of
from .mortality import mortality_of
from .weights import date_weights_of, density_of

RATES: dict[str, Callable[[Table], Any]] = {
    "mortality": mortality_of,
    "fertility": fertility_of,
    "marriage": partial(mens_rate_of, event="marriage"),
    "divorce": partial(mens_rate_of, event="divorce"),
    "migration": migration_of,
}
WEIGHTS = {"density": density_of, "dates": date_weights_of}


@dataclass(frozen=True)
class Reading:
    """A rate or weights, with the notes on how the file was read."""

    result: Any
    notes: list[str]
    table: Table | None = None
    """The tidy table, or None for a bare block of numbers."""
    only_sex: int | None = None
    """The one sex that the table covers, or None if it covers both."""


def read_kind(kind: str, source: SourceLike) -> Reading:
    """Read a table as one `kind` of RATES or WEIGHTS. `source` is as for `read_table`."""
    return advised(partial(read_once, kind), source)


def read_once(kind: str, source: Source, needs_both_sexes: bool = True) -> Reading:
    """Read a table as `read_kind` does, but raise errors without advice."""
    grids, table, sex = read_grids(source), None, None
    if kind in WEIGHTS or (kind == "fertility" and is_paper_matrix(grids[0])):
        if len(grids) > 1:
            raise source.error("this kind of table does not go by sex. Name one file or sheet.")
        result = WEIGHTS.get(kind, paper_matrix)(grids[0])
    else:
        reject_other_kind(table := table_of(grids, source, of_rates=True), kind)
        try:
            result = _rates_of(kind, table)
        except Doubt as doubt:
            if not any(key == "column" for key, _ in doubt.choices):
                raise
            if not (table := with_sole_column(table, kind, partial(_rates_of, kind))):
                raise
            result = _rates_of(kind, table)
        if isinstance(result, OneSex):
            source.refuse_advising_one_sex()
            if needs_both_sexes:
                raise one_sex_only(table, result.sex)
            result, sex = result.result, result.sex
    if "hold" in source.options:
        if not isinstance(result, Rate):
            raise source.error(f"a table of {kind} cannot be held. Leave out the option hold.")
        result = replace(result, holds_beyond=True)
    return Reading(result, table.notes if table else grids[0].notes, table, sex)


def _rates_of(kind: str, table: Table) -> Any:
    reject_constant_column(table)
    return RATES[kind](table)


def check_years(rate: Rate, first: int, last: int) -> None:
    """Refuse a rate that lacks a year from `first` to `last`, and say how to extend it."""
    try:
        rate.check_years(first, last)
    except InputError as error:
        advice = Source.parse(rate.source).remedy("hold", "yes")
        raise InputError(f"{error} Or let its first and last years continue: {advice}") from None
