"""Stage 4: labels and values as a tidy table. `table_of` is the way in.

The table is put in long form (`table`) and narrowed by the user's options (`selection`). Its
`ages` and `sexes` are found, and its `totals` are set aside. `pairs` joins a table for each sex.
"""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ....base.units import SEXES
from ..cells import Grid, recoded
from ..labels import mentions, parse_years, some_of
from ..layout import Block, find_tables, general_block, publishers_block
from ..roles import names_part_of_place, role_of_labels, role_of_name
from ..source import Caution, Doubt, Source
from . import selection
from .ages import with_ages_found, with_plain_ages
from .pairs import joined, sex_of
from .selection import UnknownLabel, chosen, roles_of
from .sexes import find_legend, with_sexes_decoded, with_sexes_found
from .table import Table, captions, own_words, present_first
from .totals import is_just_total, mismatches, parts_sum_to_total, subtotal_among, without_totals

_OWN_COLUMNS = ("value", "row", "cell")
_MOST_TABLES = 40


def table_of(grids: list[Grid], source: Source, of_rates: bool = False) -> Table:
    """Tidy one grid, or join one for each sex. `of_rates` says that values do not add up."""
    first, *second = (tidy(grid, of_rates) for grid in grids)
    return joined(first, second[0], source) if second else first


def tidy(grid: Grid, of_rates: bool = False) -> Table:
    """Tidy one grid. Missing values stay as NaN, since a caller may need only some columns."""
    if known := publishers_block(grid):
        return _table(known[0], of_rates, publisher=known[1])
    if len(parts := find_tables(grid)) > 1:
        return _one_of(parts, grid, of_rates)
    return _table(general_block(parts[0]), of_rates)


def _one_of(parts: list[Grid], grid: Grid, of_rates: bool) -> Table:
    """Reduce stacked tables to one.

    They are never added up: they must be one for each sex, or count the same people, or the user
    must choose.
    """
    starts = some_of(f"{part.rows[0]} ({part.line(0)[:40]!r})" for part in parts)
    cause = f"it holds {len(parts)} tables, from rows {starts}. Keep one."
    doubt = grid.source.doubt(cause, "table", [str(n + 1) for n in range(len(parts))])
    tables: list[Table] = []
    faulty = None
    for part in parts[:_MOST_TABLES]:
        try:
            tables.append(_table(general_block(part), of_rates))
        except UnknownLabel:  # The year or place that is wanted may be in another.
            continue
        except ValueError as fault:
            if faulty or not isinstance(fault, Doubt) or not _is_of_both_sexes(fault.table):
                raise doubt from None
            tables.append(fault.table)
            faulty = Caution(f"The total table is left out, as it has a fault: {fault.cause}")
    if not tables or len(parts) > _MOST_TABLES:
        raise doubt
    if len(tables) == 1 and not faulty:
        return tables[0]
    by_sex = {sex_of(table): table for table in tables}
    if len(by_sex) == len(tables) and {0, 1} <= by_sex.keys():  # A third is for both together.
        both = joined(by_sex[0], by_sex[1], grid.source, is_one_page=True)
        if not (third := by_sex.get(None)):
            return both
        if set(third.dimensions) | {name := both.roles["sex"]} != set(both.dimensions):
            raise doubt
        if faulty:
            return replace(both, notes=[*both.notes, faulty])
        return replace(both, totals=(*both.totals, (name, third.frame.assign(**{name: "Total"}))))
    if faulty or len(tables) < len(parts):
        raise doubt
    sums = np.array([table.frame["value"].sum() for table in tables])
    shapes = {tuple(table.frame[table.dimensions].to_numpy().flat) for table in tables}
    if not of_rates and len(sums) > 2 and np.isclose(2 * sums.max(), sums.sum(), rtol=0.002):
        doubt.choices = [doubt.choices[int(sums.argmax())]]  # The others are its parts.
    elif not of_rates and any(names_part_of_place(part.line(0)) for part in parts):
        doubt.choices = []
    if of_rates or len(shapes) < len(parts) or not np.allclose(sums, sums[0], rtol=1e-4):
        raise doubt
    best = max(tables, key=lambda t: len(t.labels(t.roles["age"])) if "age" in t.roles else 0)
    number = tables.index(best) + 1
    best.notes.append(f"Of {len(parts)} tables with one sum, number {number} is used.")
    return best


def _is_of_both_sexes(table: Table | None) -> bool:
    """Return whether the title says both sexes. Without that, it could be a part of one sex's."""
    return bool(table and sex_of(table) is None and mentions(table.above, "total|both sexes"))


