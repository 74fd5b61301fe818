"""Candidate events: drawn at a ceiling on the hazard, at a cost that follows their number."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.kernels import Kernel
from ...base.kernels.references import prefetch
from ...base.units import YEAR, Column, Floats, Ints
from ...data.demography.seasons import Season

# A candidate is one whole number, so that a plain sort puts them in order of date.
_DATE, _CHANNEL, _CELL = 46, 40, 31
MOST_CHANNELS = 2 ** (_DATE - _CHANNEL)


class Queue(NamedTuple):
    """Candidates in order of date, in 32 bits."""

    dates: Ints
    channels: Ints
    """Which of the slice's processes each belongs to."""
    cells: Ints
    """The sex and age for which each was drawn."""
    people: Ints

    @classmethod
    def of(cls, start: int, parts: Sequence[Ints]) -> "Queue":
        """From packed candidates of a slice that begins on this date."""
        packed = np.concatenate([np.empty(0, np.int64), *parts])
        packed.sort()
        high, people = (packed >> _CELL).astype(np.uint32), packed.astype(np.int32) & 2**_CELL - 1
        dates, channels = int(start) + (high >> _DATE - _CELL), high >> _CHANNEL - _CELL
        columns = dates, channels & MOST_CHANNELS - 1, high & 2 ** (_CHANNEL - _CELL) - 1, people
        return cls(*(each.view(np.int32) for each in columns))

    def part(self, which: slice | Ints) -> "Queue":
        return Queue(*(column[which] for column in self))


def packed(ticks: Ints, channel: int, cells: Ints, people: Ints) -> Ints:
    """Candidates, so many ticks into a slice of at most a year."""
    high = ticks.astype(np.int64) << _DATE | channel << _CHANNEL
    return high | cells.astype(np.int64) << _CELL | people


def in_season(candidates: Ints, season: Season, start: int, end: int) -> Ints:
    """The same candidates of a slice, spread over it as the season has it and not evenly."""
    ticks, since = candidates >> _DATE, start % YEAR
    first, last = season.share_before(np.array([since, since + end - start]))
    dates = season.date_at(first + (last - first) * (ticks - 0.5) / (end - start))
    return candidates + ((dates - since + 1).clip(1, end - start) - ticks << _DATE)


@Kernel
def draw_candidates(
    roster: Column,
    edges: Ints,
    first_newcomer: int,
    expected: Floats,
    ticks: int,
    channel: int,
    by_quota: bool,
    rng: np.random.Generator,
) -> Ints:
    """A Poisson process for each person, with the `expected` number for their cell of the roster.

    Everyone's slice is laid end to end, so the wait from one candidate to the next is exponential.
    Under a quota, those who have any are a systematic sample instead. Each cell is then shuffled
    by a random stride, or the sample could keep falling on those who died in the last one.
    """
    total = 0.0
    for cell, mean in enumerate(expected):
        total += mean * (edges[cell + 1] - edges[cell])
    candidates, count = np.empty(int(total + 9 * math.sqrt(total)) + 40, np.int64), 0
    wait = rng.random() if by_quota else rng.standard_exponential()
    for cell, mean in enumerate(expected):
        first, people = edges[cell], edges[cell + 1] - edges[cell]
        each = -math.expm1(-mean) if by_quota else mean
        is_shuffled = by_quota and first < len(roster) and wait < people * each
        stride = 1 + int(rng.random() * people) if is_shuffled else 1
        while is_shuffled and math.gcd(stride, people) > 1:
            stride += 1
        while wait < people * each:
            position = wait / each
            offset = min(int(position), people - 1)
            place = first + (offset * stride % people if is_shuffled else offset)
            elapsed = min(position - offset, 1 - 1e-9)
            prefetch(place + 128, (roster,))
            person = roster[place] if place < len(roster) else first_newcomer + place - len(roster)
            if by_quota:
                elapsed = -math.log1p(-rng.random() * each) / mean
            while elapsed < 1:
                high = (1 + int(elapsed * ticks)) << _DATE | channel << _CHANNEL
                candidates[count], count = high | cell << _CELL | int(person), count + 1
                elapsed += rng.standard_exponential() / mean if by_quota else 1
            wait += 1 if by_quota else rng.standard_exponential()
        wait -= people * each
    return candidates[:count]
