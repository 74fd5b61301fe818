"""Linked lists kept in columns, so that finding a few members never scans everyone."""

from dataclasses import dataclass

import numpy as np

from ...base.columns import Columns
from ...base.kernels import Kernel
from ...base.units import NONE, Column, Id, Ints


@dataclass(frozen=True)
class Chains:
    """One list of items for each owner, newest first."""

    owners: Columns
    newest: str
    items: Columns
    older: str

    def read(self, owners: Ints) -> tuple[Ints, Ints]:
        """All these owners' items, and for each the position of its owner in `owners`."""
        return _walk(owners, self.owners[self.newest], self.items[self.older])


@Kernel
def _walk(owners: Ints, newest: Column, older: Column) -> tuple[Ints, Ints]:
    items, of = [], []
    for at, owner in enumerate(owners):
        item = newest[owner]
        while item != NONE:
            items.append(item)
            of.append(at)
            item = older[item]
    return np.array(items, np.intp), np.array(of, np.intp)


def link(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Put one item at the front of its owner's list."""
    older[item], newest[owner] = newest[owner], item