def _table(block: Block, of_rates: bool, publisher: str = "") -> Table:
    table = _in_long_form(block, publisher)
    understood = partial(_understood, legend=find_legend(table))  # Before any code is dropped.
    try:
        return _tidied(table := chosen(table, block.usual, understood), block, of_rates)
    except Doubt as doubt:
        doubt.table = table
        raise


def _understood(table: Table, legend: tuple[str, dict[str, str]] | None) -> Table:
    """Find the dimensions of age, sex, year and parity, and decode the sexes."""
    table = replace(table, roles=roles_of(table))
    if legend and table.roles.setdefault("sex", legend[0]) == legend[0]:
        name, codes = legend
        if codes and not table.source.options.keys() & set(SEXES):
            said = ", ".join(f"{code} is {sex}" for code, sex in sorted(codes.items()))
            table.notes.append(f"By its legend, {said}.")
            table = table.with_labels(name, table.frame[name].map(codes))
    table = with_ages_found(table)
    age = table.roles.get("age")
    if age and "age" not in (role_of_name(age), role_of_labels(table.labels(age))):
        table.notes.append(f"The labels under {age!r} are read as ages.")
    return with_sexes_found(with_sexes_decoded(table))


def _tidied(table: Table, block: Block, of_rates: bool) -> Table:
    """Drop what is not data, such as totals, and refuse labels that come twice."""
    if table.publisher:
        table = selection.without_repeats(selection.without_empty(table))
    table = selection.without_bounds(selection.without_blank_columns(table))
    table = without_totals(table, of_rates)
    if repeat := table.repeat(table.dimensions):
        raise _repeated(table, block, *repeat)
    return with_plain_ages(replace(table, roles=roles_of(table) | table.roles))


def _repeated(table: Table, block: Block, cause: str, row: int) -> Doubt:
    """Make the error for labels that come again in this `row`, with the likeliest remedy."""
    source, remedy, more = table.source, "Keep one of them.", []
    name = table.year_dimension()
    for latest in present_first(list(filter(parse_years, table.labels(name))))[:1] if name else ():
        part = table.only(str(name), latest)
        # A year that starts after the repeat could belong to a further table.
        if part.frame["row"].to_numpy().min() < row and not part.repeat(table.dimensions):
            lead = "Or keep the latest year, which has no repeats: "
            return source.doubt(f"{cause} {remedy}", "where", [latest], row, lead)
    if not table.publisher and block.values.cells.shape[1] > 1:
        remedy = "A column of labels may have been taken for values. If not, keep one of them."
        more = [str(len(block.down) + 1)]
    rows = table.frame["row"][table.frame["value"].notna()]
    if not table.publisher and rows.loc[rows <= row].diff().max() > 2:
        remedy += " If a further table starts here, remove it or give it a title and a header."
    lead = "If the next column holds labels too: "
    return source.doubt(f"{cause} {remedy}", "labels", more, row, lead)


def _in_long_form(block: Block, publisher: str) -> Table:
    body = block.values
    height, width = body.cells.shape
    columns: dict[str, Any] = {}
    for name, labels in block.down:
        columns[_unused(name, columns)] = recoded(labels, _as_typed).repeat(width)
    headings = [block.heading]
    for name, labels in block.across:
        labels = list(map(_as_typed, labels))
        if len(set(labels)) == 1 and not role_of_name(name):
            headings.append(labels[0])
        else:
            name = role_of_labels(labels) or name if name == "column" else name
            columns[_unused(name, columns)] = np.tile(np.array(labels, object), height)
    values = (body.numbers() * np.reshape(block.scale, (-1, 1))).ravel()
    own = {"value": values, "row": body.rows.repeat(width), "cell": body.cells.ravel()}
    notes = [f"Format: {publisher or 'general'}.", *body.notes]
    heading, titles = " ".join(headings).strip(), [*block.above, *block.below]
    frame, above = pd.DataFrame(columns | own), " ".join(block.above)
    table = Table(body.source, frame, list(columns), {}, heading, titles, [], notes)
    return replace(table, publisher=publisher, above=above, sheet=body.sheet)


def _as_typed(label: str) -> str:
    """Turn line breaks and unusual spaces into plain ones, which a user can type in an option."""
    return re.sub(r"[^\S ]", " ", label)


def _unused(name: str, taken: dict[str, Any]) -> str:
    name = unique = " ".join(name.split())
    number = 1
    while unique in taken or unique in _OWN_COLUMNS:
        unique = f"{name} {(number := number + 1)}"
    return unique
