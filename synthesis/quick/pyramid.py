"""People from counts by sex and age group."""

import numpy as np

from ...base.arrays import stable_order
from ...base.units import Ints


def people_in_groups(
    counts: Ints, group_ticks: int, aged_to: int, today: int, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Sexes and dates of birth, oldest first, for counts by sex and by age group at `aged_to`.

    Each group is spread evenly over its dates of birth, as far as they are not after `today`.
    """
    sizes = counts.ravel()
    sex, group = np.divmod(np.arange(len(sizes)), counts.shape[1])
    latest = np.minimum(aged_to - group * group_ticks, today)
    ticks_each = (latest - (aged_to - (group + 1) * group_ticks)) / np.maximum(sizes, 1)
    place = (
        rng.random(sizes.sum()) + np.arange(sizes.sum()) - (np.cumsum(sizes) - sizes).repeat(sizes)
    )
    born = latest.astype(np.int32).repeat(sizes) - (place * ticks_each.repeat(sizes)).astype(
        np.int32
    )
    order = stable_order(born)
    return sex.astype(np.int8).repeat(sizes)[order], born[order]
