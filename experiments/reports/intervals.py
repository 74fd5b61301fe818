"""Means with their uncertainty."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats


def means_with_margins(values: pd.DataFrame, by: Any) -> pd.DataFrame:
    """Each column's mean, and the half-width of its 95% interval as `<column>_margin`.

    Both are of the rows that have a value. Where some have none, `<column>_missing` counts them.
    """
    groups = values.replace([np.inf, -np.inf], np.nan).groupby(by)
    margins = groups.sem() * stats.t.ppf(0.975, groups.count() - 1)
    missing = groups.count().rsub(groups.size(), axis=0)
    missing = missing.loc[:, missing.any()].add_suffix("_missing")
    table = pd.concat([groups.mean(), margins.add_suffix("_margin"), missing], axis=1)
    return table.filter([f"{name}{end}" for name in margins for end in ("", "_margin", "_missing")])
