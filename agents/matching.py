"""Grooms choose brides by weight, at a cost that does not grow with the number of women."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import first_of_each, stable_order, starts_run
from ..base.units import NONE, Floats, Ints

PairWeight = Callable[[Ints, Ints], Floats]
_MOST_PROPOSALS = 2**20  # In one round, to bound memory.


def age_factor(gap: Floats) -> Floats:
    """Elsheikh (2023), eqs. 41 and 68. `gap` is his age less hers."""
    return 1 / np.maximum(1, np.maximum(gap - 4, -gap - 1))


@dataclass
class Market:
    """Grooms and single women, each known by their position.

    A couple's weight is `kind_weight` of their kinds (such as their towns), which is above 0,
    times `fit` of their positions, which lies between 0 and 1.
    """

    groom_kinds: Ints
    woman_kinds: Ints
    kind_weight: PairWeight
    fit: PairWeight
    rng: np.random.Generator

    def match(self, candidates: int | None = None) -> Ints:
        """Each groom's bride, or NONE.

        In Elsheikh (2023), section 7.5, a groom weighs `candidates` random women, or a tenth of
        them if that is more. The tenth is quadratic, so there we draw from all women's weights.
        """
        brides = np.full(len(self.groom_kinds), NONE)
        grooms = self.rng.permutation(len(brides))
        if candidates is not None and len(self.woman_kinds) <= 10 * candidates:
            self._one_by_one(grooms, np.arange(len(self.woman_kinds)), candidates, brides)
        else:
            self._in_rounds(grooms, brides)
        return brides

    def _one_by_one(self, grooms: Ints, women: Ints, candidates: int, brides: Ints) -> None:
        free = len(women)
        for groom in grooms[:, None]:
            if not free:
                break
            seen = np.arange(free)
            if free > candidates:
                seen = self.rng.choice(free, candidates, replace=False, shuffle=False)
            weights = self.kind_weight(self.groom_kinds[groom], self.woman_kinds[women[seen]])
            running = np.cumsum(weights * self.fit(groom, women[seen]))
            if running[-1] > 0:
                chosen = seen[running.searchsorted(self.rng.random() * running[-1], "right")]
                brides[groom] = women[chosen]
                free -= 1
                women[chosen] = women[free]

    def _in_rounds(self, grooms: Ints, brides: Ints) -> None:
        """Rejection sampling: propose women by kind, accept by fit, and let losers try again."""
        women = stable_order(self.woman_kinds)
        free = np.ones(len(women), bool)
        tries = np.full(len(grooms), 4)
        while len(grooms) and len(women):
            # Few enough at once that they seldom compete, so that the queue's order holds.
            queue = tries[grooms[: 1 + len(women) // 4]]
            batch = grooms[: 1 + np.cumsum(queue).searchsorted(_MOST_PROPOSALS)][: len(queue)]
            hard_to_please = batch[tries[batch] > len(women)]
            if len(hard_to_please):
                self._one_by_one(hard_to_please, women.copy(), len(women), brides)
                tries[hard_to_please] = 0
            else:
                suitors = np.repeat(batch, tries[batch])
                kinds = self.groom_kinds[suitors], self.woman_kinds[women]
                proposed = women[draw_by_kind(*kinds, self.kind_weight, self.rng)]
                chances = self.rng.random(len(suitors))
                accepted = np.flatnonzero(chances < self.fit(suitors, proposed))
                accepted = accepted[starts_run(suitors[accepted])]
                tries[batch] *= 3
                tries[suitors[accepted]] //= 3
                accepted = accepted[first_of_each(proposed[accepted])]
                brides[suitors[accepted]] = proposed[accepted]
            waiting = batch[(brides[batch] == NONE) & (tries[batch] > 0)]
            grooms = np.concatenate([waiting, grooms[len(batch) :]])
            free[brides[batch][brides[batch] != NONE]] = False
            women = women[free[women]]


def draw_by_kind(choosers: Ints, kinds: Ints, weight: PairWeight, rng: np.random.Generator) -> Ints:
    """For each chooser's kind, a position in the sorted `kinds`, in proportion to `weight`.

    Positions may repeat. A chooser whose weights are all zero gets NONE.
    """
    if not len(kinds) or not len(choosers):
        return np.full(len(choosers), NONE)
    first = np.flatnonzero(starts_run(kinds))
    count = np.diff(first, append=len(kinds))
    is_present = np.bincount(choosers) > 0
    row = (np.cumsum(is_present) - 1)[choosers]
    running = np.cumsum(count * weight(np.flatnonzero(is_present)[:, None], kinds[first]), axis=1)
    totals = running[:, -1]
    # Row r runs from r to r + 1, so one search serves every kind of chooser.
    running = running / np.where(totals > 0, totals, 1)[:, None] + np.arange(len(running))[:, None]
    found = running.ravel().searchsorted(row + rng.random(len(row)), "right")
    kind = np.minimum(found - row * len(first), len(first) - 1)
    drawn = first[kind] + (rng.random(len(row)) * count[kind]).astype(np.intp)
    return np.where(totals[row] > 0, drawn, NONE)
