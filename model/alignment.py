"""Deciding who has the events, once the rates have fixed how many each group has."""

from collections.abc import Callable

import numpy as np

from ..agents.population import Population
from ..base.arrays import distinct, stable_order
from ..base.units import Floats, Ints, Mask
from ..data.demography.rates import hazard_of
from .selection import Risk

_PANEL_FOR_AN_EVENT, _PANEL_FOR_AN_AGE = 12, 48
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_ROUNDS, _CLOSE_ENOUGH = 50, 1e-9


def panel_size(events: Ints | int, ages: int = 1) -> Ints | int:
    """How many people to weigh: enough to stand for everyone, at a cost that follows the events."""
    return _PANEL_FOR_AN_EVENT * events + _PANEL_FOR_AN_AGE * ages


def multiplied(chances: Floats, multiples: Floats, repeats: bool = False) -> Floats:
    """The chances under these multiples of the hazard. Of an event that repeats, the numbers."""
    return chances * multiples if repeats else -np.expm1(-hazard_of(chances) * multiples)


def aligned(chances: Floats, multiples: Floats, groups: Ints, repeats: bool = False) -> Floats:
    """The same, with one factor for each group that keeps the sum of its chances as it was.

    The sum is concave in the factor, so Newton's method climbs to it from 0.
    """
    wanted = np.bincount(groups, chances)
    if repeats:
        expected = np.maximum(np.bincount(groups, chances * multiples), 1e-200)
        return chances * multiples * (wanted / expected)[groups]
    hazards, factors = hazard_of(chances) * multiples, np.zeros(len(wanted))
    wanted, found = np.minimum(wanted, np.bincount(groups, hazards > 0)), np.zeros(len(chances))
    for _ in range(_MOST_ROUNDS):
        lacking = wanted - np.bincount(groups, found)
        if not (is_short := lacking > _CLOSE_ENOUGH * wanted).any():
            break
        factors[is_short] += (
            lacking[is_short] / np.bincount(groups, hazards * (1 - found))[is_short]
        )
        found = -np.expm1(-hazards * factors[groups])
    return found


def share_out(events: Ints, groups: Ints, weights: Floats, rng: np.random.Generator) -> Mask:
    """Which candidates have the events, each of which belongs to a group.

    Candidates come sorted by group. Each has at most one event, with a chance in proportion to
    their weight. A group with too few whose weight is above 0 has fewer events.
    """
    size = max(events.max(initial=0), groups.max(initial=0)) + 1
    left, is_certain = np.bincount(events, minlength=size), np.zeros(len(groups), bool)
    while True:
        weights = weights * ~is_certain
        chances = weights * (left / np.maximum(np.bincount(groups, weights, size), 1e-200))[groups]
        if not (is_over := chances > 1).any():
            # One offset for all groups would round them all the same way, and add up their luck.
            offsets = (rng.random() + groups * _GOLDEN_RATIO) % 1
            running = np.cumsum(chances + is_certain)
            return np.floor(running + offsets) > np.floor(np.append(0, running[:-1]) + offsets)
        is_certain |= is_over
        left = left - np.bincount(groups[is_over], minlength=size)


def passed_on(
    population: Population,
    drawn: Ints,
    risk: Risk,
    weight: Callable[[Ints], Floats],
    rng: np.random.Generator,
    among: Ints | None = None,
) -> Ints:
    """As many people as were drawn, of the same sexes and ages, chosen by weight instead.

    They come from `among` these people, or else from a panel that stands for everyone.
    """
    if not len(drawn):
        return drawn
    roster, people = population.roster, population.people
    events, edges = people.cells(drawn, risk.aged_to), roster.age_edges(risk.aged_to)
    if among is None:
        cells, counts = np.unique(events, return_counts=True)
        among = roster.panel(edges[cells], edges[cells + 1], np.asarray(panel_size(counts)), rng)
    ids = distinct(np.concatenate([drawn, among]))
    shares = np.asarray(risk.share(ids))
    ids, shares = ids[shares > 0], shares[shares > 0]
    groups = people.cells(ids, risk.aged_to)
    order = stable_order(groups)
    return ids[order][share_out(events, groups[order], (shares * weight(ids))[order], rng)]
