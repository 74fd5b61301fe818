"""Where the towns are: Elsheikh (2023), section 5.

A town's number is that of its grid cell, counted row by row from the north-west.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..base.arrays import draw_by_weight
from ..base.errors import InputError
from ..base.units import NONE, Floats, Ints

ROWS, COLUMNS = 12, 8
CELLS = ROWS * COLUMNS

UK_DENSITY = np.loadtxt(Path(__file__).with_name("uk_density.csv"), delimiter=",")  # Eq. 32.

_row, _column = np.divmod(np.arange(CELLS), COLUMNS)
DISTANCE = abs(_row[:, None] - _row) + abs(_column[:, None] - _column)
"""Manhattan distance between any two towns (eq. 31)."""


@dataclass(frozen=True, eq=False)
class TownMap:
    """The relative density of each cell. Cells above zero are towns."""

    density: Floats = field(default_factory=UK_DENSITY.copy)
    names: tuple[str, ...] = ()
    """Each cell's largest city, on a country's own map."""
    left_out: tuple[str, float] | None = None
    """The largest of the places too remote for the map, and their share of the people."""
    regions: tuple[str, ...] = ()
    region_of: Ints = field(default_factory=lambda: np.zeros(CELLS, np.intp))
    """For each town, its region's position in `regions`. Without regions they all have 0."""

    def name(self, town: int) -> str:
        return self.names[town] if self.names and self.names[town] else f"Town {town}"

    @cached_property
    def shares(self) -> Floats:
        return self.density.ravel() / self.density.sum()

    @cached_property
    def towns(self) -> Ints:
        return np.flatnonzero(self.shares)

    @cached_property
    def region_shares(self) -> Floats:
        return np.bincount(self.region_of[self.towns], self.shares[self.towns]).astype(float)

    @property
    def region_distances(self) -> Floats:
        """The mean number of cells between the people of any two regions, and at least 1."""
        shares = np.array([self.shares_in(each) for each in range(len(self.regions))])
        return np.maximum(shares @ DISTANCE @ shares.T, 1)

    def shares_in(self, region: int) -> Floats:
        """Return each town's share of one region's people."""
        return self.shares * (self.region_of == region) / self.region_shares[region]

    def divided(self, towns: Mapping[str, Sequence[int]], sizes: Floats | None) -> "TownMap":
        """Return a map of only these regions' towns, scaled to the regions' relative `sizes`."""
        usual = np.maximum(self.density.ravel(), self.density.flat[self.towns].min())
        density, region_of = np.zeros(CELLS), np.full(CELLS, NONE)
        for region, own in enumerate(map(list, towns.values())):
            factor = 1 if sizes is None else sizes[region] / usual[own].sum()
            density[own], region_of[own] = usual[own] * factor, region
        density = density.reshape(ROWS, COLUMNS) / density.max()
        return replace(self, density=density, regions=tuple(towns), region_of=region_of)

    def laid_out(self, sizes: Mapping[str, float]) -> dict[str, list[int]]:
        """Assign towns to regions, in bands from north to south in proportion to `sizes`."""
        if len(sizes) > CELLS:
            raise InputError(f"The map has room for {CELLS} regions, not {len(sizes)}. Merge some.")
        towns = self.towns if len(sizes) <= len(self.towns) else np.arange(CELLS)
        towns = towns[np.lexsort((np.where(_row % 2, -_column, _column)[towns], _row[towns]))]
        running = np.cumsum([*sizes.values()]) / sum(sizes.values())
        ends = (running * (len(towns) - len(sizes))).round().astype(int) + 1 + np.arange(len(sizes))
        return dict(zip(sizes, map(list, np.split(towns, ends[:-1])), strict=True))

    def draw(self, count: int, rng: np.random.Generator) -> Ints:
        """Draw `count` towns in proportion to their density (eq. 33)."""
        return draw_by_weight(self.shares, count, rng)
