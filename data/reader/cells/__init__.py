"""Stage 2: text, a workbook or Parquet as a grid of cells. `read_grids` is the way in."""

from dataclasses import replace

from .. import files
from ..files import TwoParts
from ..source import Source, SourceLike
from . import px, text
from .grid import Grid, Texts, grid_of, recoded, starts_note
from .workbooks import read_parquet, read_sheet


def read_grid(given: SourceLike) -> Grid:
    """Read one file or sheet, within the limits for a table."""
    source, limits = Source.parse(given), files.TABLE_LIMITS
    raw = files.read_bytes(source, limits)
    kind = files.format_of(raw, source)
    if kind == "workbook":
        name, rows = read_sheet(raw, source)
        return replace(grid_of(rows, source, limits, [f"Workbook, sheet {name}."]), sheet=name)
    if kind == "parquet":
        table = read_parquet(raw, source, limits)
        rows = [table.column_names, *zip(*(c.to_pylist() for c in table.columns), strict=True)]
        return grid_of(rows, source, limits, notes=["Parquet."], first_row=0)
    content, encoding = text.decode(raw, source)
    if px.is_px(content):
        return grid_of(px.px_rows(content, source, limits), source, limits, [encoding], "comma")
    limits.check_cells(content.count("\n"), source)
    separator = source.options.get("separator") or text.find_separator(content)
    notes = [encoding, f"Separator: {separator}."]
    return grid_of(text.split_rows(content, separator, source), source, limits, notes, separator)


def read_grids(source: Source) -> list[Grid]:
    """Read one grid, or one for each sex where the source names two files or sheets."""
    try:
        return [read_grid(part) for part in source.parts]
    except TwoParts as both:
        if "with" in source.options:
            raise
        return [read_grid(part) for part in both.parts]
