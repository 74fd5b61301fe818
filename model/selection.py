"""Who, of those at risk, has an event: by `chance` or by `quota`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..agents.population import Population
from ..agents.state.people import People, cell_of
from ..base.arrays import round_unbiased
from ..base.kernels import Kernel
from ..base.units import AGES, YEAR, Column, Floats, Ints, Mask
from ..data.demography.rates import ALL_BUT_CERTAIN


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


class Selection(ABC):
    @abstractmethod
    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        """Which of these chances, none above 1, come up."""

    @abstractmethod
    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        """Which of the living have the event."""


class Quota(Selection):
    """The sorting method (Bacon et al. 2023, section 4.2), rounded without bias.

    People line up by sex and age, and one is taken each time the running sum of their chances
    passes a whole number. Each keeps their own chance, and every age group gets its expected count
    to within one.
    """

    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        return round_unbiased(chances, rng) > 0

    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        ids, counts = population.line_up(risk.aged_to)
        is_open, counts = risk.ceiling.ravel() > 0, counts.ravel()
        ids = ids[is_open.repeat(counts)].astype(np.intp)
        ceilings = risk.ceiling.ravel().repeat(counts * is_open)
        return ids[self.among(ceilings * risk.share(ids), rng)]


class Chance(Selection):
    """A draw for each person."""

    def among(self, chances: Floats, rng: np.random.Generator) -> Mask:
        return rng.random(len(chances)) < chances

    def select(self, population: Population, risk: Risk, rng: np.random.Generator) -> Ints:
        """Thinning: draw at the ceiling, then keep each with their share of it."""
        roster = population.roster
        ids = _candidates(
            population.people,
            roster.listed,
            roster.age_edges(risk.aged_to),
            risk.ceiling,
            risk.aged_to,
            roster.oldest_newcomer_born,
            rng,
        )
        shares: Any = np.asarray(risk.share(ids))
        is_mask = shares.dtype == bool and shares.shape == ids.shape
        return ids[shares if is_mask else rng.random(len(ids)) < shares]


SELECTIONS = {"chance": Chance(), "quota": Quota()}


@Kernel
def _candidates(
    people: People,
    listed: Column,
    edges: Ints,
    ceiling: Floats,
    aged_to: int,
    oldest_newcomer_born: int,
    rng: np.random.Generator,
) -> Ints:
    """The living, each with the chance that `ceiling` gives, at a cost that follows those drawn.

    Everyone's hazard is laid end to end, so the wait from one to the next is exponential.
    Newcomers are not yet sorted by age, so they are drawn at the highest chance and thinned.
    """
    ages = min(max((aged_to - oldest_newcomer_born) // YEAR, 0) + 1, AGES)
    highest = max(max(ceiling[:ages]), max(ceiling[AGES : AGES + ages]))
    places, wait = [], rng.standard_exponential()
    for group in range(len(edges) - 1):
        chance = ceiling[group] if group < len(ceiling) else highest
        place, end = edges[group], edges[group + 1]
        if chance > 0 and place < end:
            hazard = -math.log1p(-min(chance, ALL_BUT_CERTAIN))
            while wait < (end - place) * hazard:
                places.append(min(place + int(wait / hazard), end - 1))
                place, wait = places[-1] + 1, rng.standard_exponential()
            wait -= (end - place) * hazard

    ids, count = np.empty(len(places), np.intp), 0
    for place in places:
        if place < len(listed):
            ids[count] = listed[place]
        else:
            ids[count] = person = len(people.alive) - (edges[-1] - place)
            cell = cell_of(people.sex[person], (aged_to - people.born[person]) // YEAR)
            if rng.random() * highest >= ceiling[cell]:
                continue
        count += 1
    return np.array([person for person in ids[:count] if people.alive[person]], np.intp)
