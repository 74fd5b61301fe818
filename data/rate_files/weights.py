"""Weights from users' files: where people live, and when in the year events happen."""

import re
from itertools import pairwise

import numpy as np

from ...base.units import Floats
from ..reader import WORDS, Grid
from ..reader.labels import is_total, plain
from ..reader.layout import all_numbers, block_of_numbers, check_even

MAP_SHAPE = (12, 8)


def density_of(grid: Grid) -> Floats:
    block, (rows, columns) = block_of_numbers(grid), MAP_SHAPE
    if len(block.rows) == rows + 1 and _are_labels(block.cells[0, -columns:].tolist()):
        block = block.part(slice(1, None))
    check_even(block)
    if block.cells.shape[1] == columns + 1 and _are_labels(block.cells[:, 0].tolist()):
        block = block.part(slice(None), slice(1, None))
    if block.cells.shape != MAP_SHAPE:
        cause = f"it has {len(block.rows)} rows of {block.cells.shape[1]} numbers."
        remedy = f"A density map needs {rows} rows of {columns}, north first."
        raise grid.source.error(f"{cause} {remedy}")
    return _weights(block)


def date_weights_of(grid: Grid) -> list[float]:
    block = block_of_numbers(grid)
    if len(block.rows) <= 2 < block.cells.shape[1]:
        block = _transposed(grid, block)
    elif block.cells.shape[1] > 1:
        check_even(block)
    if len(block.rows) not in (12, 365):
        cause = f"rows {block.rows[0]}-{block.rows[-1]} hold {len(block.rows)} weights."
        remedy = "Give 12 for months or 365 for days; a year here has no 29 February."
        raise grid.source.error(f"{cause} {remedy}")
    # Month names may stand on either side of the weights.
    column = int(np.flatnonzero(block.numeric.any(axis=0))[-1])
    if block.cells.shape[1] > 1:
        _check_calendar_order(block.part(slice(None), np.arange(block.cells.shape[1]) != column))
    return _weights(block.part(slice(None), [column])).ravel().tolist()


def _are_labels(cells: list[str]) -> bool:
    counted = [[str(n + first) for n in range(len(cells))] for first in (0, 1)]
    return cells in counted or all(cell[:1].isalpha() for cell in cells)


def _transposed(grid: Grid, block: Grid) -> Grid:
    """Turn weights that run across the page, with any labels above them, into a column."""
    last = int(np.flatnonzero(grid.rows == block.rows[-1])[0])
    columns = grid.filled[last].copy()
    columns[0] &= grid.numeric[last, 0]
    has_labels = last > 0 and grid.filled[last - 1, columns].all()
    if has_labels:
        columns &= [not is_total(cell) for cell in grid.cells[last - 1]]
    part = grid.part(slice(last - has_labels, last + 1), columns)
    rows = np.full(columns.sum(), grid.rows[last])
    return Grid(grid.source, part.cells.T, rows, part.typed.T, grid.separator, grid.notes)


def _check_calendar_order(labels: Grid) -> None:
    dates = [_numbers_in(labels.line(row)) for row in range(len(labels.rows))]
    # The day may come before the month or after it.
    breaks = [
        next((at for at, (a, b) in enumerate(pairwise(order), 1) if not (a and a < b)), None)
        for order in (dates, [date[::-1] for date in dates])
    ]
    has_several_values = len(dates) == 12 and labels.numeric.all(axis=0).sum() > 1
    if None not in breaks or has_several_values or (len(dates) == 12 and not _from_january(dates)):
        at = max(at or 0 for at in breaks)
        cause = f"{labels.line(at)!r} is not the next month or day."
        cause += " List them in order from January, with one weight each."
        lead = "If the file is one column with decimal commas: "
        raise labels.source.doubt(cause, "separator", ["semicolon"], labels.rows[at], lead)


def _from_january(dates: list[list[int]]) -> bool:
    places = [list(place) for place in zip(*dates, strict=False)]
    return list(range(1, 13)) in places or list(range(12)) in places


def _numbers_in(label: str) -> list[int]:
    text = plain(label)
    for number, month in WORDS.months.items():
        text = re.sub(rf"\b({month})[a-z]*", f" {number} ", text)
    return [int(digits) for digits in re.findall(r"\d{1,9}", text)]


def _weights(block: Grid) -> Floats:
    values = all_numbers(block)
    if not 0 < values.sum() < np.inf:
        raise block.source.error("the weights must add up to a number above 0. Correct them.")
    return values
