"""A table's cells with their labels, as a publisher's format or the general reader finds them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ....base.units import Floats
from ..cells import Grid, Texts, recoded

_HEADER_WITHIN = 40
Labels = Texts | Sequence[str]


@dataclass(frozen=True, eq=False)
class Block:
    """The cells that hold values, with the labels of their rows and columns."""

    values: Grid
    down: Sequence[tuple[str, Labels]]
    """For each dimension that runs down the page: its name, and its label for each row."""
    across: Sequence[tuple[str, Labels]] = ()
    """The same for each dimension that runs across the page, with a label for each column."""
    heading: str = ""
    above: Sequence[str] = ()
    below: Sequence[str] = ()
    scale: Floats | float = 1
    """What the values are multiplied by: one number, or one for each row."""
    usual: dict[str, str] = field(default_factory=dict)
    """For a dimension, the pattern of the labels to keep if the user names none."""


Reader = Callable[[Grid], Block | None]
"""A function that reads one format, and gives None for a grid in any other."""


@dataclass(frozen=True, eq=False)
class Headed:
    """The rows under a header. Columns are found by patterns for whole names, in any case."""

    names: list[str]
    body: Grid
    above: list[str]

    @classmethod
    def find(cls, grid: Grid, *patterns: str) -> Self | None:
        """Take the rows under the first row that has all these names."""
        for row, cells in enumerate(grid.cells[:_HEADER_WITHIN].tolist()):
            if all(any(_is(pattern, cell) for cell in cells) for pattern in patterns):
                return cls.under(grid, row)
        return None

    @classmethod
    def under(cls, grid: Grid, row: int) -> Self:
        body = grid.part(slice(row + 1, None))
        is_data = (body.filled.sum(axis=1) > 1) & (body.cells != grid.cells[row]).any(axis=1)
        while is_data.any() and _is_footer(body, last := int(np.flatnonzero(is_data)[-1])):
            is_data[last] = False
        if not is_data.any():
            raise grid.source.error("there are no rows under the header. Download it again.")
        names = [" ".join(cell.split()) for cell in grid.cells[row]]
        return cls(names, body.part(is_data), [grid.line(above) for above in range(row)])

    def at(self, pattern: str) -> list[int]:
        return [column for column, name in enumerate(self.names) if _is(pattern, name)]

    def labels(self, /, *names: str, **patterns: str) -> dict[str, Texts]:
        """Return the columns that match, by name. Of `a|b`, b is taken only if there is no a.

        Each of `names` is its own pattern.
        """
        found = {
            name: [column for choice in pattern.split("|") for column in self.at(choice)]
            for name, pattern in ({name: name for name in names} | patterns).items()
        }
        return {name: self.body.cells[:, at[0]] for name, at in found.items() if at}

    def columns(self, positions: Sequence[int]) -> dict[str, Texts]:
        return {self.names[column]: self.body.cells[:, column] for column in positions}

    def headings(self, positions: Sequence[int]) -> list[str]:
        return [self.names[column] for column in positions]

    def rows(self, kept: Any) -> Self:
        return replace(self, body=self.body.part(kept))

    def block(self, down: Mapping[str, Labels], values: Sequence[int], **more: Any) -> Block:
        """Make a block of the columns at `values`. `more` gives its other fields."""
        if not values or not down:
            raise self.body.source.error("it lacks its labels or its values. Download it again.")
        last = max(column for column, name in enumerate(self.names) if name)
        if (beyond := self.body.numeric[:, max(last, *values) + 1 :].any(axis=1)).any():
            cause = "it has more cells than the header. Download the file again."
            raise self.body.source.error(cause, self.body.rows[beyond.argmax()])
        more = {"across": [("column", self.headings(values))], "above": self.above} | more
        return Block(self.body.part(slice(None), list(values)), list(down.items()), **more)


def with_header(*patterns: str) -> Callable[[Callable[[Headed], Block | None]], Reader]:
    """Let a function read the rows under a header that has all these names, if a grid has one."""
    return lambda read: lambda grid: (sheet := Headed.find(grid, *patterns)) and read(sheet)


def first_of(*readers: Reader) -> Reader:
    """Combine the readers of a publisher's several forms. The first that knows a grid reads it."""
    return lambda grid: next(filter(None, (read(grid) for read in readers)), None)


def _is(pattern: str, name: str) -> bool:
    return len(name) < 200 and bool(re.fullmatch(pattern, " ".join(name.split()), re.I))


def _is_footer(body: Grid, row: int) -> bool:
    line = body.part([row])
    has_value = line.missing[0, 1:].any() or re.search(r"\d", " ".join(line.cells[0, 1:]))
    return bool(line.is_note[0] or (line.filled.sum() < 3 and not has_value))


def with_values(block: Block, change: Callable[[str], str]) -> Block:
    return replace(block, values=replace(block.values, cells=recoded(block.values.cells, change)))


def powers_of_ten(exponents: Texts, body: Grid) -> Floats:
    for cell in set(exponents):
        if not re.fullmatch(r"(-?\d(\.0+)?)?", cell):
            cause = f"{cell!r} is not a power of ten. Download the file again, with its codes."
            raise body.source.error(cause, body.rows[exponents == cell][0])
    return 10 ** np.array([cell or 0 for cell in exponents], float)


def filled_down(labels: Texts) -> Texts:
    """Fill each blank label with the one before it."""
    return labels[np.maximum.accumulate(np.where(labels != "", np.arange(len(labels)), 0))]
