"""Life histories as tidy tables."""

from typing import Any

import numpy as np
import pandas as pd

from ...agents.kin import relatives
from ...agents.state.events import KINDS, nullable
from ...base.arrays import rank_within, stable_order
from ...base.errors import InputError
from ...base.units import ADULT_AGE, NEVER, NONE, SEXES, YEAR, Floats, Ints
from ..memory import machine_memory
from ..notes import Note, note
from .bereavement import check_kin_for_life, kin_history
from .frames import labelled
from .summaries import in_parts, means_by_band, of_sex
from .timeline import UNKNOWN, Timeline

_BYTES_PER_PERSON_YEAR = 120  # With the arrays from which its row is made.
_ONE = np.int16(1)  # NumPy adds quickly at given places only if the types agree.
_ENDINGS = ("divorce", "death", "emigration")


class Lives:
    """Everyone's history, the past included, as `model.lives`. Dates are decimal years.

    People are on record from `entry` to `exit`. What began earlier is left-truncated, and what had
    not ended by then is right-censored.

    Args:
        run: The model.
    """

    def __init__(self, run: Any) -> None:
        self._run = run

    @property
    def notes(self) -> list[Note]:
        """Notes on what these histories lack, each with its remedy."""
        run, notes = self._run, []
        if not run.settings.history:
            notes.append(note("no_past"))
        if (copies := run.population.past_events.copies.count) > 1:
            notes.append(note("copied_lives", copies=copies))
        if run.first_towns is None:
            notes.append(note("no_first_towns"))
        return notes

    def people(self) -> pd.DataFrame:
        """List everyone on record.

        Returns:
            A row for each: `person, sex, born, entry, exit, ended_by`. `ended_by` is death or
            emigration, and is missing for the living.
        """
        timeline = Timeline(self._run)
        people, ids = timeline.people, np.flatnonzero(timeline.observed)
        return _table(
            person=ids,
            sex=labelled(people.sex[ids], SEXES),
            born=people.born[ids] / YEAR,
            entry=timeline.entry[ids] / YEAR,
            exit=timeline.exit[ids] / YEAR,
            ended_by=labelled(np.where(people.alive, NONE, people.emigrated)[ids], _ENDINGS[1:]),
        )

    def unions(self) -> pd.DataFrame:
        """List the unions, with a row for each of the two partners.

        `start` is NaN if the couple came on record together, and `end` is NaN while the union
        lasts. `ended_by` is divorce, or either one's death or emigration, and `widowed` marks the
        survivor. The union is observed from `entry` to `exit`, and `duration` is the years from
        `start` to `exit`. `order` counts the person's unions from 1, unless they came on record as
        an adult.

        Returns:
            The columns `person, partner, start, end, ended_by, widowed, sex, born, order, entry,
            exit, duration`.
        """
        timeline = Timeline(self._run)
        people, couples = timeline.people, timeline.couples
        person = np.append(couples.one, couples.other)
        by_date = np.tile(couples.start, 2).astype(np.int64) + np.tile(couples.end, 2)
        order = (person.astype(np.int64) << 32 | by_date).argsort()
        person, partner = person[order], np.append(couples.other, couples.one)[order]
        start, end, kind = (each[order % max(len(couples.one), 1)] for each in couples[2:])
        endings = [_ENDINGS.index(each) if each in _ENDINGS else NONE for each in KINDS]
        exit, entry = np.minimum(end, timeline.population.today), timeline.entry[person]
        had_died = (people.gone[person] <= end) & ~people.emigrated[person]
        came_young = entry < people.born[person] + ADULT_AGE * YEAR
        return _table(
            person=person,
            partner=partner,
            start=_years(start),
            end=_years(end),
            ended_by=labelled(np.array([*endings, NONE])[kind], _ENDINGS),
            widowed=(kind == KINDS.index("death")) & ~had_died,
            sex=labelled(people.sex[person], SEXES),
            born=people.born[person] / YEAR,
            order=nullable(np.where(came_young, rank_within(person) + 1, NONE)),
            entry=np.maximum(start, entry) / YEAR,
            exit=exit / YEAR,
            duration=exit / YEAR - _years(start),
        )

    def births(self) -> pd.DataFrame:
        """List everyone who has a parent on record.

        `order` counts the mother's children on record from 1. Where `order_known` is false, she may
        have had others. `observed` is false for births abroad, or before the record began.

        Returns:
            The columns `child, mother, father, date, order, order_known, sex, observed`.
        """
        timeline = Timeline(self._run)
        people = timeline.people
        ids = np.flatnonzero((people.mother != NONE) | (people.father != NONE))
        ids = ids[stable_order(people.born[ids])]
        mothers, observed = people.mother[ids], np.zeros(people.rows, bool)
        observed[timeline.events("birth").person] = True
        is_whole = np.bincount(mothers + 1, minlength=people.rows + 1)[1:] == people.parity
        return _table(
            child=ids,
            mother=nullable(mothers),
            father=nullable(people.father[ids]),
            date=people.born[ids] / YEAR,
            order=nullable(np.where(mothers == NONE, NONE, rank_within(mothers + 1) + 1)),
            order_known=(mothers != NONE) & (is_whole & people.children_known)[mothers],
            sex=labelled(people.sex[ids], SEXES),
            observed=observed[ids],
        )

    def losses(self, kind: str) -> pd.DataFrame:
        """The deaths of relatives that befell people while they were on record.

        Args:
            kind: "partner", or a kind of kin that does not go through one, such as "children".

        Returns:
            A row for each: `person, relative, date`, the person's exact `age` then, and the
            `relative_age`. For shares and means, use `bereavement`.
        """
        timeline = Timeline(self._run)
        people = timeline.people
        has_died = timeline.observed & ~people.alive & ~people.emigrated
        if kind == "partner":
            by_death = timeline.couples.kind == KINDS.index("death")
            pairs = [(timeline.couples.other[by_death], timeline.couples.one[by_death])]
        else:
            check_kin_for_life(kind)
            pairs = []
            for ids in in_parts(np.flatnonzero(timeline.observed)):
                kin, of = relatives(people, ids, kind)
                pairs.append((ids[of[has_died[kin]]], kin[has_died[kin]]))
        person, relative = np.concatenate(pairs, axis=1, dtype=np.int32)
        date = people.gone[relative]
        at = np.flatnonzero((timeline.entry[person] <= date) & (date < people.gone[person]))
        at = at[(person[at].astype(np.int64) << 32 | date[at]).argsort(kind="stable")]
        person, relative, date = person[at], relative[at], date[at]
        return _table(
            person=person,
            relative=relative,
            date=date / YEAR,
            age=(date - people.born[person]) / YEAR,
            relative_age=(date - people.born[relative]) / YEAR,
        )

    def years(self, first: int | None = None, last: int | None = None) -> pd.DataFrame:
        """Person-years, for event history analysis.

        Args:
            first: The first calendar year. The default is the first on record.
            last: The last calendar year, which is included. The default is the latest.

        Returns:
            A row for each person and calendar year, observed from `entry` to `exit`, for an
            `exposure` in years. `age`, `in_union` and `children` (ever had, on record) are as it
            begins. `births` (a woman's), `died` and `emigrated` are its events. One dated 1 January
            ends the year before, as in the series.
        """
        return _person_years(Timeline(self._run), first, last)

    def kin_history(self, kind: str, age: float, sex: str | None = None) -> pd.DataFrame:
        """Each person's living and lost kin, as they were at one age.

        Args:
            kind: A kind of kin that does not go through a partner, such as "parents" or "children".
            age: The exact age at which people are measured, in years.
            sex: "female" or "male", for people of that sex alone. The default is both.

        Returns:
            A row for each `person` who reached that age here, with the date `born`. It has the kin
            who were then `living`, those `lost` since the person's birth, whether they had
            `ever_lost` any (NaN if they had had none), and the `shared_years` in which any was
            alive. All four are NaN where a relative or a fate is unknown.
        """
        if not 0 <= age <= 150:
            raise InputError(f"age cannot be {age!r}. Give years, from 0 to 150.")
        timeline = Timeline(self._run)
        people, dates = timeline.people, timeline.people.born + round(age * YEAR)
        ids = of_sex(people, np.flatnonzero(timeline.was_here(dates)), sex)
        history = kin_history(people, timeline.entry, kind, ids, dates[ids])
        return _table(person=ids, born=people.born[ids] / YEAR).join(history)

    def bereavement(
        self, kind: str, age: float, sex: str | None = None, width: int = 10
    ) -> pd.DataFrame:
        """The means of `kin_history`, by birth cohort.

        Args:
            kind: A kind of kin that does not go through a partner, such as "parents" or "children".
            age: The exact age at which people are measured, in years.
            sex: "female" or "male", for people of that sex alone. The default is both.
            width: The years of birth in a cohort.

        Returns:
            A row for each cohort, named by its first year. A mean is NaN where under a fifth of the
            cohort have a value.
        """
        history = self.kin_history(kind, age, sex)
        return means_by_band(history.iloc[:, 2:], history["born"].to_numpy(), width, "cohort")


