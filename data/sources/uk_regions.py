"""The UK's twelve regions and nations, as multiples of its national curves.

`examples/fitting/uk_places.py` fits uk_regions.csv to the Office for National Statistics (Open
Government Licence). Each region's towns are assumed, and not fitted.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.units import AGES, MID_AGES, Floats
from ..demography.countries import GROUPS, PERIOD
from ..demography.migration import FlowTable
from ..demography.rates import Rate, Rates

KNOTS = (2.5, 12.5, 17.5, 22.5, 27.5, 37.5, 52.5, 67.5, 87.5)
"""The ages at which a region's share of the UK's people is given."""
BANDS = (0, 18, 26, 36, 56, AGES)

# Fitted.
MOVING = (0.0752, 0.297, 0.1814, 0.0777, 0.0382)
"""The level of moves between regions in each of the BANDS."""
DISTANCE_DECAY = 1.275


@cache
def parameters() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_suffix(".csv"), index_col="region")


def towns() -> dict[str, list[int]]:
    return {str(name): list(map(int, own.split())) for name, own in parameters()["towns"].items()}


def pyramids(national: Floats) -> dict[str, Floats]:
    ages, at_knots = (np.arange(GROUPS) + 0.5) * PERIOD, parameters().filter(like="share_at")
    shares = np.array([np.interp(ages, KNOTS, each) for each in at_knots.to_numpy()])
    return dict(zip(towns(), (shares / shares.sum(axis=0))[:, None] * national, strict=True))


def fertility_multiples(level: float, lateness: float) -> Floats:
    return level * np.exp(lateness * (np.minimum(MID_AGES, 50) - 30) / 10)


def moving_rates(mobility: Floats, pulls: Floats, sizes: Floats, nearness: Floats) -> Floats:
    """By origin, destination and band, as multiples of MOVING: gravity, tilted by their pulls."""
    gravity = np.outer(mobility, mobility * sizes) * nearness * (1 - np.eye(len(sizes)))
    return gravity[..., None] * np.exp(pulls - pulls[:, None])


def with_regions(rates: Rates, sizes: Floats, distances: Floats) -> Rates:
    """The UK's `rates` by region, given the regions' shares of its people and the cells between."""
    table = parameters()

    def times(rate: Rate, multiples: list[Floats]) -> Rate:
        parts = (replace(rate, values=rate.values * each) for each in multiples)
        return replace(rate, regions=dict(zip(towns(), parts, strict=True)))

    births = [fertility_multiples(*each) for each in table[["fertility", "lateness"]].to_numpy()]
    pulls, nearness = table.filter(like="pull_at").to_numpy(), distances**-DISTANCE_DECAY
    moves = moving_rates(table["mobility"].to_numpy(), pulls, sizes, nearness) * MOVING
    arrivals = table["arrivals"].to_numpy()
    return replace(
        rates,
        mortality=times(rates.mortality, table["mortality"].tolist()),
        fertility=times(rates.fertility, births),
        migration=rates.migration and replace(rates.migration, arrivals=arrivals),
        flows=FlowTable(moves[None, :, :, None], np.array(BANDS)),
    )
