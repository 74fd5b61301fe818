"""The living in order of sex and age, so that any age group is one slice."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import stable_order
from ...base.kernels import Kernel
from ...base.units import AGES, FEMALE, MALE, NEVER, YEAR, Column, Id, Ints
from ...space.towns import CELLS
from .people import MARRIED, People
from .positions import NOBODY

_SEX_OFFSET = 2**30
_BIRTHDAYS = (np.array([FEMALE, MALE])[:, None] * _SEX_OFFSET + np.arange(AGES) * YEAR).ravel()
PARTNERED, GONE = CELLS, 2 * CELLS


class Singles(NamedTuple):
    towns: Any
    """For each place on the roster: the town, plus PARTNERED for someone in a couple, or GONE."""
    places: Column
    """By id, for the living who are listed."""


class _Entries(NamedTuple):
    ids: Column
    keys: Column
    towns: Any


def key_of(sex: Any, born: Any) -> Any:
    """The key by which the roster is sorted: sex, and then rising age."""
    return sex * _SEX_OFFSET - born


def relist(singles: Singles, people: People, person: Id) -> None:
    """Bring the index up to date for someone whose town or partner has changed."""
    if person < len(singles.places):
        singles.towns[singles.places[person]] = _town_and_status(people, person)


def _town_and_status(people: People, person: Id) -> Any:
    town = int(people.town[person]) + PARTNERED * int(people.status[person] == MARRIED)
    return GONE if people.position_bit[person] == NOBODY else town


class Roster:
    """An index of the living, tidied now and then rather than at every event.

    Until the next tidy, those who have gone stay listed, and newcomers follow the sorted part.
    """

    def __init__(self, people: People) -> None:
        self._people = people
        self.listed = np.empty(0, np.int32)
        self.keys = np.empty(0, np.int32)
        self.sorted_rows = 0
        self.oldest_newcomer_born = NEVER
        self._edges_date: int | None = None
        self._edges = np.zeros(2 * AGES + 2, np.intp)
        self.singles = Singles(np.empty(0, np.uint8), np.empty(0, np.int32))
        """So that searches for single people read one short array. The operations keep it true."""

    def __len__(self) -> int:
        return len(self.listed) + self._people.rows - self.sorted_rows

    def note_newcomers(self, born: Ints) -> None:
        self.oldest_newcomer_born = int(born.min(initial=self.oldest_newcomer_born))

    def tidy(self, living: int, tolerance: float = 0.0) -> None:
        """Drop the gone and sort in newcomers, if they are more than this share of the living."""
        people = self._people
        if people.rows - self.sorted_rows + len(self) - living <= living * tolerance:
            return
        newcomers = self._newcomers()
        newcomers = newcomers[people.alive[newcomers]]
        self._sort_in(newcomers[stable_order(self._keys_of(newcomers))], people.rows)

    def _sort_in(self, ids: Ints, rows: int) -> None:
        """Drop the gone, and add these people, who are in order. Later `rows` stay newcomers."""
        keys, old = self._keys_of(ids), _Entries(self.listed, self.keys, self.singles.towns)
        gone, before = np.flatnonzero(old.towns == GONE), self.keys.searchsorted(keys)
        self.listed, self.keys, *index = _merge(self._people, old, gone, ids, keys, before, rows)
        self.sorted_rows, self.oldest_newcomer_born = rows, NEVER
        self._edges_date, self.singles = None, Singles(*index)

    def by_sex_and_age(self, living: int, date: int) -> tuple[Ints, Ints]:
        self.tidy(living)
        edges = self.age_edges(date)
        return self.listed, (edges[1:-1] - edges[:-2]).reshape(2, -1)

    def age_edges(self, date: int) -> Ints:
        """Where each sex and age begins at `date`; then where newcomers begin, and the end.

        The first and the last of the AGES ages are open-ended.
        """
        if date != self._edges_date:  # Every process of a step asks for the same date.
            keys = _BIRTHDAYS - date
            keys[0], keys[AGES] = -_SEX_OFFSET, 1
            self._edges = np.full(len(keys) + 2, len(self.listed))
            self._edges[:-2] = self.keys.searchsorted(keys.astype(np.int32))  # Or all are widened.
            self._edges_date = date
        self._edges[-1] = len(self)
        return self._edges

    def span(self, sex: int | Ints, after: ArrayLike, until: ArrayLike) -> tuple[Ints, Ints]:
        """Where in `listed` those born after one date and up to another begin and end."""
        keys = sex * np.int32(_SEX_OFFSET) - np.maximum(np.array([until, after], np.int32), 0)
        first, end = self.keys.searchsorted(keys.astype(np.int32))
        return first, end

    def stratified_sample(
        self, first: Ints, end: Ints, sizes: Ints, rng: np.random.Generator
    ) -> Ints:
        """Up to so many living people from each span of places, spread evenly over the span."""
        sizes = np.minimum(sizes, end - first)
        return _spread(self._people, self.listed, self.sorted_rows, first, end, sizes, rng.random())

    def born_between(self, after: int, until: int, sex: int | None = None) -> Ints:
        """The living born after one date and up to another."""
        people, parts = self._people, []
        for each in (FEMALE, MALE) if sex is None else (sex,):
            first, end = self.span(each, after, until)
            parts.append(self.listed[first:end])
        if self.oldest_newcomer_born <= until:
            born, sexes = people.born[self.sorted_rows :], people.sex[self.sorted_rows :]
            wanted = (born > after) & (born <= until) & (sex is None or sexes == sex)
            parts.append(self.sorted_rows + np.flatnonzero(wanted))
        return np.concatenate([ids[people.alive.take(ids)] for ids in parts], dtype=np.intp)

    def living(self) -> Ints:
        """Everyone living, in no fixed order."""
        ids = np.concatenate([self.listed, self._newcomers()])
        return ids[self._people.alive[ids]]

    def state(self) -> dict[str, Any]:
        """Random draws pick by position, so a run goes on the same only with the same roster."""
        return {"listed": self.listed, "sorted_rows": self.sorted_rows}

    def restore(self, state: dict[str, Any]) -> None:
        self._sort_in(state["listed"], state["sorted_rows"])
        self.note_newcomers(self._people.born[self.sorted_rows :])

    def _keys_of(self, ids: Ints) -> Column:
        return self._people.sex[ids] * np.int32(_SEX_OFFSET) - self._people.born[ids]

    def _newcomers(self) -> Ints:
        return np.arange(self.sorted_rows, self._people.rows)


@Kernel
def _merge(
    people: People,
    entries: _Entries,
    gone: Ints,
    newcomers: Ints,
    new_keys: Ints,
    before: Ints,
    rows: int,
) -> tuple[Column, Column, Any, Column]:
    """The roster and its index, without the places that are `gone`, and with the newcomers.

    Each newcomer goes `before` a place. The long runs between such changes are copied whole.
    """
    listed, keys, towns = entries
    length = len(listed) - len(gone) + len(newcomers)
    ids, merged_keys = np.empty(length, np.int32), np.empty(length, np.int32)
    merged_towns, places = np.empty(length, np.uint8), np.empty(rows, np.int32)
    at = old = new = dropped = 0
    while at < length:
        next_gone = gone[dropped] if dropped < len(gone) else len(listed)
        end = min(before[new], next_gone) if new < len(before) else next_gone
        _copy(listed, ids, old, end, at)
        _copy(keys, merged_keys, old, end, at)
        _copy(towns, merged_towns, old, end, at)
        at, old = at + end - old, end
        if new < len(before) and before[new] == old:
            ids[at], merged_keys[at] = newcomers[new], new_keys[new]
            merged_towns[at] = _town_and_status(people, newcomers[new])
            at, new = at + 1, new + 1
        else:
            old, dropped = old + 1, dropped + 1
    for place in range(length):
        places[ids[place]] = place
    return ids, merged_keys, merged_towns, places


def _copy(source: Ints, target: Ints, first: int, end: int, to: int) -> None:
    """The bounds are settled before the loop, so that it copies many cells at a time."""
    source, target = source[first:end], target[to:]
    for at in range(min(len(source), len(target))):
        target[at] = source[at]


@Kernel
def _spread(
    people: People,
    listed: Column,
    sorted_rows: int,
    first: Ints,
    end: Ints,
    sizes: Ints,
    offset: float,
) -> Ints:
    ids, count = np.empty(sum(sizes), np.intp), 0
    for span, size in enumerate(sizes):
        start, stride = first[span], (end[span] - first[span]) / max(size, 1)
        for step in range(size):
            place = start + int((step + offset) * stride)
            person = listed[place] if place < len(listed) else sorted_rows + place - len(listed)
            if people.alive[person]:
                ids[count], count = person, count + 1
    return ids[:count]
