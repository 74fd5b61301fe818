"""Making a large population a block at a time, which keeps the work in fast memory."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...agents.residents import Residents
from ...base.units import NONE, Ints

_BLOCK = 50_000
_COLUMNS = {
    **dict.fromkeys(["sex", "status"], np.int8),
    **dict.fromkeys(["born", "gone", "household", "partner", "mother", "father"], np.int32),
}


def in_blocks(make: Callable[[Ints, Ints], Residents], sex: Ints, born: Ints) -> Residents:
    """Deal the people into blocks like cards, and `make` families within each.

    Each block has the whole's pyramid and spreads over the whole map. People keep their positions,
    and the dead whom `make` adds follow them.
    """
    living, blocks = len(sex), math.ceil(len(sex) / _BLOCK)
    if blocks <= 1:
        return make(sex, born)
    hands = {
        name: np.empty((blocks, math.ceil(living / blocks)), kind)
        for name, kind in _COLUMNS.items()
    }
    the_dead: dict[str, list[Ints]] = {name: [] for name in _COLUMNS}
    towns, people, households = [], living, 0
    for first in range(blocks):
        dealt = np.arange(first, living, blocks)
        part = make(sex[dealt], born[dealt])
        dead = len(part.sex) - len(dealt)
        position = np.concatenate([dealt, people + np.arange(dead), [NONE]])
        for link in ("partner", "mother", "father"):
            setattr(part, link, position[getattr(part, link)])
        part.household[: len(dealt)] += households
        for name, kind in _COLUMNS.items():
            values = getattr(part, name)
            hands[name][first, : len(dealt)] = values[: len(dealt)]
            the_dead[name].append(values[len(dealt) :].astype(kind))
        towns.append(part.towns)
        people, households = people + dead, households + len(part.towns)
    whole: dict[str, Any] = {
        name: np.concatenate([hands.pop(name).T.ravel()[:living], *the_dead.pop(name)])
        for name in _COLUMNS
    }
    return Residents(**whole, towns=np.concatenate(towns))
