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
    sex, group = np.divmod(np.arange(len(sizes), dtype=np.int32).repeat(sizes), counts.shape[1])
    place = np.arange(len(sex)) - (np.cumsum(sizes) - sizes).repeat(sizes)
    through_group = (place + rng.random(len(sex))) / sizes.repeat(sizes)
    latest = np.minimum(aged_to - group * group_ticks, today)
    too_early = aged_to - (group + 1) * group_ticks
    born = latest - (through_group * (latest - too_early)).astype(np.int32)
    order = stable_order(born)
    return sex[order].astype(np.int8), born[order]
