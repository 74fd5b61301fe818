"""Publishers' formats. Each module has a NAME, and a `read` that gives None for other files."""

from ..block import Block
from ..grid import Grid
from . import (
    abs_series,
    acs,
    destatis,
    eurostat,
    hfc,
    hmd,
    life_table,
    nhgis,
    pxweb,
    sdmx,
    socsim,
    ssa,
    statcan,
    un,
    who,
    wonder,
    yearbook,
)

# The first that knows a file reads it.
FORMATS = (socsim, hmd, un, yearbook, sdmx, eurostat, statcan, who, ssa, acs, destatis, pxweb)
FORMATS += (hfc, wonder, abs_series, nhgis, life_table)


def known_format(grid: Grid) -> tuple[Block, str] | None:
    for publisher in FORMATS:
        if block := publisher.read(grid):
            return block, publisher.NAME
    return None
