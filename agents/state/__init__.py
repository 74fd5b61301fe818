"""Everything that a run remembers about its people, and simple questions to ask of it."""

from collections.abc import Callable, Container
from copy import copy, deepcopy
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...base.errors import InputError
from ...base.units import ADULT_AGE, NONE, YEAR, Floats, Ints, Mask, check_ticks
from ...space.houses import Houses
from ...space.towns import TownMap
from .events import EventLog, PastEvents
from .households import Households, is_communal
from .people import MARRIED, People
from .roster import Roster

_PARTS = ("people", "houses", "households", "roster", "events", "past_events")
_VALUES = ("size", "today", "aged_to", "previous_date", "own_columns", "labels")
_VALUES += ("has_same_sex_couples", "unmet_flows")


class State:
    """The tables of people, households, houses and events, at a date."""

    def __init__(self, town_map: TownMap, date: int, housing_rng: np.random.Generator) -> None:
        self.town_map = town_map
        self.people = People()
        self.houses = Houses(housing_rng)
        self.households = Households(self.people, self.houses)
        self.roster = Roster(self.people)
        self.events = EventLog()
        self.past_events = PastEvents()
        self.size = 0
        self.has_same_sex_couples = False
        """Whether it may have: their parting is drawn among women too."""
        self.today = date
        self.aged_to = date
        """The date at which ages are measured. Ageing brings it up to `today`."""
        self.previous_date = date
        self.own_columns: list[str] = []
        self.labels: dict[str, list[str]] = {}
        """For a user's column of text: the labels that its numbers stand for."""
        self.watchers: list[Callable[[], None]] = []
        """Called after every operation."""
        self.endow: Callable[[Ints, bool, Container[str]], None] | None = None
        """Fills users' columns: told the newcomers, whether newborn, and which they brought."""
        self.newborns: Ints = np.empty(0, np.intp)
        """Those born in the latest round of births."""
        self.unfound_emigrants = 0
        """How many more should have left than there were people of the right age and sex."""
        self.unmet_flows: dict[str, int] = {}
        """The regions that lacked the people for their flows, each with the first such year."""
        self.logs_moves = True
        """The past does not, since nothing reads its moves."""
        self.postpones_departures = False
        """In calendar mode, those who die or leave get a date, and stay until it is carried out."""

    @property
    def user_columns(self) -> list[str]:
        """The names of the user's columns: those of numbers, and then those of labels."""
        return [*self.own_columns, *self.labels]

    def living(self) -> Ints:
        """The ids of the living, in order."""
        return np.sort(self.roster.living())

    def existing(self, ids: ArrayLike) -> Ints:
        """Refuse any id that is nobody's, such as NONE.

        Args:
            ids: The ids to check.

        Returns:
            The ids, as an array.
        """
        ids = np.asarray(ids)
        if ids.dtype.kind not in "iu":
            if ids.size and (ids.dtype.kind != "f" or (ids % 1 != 0).any()):
                raise InputError(
                    "Ids are whole numbers. Drop missing ones, and for a mask, pass ids[mask]."
                )
            ids = ids.astype(np.intp)
        if ids.size:
            for id in (ids.item(ids.argmin()), ids.item(ids.argmax())):  # Quicker than `min`.
                if not 0 <= id < self.people.rows:
                    raise InputError(f"Person {id} does not exist. Leave out missing links (-1).")
        return ids

    def age(self, ids: Ints) -> Ints:
        """Completed years since birth.

        Args:
            ids: The ids of people who have lived.

        Returns:
            One age for each id. It goes on rising after death.
        """
        return (self.aged_to - self.people.born[self.existing(ids)]) // YEAR

    def exact_age(self, ids: Ints) -> Floats:
        """Years since birth, with the fraction.

        Args:
            ids: The ids of people who have lived.

        Returns:
            One age for each id.
        """
        return (self.aged_to - self.people.born[self.existing(ids)]) / YEAR

    @property
    def adults_born_by(self) -> int:
        """The date of birth of the youngest who count as adults."""
        return self.aged_to - ADULT_AGE * YEAR

    def are_all_now(self, dates: Ints) -> bool:
        """Whether all these dates are today, so that everyone living was there on each.

        Args:
            dates: Dates, in ticks.
        """
        return not self.postpones_departures and not np.count_nonzero(dates != self.today)

    def is_adult(self, ids: Ints) -> Mask:
        """Whether each person is 18 or over.

        Args:
            ids: The ids of people who have lived.

        Returns:
            True or false for each id.
        """
        return self.people.born[self.existing(ids)] <= self.adults_born_by

    def town(self, ids: Ints) -> Ints:
        """Where each person lives.

        Args:
            ids: The ids of people who have lived.

        Returns:
            A town's number for each id.
        """
        return self.people.town[self.existing(ids)]

    def lives_alone(self, ids: Ints) -> Mask:
        """Whether each person is a household by themselves.

        Args:
            ids: The ids of living people.

        Returns:
            True or false for each id.
        """
        is_alone = self.people.status[ids] != MARRIED  # Quicker to reach than a household.
        singles = is_alone.nonzero()[0]
        homes = self.people.household[ids[singles]]
        is_alone[singles] = (self.households.size[homes] == 1) & ~is_communal(
            self.households, homes
        )
        return is_alone

    def in_communal_home(self, ids: Ints) -> Mask:
        """Whether people live in a communal home, and so in no private household.

        Args:
            ids: The ids of living people.

        Returns:
            True or false for each.
        """
        if not self.households.has_communal_places:
            return np.zeros(len(ids), bool)
        return is_communal(self.households, self.people.household[ids])

    def by_sex_and_age(self, date: int) -> tuple[Ints, Ints]:
        """Sort the living by sex and age.

        Args:
            date: The date at which ages are measured, in ticks.

        Returns:
            Their ids in that order, and how many have each sex and age.
        """
        check_ticks(date, self.today)
        return copy(self.roster).by_sex_and_age(self.size, date)  # Tidying would shift draws.

    def line_up(self, date: int) -> tuple[Ints, Ints]:
        """For processes: `by_sex_and_age`, with the sorting kept for next time."""
        return self.roster.by_sex_and_age(self.size, date)

    def set_value(self, column: str, id: int, value: Any) -> None:
        """Set one cell of a user's column, which widens if it must, to hold the value."""
        values = self.people[column]
        if np.ndim(value) or not isinstance(np.asarray(value).item(), Number):
            raise InputError(f"The column {column} holds numbers, and cannot take {value!r}.")
        if values.dtype.kind != "f" and not _fits(value, values.dtype):
            if np.asarray(value).dtype.kind in "uO":
                raise InputError(f"The column {column} cannot hold {value}. Give it as a float.")
            self.people.widen(column, np.asarray(value).dtype)
        self.people[column][id] = value

    def store(self, column: str, ids: Ints, values: Any, remember: bool = True) -> None:
        """Put an array or a Categorical in a column, which learns new labels or widens."""
        if isinstance(values, pd.Categorical):
            labels = self.labels[column]
            codes = dict(zip(labels, range(len(labels)), strict=True))
            found = [codes.setdefault(label, len(codes)) for label in values.categories]
            labels[:], values = codes, np.array([*found, NONE], np.int32)[values.codes]
        elif column in self.own_columns:
            self.people.widen(column, np.asarray(values).dtype)
        if remember:
            self.people.remember(column, ids)
        self.people[column][ids] = values

    def begin_step(self, end: int) -> None:
        self.previous_date, self.today = self.today, end
        self.people.begin_step()
        self.households.begin_step()
        # Searches see only those who have been sorted in, but nobody searches for an infant.
        only_infants = self.roster.oldest_newcomer_born > end - 5 * YEAR
        self.roster.tidy(self.size, tolerance=1 / 16 if only_infants else 1 / 64)
        if self.own_columns:
            # Users write to their columns directly, so the old values are kept in advance.
            living = self.roster.living()
            for name in self.own_columns:
                self.people.remember(name, living)

    def state(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name).state() for name in _PARTS},
            **{name: getattr(self, name) for name in _VALUES},
        }

    def restore(self, state: dict[str, Any]) -> None:
        for name in _PARTS:
            if name in state:  # An earlier version's has no past.
                getattr(self, name).restore(state[name])
        for name in state.keys() & _VALUES:
            setattr(self, name, deepcopy(state[name]))


def _fits(value: Any, whole: np.dtype[Any]) -> bool:
    least, most = (0, 1) if whole.kind == "b" else (np.iinfo(whole).min, np.iinfo(whole).max)
    return not value % 1 and least <= value <= most
