"""Stage 3: which cells of a grid are labels, and which are values.

`publishers_block` tries the publishers' `formats`. Any other grid is divided by `find_tables`, and
`general_block` reads each of its tables by general rules.
A bare block of numbers, such as a map, has no labels and goes through `matrix`.
"""

import re
from dataclasses import replace

from ..cells import Grid
from .block import Block
from .formats import acs, known_format, socsim
from .general import STATED_LAYOUT, general_block
from .matrix import all_numbers, block_of_numbers, check_even
from .stacks import stacked_tables, with_sections_as_labels, with_steps_as_labels

_BY_COHORT = re.compile(r"cohort (life|mortality) table|(kohorten|generationen)sterbetafel", re.I)


def publishers_block(grid: Grid) -> tuple[Block, str] | None:
    """Read a grid in a known format, and name its publisher. The user's own layout comes first."""
    if _BY_COHORT.search(title := grid.line(0)) and "period" not in title.lower():
        raise grid.source.by_cohort("a period life table")
    return None if STATED_LAYOUT & grid.source.options.keys() else known_format(grid)


def find_tables(grid: Grid) -> list[Grid]:
    """Find the grid's one table, or each of those that stand one under another."""
    if STATED_LAYOUT & grid.source.options.keys():
        return [grid]
    parts = stacked_tables(with_steps_as_labels(grid))
    if number := grid.source.options.get("table"):
        if number not in map(str, range(1, len(parts) + 1)):
            raise grid.source.error(f"table takes a number from 1 to {len(parts)}.")
        parts = [parts[int(number) - 1]]
    if len(parts) == 1:
        return [with_sections_as_labels(parts[0])]
    return [replace(part, notes=list(grid.notes)) for part in parts]
