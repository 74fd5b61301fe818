"""Eurostat's TSV with packed keys and flags, and the CSV and workbooks of its two browsers."""

import re
from dataclasses import replace

import numpy as np

from ...cells import Grid, Texts
from ..block import Block, Headed, filled_down, with_header, with_values
from .sdmx import USUAL, dimension

NAME = "Eurostat"
_FLAGS = re.compile(r"(?<=[\d:]) ?\(?[a-zA-Z@]{1,5}\)?$")
_ABOUT = re.compile(r"last update|extracted|data extracted|source|dataset", re.I)
_KEYS = r"(\w+,)+\w+\\\w+"


def read(grid: Grid) -> Block | None:
    block = _packed(grid) or _long(grid) or _workbook(grid)
    return block and replace(with_values(block, lambda cell: _FLAGS.sub("", cell)), usual=USUAL)


def _dimensions(columns: dict[str, Texts]) -> dict[str, Texts]:
    each = (dimension(name, name, cells, cells) for name, cells in columns.items())
    return {name: labels for found in each for name, labels in found.items()}


def _across(name: str, labels: list[str]) -> list[tuple[str, Texts]]:
    return list(_dimensions({name: np.array(labels, object)}).items())


@with_header(_KEYS)
def _packed(sheet: Headed) -> Block:
    r"""Read the bulk download, whose first column has a heading such as `unit,sex,age,geo\time`."""
    at, source = sheet.at(_KEYS)[0], sheet.body.source
    keys, _, across = sheet.names[at].partition("\\")
    rows = [cell.split(",") for cell in sheet.body.cells[:, at]]
    for row, key in zip(sheet.body.rows, rows, strict=True):
        if len(key) != keys.count(",") + 1:
            raise source.error(f"its codes do not match {keys}. Download it again.", row)
    down = _dimensions(dict(zip(keys.split(","), np.array(rows, object).T, strict=True)))
    values = range(at + 1, len(sheet.names))
    # Only the file's name tells which data set it is.
    above = [source.path.name]
    return sheet.block(down, values, across=_across(across, sheet.names[at + 1 :]), above=above)


@with_header("(?-i:TIME)", "(?-i:GEO)", "(?-i:Value)")
def _long(sheet: Headed) -> Block:
    value = sheet.at("Value")[0]
    columns = sheet.columns(range(value))
    for name in [name for name in columns if name.endswith("_LABEL")]:
        columns[name.removesuffix("_LABEL")] = columns.pop(name)
    return sheet.block(_dimensions(columns), [value], across=[])


def _workbook(grid: Grid) -> Block | None:
    """Read a sheet. Labels that hold for the whole of it stand above, as `SEX | Females` does."""
    old, new = r"(?-i:(GEO|TIME|AGE|SEX)(\(L\))?/[A-Z_]+(\(L\))?)", r"(?-i:[A-Z_]+ \(Labels\))"
    if not (sheet := Headed.find(grid, f"{old}|{new}")):
        return None
    top, corner = len(sheet.above), sheet.at(f"{old}|{new}")[-1]
    names = [re.sub(r" ?\(L(abels)?\)", "", name) for name in sheet.names[: corner + 1]]
    heads = sheet.names
    if sheet.at(new):
        top -= 1
        heads = grid.cells[top].tolist()
        across = next(filter(None, heads), "").removesuffix(" (Labels)")
    else:
        names[corner], _, across = names[corner].partition("/")
    values = [column for column in range(corner + 1, len(heads)) if heads[column]]
    has_values = sheet.body.where(lambda c: bool(re.match(r"[-\d:]", c)))[:, values].any(axis=1)
    if not has_values.any():
        return None
    last = int(np.flatnonzero(has_values)[-1]) + 1
    again = np.flatnonzero(grid.cells[:, corner] == grid.cells[len(sheet.above), corner])
    if len(again) > 1:
        cause = "a second table starts here. Keep one, or download the data as TSV."
        raise grid.source.error(cause, grid.rows[again[1]])
    sheet = sheet.rows(slice(last))
    columns = {name: filled_down(sheet.body.cells[:, at]) for at, name in enumerate(names) if name}
    titles = []
    for row in range(top):
        cells = [cell for cell in grid.cells[row] if cell]
        if len(cells) == 2 and not _ABOUT.match(cells[0]):
            columns[cells[0]] = np.full(last, cells[1], object)
        else:
            titles.append(" ".join(cells))
    across = _across(across, [heads[column] for column in values])
    return sheet.block(_dimensions(columns), values, across=across, heading="", above=titles)
