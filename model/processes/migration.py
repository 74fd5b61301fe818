"""Net migration: Bacon et al. (2023), section 4.2.

Each cohort, named by its age at the end of the period, gains or loses a given count. Emigrants go
as whole households where they can, and immigrants come in families. In steps shorter than a
year, a whole year's immigrants are formed into families, and each household comes on its own date.
It waits for any birth or 18th birthday of that year, so more come in the later months.
With steps shorter than a month, a month's migrants move together.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...agents.population import Population
from ...agents.residents import LINKS, Residents
from ...agents.state.people import has_a_minor
from ...base.arrays import draw_by_weight, first_of_each, rank_within, round_unbiased, stable_order
from ...base.units import ADULT_AGE, AGES, NONE, YEAR, Floats, Ints
from ...data.demography.migration import NetMigration
from ...synthesis.quick.pyramid import people_in_groups
from ..streams import Streams
from .base import Process
from .world import World

_MONTH = YEAR // 12
_ROUNDS_OF_HOUSEHOLDS = 3


class Migration(Process):
    name = "migration"

    def counts(self, migration: NetMigration, start: int, end: int) -> tuple[Floats, int]:
        """Net migrants by sex and age group, and the date at which those ages hold."""
        return migration.between(start, end), migration.period(start)[1]

    def run(self, model: World) -> None:
        population, migration = model.population, model.rates.migration
        start, end = (date - date % _MONTH for date in (population.previous_date, population.today))
        while migration and start < end:  # A long step may hold several of a table's years.
            until = min(end, migration.period(start)[1])
            if is_short := until - start < YEAR:
                self.bring_in(model, start, until)
            self.move(model, start, until, until, only_out=is_short)
            start = until

    def move(self, model: World, start: int, end: int, by: int, only_out: bool) -> None:
        """Move the migrants between two dates, or only the emigrants. All are born `by` a date."""
        for net, width, aged_to, towns in self._by_region(model, start, end):
            migrate(model, np.minimum(net, 0) if only_out else net, width, aged_to, by, towns)

    def bring_in(self, model: World, start: int, end: int) -> None:
        """Bring in those of the year's immigrants who arrive between two dates."""
        first, rng = start - start % YEAR, model.streams[self.name]
        for region, (net, *ages, towns) in enumerate(self._by_region(model, first, first + YEAR)):
            inputs = (first, net.tobytes(), model.streams.seed, model.rates, model.family_rules)
            draw = partial(_immigrants_of_a_year, model, f"({first}, {region})", net, *ages)
            everyone, dates = model.timeline.memo.of((self.name, region), inputs, draw)
            due = slice(*dates.searchsorted((start, end), "right").tolist())
            if due.start < due.stop:
                shares = model.town_shares() if towns is None else towns
                own_dates = dates[due] if model.dates_every_event else None
                model.population.arrive(_part(everyone, due, shares, rng), own_dates, False)

    def _by_region(self, model: World, start: int, end: int) -> Iterator[tuple[Any, ...]]:
        """What `migrate` takes for each: agents, their groups' width and date, and the towns."""
        town_map, migration = model.population.town_map, model.rates.migration
        assert migration
        for region, part in [*enumerate(migration.regions.values())] or [(NONE, migration)]:
            net, aged_to = self.counts(part, start, end)
            towns = None if region == NONE else town_map.shares_in(region)
            if part.arrivals is not None:
                by_region = part.arrivals / town_map.region_shares
                towns = town_map.shares * by_region[town_map.region_of]
            yield net * model.agents_per_migrant, migration.period_years, aged_to, towns


class IntuitiveMigration(Migration):
    """The cohorts' labels are taken for present ages, which is right only when a period ends."""

    def __str__(self) -> str:
        return "migration by age"

    def counts(self, migration: NetMigration, start: int, end: int) -> tuple[Floats, int]:
        return migration.period(start)[0] * (end - start) / (migration.period_years * YEAR), end


def migrate(
    model: World,
    net: Floats | Ints,
    width: int,
    aged_to: int,
    by: int | None = None,
    towns: Floats | None = None,
) -> None:
    """Net migrants by sex and by age groups this wide at `aged_to`, all born `by` a date.

    With `towns`, they arrive in those shares, and leave only from towns that have a share.
    """
    population, rng, by = model.population, model.streams[Migration.name], by or aged_to
    if net.min() < 0 and (leaving := round_unbiased(np.maximum(-net, 0.0), rng)).any():
        risks = model.relative_risks
        multiples = risks.multiples(model, Migration.name) if Migration.name in risks else None
        found = _emigrate(population, leaving, width, aged_to, rng, multiples, towns)
        population.unfound_emigrants += int(leaving.sum()) - found
    if net.max() > 0 and (arriving := round_unbiased(np.maximum(net, 0.0), rng)).any():
        sex, born = people_in_groups(arriving, width * YEAR, aged_to, by, rng)
        shares = model.town_shares() if towns is None else towns
        families = model.sources.families(model.rate_year, shares, rng)
        population.arrive(families.of_newcomers(sex, born, by))


