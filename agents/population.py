"""The operations that change a population."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..base.arrays import distinct, stable_order
from ..base.errors import InputError
from ..base.units import ADULT_AGE, FEMALE, MALE, NEVER, NONE, YEAR, Ints, check_ticks
from .checks import (
    current,
    dated,
    habitable,
    known_sexes,
    last_dates,
    living,
    marriageable,
    one_each,
    require,
)
from .dependants import moving_in_together, with_families
from .residents import CHILDLESS_UNTIL, YOUNGEST_PARENT, Residents
from .state import State
from .state.people import DIVORCED, MARRIED, WIDOWED, is_present

Dates = ArrayLike | None


class Population(State):
    """People, households and houses, kept consistent by one set of operations.

    Each operation takes arrays of ids and records its events. It refuses, before it changes
    anything, what would make the tables inconsistent. What is merely unusual, such as a birth at 70
    or a marriage of cousins, is left to the caller. Dates are `today` unless they are given.
    """

    def record(self, kind: str, ids: Ints, dates: Dates = None, others: ArrayLike = NONE) -> None:
        """Log an event for living people. Users' processes may log kinds of their own."""
        ids = np.atleast_1d(self.existing(ids))
        others = one_each(others, len(ids), "other person")
        self.existing(others[others != NONE])
        self._log(kind, ids, dated(self, ids, dates), others)

    def settle(self, residents: Residents, *, check: bool = True) -> Ints:
        """Add people and their households without an event, as at the start of a run."""
        first = self.people.rows
        if check:
            residents.check(self.today)
            self._check_columns(residents)

        def as_ids(positions: Ints) -> Ints:
            return np.where(positions == NONE, NONE, positions + first) if first else positions

        homes = np.append(self.households.found(habitable(self, residents.towns)), NONE)
        homes = homes.astype(np.int32)
        married = (residents.partner != NONE) * np.int8(MARRIED)
        optional = ("status", "status_since", "gone", "emigrated", "arrived", "children_known")
        given = {name: getattr(residents, name) for name in optional}
        ids = self._add(
            homes[residents.household],
            residents.born,
            residents.columns,
            sex=residents.sex,
            partner=as_ids(residents.partner),
            mother=as_ids(residents.mother),
            father=as_ids(residents.father),
            **{"status": married}
            | {name: each for name, each in given.items() if each is not None},
        )
        self.has_same_sex_couples |= bool(
            self.people.has_partner_of_same_sex(ids.compress(married)).any()
        )
        self._changed()
        return ids

    def arrive(self, residents: Residents, dates: Dates = None) -> Ints:
        """Immigrants arrive in households of their own. Returns their ids."""
        dates = self.dates_of(residents.born, dates)
        if not ((residents.born <= dates) & (dates <= self.today)).all():
            raise InputError("People arrive between their birth and today. Check the dates.")
        ids = self.settle(residents)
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
        """Each mother has a child in her household, by default by her partner. Returns ids."""
        people = self.people
        mothers = living(self, mothers, repeats=True)
        require(people.sex[mothers] == FEMALE, mothers, "is a man and cannot give birth")
        born, sexes = dated(self, mothers, dates, YOUNGEST_PARENT), known_sexes(sexes, len(mothers))
        if fathers is None:
            partners = people.partner[mothers]
            is_father = people.has_partner_on(mothers, born) & (people.sex[partners] == MALE)
            fathers = np.where(is_father, partners, NONE)
        else:
            fathers = one_each(fathers, len(mothers), "father")
            men = self.existing(fathers[fathers != NONE])
            require(people.sex[men] == MALE, men, "is a woman and cannot be a father")
            dated(self, men, born[fathers != NONE], YOUNGEST_PARENT)
        children = self._add(
            people.household[mothers], born, None, sex=sexes, mother=mothers, father=fathers
        )
        self._log("birth", children, born, mothers)
        self._changed()
        return children

    def die(self, ids: ArrayLike, dates: Dates = None) -> None:
        """People die. Their partners are widowed, and their children stay where they are."""
        self._depart(ids, dates, emigrates=False)

    def leave(self, ids: ArrayLike, dates: Dates = None) -> None:
        """People emigrate. A partner who stays behind counts as divorced."""
        self._depart(ids, dates, emigrates=True)

    def carry_out_departures(self) -> None:
        """All who have been given a date die or leave."""
        people, self.postpones_departures = self.people, False
        ids = distinct(people.written("gone"))
        ids = ids[people.alive[ids] & (people.gone[ids] != NEVER)]
        self._remove(ids, people.gone[ids])

    def marry(
        self,
        men: ArrayLike,
        women: ArrayLike,
        dates: Dates = None,
        *,
        stay_with_parents: ArrayLike = False,
        same_sex: bool = False,
    ) -> None:
        """Single adults marry and move in together: where asked, with his parents or else hers."""
        men, women = marriageable(self, men, women, same_sex)
        stay = one_each(stay_with_parents, len(men), "choice of home")
        both = np.concatenate([men, women])
        dates = dated(self, women, dated(self, men, dates, ADULT_AGE), ADULT_AGE)
        self._move_in_together(men, women, dates, stay)
        self.has_same_sex_couples |= same_sex
        self._set_status(
            both, MARRIED, np.concatenate([dates, dates]), np.concatenate([women, men])
        )
        self._log("marriage", men, dates, women)
        self._changed()

    def divorce(self, leavers: ArrayLike, dates: Dates = None, to: ArrayLike = NONE) -> None:
        """Couples part. Each leaver goes alone `to` a household, or to an empty house in town."""
        leavers = living(self, leavers)
        stayers, dates = self.people.partner[leavers], dated(self, leavers, dates)
        require(stayers != NONE, leavers, "has no partner to divorce")
        both = living(self, np.concatenate([leavers, stayers]))
        homes = one_each(to, len(leavers), "household").copy()
        alone = homes == NONE
        current(self, homes[~alone])
        self._log("divorce", leavers, dates, stayers)
        self._set_status(both, DIVORCED, np.concatenate([dates, dates]), NONE)
        homes[alone] = self.households.found(self.people.town[leavers[alone]])
        self._rehouse(leavers, homes, dates)
        self._changed()

    def move(self, ids: ArrayLike, households: ArrayLike, dates: Dates = None) -> None:
        """People join existing households, with their partners and their children under 18."""
        ids = living(self, ids)
        homes = current(self, one_each(households, len(ids), "household"))
        dates = dated(self, ids, dates)
        movers, leader = with_families(self, ids)
        self._rehouse(movers, homes[leader], dates[leader])
        self._changed()

    def move_out(self, ids: ArrayLike, towns: ArrayLike | None = None, dates: Dates = None) -> None:
        """People found households, in their own towns by default. Families follow as in `move`."""
        ids = living(self, ids)
        towns = one_each(self.people.town[ids] if towns is None else towns, len(ids), "town")
        towns, dates = habitable(self, towns), dated(self, ids, dates)
        movers, leader = with_families(self, ids)
        founders = distinct(leader)
        homes = self.households.found(towns[founders])
        self._rehouse(movers, homes[founders.searchsorted(leader)], dates[leader])
        self._changed()

    def move_households(self, households: ArrayLike, towns: ArrayLike, dates: Dates = None) -> None:
        """Whole households move to empty houses in these towns."""
        homes = current(self, households, repeats=False)
        towns = habitable(self, one_each(towns, len(homes), "town"))
        dates = self.dates_of(homes, dates)
        if (dates > self.today).any():
            raise InputError("Households cannot move after today. Check the dates.")
        members, home = self.households.relocate(homes, towns)
        self._log_moves(members, dates[home])
        self._changed()

    def dates_of(self, ids: Ints, dates: Dates = None) -> Ints:
        """A date for each: that given, or today."""
        each = np.empty(len(ids), np.int32)
        if dates is not None:
            check_ticks(dates, self.today)
        each[:] = self.today if dates is None else one_each(dates, len(ids), "date")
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

    def _add(
        self, homes: Ints, born: Ints, own: dict[str, Any] | None, **columns: ArrayLike
    ) -> Ints:
        """`own` has the values that they bring for users' columns, and is None for newborns."""
        people, alive, first = self.people, homes != NONE, self.people.rows
        ids = people.append(len(born), household=homes, born=born, alive=alive, **columns)
        children = np.flatnonzero((people.mother[first:] != NONE) | (people.father[first:] != NONE))
        children += first
        children = children[stable_order(people.born[children])]
        people.link_to_parents(children)
        del children  # At the start of a large run, this is when memory is shortest.
        for name, values in (own or {}).items():
            self.store(name, ids[: len(values)], values, remember=False)
        self.roster.note_newcomers(born)
        self.size += self.households.admit(ids)
        if self.endow:
            self.endow(ids, own is None, own or ())
        people.announce(entered=ids.compress(alive))
        return ids

    def _depart(self, ids: ArrayLike, dates: Dates, emigrates: bool) -> None:
        people, ids = self.people, living(self, ids)
        dates = last_dates(self, ids, dates)
        if self.postpones_departures:
            sooner = dates < people.gone[ids]
            people.write("emigrated", ids[sooner], emigrates)
            people.write("gone", ids[sooner], dates[sooner])
        else:
            people.write("emigrated", ids, emigrates)
            people.write("gone", ids, dates)
            self._remove(ids, dates)

    def _remove(self, ids: Ints, dates: Ints) -> None:
        people = self.people
        partners, emigrates = people.partner[ids], people.emigrated[ids]
        left_behind = np.where(dates <= people.gone[partners], partners, NONE)
        for kind, who in (("death", ~emigrates), ("emigration", emigrates)):
            if len(at := who.nonzero()[0]):
                self._log(kind, ids[at], dates[at], left_behind[at])
        people.write("alive", ids, False)
        people.write("partner", ids, NONE)
        bereft = (partners != NONE) & people.alive[partners]
        status = np.where(emigrates[bereft], DIVORCED, WIDOWED)
        self._set_status(partners[bereft], status, dates[bereft], NONE)
        self.households.transfer(ids, np.full(len(ids), NONE))
        self.size -= len(ids)
        people.announce(left=ids)
        self._changed()

    def _set_status(self, ids: Ints, status: ArrayLike, dates: Ints, partners: ArrayLike) -> None:
        self.people.write("partner", ids, partners)
        self.people.write("status", ids, status)
        self.people.write("status_since", ids, dates)

    def _move_in_together(self, men: Ints, women: Ints, dates: Ints, stay: Ints) -> None:
        homes, movers, couple = moving_in_together(self, men, women, stay)
        homeless = (homes == NONE).nonzero()[0]
        if len(homeless):
            homes[homeless] = self.households.found(self.people.town[men[homeless]])
        self._rehouse(movers, homes[couple], dates[couple])

    def _rehouse(self, ids: Ints, homes: Ints, dates: Ints) -> None:
        moved = self.households.transfer(ids, homes)
        self._log_moves(ids[moved], dates[moved])

    def _log_moves(self, ids: Ints, dates: Ints) -> None:
        if self.logs_moves:
            at = slice(None) if self.are_all_now(dates) else is_present(self.people, ids, dates)
            self._log("move", ids[at], dates[at])

    def _changed(self) -> None:
        for watcher in self.watchers:
            watcher()
