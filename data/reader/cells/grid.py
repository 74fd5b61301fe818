"""A grid of cells, with what each one looks like: a number, a note, or a missing value."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....base.units import Floats, Ints, Mask
from .. import files
from ..labels import parse_years
from ..numbers import is_missing_mark, is_number, parse_numbers, without_footnote
from ..source import Source
from ..vocabulary import WORDS

Texts = NDArray[Any]
"""An array of Python strings."""

_NOTE_MARK = r"#(?![A-Z/0]+[!?]|N/A)|//|\*|©|\(c\)|\["
_NOTE = re.compile(rf"{_NOTE_MARK}|({WORDS.note_starts})\b|.*\w ?:$", re.I)


def recoded(cells: Texts | Sequence[str], change: Callable[[str], Any]) -> Texts:
    """Apply `change` to every cell, with one call for each distinct text."""
    return np.asarray(np.frompyfunc(cache(change), 1, 1)(np.asarray(cells, object)))


def starts_note(cell: str) -> bool:
    return bool(_NOTE.match(cell)) and not re.match(r"\[\d+ ?[,;]", cell)


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows and columns of a file that hold anything."""

    source: Source
    cells: Texts
    rows: Ints
    """Each row's number in the file. The column names of a Parquet file are row 0."""
    typed: Mask
    """The cells that the file stores as numbers."""
    separator: str
    notes: list[str]
    sheet: str = ""

    @cached_property
    def filled(self) -> Mask:
        return self.cells != ""

    @cached_property
    def numeric(self) -> Mask:
        return self.where(_is_value)

    @cached_property
    def missing(self) -> Mask:
        return self.where(is_missing_mark)

    @cached_property
    def is_note(self) -> Mask:
        """For each row, whether it starts as a note, a source line or a comment does."""
        first = self.cells[np.arange(len(self.cells)), self.filled.argmax(axis=1)]
        starts = recoded(first, lambda cell: starts_note(cell) and not is_missing_mark(cell))
        is_comment = np.array([cell.startswith("#") for cell in first])
        # `Men:` beside many numbers is a label.
        return starts.astype(bool) & (is_comment | (self.numeric.sum(axis=1) < 2))

    def where(self, test: Callable[[str], bool]) -> Mask:
        """Mark the cells that pass the `test`."""
        return recoded(self.cells, test).astype(bool)

    def line(self, row: int) -> str:
        return " ".join(filter(None, self.cells[row]))

    def part(self, rows: Any, columns: Any = slice(None)) -> "Grid":
        cells, typed = self.cells[rows][:, columns], self.typed[rows][:, columns]
        return replace(self, cells=cells, typed=typed, rows=self.rows[rows])

    def followed_by(self, others: Sequence["Grid"]) -> "Grid":
        """Return this grid with the rows of the `others` under it."""
        names, parts = ("cells", "typed", "rows"), [self, *others]
        return replace(self, **{n: np.concatenate([getattr(p, n) for p in parts]) for n in names})

    def numbers(self) -> Floats:
        """Return the value of each cell, or NaN, and add a note on the decimal mark."""
        rows = self.rows.repeat(self.cells.shape[1])
        cells = self.cells.flatten()
        if (marked := self.where(lambda cell: without_footnote(cell) != cell).ravel()).any():
            self.notes.append(f"Marks after values, as in {cells[marked][0]!r}, are left out.")
            cells[marked] = list(map(without_footnote, cells[marked]))
        values, note = parse_numbers(cells, rows, self.typed.ravel(), self.source, self.separator)
        self.notes.extend([note] if note else [])
        return values.reshape(self.cells.shape)


def grid_of(
    rows: Iterable[Sequence[Any]],
    source: Source,
    limits: files.Limits,
    notes: list[str],
    separator: str = "",
    first_row: int = 1,
) -> Grid:
    kept: dict[int, Sequence[Any]] = {}
    width = 0
    for number, row in enumerate(rows, first_row):
        if any(cell != "" for cell in row):
            kept[number], width = row, max(width, len(row))
            limits.check_cells(len(kept) * width, source)
    stored = [cell for row in kept.values() for cell in (*row, *[""] * (width - len(row)))]
    cells = np.array([_as_text(cell) for cell in stored], object).reshape(len(kept), width)
    typed = np.array([not isinstance(cell, str) for cell in stored], bool).reshape(cells.shape)
    grid = Grid(source, cells, np.array(list(kept)), typed, separator, notes)
    if not grid.filled.any():
        raise source.error("the file is empty. Check that it is the right one.")
    return grid.part(grid.filled.any(axis=1), grid.filled.any(axis=0))


def _is_value(cell: str) -> bool:
    return is_number(cell) or (without_footnote(cell) != cell and not parse_years(cell))


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\u200b", "").replace("\xad", "").strip()
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return "" if cell is None or cell != cell else str(cell).removesuffix(".0")
