"""Each country's own map: its places in GeoNames (CC BY 4.0), gathered on the grid.

examples/make_country_maps.py makes the file.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .towns import CELLS, COLUMNS, ROWS, TownMap

FORMAT = 1
FILE = Path(__file__).with_suffix(".json")


def country_map(code: int | None) -> TownMap:
    """By UN code. An invented country has no places, and gets the UK's map without names."""
    stored = _maps().get(str(code))
    if stored is None:
        return TownMap()
    people, names = np.zeros(CELLS), [""] * CELLS
    for town, count, name in stored["towns"]:
        people[town], names[town] = count, name
    left_out = stored.get("left_out")
    return TownMap(
        density=(people / people.max()).reshape(ROWS, COLUMNS),
        names=tuple(names),
        left_out=(left_out["largest"], left_out["share"]) if left_out else None,
    )


@cache
def _maps() -> dict[str, Any]:
    return json.loads(FILE.read_text("utf-8"))["maps"]
