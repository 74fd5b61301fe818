"""Linked lists kept in columns, so that finding a few members never scans everyone."""

from dataclasses import dataclass

import numpy as np

from ..data.table import Table
from ..data.units import NONE, Id, Ints


@dataclass(frozen=True)
class Chains:
    """One list of items for each owner, newest first."""

    owners: Table
    newest: str
    items: Table
    older: str

    def read(self, owners: Ints) -> tuple[Ints, Ints]:
        """All these owners' items, and for each the position of its owner in `owners`."""
        older = self.items[self.older]
        items, positions = self.owners[self.newest][owners], np.arange(len(owners))
        all_items, all_positions = [items[:0]], [positions[:0]]
        while len(more := (items != NONE).nonzero()[0]):
            items, positions = items[more].astype(np.intp), positions[more]
            all_items.append(items)
            all_positions.append(positions)
            items = older[items]
        return np.concatenate(all_items), np.concatenate(all_positions)


def link(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Put one item at the front of its owner's list."""
    older[item], newest[owner] = newest[owner], item
