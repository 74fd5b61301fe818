"""A set of ids for kernels. With one bit for each id, it is far quicker to reach than a `set`."""

from typing import Any

import numpy as np

from .units import Column, Id


def no_marks(ids: int) -> Any:
    """Room for the ids below this one."""
    return np.zeros(ids // 8 + 1, np.uint8)


def mark(marks: Column, id: Id) -> None:
    marks[id >> 3] |= 1 << int(id & 7)


def is_marked(marks: Column, id: Id) -> Any:
    return marks[id >> 3] >> int(id & 7) & 1 == 1
