"""The processes of one slice, as tables for the event loop. Each has a numbered channel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...agents.state.positions import ANYONE
from ...base.errors import InputError
from ...base.units import AGES, Floats, Ints
from .declarations import Declaration
from .risks import LABEL_COLUMNS, NO_RISKS, Multiples

CANDIDATE, COUNTED, DECIDED = range(3)
"""What is known of a channel's entries in the queue: nothing yet, that the rate has fixed their
number by sex and age, or that they happen to those very people."""

CELLS_OF_AGE = 2 * AGES
SINGLE_AGES = np.arange(AGES)
NO_SHARES, NO_LABELS = np.empty(0), np.empty(0, np.int32)
_HIGHEST_HAZARD = 100.0  # In a year. An event that cannot repeat is then all but immediate.
_MOST_BIRTHS = 1000


class Channel(NamedTuple):
    """One process's rates and relative risks during one slice."""

    declaration: Declaration | None
    """None for a process that is written in Python."""
    mode: int = CANDIDATE
    expected: Floats = np.ones(CELLS_OF_AGE)
    """By sex and age: the cumulative hazard over the slice, without relative risks."""
    most_weight: float = 0.0
    """No weight is higher. It is 0 if the process has none."""
    age_groups: Ints = SINGLE_AGES
    """The strata."""
    by_parity: Floats = NO_SHARES
    """By earlier births and age, the share of the rate. The strata then go by parity too."""
    risks: Multiples = NO_RISKS
    is_aligned: bool = False
    count: int = -1  # pyright: ignore[reportIncompatibleMethodOverride]
    """Which vital count it adds to, if any."""
    repeats: bool = False
    by_region: Floats = NO_SHARES
    """By region, sex and age, the share of `expected`. The strata then go by region too."""

    @property
    def among(self) -> int:
        """The household positions of those to whom its events can happen."""
        return self.declaration.among if self.declaration and self.mode != DECIDED else ANYONE

    def room_for_risks(self, years: float) -> Floats:
        """By sex and age: how many times more candidates there must be than usual."""
        highest = 1.0 if self.is_aligned else self.risks.highest
        if highest == 1:
            return np.ones(CELLS_OF_AGE)
        if not self.repeats:
            return np.clip(_HIGHEST_HAZARD * years / (self.expected + 1e-300), 1, highest)
        if highest * self.expected.max() > _MOST_BIRTHS:
            raise InputError(
                f"A relative risk of {highest:g} gives someone over {_MOST_BIRTHS:,} events in one "
                "step. Lower it."
            )
        return np.full(CELLS_OF_AGE, highest)


class Channels(NamedTuple):
    """The fields of `Channel` for all of a slice's channels, laid end to end."""

    number: Ints
    among: Ints
    mode: Ints
    count: Ints  # pyright: ignore[reportIncompatibleMethodOverride]
    expected: Floats
    room: Floats
    ceiling: Floats
    """By the cell for which a candidate was drawn, with one more cell for the newborn."""
    most_weight: Floats
    age_groups: Ints
    by_parity: Floats
    """Only births have them."""
    highest_risk: Floats
    """0 for a channel without relative risks."""
    is_aligned: Ints
    by_value: Floats
    by_person: Floats
    by_person_edges: Ints
    by_region: Floats
    by_region_edges: Ints
    labels: Any = (NO_LABELS,) * LABEL_COLUMNS
    """The people's codes in the risks' `label_columns`."""
    usual_parity: Any = np.empty(0, np.int16)
    """Women's births as they would have been without a relative risk of birth.

    It is NONE until the two histories may differ.
    """
    usual_last_birth: Any = np.empty(0, np.int32)

    @classmethod
    def of(cls, channels: Sequence[Channel], years: float) -> "Channels":
        expected = np.array([each.expected for each in channels]).reshape(-1, 2, AGES)
        room = np.array([each.room_for_risks(years) for each in channels]).reshape(expected.shape)
        # Within a year, someone has at most one birthday. The newborn are under 3 when sorted in.
        raised, ceiling = expected * room, np.empty((len(channels), CELLS_OF_AGE + 1))
        ceiling[:, -1] = raised[..., :3].max(axis=(1, 2))
        np.maximum(raised[..., :-1], raised[..., 1:], out=raised[..., :-1])
        ceiling[:, :-1] = raised.reshape(len(channels), -1)
        risks = [each.risks for each in channels]
        return cls(
            np.array([each.declaration.number if each.declaration else -1 for each in channels]),
            np.array([each.among for each in channels]),
            np.array([each.mode for each in channels]),
            np.array([each.count for each in channels]),
            expected.ravel(),
            room.ravel(),
            ceiling.ravel(),
            np.array([each.most_weight for each in channels], float),
            np.concatenate([each.age_groups for each in channels], dtype=np.intp),
            max((each.by_parity for each in channels), key=len),
            np.array([0.0 if each is NO_RISKS else each.highest for each in risks]),
            np.array([each.is_aligned for each in channels], np.intp),
            np.concatenate([each.by_value for each in risks]),
            np.concatenate([each.by_person for each in risks]),
            np.cumsum([0, *(len(each.by_person) for each in risks)]),
            np.concatenate([each.by_region for each in channels]),
            np.cumsum([0, *(len(each.by_region) for each in channels)]),
        )
