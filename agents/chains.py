"""Linked lists kept in columns, so that finding a few members never scans everyone."""

from dataclasses import dataclass

import numpy as np

from ..data.kernels import Kernel
from ..data.table import Table
from ..data.units import NONE, Column, Id, Ints


@dataclass(frozen=True)
class Chains:
    """One list of items for each owner, newest first."""

    owners: Table
    newest: str
    items: Table
    older: str

    def read(self, owners: Ints) -> tuple[Ints, Ints]:
        """All these owners' items, and for each the position of its owner in `owners`."""
        return _read(self.owners[self.newest], self.items[self.older], owners)


def link(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Put one item at the front of its owner's list."""
    older[item], newest[owner] = newest[owner], item


def unlink(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Take one item out of its owner's list."""
    newer = newest[owner]
    if newer == item:
        newest[owner] = older[item]
    else:
        while older[newer] != item:
            newer = older[newer]
        older[newer] = older[item]


@Kernel
def _read(newest: Column, older: Column, owners: Ints) -> tuple[Ints, Ints]:
    """It goes down all the lists side by side, so that the waits for memory overlap."""
    items, positions = [], []
    for at in range(len(owners)):
        if newest[owners[at]] != NONE:
            items.append(newest[owners[at]])
            positions.append(at)
    at = 0
    while at < len(items):
        if older[items[at]] != NONE:
            items.append(older[items[at]])
            positions.append(positions[at])
        at += 1
    return np.array(items, np.intp), np.array(positions, np.intp)
