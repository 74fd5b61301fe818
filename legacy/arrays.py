"""Operations on arrays of rates and towns that the model no longer calls."""

import numpy as np

from ..agents.state.roster import Roster
from ..base.arrays import draw_by_weight
from ..base.units import Floats, Ints
from ..data.demography.rates import Rate


def draw_towns(shares: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Draw `count` towns in proportion to their `shares`."""
    return draw_by_weight(shares, count, rng)


def parity(self: Rate, earlier_births: Ints) -> Ints:
    """Return the row of `parity_shares` for each number of births. The last row is open-ended."""
    assert self.parity_shares is not None
    return np.minimum(earlier_births, self.parity_shares.shape[1] - 1)


def share(self: Rate, year: int, earlier_births: Ints, ages: Ints) -> Floats:
    """Return each woman's fertility as a share of the highest at her age."""
    assert self.parity_shares is not None
    return self.parity_shares[self._index(year), parity(self, earlier_births), ages]


panel = Roster.stratified_sample
