"""Who, of those at risk, has an event: by `chance` or by `quota`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...agents.population import Population
from ...agents.state.people import People, cell_of
from ...base.arrays import round_unbiased
from ...base.kernels import Kernel
from ...base.units import AGES, YEAR, Column, Floats, Ints, Mask
from ...data.demography.rates import ALL_BUT_CERTAIN

_ALWAYS_LINED_UP, _SAMPLE_FOR_AN_EVENT = 20_000, 16


class Risk(NamedTuple):
    """Each person's chance of an event in one step.

    `ceiling` is a table by sex and by age at the date `aged_to`. It lets selection pass over nearly
    everyone. `share` gives the part of it, from 0 to 1, that any living people have.
    """

    share: Callable[[Ints], Mask | Floats]
    ceiling: Floats
    aged_to: int

    @staticmethod
    def of_each(people: People, chances: Floats, ids: Ints, aged_to: int) -> "Risk":
        """From `chances` by id, which are 0 but for these people."""
        ceiling, cells, shares = np.zeros(2 * AGES), people.cells(ids, aged_to), chances.copy()
        np.maximum.at(ceiling, cells, chances[ids])
        shares[ids] /= np.maximum(ceiling[cells], 1e-300)
        return Risk(shares.take, ceiling.reshape(2, AGES), aged_to)

    def chance(self, people: People, ids: Ints) -> Floats:
        return self.ceiling.take(people.cells(ids, self.aged_to)) * self.share(ids)


def ceiling_and_shares(by_region: Floats) -> tuple[Floats, Floats]:
    """The highest of several regions' tables, and each one's share of it, laid end to end."""
    if len(by_region) == 1:
        return by_region[0], np.empty(0)
    ceiling = by_region.max(axis=0)
    return ceiling, (by_region / np.maximum(ceiling, 1e-300)).ravel()


def cells_by_region(population: Population, ids: Ints, dates: Ints | int) -> Ints:
    """These people's positions in a flattened table by region, sex and age."""
    regions = population.town_map.region_of[population.people.town[ids]]
    return regions * 2 * AGES + population.people.cells(ids, dates)


class Selection(ABC):
    """A way to draw who has an event, given everyone's probability."""

    keeps_quotas = False

    @abstractmethod
    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        """Draw which of these probabilities lead to an event."""

    @abstractmethod
    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        """Which of the living have the event."""


class Quota(Selection):
    """The sorting method (Bacon et al. 2023, section 4.2), rounded without bias.

    This is systematic sampling. People are sorted by sex and age, and one is taken each time the
    running sum of their probabilities passes a whole number. Each person keeps their own
    probability, and every age group gets its expected count to within one. For a large population
    with steps under a year, a stratified sample is sorted in its place.
    """

    keeps_quotas = True

    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        return round_unbiased(chances, rng) > 0

    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        if (
            population.size > _ALWAYS_LINED_UP
            and population.today - population.previous_date < YEAR
        ):
            ids, chances = _sample_at_risk(population, risk, rng)
            return ids[self.among(chances, rng)]
        ids, counts = population.line_up(risk.aged_to)
        is_open, counts = risk.ceiling.ravel() > 0, counts.ravel()
        ids = (ids if is_open.all() else ids[is_open.repeat(counts)]).astype(np.intp)
        shares = np.empty(len(ids))
        shares[:] = risk.share(ids)
        return ids[_passing(shares, counts * is_open, risk.ceiling, rng.random())]


class Chance(Selection):
    """An independent draw for each person."""

    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        return rng.random(len(chances)) < chances

    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        """Thinning: draw at the ceiling, then keep each with their share of it."""
        roster, date = population.roster, risk.aged_to
        # Newcomers are not yet sorted by age, so they are drawn at the highest chance among them.
        ages = max((date - roster.oldest_newcomer_born) // YEAR, 0) + 1
        highest = risk.ceiling[:, :ages].max()
        listed = roster.listed, roster.age_edges(date), roster.sorted_rows
        ids = _each_by_chance(population.people, *listed, risk.ceiling, highest, date, rng)
        return ids[rng.random(len(ids)) < risk.share(ids)]


SELECTIONS = {"chance": Chance(), "quota": Quota()}


def _sample_at_risk(
    population: Population, risk: Risk, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """A stratified sample by sex and age, each with the probability of all whom they stand for."""
    roster, ceiling = population.roster, risk.ceiling.ravel()
    edges = roster.age_edges(risk.aged_to)
    counts, highest = edges[1:] - edges[:-1], np.append(ceiling, ceiling.max())  # Then newcomers.
    sizes = np.minimum(np.ceil(_SAMPLE_FOR_AN_EVENT * highest * counts).astype(np.intp), counts)
    ids = roster.stratified_sample(edges[:-1], edges[1:], sizes, rng)
    cells = population.people.cells(ids, risk.aged_to)
    stands_for = (counts / np.maximum(sizes, 1))[np.where(ids < roster.sorted_rows, cells, -1)]
    at = ceiling[cells].nonzero()[0]
    return ids[at], ceiling[cells[at]] * stands_for[at] * risk.share(ids[at])


@Kernel
def _each_by_chance(
    people: People,
    roster: Column,
    edges: Ints,
    first_newcomer: int,
    chances: Floats,
    for_newcomers: float,
    date: int,
    rng: np.random.Generator,
) -> Ints:
    """Each living person with the chance for their sex and age, by skipping over the others."""
    ids, wait = [], rng.standard_exponential()
    for cell in range(len(edges) - 1):
        chance = chances[cell] if cell < len(chances) else for_newcomers
        hazard, place, end = (
            -math.log1p(-min(chance, ALL_BUT_CERTAIN)),
            edges[cell],
            edges[cell + 1],
        )
        while wait < (end - place) * hazard:
            place = min(place + int(wait / hazard), end - 1)
            person = roster[place] if place < len(roster) else first_newcomer + place - len(roster)
            is_drawn = people.alive[person]
            if is_drawn and place >= len(roster):
                age = (date - people.born[person]) // YEAR
                is_drawn = rng.random() * chance < chances[cell_of(people.sex[person], age)]
            if is_drawn:
                ids.append(person)
            place, wait = place + 1, rng.standard_exponential()
        wait -= (end - place) * hazard
    return np.array(ids, np.intp)


@Kernel
def _passing(shares: Floats, counts: Ints, ceiling: Floats, running: float) -> Ints:
    """The positions at which the running sum of the probabilities passes a whole number."""
    places, end = [], 0
    for cell, count in enumerate(counts):
        first, end, chance = end, end + count, ceiling[cell]
        for place in range(first, end):
            running += chance * shares[place]
            if running >= 1:
                places.append(place)
                running -= 1
    return np.array(places, np.intp)