def _person_years(timeline: Timeline, first: int | None, last: int | None) -> pd.DataFrame:
    people, births, earliest = timeline.people, timeline.events("birth"), timeline.began // YEAR
    # Immigrants are dated at a step's end, and some orders let them give birth within that step.
    births = births._replace(date=np.maximum(births.date, timeline.entry[births.other]))

    def year_of(dates: Ints) -> Ints:
        return np.maximum((dates - 1) // YEAR, earliest)

    # Someone who has an event on the very 1 January of their entry needs a row for the year before.
    has_event = ~people.alive & (timeline.exit == timeline.entry)
    has_event[births.other[births.date == timeline.entry[births.other]]] = True
    since = np.where(has_event, year_of(timeline.entry), timeline.entry // YEAR)
    until = np.where(timeline.exit > timeline.entry, year_of(timeline.exit), since - 1 + has_event)
    since, until = since.clip(first or 0), until.clip(max=last or NEVER)
    counts = (until - since + 1).clip(0) * timeline.observed
    ends, rows = counts.cumsum(), int(counts.sum())
    if rows * _BYTES_PER_PERSON_YEAR > machine_memory():
        raise InputError(f"{rows:,} rows would not fit in memory. Give years a first and a last.")
    begins, ids = ends - counts, np.flatnonzero(counts)
    firsts, lasts = begins[ids], ends[ids] - 1
    year = np.arange(rows, dtype=np.int32) - (begins - since).astype(np.int32).repeat(counts)
    # Only a person's first and last rows can differ from a whole calendar year.
    entry, exit, age = year * 1.0, year + 1.0, year + (-people.born // YEAR).repeat(counts)
    entered = np.maximum(timeline.entry[ids], year[firsts] * YEAR)
    entry[firsts], age[firsts] = entered / YEAR, (entered - people.born[ids]) // YEAR
    exit[lasts] = np.minimum(timeline.exit[ids] / YEAR, exit[lasts])

    def in_year(who: Ints, dates: Ints) -> Ints:
        """How many of these events each row has."""
        years, events = year_of(dates), np.zeros(rows, np.int16)
        is_listed = (since[who] <= years) & (years <= until[who])
        np.add.at(events, (begins[who] + years - since[who])[is_listed], _ONE)
        return events

    def so_far(who: Ints, dates: Ints) -> Ints:
        """How many of these events each row's person has had when it begins."""
        who, dates = (each[counts[who] > 0] for each in (who, dates))
        later = np.where(dates <= timeline.entry[who], 0, -(-dates // YEAR) - since[who])
        steps = np.zeros(rows + 1, np.int16)
        np.add.at(steps, begins[who] + later.clip(0, counts[who]), _ONE)
        np.subtract.at(steps, ends[who], _ONE)
        return steps.cumsum(dtype=np.int16)[:-1]

    couples, (parents, children) = timeline.couples, people.parents(np.arange(people.rows))
    partners = np.append(couples.one, couples.other)
    begun, ended = (so_far(partners, np.tile(each, 2)) for each in (couples.start, couples.end))
    dead, left = (ids[~people.alive[ids] & (people.emigrated[ids] == each)] for each in (0, 1))
    return _table(
        person=ids.astype(np.int32).repeat(counts[ids]),
        year=year,
        sex=labelled(people.sex.repeat(counts), SEXES),
        age=age,
        entry=entry,
        exit=exit,
        exposure=exit - entry,
        in_union=begun > ended,
        children=so_far(parents, people.born[children]),
        births=in_year(births.other, births.date),
        died=in_year(dead, people.gone[dead]) > 0,
        emigrated=in_year(left, people.gone[left]) > 0,
    )


def _years(dates: Ints) -> Floats:
    return np.where((dates == UNKNOWN) | (dates == NEVER), np.nan, dates / YEAR)


def _table(**columns: Any) -> pd.DataFrame:
    return pd.DataFrame(columns, copy=False)
