"""A plain table with one row for each record, such as a list of persons."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base.documents import read_small_text
from ...base.errors import InputError
from ...base.folders import columns_file
from ...base.units import Floats, Ints, Mask
from . import files, text
from .grid import Grid, Texts, grid_of, starts_note
from .labels import parse_sex
from .numbers import not_a_number, parse_numbers
from .source import Source, SourceLike

_LIMITS = files.RECORD_LIMITS
_HEADER_WITHIN = 300


@dataclass(frozen=True, eq=False)
class Records:
    origin: Source
    lines: Ints = field(repr=False)
    """Each record's row in the file."""
    _columns: dict[str, Any] = field(repr=False)
    """Arrow arrays of text, which take far less memory than Python's strings."""
    _typed: dict[str, Mask] = field(repr=False)
    _separator: str = ""
    known_text: frozenset[str] = frozenset()
    """The columns that were written as text, whatever their cells look like."""

    @property
    def source(self) -> str:
        return str(self.origin)

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, name: str) -> Texts:
        labels, codes = self._distinct(name)
        return labels[codes]

    def numbers(self, name: str, missing: ArrayLike = False) -> Floats:
        """NaN where the cell is blank, or is one of those that the caller knows to be `missing`."""
        cells = self._columns[name]
        typed = self._typed.get(name, np.zeros(len(self), bool))
        values, _ = parse_numbers(cells, self.lines, typed, self.origin, self._separator)
        if (wrong := np.isnan(values) & _is_filled(cells) & ~np.asarray(missing)).any():
            at = int(wrong.argmax())
            raise self.error(at, f"under {name}, {not_a_number(cells[at].as_py())}")
        return values

    def sexes(self, name: str) -> Ints:
        labels, codes = self._distinct(name)
        sexes = [parse_sex(label) for label in labels]
        if {"h", "m"} <= {
            label.lower() for label in labels
        }:  # Hombre and mujer, or homme and male?
            sexes = [None if len(a) == 1 else sex for a, sex in zip(labels, sexes, strict=True)]
        if None in sexes:
            code = sexes.index(None)
            raise self.error(
                int((codes == code).argmax()),
                f"under {name}, {labels[code]!r} is not a sex. Write female or male.",
            )
        return np.array(sexes, np.int8)[codes]

    def error(self, position: int, cause: str) -> InputError:
        return self.origin.error(cause, self.lines[position])

    def _distinct(self, name: str) -> tuple[Texts, Ints]:
        encoded = self._columns[name].combine_chunks().dictionary_encode()
        return np.array(encoded.dictionary.to_pylist(), object), np.asarray(encoded.indices)


def read_records(source: SourceLike, required: Sequence[str]) -> Records:
    """The header is the row that has the `required` names, in any case."""
    source = Source.parse(source)
    raw = files.read_bytes(source, _LIMITS)
    if is_text := _written_columns(raw, source):
        return _as_written(raw, is_text, source, required)
    kind = files.format_of(raw, source)
    if kind == "parquet":
        return _from_parquet(files.read_parquet(raw, source, _LIMITS), source, required)
    if kind == "workbook":
        return _from_grid(grid_of(files.read_sheet(raw, source)[1], source, _LIMITS, []), required)
    content, _ = text.decode(raw, source)
    del raw
    stated = source.options.get("separator")
    candidates = [
        (text.split_line(line.strip(" "), separator), number, separator)
        for number, line in enumerate(text.first_lines(content), 1)
        for separator in ([stated] if stated else text.SEPARATORS)
    ]
    at = _find_header([cells for cells, _, _ in candidates], source, required)
    names, number, separator = candidates[at]
    if separator == "spaces":
        rows = text.split_rows(content, separator, source)
        return _from_grid(grid_of(rows, source, _LIMITS, [], separator), required)
    return _from_separated(content, names, number, separator, source)


def _written_columns(raw: bytes, source: Source) -> dict[str, bool]:
    """What `write_csv` noted of this very file. One that was edited since is read as any other."""
    if not (path := columns_file(source.path)).exists():
        return {}
    try:
        record = json.loads(read_small_text(path))
        is_text = dict(record["is_text"])
        return is_text if record["sha256"] == hashlib.sha256(raw).hexdigest() else {}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Use another copy, or delete it.") from None


def _as_written(
    raw: bytes, is_text: dict[str, bool], source: Source, required: Sequence[str]
) -> Records:
    """With nothing trimmed or guessed."""
    import pyarrow as pa
    from pyarrow import csv

    _find_header([is_text], source, required)
    try:
        table = csv.read_csv(
            pa.BufferReader(raw),
            csv.ReadOptions(column_names=list(is_text), use_threads=False),
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=dict.fromkeys(is_text, pa.string())),
        )[1:]
    except pa.ArrowException:
        raise source.error(f"it does not match {columns_file(source.path)}. Delete that.") from None
    columns = dict(zip(is_text, table.columns, strict=True))
    lines, known_text = np.arange(len(table)) + 2, frozenset(filter(is_text.get, is_text))
    return Records(source, lines, columns, {}, "comma", known_text)


