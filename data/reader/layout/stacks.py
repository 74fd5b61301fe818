"""Several tables, or several sections of one, down the same page.

A new table starts at a header that names ages, sexes or years, after a title or an empty row, or
where the labels start again under a title. If only one has the label that `where` names, it is
read. Tables for the two sexes are read together, and a third is their total. If that is titled as a
total and repeats a label, it is left out with a caution. Of counts with the same sum, the table
with the most ages is used. Others need the option `table`.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....base.units import Ints, Mask
from ..cells import Grid
from ..labels import parse_age, parse_sex, parse_years, words
from ..roles import role_of_name


def stacked_tables(grid: Grid) -> list[Grid]:
    """Split the grid where a further table has its own header, after a title or an empty row."""
    has_numbers, widths = grid.numeric.any(axis=1), grid.filled.sum(axis=1)
    is_lone = (widths == 1) | grid.is_note
    after_break = np.r_[True, is_lone[:-1] | (np.diff(grid.rows) > 1)]
    heads = [at for at in np.flatnonzero(after_break & ~is_lone).tolist() if _is_header(grid, at)]
    is_data = has_numbers & ~is_lone
    is_data[heads] = False
    data, starts = np.flatnonzero(is_data), [0]
    if not len(data):
        return [grid]
    top = grid.cells[max(data[0] - 1, 0)]
    repeats = np.flatnonzero((grid.cells == top).all(axis=1) & after_break)
    for row in sorted({*heads, *repeats.tolist()}):
        before = data[(starts[-1] <= data) & (data < row)]
        if len(before) < 2 or row > data[-1]:
            continue
        gap = range(before[-1] + 1, row)
        titles = [at for at in gap if not grid.is_note[at] or re.match("(?i)table", grid.line(at))]
        if titles or (grid.cells[row] != top).any():  # Otherwise the row only starts a new page.
            starts.append(titles[0] if titles else row)
    parts = [grid.part(slice(*ends)) for ends in pairwise([*starts, None])]
    has_sections = grid.filled[data[0] - 1, 0] and data[0] - 1 not in heads
    if len(parts) == 1 and heads and heads[0] < data[0] and not has_sections:
        parts = _under_one_header(grid, np.arange(heads[0], data[0]), data, is_lone)
    return [grid] if len(parts) == 1 else [p.part(slice(None), p.filled.any(axis=0)) for p in parts]


def _under_one_header(grid: Grid, header: Ints, data: Ints, is_lone: Mask) -> list[Grid]:
    """Split the grid where its labels start again under a title, and repeat the one header."""
    firsts = grid.cells[data, 0]
    again = [row for row in data[firsts == firsts[0]][1:] if is_lone[row - 1]]
    if not firsts[0] or len(again) + 1 < (firsts == firsts[0]).sum():
        return [grid]
    titles = [data[data < row][-1] + 1 for row in again]
    first, *ends = [*titles, len(grid.rows)]
    later = zip(titles, again, ends, strict=True)
    parts = [np.r_[title:row, header, row:end] for title, row, end in later]
    return [grid.part(rows) for rows in (slice(first), *parts)]


def with_steps_as_labels(grid: Grid) -> Grid:
    """Copy down outer labels that have a row of their own, one column left of the inner ones."""
    widths, starts = grid.filled.sum(axis=1), grid.filled.argmax(axis=1)
    wide = np.flatnonzero(widths > 1)
    inner = np.flatnonzero(starts >= starts[wide].min()) if len(wide) else wide
    steps = np.setdiff1d(np.arange(inner[0], wide[-1]), inner) if len(wide) else wide
    if not len(steps) or steps[0] > inner[0] + 3:
        return grid
    if not grid.numeric[inner[(steps[0] < inner) & (inner <= wide[-1])]].any(axis=1).all():
        return grid
    cells = grid.cells.copy()
    for row in steps:
        cells[row : wide[-1] + 1, starts[row]] = grid.cells[row, starts[row]]
    return replace(grid, cells=cells).part(np.delete(np.arange(len(widths)), steps))


def _is_header(grid: Grid, row: int) -> bool:
    first, *rest = cells = grid.cells[row].tolist()
    numbers = grid.cells[row][grid.numeric[row]]
    if grid.numeric[row, 0] or parse_age(first) or not all(map(parse_years, numbers)):
        return False
    names_role = any(role_of_name(cell) for cell in cells if len(words(cell)) < 4)
    # A longer name counts in the corner, as `Age in single years` does.
    names_role |= bool(role_of_name(first)) and len(words(first)) < 8 and not len(numbers)
    return names_role or len({parse_sex(cell) for cell in rest} - {None}) == 2


def with_sections_as_labels(grid: Grid) -> Grid:
    """Turn section headings, such as a lone `Males` and `Females`, into a column of labels."""
    widths, has_numbers = grid.filled.sum(axis=1), (grid.numeric | grid.missing).any(axis=1)
    is_lone, is_data = (widths == 1) & ~has_numbers, has_numbers & (widths > 1)
    # In a wide table, the unit may stand beside the first name.
    may_name = is_lone | (grid.filled[:, 0] & ~has_numbers & (widths == 2) & (widths.max() > 4))
    below_header = np.maximum.accumulate((widths > 1) & ~may_name)
    rows = np.flatnonzero(may_name[:-1] & is_data[1:] & below_header[:-1]).tolist()
    first_labels = grid.cells[np.arange(len(widths)), grid.filled.argmax(axis=1)]
    if len(rows) < 2 or first_labels[rows[1] + 1] not in first_labels[rows[0] + 1 : rows[1]]:
        return grid
    if is_data[: rows[0]].sum() > 1 or any(map(parse_age, first_labels[rows])):
        return grid
    cells = np.pad(grid.cells, ((0, 0), (1, 0)), constant_values="")
    kept = np.ones(len(widths), bool)
    over, taken = "", set()
    for row in rows:
        top = row
        while is_lone[top - 1] and below_header[top - 1]:
            top -= 1
        name = " ".join(first_labels[top : row + 1]).rstrip(":")
        # A heading over several sections tells apart those of one name.
        over = " ".join(first_labels[top:row]) or over
        taken.add(name := f"{over} {name}".strip() if name in taken else name)
        cells[row:, 0] = np.where(is_data[row:], name, "")
        cells[row, 1], kept[top : row + 1] = "", ~is_lone[top : row + 1]
    cells[is_lone] = np.roll(cells[is_lone], -1, axis=1)  # Titles stay in the corner.
    return replace(grid, cells=cells, typed=np.pad(grid.typed, ((0, 0), (1, 0)))).part(kept)


def with_halves_stacked(grid: Grid) -> Grid:
    """Move older ages under the younger, where a printed table has them side by side."""
    for row, cells in enumerate(grid.cells[:15].tolist()):
        if role_of_name(cells[0]) != "age" or (times := cells.count(cells[0])) < 2:
            continue
        width = cells.index(cells[0], 1)
        if cells != cells[:width] * times:
            break
        halves = [slice(at, at + width) for at in range(0, len(cells), width)]
        left, *others = (grid.part(slice(None), half) for half in halves)
        rows = np.arange(len(grid.rows))
        has_data = (rows > row) & left.filled[:, 0] & left.numeric[:, 1:].any(axis=1)
        top, end = has_data.argmax(), len(rows) - has_data[::-1].argmax()
        # Headings that differ, such as a sex over each half, make them two tables.
        differ = any((part.filled & (part.cells != left.cells))[:top].any() for part in others)
        if differ or any(part.cells[top, 0] == left.cells[top, 0] for part in others):
            break
        later = [*(part.part(rows >= top) for part in others), left.part(rows >= end)]
        stacked = left.part(slice(end)).followed_by(later)
        return stacked.part(stacked.filled.any(axis=1))
    return grid
