"""A plain table with one row for each record, such as a list of persons."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from ....base.documents import read_small_text
from ....base.errors import InputError
from ....base.folders import columns_file
from ....base.units import Ints, Mask
from .. import files
from ..cells import grid_of, read_parquet, read_sheet, starts_note, text
from ..numbers import compute
from ..source import Source, SourceLike
from .record_list import MISSING, Records, in_usual_characters, is_filled

_LIMITS = files.RECORD_LIMITS
_HEADER_WITHIN = 300


def read_records(
    source: SourceLike,
    required: Sequence[str],
    spellings: Mapping[str, Sequence[str]] | None = None,
) -> Records:
    """Read a list with one row for each record, such as a list of persons.

    Args:
        source: A path, which may end in options, or a DataFrame, as for `read_table`.
        required: The names of the columns that the header must have, in any case.
        spellings: For a required name, all the headings that may stand for it, in lower case.

    Returns:
        A `Records`. Its `names` are the headings in lower case, and `text(name)` and
        `numbers(name)` give a column as an array.

    Raises:
        InputError: If a required column is absent, or a row does not fit the header.
    """
    source = Source.parse(source)
    wanted = {name.lower(): (spellings or {}).get(name, [name.lower()]) for name in required}

    def header_among(rows: Sequence[Iterable[str]]) -> int:
        """Find the first row that has every required name, under any of its spellings."""
        names = (set(map(_name, row)) for row in rows)
        lacking = [[name for name in wanted if row.isdisjoint(wanted[name])] for row in names]
        if fewest := min(lacking, key=len):
            cause = f"no header row names {', '.join(fewest)}."
            remedy = f"The file needs the columns {', '.join(wanted)}."
            hint = f" If it has another name, give it as the option {fewest[0]}."
            raise source.error(f"{cause} {remedy}{hint if spellings else ''}")
        return lacking.index(fewest)

    raw = files.read_bytes(source, _LIMITS)
    if is_text := _written_columns(raw, source):
        header_among([is_text])
        return _as_written(raw, is_text, source)
    kind = files.format_of(raw, source)
    if kind == "parquet":
        table = read_parquet(raw, source, _LIMITS)
        header_among([table.column_names])
        return _from_parquet(table, source)
    if kind == "workbook":
        return _from_rows(read_sheet(raw, source)[1], header_among, source)
    content, encoding = text.decode(raw, source)
    del raw
    stated = source.options.get("separator")
    candidates = [
        (text.split_line(line.strip(" "), separator), number, separator)
        for number, line in enumerate(text.first_lines(content), 1)
        for separator in ([stated] if stated else text.SEPARATORS)
    ]
    names, number, separator = candidates[header_among([row for row, _, _ in candidates])]
    if separator == "spaces":
        records = _from_rows(text.split_rows(content, separator, source), header_among, source)
    else:
        records = _from_separated(content, names, number, separator, source)
    return replace(records, _separator=separator, notes=(encoding, f"Separator: {separator}."))


def _written_columns(raw: bytes, source: Source) -> dict[str, bool]:
    """Return which columns `write_csv` recorded as text, unless the file was edited since."""
    if source.content is not None or not (path := columns_file(source.path)).exists():
        return {}
    try:
        record = json.loads(read_small_text(path))
        is_text = dict(record["is_text"])
        return is_text if record["sha256"] == hashlib.sha256(raw).hexdigest() else {}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Use another copy, or delete it.") from None


def _as_written(raw: bytes, is_text: dict[str, bool], source: Source) -> Records:
    """Read a file that Kintown wrote, with nothing trimmed or guessed."""
    try:
        table = _read_csv(raw, list(is_text))[1:]
    except pa.ArrowException:
        raise source.error(f"it does not match {columns_file(source.path)}. Delete that.") from None
    columns = dict(zip(is_text, table.columns, strict=True))
    lines, known_text = np.arange(len(table)) + 2, frozenset(filter(is_text.get, is_text))
    return Records(source, lines, columns, {}, "comma", known_text)


def _read_csv(raw: bytes, names: list[str], delimiter: str = ",", **parsing: Any) -> Any:
    """Read an Arrow table with every column as text."""
    return csv.read_csv(
        pa.BufferReader(raw),
        csv.ReadOptions(column_names=names, use_threads=False),
        csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, **parsing),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )


def _name(cell: str) -> str:
    return cell.strip().lower()


def _from_separated(
    content: str, names: list[str], header_row: int, separator: str, source: Source
) -> Records:
    """Read separated text with Arrow, which is fast enough for millions of rows."""
    body = "".join(content.split("\n", header_row)[header_row:])
    first_row = text.split_line(body[:65536].lstrip("\n").partition("\n")[0], separator)
    if not any(first_row[len(names) :]):  # Some programs end each row with a separator.
        names = names + [""] * (len(first_row) - len(names))
    _LIMITS.check_cells(body.count("\n") * len(names), source)
    odd_rows: dict[int, list[str]] = {}

    def set_aside(row: Any) -> str:
        odd_rows[header_row + row.number] = text.split_line(row.text, separator)
        return "skip" if len(odd_rows) < 1000 else "error"

    keys = [str(position) for position in range(len(names))]
    # An added last row is swallowed if a quotation was left open.
    ending = "\n" + text.SEPARATORS[separator].join(["\0"] * len(names))
    try:
        options = {"ignore_empty_lines": False, "invalid_row_handler": set_aside}
        table = _read_csv((body + ending).encode(), keys, text.SEPARATORS[separator], **options)
    except pa.ArrowException:
        table = None
    if table is None or not len(table) or table[0][-1].as_py() != "\0":
        for _ in text.split_rows(content, separator, source):  # This reports an open quotation.
            pass
        raise _uneven(source, names, *next(iter(odd_rows.items()), (None, [])))
    lines = header_row + 1 + np.arange(len(table) + len(odd_rows))
    lines = lines[~np.isin(lines, list(odd_rows))][:-1]
    columns = [column[:-1] for column in table.columns]
    records = _records(source, names, columns, lines, [])
    last = records.lines[-1] if len(records) else header_row
    for number, cells in odd_rows.items():
        is_footer = number > last and _is_prose(cells[0], sum(map(bool, cells)))
        if any(cells) and not is_footer and not cells[0].startswith("#"):
            raise _uneven(source, names, number, cells)
    return records


def _uneven(source: Source, names: list[str], row: int | None, cells: list[str]) -> InputError:
    remedy = "Check that the file is whole, and put quotes round any cell that holds the separator."
    cause = f"it has {len(cells)} cells where the header has {len(names)}."
    return source.error(f"{cause} {remedy}", row)


def _is_prose(first_cell: str, filled_cells: int) -> bool:
    return starts_note(first_cell) or (filled_cells == 1 and len(first_cell.split()) > 2)


def _from_rows(rows: Iterable[Sequence[Any]], header_among: Callable, source: Source) -> Records:
    grid = grid_of(rows, source, _LIMITS, [])
    header = header_among(grid.cells[:_HEADER_WITHIN].tolist())
    body = grid.part(slice(header + 1, None))
    columns = [pa.chunked_array([column], pa.string()) for column in body.cells.T]
    return _records(source, grid.cells[header].tolist(), columns, body.rows, list(body.typed.T))


def _from_parquet(table: Any, source: Source) -> Records:
    columns, typed = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        is_float = pa.types.is_floating(column.type)
        typed.append(np.full(len(table), is_float or pa.types.is_decimal(column.type)))
        if is_float:
            column = pa.chunked_array([pa.array(column.to_numpy(), from_pandas=True)])
        try:
            columns.append(column.cast(pa.string()).fill_null(""))
        except pa.ArrowException:
            raise source.error(f"{name} holds neither text nor numbers. Remove it.") from None
    return _records(source, table.column_names, columns, np.arange(len(table)) + 1, typed)


def _records(
    source: Source, names: list[str], columns: list[Any], lines: Ints, typed: list[Mask]
) -> Records:
    """Make records without the empty rows, a footer, a total, or columns that have no name."""
    # A survey's own SEX may stand beside a sex that someone worked out from it.
    is_survey = "AGEP" in names or "PERNUM" in names
    derived = [n for n in names if is_survey and n != n.upper() and n.upper() in names]
    names = [_name(f"old_{name}" if name in derived else name) for name in names]
    if repeated := next((name for name in names if name and names.count(name) > 1), None):
        raise source.error(f"two columns are named {repeated}. Rename or remove one.")
    columns = [compute.utf8_trim_whitespace(column) for column in columns]
    filled = sum(map(is_filled, columns), np.zeros(len(lines), np.int32))
    kept = filled > 0
    for at in np.flatnonzero(kept)[::-1]:
        first_cell, count = columns[0][int(at)].as_py(), int(filled[at])
        if first_cell.lower() != "total" and (count > 2 or not _is_prose(first_cell, count)):
            break
        kept[at] = False
    for name, column in list(zip(names, columns, strict=True))[1:]:  # The first may be an index.
        if not name and (stray := is_filled(column) & kept).any():
            at = int(stray.argmax())
            cause = f"{column[at].as_py()!r} has no heading. Name its column."
            raise source.error(cause, lines[at])
    named = {name: own.filter(kept) for name, own in zip(names, columns, strict=True) if name}
    is_typed = {name: mask[kept] for name, mask in zip(names, typed, strict=False)}
    return Records(source, lines[kept], named, is_typed)