def _find_header(rows: Sequence[Iterable[str]], source: Source, required: Sequence[str]) -> int:
    wanted = [name.lower() for name in required]
    lacking = [[name for name in wanted if name not in set(map(_name, row))] for row in rows]
    fewest = min(lacking, key=len)
    if fewest:
        raise source.error(
            f"no header row names {', '.join(fewest)}. It needs the columns {', '.join(wanted)}."
        )
    return lacking.index(fewest)


def _name(cell: str) -> str:
    return cell.strip().lower()


def _from_separated(
    content: str, names: list[str], header_row: int, separator: str, source: Source
) -> Records:
    import pyarrow as pa
    from pyarrow import csv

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
    # A last row of our own is swallowed if a quotation was left open.
    ending = "\n" + text.SEPARATORS[separator].join(["\0"] * len(names))
    try:
        table = csv.read_csv(
            pa.BufferReader((body + ending).encode()),
            csv.ReadOptions(column_names=keys, use_threads=False),
            csv.ParseOptions(
                delimiter=text.SEPARATORS[separator],
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.string())),
        )
    except pa.ArrowException:
        table = None
    is_whole = table is not None and len(table) and table[0][-1].as_py() == "\0"
    if table is None or not is_whole:
        for _ in text.split_rows(content, separator, source):  # It reports an open quotation.
            pass
        raise _uneven(source, names, *next(iter(odd_rows.items()), (None, [])))
    lines = header_row + 1 + np.arange(len(table) + len(odd_rows))
    lines = lines[~np.isin(lines, list(odd_rows))][:-1]
    columns = [column[:-1] for column in table.columns]
    records = _records(source, names, columns, lines, [], separator)
    last = records.lines[-1] if len(records) else header_row
    for number, cells in odd_rows.items():
        is_footer = number > last and _is_prose(cells[0], sum(map(bool, cells)))
        if any(cells) and not is_footer and not cells[0].startswith("#"):
            raise _uneven(source, names, number, cells)
    return records


def _uneven(source: Source, names: list[str], row: int | None, cells: list[str]) -> InputError:
    return source.error(
        f"it has {len(cells)} cells where the header has {len(names)}. Check that the file is "
        "whole, and put quotes round any cell that holds the separator.",
        row,
    )


def _is_prose(first_cell: str, filled_cells: int) -> bool:
    return starts_note(first_cell) or (filled_cells == 1 and len(first_cell.split()) > 2)


def _from_grid(grid: Grid, required: Sequence[str]) -> Records:
    import pyarrow as pa

    header = _find_header(grid.cells[:_HEADER_WITHIN].tolist(), grid.source, required)
    body = grid.part(slice(header + 1, None))
    columns = [pa.chunked_array([column], pa.string()) for column in body.cells.T]
    names = grid.cells[header].tolist()
    return _records(grid.source, names, columns, body.rows, list(body.typed.T), grid.separator)


def _from_parquet(table: Any, source: Source, required: Sequence[str]) -> Records:
    import pyarrow as pa

    _find_header([table.column_names], source, required)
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
    return _records(source, table.column_names, columns, np.arange(len(table)) + 1, typed, "")


def _records(
    source: Source,
    names: list[str],
    columns: list[Any],
    lines: Ints,
    typed: list[Mask],
    separator: str,
) -> Records:
    """Without empty rows, a footer, a total, or columns that have no name."""
    import pyarrow.compute

    compute: Any = pyarrow.compute
    names = [_name(name) for name in names]
    if repeated := next((name for name in names if name and names.count(name) > 1), None):
        raise source.error(f"two columns are named {repeated}. Rename or remove one.")
    columns = [compute.utf8_trim_whitespace(column) for column in columns]
    filled = sum(map(_is_filled, columns), np.zeros(len(lines), np.int32))
    kept = filled > 0
    for at in np.flatnonzero(kept)[::-1]:
        first_cell, count = columns[0][int(at)].as_py(), int(filled[at])
        if first_cell.lower() != "total" and (count > 2 or not _is_prose(first_cell, count)):
            break
        kept[at] = False
    for name, column in list(zip(names, columns, strict=True))[1:]:  # The first may be an index.
        if not name and (stray := _is_filled(column) & kept).any():
            at = int(stray.argmax())
            raise source.error(
                f"{column[at].as_py()!r} has no heading. Name its column.", lines[at]
            )
    return Records(
        source,
        lines[kept],
        {name: column.filter(kept) for name, column in zip(names, columns, strict=True) if name},
        {name: mask[kept] for name, mask in zip(names, typed, strict=False)},
        separator,
    )


def _is_filled(cells: Any) -> Mask:
    import pyarrow.compute

    compute: Any = pyarrow.compute
    return np.asarray(compute.binary_length(cells)) > 0
