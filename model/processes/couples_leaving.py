"""Couples who set up a home of their own.

At risk are couples who live with someone older than both, by the man's age. With a parent they stay
longer, the more usual that is, and for good if the parent is old and has no partner or other couple
at home. They move within their town, with their children.
"""

import numpy as np

from ...agents.state.people import lives_with_a_parent
from ...base.units import NONE, YEAR, Floats, Ints
from ...data.demography.rates import Rate
from .divorce import OfCouples
from .world import World

_OLD = 60
_LONGEST_STAY = 12  # Times the shortest, where every couple stays with a parent.


class CouplesLeaving(OfCouples):
    name = "couples-leaving"

    def rate(self, model: World) -> Rate:
        return model.rates.couples_leaving

    def at_risk(self, model: World, ids: Ints) -> Floats:
        population, people = model.population, model.population.people
        shares, at = np.zeros(len(ids)), np.flatnonzero(super().at_risk(model, ids))
        partners, homes = people.partner[ids[at]], people.household[ids[at]]
        eldest = population.households.eldest[homes]
        is_younger = (eldest != ids[at]) & (eldest != partners)
        at, partners, homes = (each.compress(is_younger) for each in (at, partners, homes))
        is_with_a_parent = lives_with_a_parent(people, ids[at])
        is_with_a_parent |= lives_with_a_parent(people, partners)
        members, home = population.households.members(homes)
        partnered = np.bincount(home, people.partner[members] != NONE, len(at))
        old = np.bincount(home, people.born[members] < population.aged_to - _OLD * YEAR, len(at))
        is_needed = (partnered == 2) & (old > 0)
        stay = 1 + (_LONGEST_STAY - 1) * model.family_rules.staying_with_parents
        shares[at] = np.where(is_with_a_parent, ~is_needed / stay, 1)
        return shares

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        model.population.move_out(ids, dates=dates)
