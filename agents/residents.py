"""People who are ready to enter a run, at its start or as immigrants."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.units import FEMALE, MALE, NEVER, NONE, YEAR, YOUNGEST_PARTNER, Ints, Mask, check_ticks
from .state.people import MARRIED, STATUSES

LINKS = ("partner", "mother", "father")
YOUNGEST_PARENT = 10
CHILDLESS_UNTIL = 15
"""Anyone who comes on record when older may have children elsewhere."""


@dataclass
class Residents:
    """People who are ready to enter a run, as arrays with one entry for each person.

    Links are positions in these arrays, or NONE. Dates are in ticks. Every household has a member,
    and partners share one. Those with no household have died or left, and are there to link their
    kin.

    Args:
        sex: FEMALE or MALE.
        born: The date of birth.
        household: A position in `towns`, or NONE for those who have died or left.
        partner: The position of the present partner.
        mother: The position of the mother.
        father: The position of the father.
        towns: The number of each household's town. It has one entry for each household.
        status: 0 for never married, 1 married, 2 divorced and 3 widowed. By default those with a
            partner are married, and the rest never were.
        gone: The date of death or emigration, or NEVER for those who are here.
        emigrated: Whether each of those who have gone emigrated.
        columns: The user's columns by name, as arrays or pandas Categoricals. They may stop before
            the departed.
        children_known: Whether all the person's children are on record. By default they are, except
            for immigrants of 15 or over.
        status_since: The date on which the marital status began.
        arrived: The date of immigration.
    """

    sex: Ints
    born: Ints
    household: Ints
    partner: Ints
    mother: Ints
    father: Ints
    towns: Ints
    status: Ints | None = None
    gone: Ints | None = None
    emigrated: Mask | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    children_known: Mask | None = None
    status_since: Ints | None = None
    arrived: Ints | None = None

    def check(self, today: int) -> None:
        """Refuse people who could not exist on a date.

        Args:
            today: The date, in ticks.
        """
        count = len(self.sex)
        for name, values in vars(self).items():
            if values is None or name in ("towns", "columns"):
                continue
            if np.shape(values) != (count,) or (count and values.dtype.kind not in "biuf"):
                raise InputError(f"Residents' {name} must be an array of {count} numbers.")
        for name in ("household", *LINKS):
            links, places = getattr(self, name), len(self.towns) if name == "household" else count
            is_known = (links >= NONE) & (links < places) & (links.dtype.kind in "iu")
            cause = f"{name} must be -1 or a position among these {places}, not an id of the run"
            _require(is_known, cause)
        check_ticks(self.born, today)
        _require(np.isin(self.sex, (FEMALE, MALE)), f"sex must be {FEMALE} or {MALE}")
        _require(self.born <= today, "born is still to come")
        gone = np.full(count, NEVER) if self.gone is None else self.gone
        has_gone = (self.born <= gone) & (gone <= today)
        _require(
            np.where(self.household == NONE, has_gone | (self.gone is None), gone == NEVER),
            "gone must be a date since birth for those with no household, and NEVER for the rest",
        )
        if self.status is not None:
            agrees = (self.status == MARRIED) == (self.partner != NONE)
            _require(agrees & (self.status >= 0) & (self.status < len(STATUSES)), "wrong status")
        if not np.isin(np.arange(len(self.towns)), self.household).all():
            raise InputError("Residents' towns has an entry for a household in which nobody lives.")
        for holds, cause in self.rules_of_kinship(today):
            _require(holds, cause)

    def rules_of_kinship(self, today: int) -> Iterator[tuple[Mask, str]]:
        """For each rule, yield who keeps it, and what to tell those who do not."""
        partner, everyone = self.partner, np.arange(len(self.sex))
        is_mutual = partner[partner] == everyone
        is_old_enough = self.born <= today - YOUNGEST_PARTNER * YEAR
        for holds, cause in (
            (is_mutual, "their partner does not name them back; make both agree"),
            (partner != everyone, "nobody is their own partner; empty it"),
            (self.household[partner] == self.household, "partners must share a household"),
            (self.household != NONE, "the departed have no partner; empty it"),
            (is_old_enough, f"a partner must be {YOUNGEST_PARTNER} or older; empty it"),
        ):
            yield holds | (partner == NONE), cause
        for name, parent, sex in (("mother", self.mother, FEMALE), ("father", self.father, MALE)):
            yield (self.sex[parent] == sex) | (parent == NONE), f"{name} is of the other sex"
            is_older = self.born[parent] <= self.born - YOUNGEST_PARENT * YEAR
            cause = f"{name} must be at least {YOUNGEST_PARENT} years older; check ids and ages"
            yield is_older | (parent == NONE), cause

    def reordered(self, order: Ints) -> Self:
        """The same people, with the one now at `order[n]` in position n."""
        position = np.append(np.argsort(order), NONE)
        arrays: dict[str, Any] = {
            name: position[values[order]] if name in LINKS else values[order]
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray) and name != "towns"
        }
        columns = {
            name: values.take(np.where(order < len(values), order, NONE), allow_fill=True)
            if isinstance(values, pd.Categorical)
            else np.pad(values, (0, len(order) - len(values)))[order]
            for name, values in self.columns.items()
        }
        return replace(self, **arrays, columns=columns)


def _require(holds: Mask, cause: str) -> None:
    if not holds.all():
        raise InputError(f"Resident {holds.argmin()}: {cause}.")
