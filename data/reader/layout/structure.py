"""Which rows of a grid are titles, header, body and footer, and which columns hold labels."""

import re
from dataclasses import dataclass

import numpy as np

from ....base.errors import InputError
from ....base.units import Ints, Mask
from ..cells import Grid, Texts
from ..labels import is_total, parse_age, parse_sex, parse_years, plain, sexes_named, words
from ..roles import role_of_name, span_a_life
from ..vocabulary import WORDS

_CLASSIFIER = re.compile(rf"\b({WORDS.classifiers})$|^n$")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_MOST_HEADER_ROWS = 4


@dataclass(frozen=True)
class Layout:
    """The positions in a grid of a table's header rows, body rows, labels and values."""

    header: list[int]
    body: Ints
    label_columns: list[int]
    value_columns: list[int]


def find_layout(grid: Grid) -> Layout:
    has_data = (grid.numeric | grid.missing).any(axis=1) & (grid.filled.sum(axis=1) > 1)
    has_data &= ~grid.is_note
    stated = _stated_header(grid)
    start = stated[-1] + 1 if stated else _first_data_row(grid, has_data)
    has_data[:start] = False
    while not stated and has_data.any() and _has_lost_values(grid, start - 1, has_data):
        start -= 1
    if not has_data.any():
        cause = "no rows with labels and numbers were found."
        raise grid.source.error(f"{cause} A table needs a header row and a column of labels.")
    if start == 0:
        row = grid.rows[0]
        cause = "there is no header above this row. Add one that names the columns."
        raise grid.source.doubt(cause, "header", [str(row)], row, "If this is the header: ")
    _check_width(grid, start, has_data)
    labels, values = _split_columns(grid, stated or _rows_above(grid, start), has_data)
    header = stated or _header_rows(grid, start, values)
    return Layout(header, _body_rows(grid, header, has_data, labels, values), labels, values)


def _stated_header(grid: Grid) -> list[int]:
    if "header" not in grid.source.options:
        return []
    found = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", grid.source.options["header"])
    first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, -1)
    rows = np.flatnonzero((first <= grid.rows) & (grid.rows <= last)).tolist()
    if not rows:
        raise grid.source.error("header takes rows that are not empty, as header=6 or header=6-7.")
    return rows


def _first_data_row(grid: Grid, has_data: Mask) -> int:
    rows = np.flatnonzero(has_data).tolist()
    data = (at for at in rows if not (_is_title(grid, at, rows) or _is_numeric_header(grid, at)))
    return next(data, len(has_data))


def _has_lost_values(grid: Grid, row: int, has_data: Mask) -> bool:
    """Return whether the row is data with blank or mistyped values, and not part of the header."""
    if row < 1 or grid.is_note[row] or _names_a_role(grid, row):
        return False
    if sum(bool(parse_age(cell)) for cell in grid.cells[row]) > 1 and not grid.filled[row, 0]:
        return False
    below = grid.cells[has_data]
    mostly_numbers = 2 * grid.numeric[has_data].sum(axis=0) > has_data.sum()
    for column in np.flatnonzero(grid.filled[row]):
        cell, next_cell = grid.cells[row, column], below[0, column]
        if parse_age(cell) and parse_age(next_cell) and not (column and mostly_numbers[column]):
            return True
        if not mostly_numbers[column] and not is_total(cell) and cell in below[:, column]:
            return True
    has_header_above = grid.filled[row - 1].all() and grid.rows[row - 1] + 1 == grid.rows[row]
    if has_header_above and grid.numeric[row, -1] and grid.filled[row].sum() == 1:
        return not parse_years(grid.cells[row, -1])  # The row has lost its label.
    return has_header_above and mostly_numbers.sum() == 1 and not grid.filled[row, -1]