def _immigrants_of_a_year(
    model: World, stream: str, net: Floats, width: int, aged_to: int
) -> tuple[Residents, Ints]:
    """Draw a year's immigrants, in order of date. A fresh stream gives a resumed run the same."""
    rng, end = Streams(model.streams.seed)[stream], (model.rate_year + 1) * YEAR
    arriving = round_unbiased(np.maximum(net, 0.0), rng)
    sex, born = people_in_groups(arriving, width * YEAR, aged_to, end, rng)
    families = model.sources.families(model.rate_year, model.sources.town_map.shares, rng)
    everyone, adult = families.of_newcomers(sex, born, end), born + ADULT_AGE * YEAR
    # A household comes once its members are born, and those who count as adults have come of age.
    earliest = np.full(len(everyone.towns), end - YEAR + 1)
    np.maximum.at(earliest, everyone.household, np.where(adult <= end, adult, born))
    dates = rng.integers(earliest, end + 1)
    everyone.household = stable_order(dates).argsort()[everyone.household]
    everyone = everyone.reordered(stable_order(everyone.household))
    return everyone, np.sort(dates)[everyone.household]


def _part(everyone: Residents, due: slice, shares: Floats, rng: np.random.Generator) -> Residents:
    """Some consecutive households, in towns drawn by these shares."""
    home = everyone.household[due] - everyone.household[due.start]
    links = (np.maximum(getattr(everyone, each)[due] - due.start, NONE) for each in LINKS)
    towns = draw_by_weight(shares, home[-1] + 1, rng)
    return Residents(everyone.sex[due], everyone.born[due], home, *links, towns=towns)


def _emigrate(
    population: Population,
    counts: Ints,
    width: int,
    aged_to: int,
    rng: np.random.Generator,
    multiples: Floats | None = None,
    towns: Floats | None = None,
) -> int:
    """Send away whole households as far as the counts allow, and then individuals.

    With relative risks, people are considered in proportion to them, and those with 0 stay.

    Returns:
        How many people left.
    """
    people, households, groups = population.people, population.households, counts.shape[1]
    sex, age = np.divmod(np.arange(2 * AGES), AGES)
    group_of_cell: Ints = sex * groups + np.minimum(age // width, groups - 1)
    wanted, size_before = counts.flatten(), population.size
    everyone, by_age = population.line_up(aged_to)
    if towns is not None:
        places = np.flatnonzero((towns > 0).take(people.town.take(everyone)))
        by_age = np.diff(places.searchsorted(by_age.cumsum()), prepend=0)
        everyone = everyone[places]
    present = np.bincount(group_of_cell, by_age.ravel(), len(wanted)).astype(int)
    first = np.cumsum(present) - present

    for _ in range(_ROUNDS_OF_HOUSEHOLDS):
        # Look at the homes of a few more people than are wanted, homes with children first.
        group = np.arange(len(wanted)).repeat(4 * np.minimum(wanted, present))
        if multiples is None:
            places = first[group] + rng.integers(present[group])
        else:
            running = np.append(0, multiples[everyone].cumsum())
            points = rng.uniform(running[first[group]], running[(first + present)[group]])
            places = running.searchsorted(points, "right").clip(max=len(everyone)) - 1
        seen = rng.permutation(everyone[places])
        seen = seen[people.alive[seen]]
        seen_homes = people.household[seen[np.argsort(population.is_adult(seen), stable=True)]]
        homes = seen_homes[np.sort(first_of_each(seen_homes))]
        members, home = households.members(homes)
        order = np.argsort(home, stable=True)
        members, home = members[order], home[order]
        for must_queue in (False, True):  # Rule out the hopeless before they take others' places.
            group = group_of_cell[people.cells(members, aged_to)]
            misfits = (rank_within(group) if must_queue else 0) >= wanted[group]
            if multiples is not None:
                misfits |= multiples[members] == 0
            fits = np.bincount(home[misfits], minlength=len(homes))[home] == 0
            members, home = members[fits], home[fits]
        wanted -= np.bincount(group_of_cell[people.cells(members, aged_to)], minlength=len(wanted))
        if len(members):
            population.leave(members)
        if not wanted.any():
            return size_before - population.size

    individuals = [everyone[:0]]
    for group in np.flatnonzero(wanted):
        ids = everyone[first[group] : first[group] + present[group]]
        ids = ids[people.alive[ids]]
        has_child = has_a_minor(people, ids, aged_to)
        ties = rng.random(len(ids)) + has_child + (people.partner[ids] != NONE)
        if multiples is not None:
            ids, ties = ids[multiples[ids] > 0], ties[multiples[ids] > 0]
            ties /= multiples[ids]
        individuals.append(ids[np.argsort(ties)[: wanted[group]]])  # The least tied go first.
    population.leave(np.concatenate(individuals))
    return size_before - population.size
