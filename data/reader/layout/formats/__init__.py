"""Publishers' formats. Each module has a NAME, and a `read` that gives None for other files.

Tables by birth cohort are refused. Of several variants, the median or baseline is used. Years and
places without values are left out, and a repeated row counts once. A partly filled year is an
error, which names the whole years nearest the present. Only fertility under 15 or from 50, and
mortality from 85, may be missing.

The Human Fertility Collection's ages in completed years (`ACY`) are used if it has them. Of the US
Census Bureau's several months, July is used. SDMX rows marked as deleted are left out.
"""

from importlib import import_module

from ...cells import Grid
from ..block import Block

# The first format that recognises a file reads it.
_MODULES = "socsim hmd un yearbook sdmx eurostat statcan who ssa acs destatis pxweb hfc wonder"
_MODULES += " abs_series nhgis life_table"
FORMATS = tuple(import_module(f".{name}", __name__) for name in _MODULES.split())


def known_format(grid: Grid) -> tuple[Block, str] | None:
    """Return the grid's block and its publisher's name, if it is in one of these formats."""
    return next(((block, each.NAME) for each in FORMATS if (block := each.read(grid))), None)
