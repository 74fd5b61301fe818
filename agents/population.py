"""The operations that change a population."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base.arrays import distinct, stable_order
from ..base.errors import InputError
from ..base.units import ADULT_AGE, FEMALE, MALE, NEVER, NONE, YEAR, Ints, check_ticks
from . import checks
from .batches import BEAR, MOVE, MOVE_HOUSEHOLD, PART, REMOVE, UNITE, carry_out
from .dependants import with_families
from .residents import CHILDLESS_UNTIL, YOUNGEST_PARENT, Residents
from .state import State
from .state.people import MARRIED

Dates = ArrayLike | None


class Population(State):
    """People, households and houses, kept consistent by one set of operations.

    Each operation takes arrays of ids and records its events. It refuses, before it changes
    anything, what would make the tables inconsistent. What is merely unusual, such as a birth at 70
    or a marriage of cousins, is left to the caller. Dates are in ticks: a year times `YEAR`. A
    union that would begin or end before a partner's arrival or latest change of partner takes that
    date instead, as does a departure before an arrival. A run makes its own, as `model.population`.

    Args:
        town_map: The towns and their densities.
        date: The date of the start, in ticks.
        housing_rng: The random generator that picks and places houses.
    """

    def record(self, kind: str, ids: Ints, dates: Dates = None, others: ArrayLike = NONE) -> None:
        """Log an event. Your processes may log kinds of their own.

        Args:
            kind: The event's name in `model.events`.
            ids: The ids of living people.
            dates: One date for all or one each, in ticks. The default is today.
            others: The id of the other person in each event, or NONE.
        """
        ids = np.atleast_1d(self.existing(ids))
        others = checks.one_each(others, len(ids), "other person")
        self.existing(others[others != NONE])
        self._log(kind, ids, checks.dated(self, ids, dates), others)

    def settle(self, residents: Residents, *, check: bool = True) -> Ints:
        """Add people and their households without an event, as at the start of a run.

        Args:
            residents: The people.
            check: Whether to refuse people who could not exist.

        Returns:
            Their ids, in the order of `residents`.
        """
        first = self.people.rows
        if check:
            residents.check(self.today)
            self._check_columns(residents)

        def as_ids(positions: Ints) -> Ints:
            return np.where(positions == NONE, NONE, positions + first) if first else positions

        homes = np.append(self.households.found(checks.habitable(self, residents.towns)), NONE)
        homes = homes.astype(np.int32)
        married = (residents.partner != NONE) * np.int8(MARRIED)
        optional = ("status", "status_since", "gone", "emigrated", "arrived", "children_known")
        given = {name: each for name in optional if (each := getattr(residents, name)) is not None}
        ids = self._add(
            homes[residents.household],
            residents.born,
            residents.columns,
            sex=residents.sex,
            partner=as_ids(residents.partner),
            mother=as_ids(residents.mother),
            father=as_ids(residents.father),
            **{"status": married} | given,
        )
        is_same_sex = self.people.has_partner_of_same_sex(ids.compress(married))
        self.has_same_sex_couples |= bool(is_same_sex.any())
        for watcher in self.watchers:
            watcher()
        return ids

    def arrive(self, residents: Residents, dates: Dates = None, check: bool = True) -> Ints:
        """Let immigrants arrive, in households of their own.

        Args:
            residents: The people.
            dates: One date for all or one each, in ticks. The default is today.
            check: Whether to refuse people who could not exist.

        Returns:
            Their ids, in the order of `residents`.
        """
        dates = self.dates_of(residents.born, dates)
        if not ((residents.born <= dates) & (dates <= self.today)).all():
            raise InputError("People arrive between their birth and today. Check the dates.")
        ids = self.settle(residents, check=check)
        here = residents.household != NONE
        self.people.arrived[ids[here]] = dates[here]
        if residents.children_known is None:
            self.people.children_known[ids] = dates < residents.born + CHILDLESS_UNTIL * YEAR
        self._log("immigration", ids[here], dates[here])
        return ids

    def bear(
        self,
        mothers: ArrayLike,
        sexes: ArrayLike,
        dates: Dates = None,
        fathers: ArrayLike | None = None,
    ) -> Ints:
        """Give each mother a child, who joins her household.

        Args:
            mothers: The ids of living women. List a mother of twins twice.
            sexes: FEMALE or MALE, for all or for each child.
            dates: One date for all or one each, in ticks. The default is today.
            fathers: The fathers' ids, or NONE. The default is each mother's male partner.

        Returns:
            The children's ids, in the order of `mothers`.
        """
        people = self.people
        mothers = checks.living(self, mothers, repeats=True)
        checks.require(people.sex[mothers] == FEMALE, mothers, "is a man and cannot give birth")
        born = checks.dated(self, mothers, dates, YOUNGEST_PARENT)
        sexes = checks.known_sexes(sexes, len(mothers))
        if fathers is None:
            partners = people.partner[mothers]
            is_father = people.has_partner_on(mothers, born) & (people.sex[partners] == MALE)
            fathers = np.where(is_father, partners, NONE)
        else:
            fathers = checks.one_each(fathers, len(mothers), "father")
            men = self.existing(fathers[fathers != NONE])
            checks.require(people.sex[men] == MALE, men, "is a woman and cannot be a father")
            checks.dated(self, men, born[fathers != NONE], YOUNGEST_PARENT)
        first = people.rows
        in_order = stable_order(born)  # A parent's list of children goes by age.
        carry_out(self, BEAR, *(each[in_order] for each in (mothers, born, fathers, sexes)))
        return first + in_order.argsort()

    def die(self, ids: ArrayLike, dates: Dates = None) -> None:
        """Let people die. Their partners are widowed, and their children stay where they are.

        Args:
            ids: The ids of living people.
            dates: One date for all or one each, in ticks. The default is today.
        """
        self._depart(ids, dates, emigrates=False)

    def leave(self, ids: ArrayLike, dates: Dates = None) -> None:
        """Let people emigrate. A partner who stays behind counts as divorced.

        Args:
            ids: The ids of living people.
            dates: One date for all or one each, in ticks. The default is today.
        """
        self._depart(ids, dates, emigrates=True)

    def carry_out_departures(self) -> None:
        """Remove all who have been given a date of death or emigration."""
        people, self.postpones_departures = self.people, False
        ids = distinct(people.written("gone"))
        ids = ids[people.alive[ids] & (people.gone[ids] != NEVER)]
        carry_out(self, REMOVE, ids)

    def marry(
        self,
        men: ArrayLike,
        women: ArrayLike,
        dates: Dates = None,
        *,
        stay_with_parents: ArrayLike = False,
        same_sex: bool = False,
    ) -> None:
        """Let single adults form unions, and move in together.

        Args:
            men: The ids of the first partners.
            women: The ids of the second partners, in the same order.
            dates: One date for all or one each, in ticks. The default is today.
            stay_with_parents: Whether all or each couple lives with his parents, or else with hers.
            same_sex: Whether to allow either sex on either side.
        """
        men, women = checks.marriageable(self, men, women, same_sex)
        stay = checks.one_each(stay_with_parents, len(men), "choice of home")
        dates = checks.dated(self, women, checks.dated(self, men, dates, ADULT_AGE), ADULT_AGE)
        dates = checks.in_present_status(self, women, checks.in_present_status(self, men, dates))
        # Those who stay go first, so that a parent who marries cannot sweep them along.
        turns = stable_order((stay == 0).astype(np.int32))
        carry_out(self, UNITE, *(each[turns] for each in (men, dates, women, stay != 0)))

    def divorce(self, leavers: ArrayLike, dates: Dates = None, to: ArrayLike = NONE) -> None:
        """Let couples part. One of each moves out alone.

        Args:
            leavers: The id of the partner who moves out.
            dates: One date for all or one each, in ticks. The default is today.
            to: The household that each joins. NONE means an empty house in the same town.
        """
        leavers = checks.living(self, leavers)
        stayers, dates = self.people.partner[leavers], checks.dated(self, leavers, dates)
        checks.require(stayers != NONE, leavers, "has no partner to divorce")
        checks.living(self, np.concatenate([leavers, stayers]))
        homes = checks.one_each(to, len(leavers), "household")
        checks.private(self, homes[homes != NONE])
        carry_out(self, PART, leavers, checks.in_present_status(self, leavers, dates), homes)

    def move(self, ids: ArrayLike, households: ArrayLike, dates: Dates = None) -> None:
        """Let people join households, with their partners and their children under 18.

        Args:
            ids: The ids of living people.
            households: The id of an existing household, for all or for each.
            dates: One date for all or one each, in ticks. The default is today.
        """
        ids = checks.living(self, ids)
        homes = checks.private(self, checks.one_each(households, len(ids), "household"))
        dates = checks.dated(self, ids, dates)
        movers, leader = with_families(self, ids)
        targets = distinct(homes[leader])
        self.households.size[targets] += 1  # A home that people both leave and join must not end.
        try:
            carry_out(self, MOVE, movers, dates[leader], homes[leader])
        finally:
            self.households.size[targets] -= 1

    def move_out(self, ids: ArrayLike, towns: ArrayLike | None = None, dates: Dates = None) -> None:
        """Let people found households, with their partners and their children under 18.

        Args:
            ids: The ids of living people.
            towns: A town's number, for all or for each. The default is their own town.
            dates: One date for all or one each, in ticks. The default is today.
        """
        ids = checks.living(self, ids)
        towns = checks.one_each(self.people.town[ids] if towns is None else towns, len(ids), "town")
        towns, dates = checks.habitable(self, towns), checks.dated(self, ids, dates)
        movers, leader = with_families(self, ids)
        founders = distinct(leader)
        homes = self.households.found(towns[founders])
        carry_out(self, MOVE, movers, dates[leader], homes[founders.searchsorted(leader)])

    def move_households(self, households: ArrayLike, towns: ArrayLike, dates: Dates = None) -> None:
        """Move whole households to empty houses.

        Args:
            households: The ids of existing households.
            towns: A town's number, for all or for each.
            dates: One date for all or one each, in ticks. The default is today.
        """
        homes = checks.current(self, households, repeats=False)
        towns = checks.habitable(self, checks.one_each(towns, len(homes), "town"))
        dates = self.dates_of(homes, dates)
        if (dates > self.today).any():
            raise InputError("Households cannot move after today. Check the dates.")
        carry_out(self, MOVE_HOUSEHOLD, homes, dates, towns)

    def dates_of(self, ids: Ints, dates: Dates = None) -> Ints:
        """Give each person a date.

        Args:
            ids: The people's ids.
            dates: One date for all or one each, in ticks. The default is today.

        Returns:
            One date for each id, in ticks.
        """
        each = np.empty(len(ids), np.int32)
        if dates is not None:
            check_ticks(dates, self.today)
        each[:] = self.today if dates is None else checks.one_each(dates, len(ids), "date")
        return each

    def _log(self, kind: str, ids: Ints, dates: Ints, others: ArrayLike = NONE) -> None:
        self.events.record(kind, dates, ids, self.people.town[ids], others)

    def _check_columns(self, residents: Residents) -> None:
        for name, values in residents.columns.items():
            is_text = isinstance(values, pd.Categorical)
            if name not in (self.labels if is_text else [*self.own_columns, "parity"]):
                raise InputError(f"The run has no such column as {name}. Call add_column first.")
            if len(values) > len(residents.sex):
                raise InputError(f"The column {name} has more values than there are people.")

    def _add(self, homes: Ints, born: Ints, own: dict[str, Any], **columns: Any) -> Ints:
        """Append the people's rows. `own` has the values that they bring for users' columns."""
        people, alive, first = self.people, homes != NONE, self.people.rows
        # Sorting comes first, since memory is shortest once a large run's first rows are added.
        children = np.flatnonzero((columns["mother"] != NONE) | (columns["father"] != NONE))
        children = first + children[stable_order(born[children].astype(np.int32))]
        ids = people.append(len(born), household=homes, born=born, alive=alive, **columns)
        people.link_to_parents(children)
        for name, values in own.items():
            self.store(name, ids[: len(values)], values, remember=False)
        self.roster.note_newcomers(born)
        self.size += self.households.admit(ids)
        if self.endow:
            self.endow(ids, False, own)
        if people.listener:
            people.announce(entered=ids.compress(alive))
        return ids

    def _depart(self, ids: ArrayLike, dates: Dates, emigrates: bool) -> None:
        """Record deaths or emigrations. In calendar mode they wait, and the earliest wins."""
        people, ids = self.people, checks.living(self, ids)
        dates = checks.last_dates(self, ids, dates)
        if self.postpones_departures:
            sooner = dates < people.gone[ids]
            ids, dates = ids[sooner], dates[sooner]
        people.write("emigrated", ids, emigrates)
        people.write("gone", ids, dates)
        if not self.postpones_departures:
            carry_out(self, REMOVE, ids)
