"""The UK's rates of entering and leaving care homes and halls of residence.

`examples/fitting/uk_communal.py` fits five parameters to five published figures, which it cites.
"""

from collections.abc import Sequence

import numpy as np

from ...base.units import MID_AGES
from ..demography.family_rules import for_both_sexes
from ..demography.rates import CommunalRates, Rate

FITTED = (0.25161, 0.20093, 0.0082, 0.0052, 0.12114)
"""Women's and men's entry to halls, their entry to care homes at 85, and its slope by age."""
_LEAVING_HALLS = 0.6  # Assumed: a stay of twenty months on average.


def communal_rates(parameters: Sequence[float] = FITTED) -> CommunalRates:
    """People enter halls at 18 or 19, and care homes from 65, which only death ends."""
    halls, care = np.reshape(parameters[:4], (2, 2, 1))
    is_student, is_old = (MID_AGES > 18) & (MID_AGES < 20), MID_AGES > 65
    rise_with_age = np.exp(parameters[4] * (MID_AGES.clip(0, 100) - 85))
    women, men = halls * is_student + care * is_old * rise_with_age
    leaving = _LEAVING_HALLS * ((MID_AGES > 18) & ~is_old)
    return CommunalRates(Rate.by_age("hazard", female=women, male=men), for_both_sexes(leaving))
