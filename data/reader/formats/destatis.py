"""Germany's statistical offices: GENESIS tables and flat files, and workbooks of life tables."""

import re
from dataclasses import replace

import numpy as np

from ..block import Block, Headed, filled_down, with_values
from ..grid import Grid
from ..labels import parse_age, role_of_labels, sexes_named

NAME = "Destatis or GENESIS"


def read(grid: Grid) -> Block | None:
    block = _flat(grid) or _table(grid) or _life_table(grid)
    # In their key, a dash is exactly nothing.
    return block and with_values(block, lambda cell: "0" if cell == "-" else cell)


def _flat(grid: Grid) -> Block | None:
    if not (sheet := Headed.find(grid, "Statistik_Code|statistics_code", "Zeit|time")):
        return None
    down = sheet.labels(year="Zeit|time", measure="value_variable_label", unit="value_unit")
    for column in sheet.at(r"\d+_(Merkmal|variable)_Label"):
        number = sheet.names[column].partition("_")[0]
        name = sheet.body.cells[0, column]
        down |= sheet.labels(
            **{name: f"{number}_Auspraegung_Label|{number}_variable_attribute_label"}
        )
    values = sheet.at("value") or sheet.at(r".+__.+(?<!__q)")
    about = sheet.labels(about="Statistik_Label|statistics_label").get("about", [""])[0]
    return sheet.block(down, values, above=[about])


def _table(grid: Grid) -> Block | None:
    """The columns of labels have no headings, and a line of underscores ends the table."""
    if not re.match(r"(GENESIS-)?(Tabelle|Table): ?\d{5}", grid.line(0)):
        return None
    ends = [row for row, cell in enumerate(grid.cells[:, 0]) if cell.startswith("___")]
    grid = grid.part(slice(min(ends, default=None)))
    header = np.flatnonzero(~grid.filled[:, 0])
    has_numbers = grid.numeric[:, 1:].any(axis=1) & grid.filled[:, 0]
    if not len(header) or not has_numbers[header[0] :].any():
        return None
    start = header[0] + has_numbers[header[0] :].argmax()
    header = header[header < start]
    first = int(grid.filled[header].any(axis=0).argmax())
    body = grid.part(slice(header[-1] + 1, None))
    values = [
        c for c in range(first, body.cells.shape[1]) if (body.numeric | body.missing)[:, c].any()
    ]
    if not values or not body.filled[:, values].any(axis=1).all():  # Sections are a general layout.
        return None
    down = [filled_down(labels) for labels in body.cells.T[:first]]
    across = [("column", filled_down(grid.cells[row])[values].tolist()) for row in header]
    titles = [grid.line(row) for row in range(1, header[0])]
    named = [(role_of_labels(list(dict.fromkeys(labels))) or "label", labels) for labels in down]
    return Block(body.part(slice(None), values), named, across, above=titles)


def _life_table(grid: Grid) -> Block | None:
    """The header's words are broken over many rows. Its last has the symbols, as in Austria's."""
    if not (sheet := Headed.find(grid, "x", "q ?x")) or "Sterbetafel" not in " ".join(sheet.above):
        return None
    ages = sheet.body.cells[:, sheet.at("x")[0]]
    rows = [bool(parse_age(age)) for age in ages]
    sheet = replace(sheet, body=sheet.body.part(rows))
    values, header = sheet.at("q ?x"), grid.cells[: len(sheet.above)]
    by_sex = [row for row in header if len(values) > 1 and all(map(sexes_named, row[values]))]
    across = [
        ("column", [c if len(sexes_named(c)) == 1 else "Total" for c in row[values]])
        for row in by_sex
    ]
    return sheet.block({"age": ages[rows]}, values, heading="qx", across=across[:1])
