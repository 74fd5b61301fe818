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
    """All lists are walked side by side, so that their waits for memory overlap."""
    items, of, live = np.empty(len(owners), np.intp), np.arange(len(owners)), len(owners)
    found, ends = [], np.zeros(len(owners) + 1, np.intp)
    for at in range(live):
        items[at] = newest[owners[at]]
    while live:
        live = drop_the_ended(items, of, live)
        for at in range(live):
            found.append((items[at], of[at]))
            ends[of[at] + 1] += 1
        for at in range(live):
            items[at] = older[items[at]]
    items, of, ends = np.empty(len(found), np.intp), np.empty(len(found), np.intp), np.cumsum(ends)
    for item, owner in found:
        items[ends[owner]], of[ends[owner]] = item, owner
        ends[owner] += 1
    return items, of


def drop_the_ended(items: Ints, of: Ints, live: int) -> int:
    """Move those of the first `live` walks that go on to the front. Returns how many do."""
    kept = 0
    for at in range(live):
        items[kept], of[kept] = items[at], of[at]
        kept += items[at] != NONE
    return kept


def link(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Put one item at the front of its owner's list."""
    older[item], newest[owner] = newest[owner], item


def unlink(newest: Ints, older: Ints, item: Id, owner: Id) -> None:
    """Take one item out of its owner's list."""
    newer = newest[owner]
    if newer == item:
        newest[owner] = older[item]
        return
    while newer != NONE and older[newer] != item:
        newer = older[newer]
    if newer == NONE:
        raise ValueError("A list lacks its item. Change people only through the operations.")
    older[newer] = older[item]
