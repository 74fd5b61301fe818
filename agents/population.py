"""The operations that change a population."""

import numpy as np
from numpy.typing import ArrayLike

from ..data.arrays import distinct, stable_order
from ..data.units import FEMALE, NONE, Ints
from .checks import current, habitable, living, marriageable, require
from .dependants import moving_in_together, with_families
from .people import DIVORCED, MARRIED, WIDOWED, is_present
from .residents import Residents
from .state import State

Dates = ArrayLike | None


class Population(State):
    """People, households and houses, kept consistent by one set of operations.

    Each operation takes arrays of ids and records its events. It refuses, before it changes
    anything, what would break a rule. Events take the date `today` unless dates are given.
    """

    def record(self, kind: str, ids: Ints, dates: Dates = None, others: ArrayLike = NONE) -> None:
        """Log an event for living people. Users' processes may log kinds of their own."""
        dates = self.today if dates is None else dates
        self.events.record(kind, dates, ids, self.people.town[ids], others)

    def settle(self, residents: Residents) -> Ints:
        """Add people and their households without an event, as at the start of a run."""
        first = self.people.rows

        def as_ids(positions: Ints) -> Ints:
            return np.where(positions == NONE, NONE, positions + first) if first else positions

        homes = np.append(self.households.found(habitable(self, residents.towns)), NONE)
        homes = homes.astype(np.int32)
        married = (residents.partner != NONE) * np.int8(MARRIED)
        given = {
            "status": residents.status,
            "gone": residents.gone,
            "emigrated": residents.emigrated,
        }
        ids = self._add(
            homes[residents.household],
            residents.born,
            sex=residents.sex,
            partner=as_ids(residents.partner),
            mother=as_ids(residents.mother),
            father=as_ids(residents.father),
            **{"status": married}
            | {name: each for name, each in given.items() if each is not None},
        )
        self._changed()
        return ids

    def arrive(self, residents: Residents, dates: Dates = None) -> Ints:
        """Immigrants arrive in households of their own. Returns their ids."""
        ids = self.settle(residents)
        self.people.arrived[ids] = self.dates_of(ids, dates)
        self.record("immigration", ids, dates)
        return ids

    def bear(self, mothers: ArrayLike, sexes: ArrayLike, dates: Dates = None) -> Ints:
        """Each mother has a child, in her household and by her partner. Returns their ids."""
        people = self.people
        mothers = living(self, mothers, repeats=True)
        require(people.sex[mothers] == FEMALE, mothers, "is a man and cannot give birth")
        born = self.dates_of(mothers, dates)
        fathers = np.where(people.has_partner_on(mothers, born), people.partner[mothers], NONE)
        children = self._add(
            people.household[mothers], born, sex=sexes, mother=mothers, father=fathers
        )
        self.record("birth", children, born, mothers)
        self._changed()
        return children

    def die(self, ids: ArrayLike, dates: Dates = None) -> None:
        """People die. Their partners are widowed, and their children stay where they are."""
        self._remove(living(self, ids), dates, "death", WIDOWED)

    def leave(self, ids: ArrayLike, dates: Dates = None) -> None:
        """People emigrate. A partner who stays behind counts as divorced."""
        ids = living(self, ids)
        self.people.write("emigrated", ids, True)
        self._remove(ids, dates, "emigration", DIVORCED)

    def marry(self, men: ArrayLike, women: ArrayLike, dates: Dates = None) -> None:
        """Single adults marry and move in together."""
        men, women = marriageable(self, men, women)
        both, dates = np.concatenate([men, women]), self.dates_of(men, dates)
        self._move_in_together(men, women, dates)
        self._set_status(
            both, MARRIED, np.concatenate([dates, dates]), np.concatenate([women, men])
        )
        self.record("marriage", men, dates, women)
        self._changed()

    def divorce(self, leavers: ArrayLike, dates: Dates = None, to: ArrayLike = NONE) -> None:
        """Couples part. Each leaver goes alone `to` a household, or to an empty house in town."""
        leavers = living(self, leavers)
        stayers, dates = self.people.partner[leavers], self.dates_of(leavers, dates)
        require(stayers != NONE, leavers, "has no partner to divorce")
        both = living(self, np.concatenate([leavers, stayers]))
        homes = np.full(len(leavers), to)
        alone = homes == NONE
        current(self, homes[~alone])
        self.record("divorce", leavers, dates, stayers)
        self._set_status(both, DIVORCED, np.concatenate([dates, dates]), NONE)
        homes[alone] = self.households.found(self.town(leavers[alone]))
        self._rehouse(leavers, homes, dates)
        self._changed()

    def move(self, ids: ArrayLike, households: ArrayLike, dates: Dates = None) -> None:
        """People join existing households, with their partners and their children under 18."""
        ids = living(self, ids)
        homes = current(self, np.full(len(ids), households))
        movers, leader = with_families(self, ids)
        self._rehouse(movers, homes[leader], self.dates_of(ids, dates)[leader])
        self._changed()

    def move_out(self, ids: ArrayLike, towns: ArrayLike | None = None, dates: Dates = None) -> None:
        """People found households, in their own towns by default. Families follow as in `move`."""
        ids = living(self, ids)
        towns = self.town(ids) if towns is None else habitable(self, np.full(len(ids), towns))
        movers, leader = with_families(self, ids)
        founders = distinct(leader)
        homes = self.households.found(towns[founders])
        self._rehouse(
            movers, homes[founders.searchsorted(leader)], self.dates_of(ids, dates)[leader]
        )
        self._changed()

    def move_households(self, households: ArrayLike, towns: ArrayLike, dates: Dates = None) -> None:
        """Whole households move to empty houses in these towns."""
        homes = current(self, households, repeats=False)
        towns = habitable(self, np.full(len(homes), towns))
        members, home = self.households.relocate(homes, towns)
        dates = self.dates_of(homes, dates)[home]
        present = is_present(self.people, members, dates)
        self.record("move", members[present], dates[present])
        self._changed()

    def dates_of(self, ids: Ints, dates: Dates = None) -> Ints:
        """A date for each: that given, or today."""
        each = np.empty(len(ids), np.int32)
        each[:] = self.today if dates is None else dates
        return each

    def _add(self, homes: Ints, born: Ints, **columns: ArrayLike) -> Ints:
        alive = homes != NONE
        ids = self.people.append(len(born), household=homes, born=born, alive=alive, **columns)
        self.people.link_to_parents(ids[stable_order(born)])
        self.roster.note_newcomers(born)
        self.size += self.households.admit(ids)
        self.people.announce(entered=ids[alive])
        return ids

    def _remove(self, ids: Ints, dates: Dates, kind: str, partners_status: int) -> None:
        people = self.people
        dates, partners = self.dates_of(ids, dates), people.partner[ids]
        self.record(kind, ids, dates, np.where(dates <= people.gone[partners], partners, NONE))
        people.write("alive", ids, False)
        people.write("gone", ids, dates)
        people.write("partner", ids, NONE)
        bereft = (partners != NONE) & people.alive[partners]
        self._set_status(partners[bereft], partners_status, dates[bereft], NONE)
        self.households.transfer(ids, np.full(len(ids), NONE), dates)
        self.size -= len(ids)
        people.announce(left=ids)
        self._changed()

    def _set_status(self, ids: Ints, status: int, dates: Ints, partners: ArrayLike) -> None:
        self.people.write("partner", ids, partners)
        self.people.write("status", ids, status)
        self.people.write("status_since", ids, dates)

    def _move_in_together(self, men: Ints, women: Ints, dates: Ints) -> None:
        homes, movers, couple = moving_in_together(self, men, women)
        homeless = (homes == NONE).nonzero()[0]
        if len(homeless):
            homes[homeless] = self.households.found(self.town(men[homeless]))
        self._rehouse(movers, homes[couple], dates[couple])

    def _rehouse(self, ids: Ints, homes: Ints, dates: Ints) -> None:
        moved = self.households.transfer(ids, homes, dates)
        self.record("move", ids[moved], dates[moved])

    def _changed(self) -> None:
        for watcher in self.watchers:
            watcher()
