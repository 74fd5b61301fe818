"""A bare block of numbers, whose meaning comes from their places."""

import numpy as np

from ....base.units import Floats
from ..cells import Grid
from ..labels import is_total
from ..numbers import not_a_number


def block_of_numbers(grid: Grid) -> Grid:
    """Cut out the numbers from the titles, headings, totals and notes around them."""
    has_numbers = grid.numeric.any(axis=1) & ~grid.is_note & (grid.rows > 0)
    # A title such as `Births, 2020` starts with words where the other rows do not.
    if 2 * grid.numeric[has_numbers, 0].sum() > has_numbers.sum():
        has_numbers &= grid.numeric[:, 0] | (2 * grid.numeric.sum(axis=1) > grid.filled.sum(axis=1))
    if not has_numbers.any():
        raise grid.source.error("no numbers were found. Check that it is the right file.")
    first, last = np.flatnonzero(has_numbers)[[0, -1]]
    block = grid.part(slice(first, last + 1))
    block = block.part(~block.is_note & [not is_total(cell) for cell in block.cells[:, 0]])
    is_sum = [first > 0 and is_total(cell) for cell in grid.cells[first - 1]]
    block = block.part(slice(None), block.filled.any(axis=0) & ~np.array(is_sum))
    if not block.cells.size:
        raise grid.source.error("it holds only totals. Check that it is the right file.")
    return block


def all_numbers(block: Grid, most: float = np.inf, what: str = "0 or more") -> Floats:
    """Read every cell as a number from 0 to `most`. `what` describes that range for an error."""
    values = block.numbers()
    if len(wrong := np.argwhere(~((values >= 0) & (values <= most)))):
        row, column = wrong[0]
        cell = str(block.cells[row, column])
        is_text = np.isnan(values[row, column])
        cause = not_a_number(cell) if is_text else f"{cell!r} is not {what}. Correct it."
        raise block.source.error(cause, block.rows[row])
    return values


def check_even(block: Grid) -> None:
    """Refuse a block whose rows are of unequal length."""
    lengths = block.filled.shape[1] - block.filled[:, ::-1].argmax(axis=1)
    usual = np.bincount(lengths).argmax()
    if (odd := lengths != usual).any():
        cause = f"it has {lengths[odd][0]} values where the other rows have {usual}."
        raise block.source.error(f"{cause} Make them alike.", block.rows[odd][0])