def _is_title(grid: Grid, row: int, data_rows: list[int]) -> bool:
    """Tell whether the row starts with words, as `Life table, 2020` does, and a header follows."""
    first = grid.cells[row, 0]
    if row > 20 or not first or grid.numeric[row, 0] or parse_age(first):
        return False
    if parse_sex(first) is not None or grid.numeric[row].sum() > 1:
        return False
    width = grid.filled[data_rows[len(data_rows) // 2]].sum()

    def is_heading(at: int) -> bool:
        is_words = not (grid.numeric[at] | grid.missing[at]).any()
        is_full = grid.filled[at].sum() >= width
        return is_full and not grid.is_note[at] and (is_words or _names_a_role(grid, at))

    if any(is_heading(above) and _names_a_role(grid, above) for above in range(row)):
        return False
    return any(map(is_heading, range(row + 1, min(row + 8, data_rows[-1]))))


def _names_a_role(grid: Grid, row: int) -> bool:
    """Tell whether a cell names ages, sexes or years. `Population ages 0-14, female` does not."""
    cells = [cell for cell in grid.cells[row] if len(cell) < 60]
    return any(role_of_name(c) and not (len(words(c)) > 4 and re.search(r"\d", c)) for c in cells)


def _is_numeric_header(grid: Grid, row: int) -> bool:
    """Tell whether the row's numbers are years, ages or sizes that head the columns."""
    numbers = grid.cells[row][grid.numeric[row]].tolist()
    texts = grid.cells[row][grid.filled[row] & ~grid.numeric[row]].tolist()
    below = slice(row + 1, row + 2)
    if row == 0 and texts and texts[0] in grid.cells[below, 0] and not grid.numeric[below].any():
        return grid.filled[below].all().item()  # The corner's name is repeated in each header row.
    if not all(re.fullmatch(r"\d{1,4}(\.0+)?", cell) for cell in numbers):
        return False
    if any(role_of_name(cell) and len(words(cell)) < 4 for cell in texts if cell.lower() != "x"):
        return True
    if not numbers:
        return "x" in map(str.lower, texts) and not parse_age(texts[0])  # A life table's ages.
    if not grid.filled[row, 0] and len(numbers) < len(texts) and all(map(parse_age, texts)):
        return True  # Such as 0, 1-4, 5-9.
    steps = set(np.diff([float(cell) for cell in numbers]))
    is_series = all(map(parse_years, numbers)) or steps in ({1}, {5})
    if not is_series or grid.numeric[row, 0]:
        return False
    if not grid.filled[row, 0]:
        return True
    has_headings = row > 0 and grid.filled[row - 1][grid.numeric[row]].all()
    return not has_headings and not parse_age(texts[0]) and parse_sex(texts[0]) is None


def _check_width(grid: Grid, start: int, has_data: Mask) -> None:
    """Refuse a cell beyond the header, since it is often half of a number such as 1,234."""
    filled = grid.filled[has_data]
    for column in np.flatnonzero(~grid.filled[:start].any(axis=0) & filled.any(axis=0)):
        if column > 1 and 2 * filled[:, column].sum() <= len(filled):
            row = np.flatnonzero(has_data & grid.filled[:, column])[0]
            raise no_heading(grid, row, int(column))


def no_heading(grid: Grid, row: int, column: int) -> InputError:
    quotes = ", or put quotes round any cell that holds the separator" * bool(grid.separator)
    cause = f"{grid.cells[row, column]!r} has no heading. Name its column{quotes}."
    return grid.source.error(cause, grid.rows[row])


def _rows_above(grid: Grid, start: int) -> list[int]:
    """Return the rows in which a column's own name may stand."""
    has_two = start > 1 and grid.filled[start - 2].sum() > 1
    return [start - 2, start - 1] if has_two else [start - 1]


def column_name(grid: Grid, header: list[int], column: int) -> str:
    return next((cell for cell in grid.cells[header[::-1], column] if cell), "")


def _split_columns(grid: Grid, header: list[int], has_data: Mask) -> tuple[list[int], list[int]]:
    """Return the columns that hold labels, and those that hold values."""
    filled = grid.filled[has_data]
    used = np.flatnonzero(filled.any(axis=0) | grid.filled[header[-1]]).tolist()
    if stated := grid.source.options.get("labels"):
        if not (stated.isdecimal() and len(stated) < 4 and 0 < int(stated) < len(used)):
            raise grid.source.error(f"labels takes a number of columns, from 1 to {len(used) - 1}.")
        return used[: int(stated)], used[int(stated) :]
    numbers = (grid.numeric | grid.missing)[has_data].sum(axis=0)
    cells, is_number = grid.cells[has_data], grid.numeric[has_data]

    def is_whole(column: int) -> bool:
        distinct = set(cells[is_number[:, column], column])
        return all(re.fullmatch(r"-?\d+([.,]0{1,2})?", cell) for cell in distinct)

    options, names = grid.source.options, {c: column_name(grid, header, c) for c in used}
    named = {plain(options[role]) for role in ("age", "sex") if role in options}

    def holds_labels(column: int) -> bool:
        name = names[column]
        if 2 * numbers[column] < filled[:, column].sum() or plain(name) in named:
            return True
        if (role := role_of_name(name)) == "year":  # Under `ex`, `years` is a unit.
            return bool(is_number[:, column].any()) and is_whole(column)
        if role:  # After the ages, `Other ages` is one more of them.
            own = cells[is_number[:, column], column]
            if len(words(name)) > 3 and not all(map(parse_age, own)):
                return False  # Such as `Survivors at age x`.
            ages_before = sum(bool(parse_age(cell)) for cell in grid.cells[header[-1], :column])
            return role != "age" or ages_before < 2
        classifies = _CLASSIFIER.search(" ".join(words(name))) if name else column == 0
        return bool(classifies) and column != used[-1] and is_whole(column)

    used = [c for c in used if not re.fullmatch(WORDS.remarks, " ".join(words(names[c])))]
    labels = list(filter(holds_labels, used))
    roles = [column for column in labels if role_of_name(names[column])]
    has_value = any(plain(names[column]) == "value" for column in used)
    for column in [column for column in used if column not in labels][:-1]:
        name = names[column]
        is_value = sexes_named(name, initials=True) or parse_age(name) or _YEAR.search(name)
        is_value = is_value or not is_whole(column)
        if is_value or not _classifies(cells, column, labels, roles, has_value):
            break
        labels = sorted([*labels, column])
    labels = labels or used[:1]
    values = [column for column in used if column not in labels]
    if not labels or not values:
        cause = "it needs a column of labels and a column of numbers. Check the header."
        lead = "If only the first column holds labels: "
        raise grid.source.doubt(cause, "labels", ["1"], grid.rows[header[-1]], lead)
    return labels, values


def _classifies(
    cells: Texts, column: int, labels: list[int], roles: list[int], has_value: bool
) -> bool:
    """Tell by their order whether whole numbers left of the values are years, ages or codes."""
    own = cells[:, column].tolist()
    distinct = list(dict.fromkeys(own))
    years = sorted({span[0] for span in map(parse_years, distinct) if span})
    is_dated = sum(map(bool, map(parse_years, own))) > 0.9 * len(own)
    repeats = 2 * len(distinct) <= len(own)
    if is_dated and (repeats or not column or set(np.diff(years)) in ({1}, {5}, {10})):
        return True
    if span_a_life(distinct) or any(re.fullmatch(r"0\d+", cell) for cell in distinct):
        return True
    # Exports of databases have a code beside each label, such as 1 for Male.
    is_code = any(
        len(set(cells[:, at])) == len(set(zip(own, cells[:, at], strict=True))) < 0.7 * len(own)
        for at in labels
        if at > column or (has_value and at == column - 1)
    )
    return is_code or (repeats and column < max(roles, default=0))


def _header_rows(grid: Grid, start: int, values: list[int]) -> list[int]:
    """Take rows upwards from the body, while they tell columns apart or plainly span them."""
    header = [start - 1]
    while header[0] > 0 and len(header) < _MOST_HEADER_ROWS:
        row = header[0] - 1
        headings = {tuple(grid.cells[header, column]) for column in values}
        is_needed = len(headings) < len(values) or not all(map(any, headings))
        # The names of the label columns may run on into a row that has no other headings.
        runs_on = is_needed and row and grid.filled[row].sum() > 1
        if not (grid.filled[row, values].any() or runs_on) or grid.is_note[row]:
            break
        corner = grid.cells[row, 0]
        spans = not corner or (role_of_name(corner) and len(words(corner)) < 3)
        spans = spans and (grid.filled[row, values[0]] or grid.filled[row].sum() > 1)
        if not (is_needed or (spans and grid.rows[row] + 1 == grid.rows[row + 1])):
            break
        header.insert(0, row)
    return header


def _body_rows(
    grid: Grid, header: list[int], has_data: Mask, labels: list[int], values: list[int]
) -> Ints:
    """Find the rows of data. A row without its values is kept, so that it is reported."""
    has_values = has_data & (grid.numeric | grid.missing)[:, values].any(axis=1)
    last = int(np.flatnonzero(has_values if has_values.any() else has_data)[-1])
    known = set(grid.cells[has_values][:, labels].flat)

    def continues_table(row: int) -> bool:
        cells = [cell for cell in grid.cells[row, labels] if cell]
        if grid.is_note[row] or not words(" ".join(cells)) or is_total(cells[0]):
            return False
        if any(len(words(cell)) > 2 for cell in grid.cells[row, values]):
            return False
        if all(cell in known or parse_age(cell) or parse_years(cell) for cell in cells):
            return True
        is_adjacent = grid.rows[row] == grid.rows[row - 1] + 1
        is_short = len(words(grid.line(row))) < 3 and not grid.line(row).endswith(".")
        return bool(is_adjacent and (is_short or not grid.filled[row, 0] or cells[0] in known))

    while last + 1 < len(has_data) and continues_table(last + 1):
        last += 1
    rows = np.arange(header[-1] + 1, last + 1)
    repeats_header = (grid.cells[rows] == grid.cells[header[-1]]).all(axis=1)
    is_comment = np.array([cell.startswith(("#", "//")) for cell in grid.cells[rows, 0]])
    is_remark = grid.is_note[rows] & ~grid.filled[rows][:, values].any(axis=1) & is_comment
    if (repeats_header | is_remark).all():
        raise grid.source.error("every row is the same as the header. Add labels and values.")
    return rows[~repeats_header & ~is_remark]
