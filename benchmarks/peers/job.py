"""The inputs that every peer shares."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kintown.base.units import Floats, Ints
from kintown.data.sources import uk

Run = Callable[[], list[int]]

DEATH_RATES = uk.mortality().hazards(2020)
DYING = -np.expm1(-DEATH_RATES)
"""The chance in a year, by sex (female first) and age."""
BEARING = uk.births_per_woman()
OLDEST = len(BEARING) - 1
SHARE_OF_BOYS = uk.BOYS_PER_GIRL / (1 + uk.BOYS_PER_GIRL)


@dataclass(frozen=True)
class Job:
    people: int
    years: int

    def sexes_and_ages(self) -> tuple[Ints, Floats]:
        rng, pyramid = np.random.default_rng(1), uk.pyramid()
        cells = rng.choice(pyramid.size, self.people, p=pyramid.ravel() / pyramid.sum())
        sex, group = np.divmod(cells, pyramid.shape[1])
        return sex.astype(np.int8), 5 * (group + rng.random(self.people))
