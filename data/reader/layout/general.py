"""The general rules that find the labels and values of a table in no publisher's format.

- It may be long or wide, with up to four header rows. Older ages may stand beside the younger.
- Titles, footers, empty rows and a row that numbers the columns are left out.
- A blank label means "as above", and a blank upper heading "as on the left". An outer label may
  have a row of its own, or the row of its total.
- One column of values beside ages and sexes needs no header.
- Whole numbers to the left of the values are labels if they run as years, ages or codes do.
- Columns `upper` and `lower` beside an estimate are left out. So is an empty column, with a
  caution, unless it is a sex, age or year.
"""

import numpy as np

from ..cells import Grid, Texts
from ..labels import is_total, parse_age, plain
from ..roles import role_of_labels
from .block import Block, filled_down
from .headings import column_dimensions, stepped_ages
from .stacks import with_halves_stacked
from .structure import Layout, column_name, find_layout

STATED_LAYOUT = {"header", "labels"}
"""The options by which the user states a layout, so that none is guessed."""


def general_block(grid: Grid) -> Block:
    """Find the header, labels and values of a table that is in no publisher's format."""
    if block := _without_header(grid):
        return block
    layout = find_layout(grid := with_halves_stacked(_without_numbering(_without_stray_sums(grid))))
    body = grid.part(layout.body, layout.value_columns)
    above = [grid.line(row) for row in range(min(layout.header[0], 100))]
    below = [grid.line(row) for row in range(layout.body[-1] + 1, len(grid.rows))[:100]]
    grid.notes.append(f"Header: {_span(grid.rows[layout.header])}. Data: {_span(body.rows)}.")
    if outside := layout.header[0] + len(grid.rows) - layout.body[-1] - 1:
        grid.notes.append(f"Rows left out as titles and notes: {outside}.")
    down = _row_dimensions(grid, layout)
    if stepped := stepped_ages(grid, layout):
        return Block(body, down, [("age", stepped[0])], stepped[1], above, below)
    return Block(body, down, column_dimensions(grid, layout), "", above, below)


def _without_stray_sums(grid: Grid) -> Grid:
    """Drop sums typed beside a sheet's table. In a text file, such a cell may be half a number."""
    filled = grid.filled.sum(axis=0)
    is_stray = (10 * filled < filled.max()) & (grid.numeric.sum(axis=0) == filled)
    is_stray = np.logical_and.accumulate(is_stray[::-1])[::-1]
    rows = grid.filled[:, is_stray].any(axis=1)
    # Such sums start beside a total. Higher up, a number would be the heading of an empty column.
    if grid.separator or not rows.any() or not is_total(grid.cells[rows, 0][0]):
        return grid
    grid.notes.append(f"Numbers beside the table, from row {grid.rows[rows][0]}, are left out.")
    return grid.part(grid.filled[:, ~is_stray].any(axis=1), ~is_stray)


def _without_numbering(grid: Grid) -> Grid:
    """Drop the row in which a printed table numbers its columns, as `1 2 3 4` or `A 1 2 3`."""
    for row in range(1, min(len(grid.rows) - 1, 12)):
        columns = grid.filled[row]
        cells, above = grid.cells[row, columns].tolist(), grid.cells[row - 1, columns]
        numbers = [str(n + 1) for n in range(len(cells))]
        is_numbering = len(cells) > 3 and cells in (numbers, ["A", *numbers[:-1]])
        # Over the values alone, the numbers could be ages or sizes, unless each has a heading.
        is_headed = columns.all() or (above[1:].all() and len(set(above[1:])) > 1)
        is_headed &= grid.filled[:row].any(axis=0).all() and not grid.numeric[:row, 0].any()
        if is_numbering and is_headed and grid.cells[row + 1, 0] not in ("2", "B"):
            return grid.part(np.arange(len(grid.rows)) != row)
    return grid


def _without_header(grid: Grid) -> Block | None:
    """Read one column of values without a header, as PxWeb gives, if the labels are clear."""
    if STATED_LAYOUT & grid.source.options.keys() or not grid.filled.all():
        return None
    if not (grid.numeric | grid.missing)[:, -1].all():
        return None
    columns = list(grid.cells.T[:-1])
    roles = [role_of_labels(labels) for labels in columns]
    is_unknown = [not role and grid.numeric[:, at].any() for at, role in enumerate(roles)]
    if not {"age", "sex"} <= set(roles) or any(is_unknown):
        return None
    grid.notes.append("There is no header, so the columns are known by their labels.")
    down = [(role or "label", labels) for role, labels in zip(roles, columns, strict=True)]
    return Block(grid.part(slice(None), [-1]), down)


def _row_dimensions(grid: Grid, layout: Layout) -> list[tuple[str, Texts]]:
    names = [column_name(grid, layout.header, column) for column in layout.label_columns]
    dimensions = []
    for name, column in zip(names, layout.label_columns, strict=True):
        if plain(name).endswith(" code") and plain(name)[:-5] in map(plain, names):
            continue
        name = "age" if plain(name) == "x" else name  # Life tables head their ages so.
        labels = filled_down(grid.cells[layout.body, column])
        if not labels[0] and labels[-1] and column < layout.value_columns[0]:
            which = f"the label under {name!r}" if name else "a label on the left"
            cause = f"{which} is blank, with none above it to repeat. Fill it in."
            raise grid.source.error(cause, grid.rows[layout.body[0]])
        if len(names) == 1 and (sections := _sections_among_ages(labels)) is not None:
            ages = np.where(sections != "", "Total", labels)
            return [("label", filled_down(sections)), ("age", ages)]
        dimensions.append((name or role_of_labels(labels) or "label", labels))
    return dimensions


def _sections_among_ages(labels: Texts) -> Texts | None:
    """Find the rows in which a sex or place heads its own ages, and has their total."""
    first = next(filter(parse_age, labels), None)
    heads = np.flatnonzero(labels[1:] == first)
    names = {label for label in labels if not parse_age(label)}
    if len(heads) < 2 or heads[0] or len(names) != len(heads) or names != set(labels[heads]):
        return None
    return np.where(np.isin(np.arange(len(labels)), heads), labels, "")


def _span(rows: np.ndarray) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]}-{rows[-1]}"
