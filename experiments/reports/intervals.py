"""Means with their confidence intervals, and the sources of uncertainty that those cover."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...base.units import Floats

SOURCES = {
    "future": "uncertainty in the future rates",
    "family_draw": "uncertainty in the family schedules",
    "seed": "sampling error",
}
"""The settings whose numbered values are random draws, and what each stands for."""
_MOST_WORTH_ADVISING = 10_000


def listed(words: Sequence[str], most: int = 99) -> str:
    """Join words as "a, b and c". A list of over `most` ends with the number left out."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def what_is_covered(drawn: Collection[str] = ("seed",), subject: str = "They") -> str:
    """The sentence that goes with every band and margin, given the settings that vary."""
    covered = [words for name, words in SOURCES.items() if name in drawn]
    others = [words for name, words in SOURCES.items() if name not in drawn]
    left_out = f", and not {' or '.join(others)}" if others else ""
    return f"{subject} cover {listed(covered)}{left_out}."


def effect_in_words(mean: float, margin: float, pairs: int, kind: str, style: str = ",.1f") -> str:
    """A paired difference with its 95% interval, and how many `pairs` would tell it from zero."""
    if pd.isna(margin):
        return f"{mean:+{style}}, which has no interval without more {kind}."
    if mean == margin == 0:
        return "0 in every run."
    text = f"{mean:+{style}} (95% interval {mean - margin:+{style}} to {mean + margin:+{style}})."
    if abs(mean) > margin:
        return text
    text += " More runs are needed to tell it from zero"
    # Twice as many as would make the margin equal the mean give a power of 80%.
    needed = 2 * pairs * (margin / mean) ** 2 if mean else np.inf
    if needed > _MOST_WORTH_ADVISING:
        return f"{text}, if it is there at all."
    return f"{text}: about {float(f'{needed:.2g}'):,.0f} {kind}, if it is of this size."


def row_means(values: Floats) -> dict[str, Floats]:
    """Each row's mean as `effect`, and the half-width of its 95% interval as `margin`."""
    rows, columns = values.shape
    table = means_with_margins(pd.DataFrame({"x": values.ravel()}), np.arange(rows).repeat(columns))
    return {"effect": table["x"].to_numpy(), "margin": table["x_margin"].to_numpy()}


def means_with_margins(values: pd.DataFrame, by: Any) -> pd.DataFrame:
    """Each column's mean, and the half-width of its 95% interval as `<column>_margin`.

    Both are of the rows that have a value. Where some have none, `<column>_missing` counts them.
    """
    from scipy import stats  # It is slow to import, and a sweep's workers do not need it.

    groups = values.replace([np.inf, -np.inf], np.nan).groupby(by)
    margins = groups.sem() * stats.t.ppf(0.975, groups.count() - 1)
    missing = groups.count().rsub(groups.size(), axis=0)
    missing = missing.loc[:, missing.any()].add_suffix("_missing")
    table = pd.concat([groups.mean(), margins.add_suffix("_margin"), missing], axis=1)
    return table.filter([f"{name}{end}" for name in margins for end in ("", "_margin", "_missing")])
