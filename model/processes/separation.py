"""Couples who part, married or not.

The divorce rate fixes how many couples part at each age of the man. New couples are likelier to be
among them, and so are those with no young child together. One of the two leaves, for a new home or
their mother's. The couple's children stay, and the leaver takes any under 18 who are theirs alone.
"""

from functools import partial

import numpy as np

from ...agents.dependants import own_children
from ...agents.state.people import is_parent
from ...base.units import NONE, YEAR, Floats, Ints
from ..alignment import aligned, passed_on
from ..selection import Risk
from .divorce import Divorce
from .searches.homes import mothers_homes
from .world import World


class Separation(Divorce):
    def select(self, model: World, risk: Risk) -> Ints:
        drawn, rng = super().select(model, risk), model.streams[self.name]
        if self.name in model.relative_risks:  # Fragility has been weighed with them.
            return drawn
        return passed_on(model.population, drawn, risk, partial(fragility, model), rng)

    def with_relative_risks(self, model: World, ids: Ints, chances: Floats, cells: Ints) -> Floats:
        usual = aligned(chances, fragility(model, ids), cells)
        return super().with_relative_risks(model, ids, usual, cells)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, people, rules = model.population, model.population.people, model.family_rules
        who_leaves, where_to = model.streams[self.name].random((2, len(ids)))
        leavers = np.where(who_leaves < rules.mother_keeps_the_children, ids, people.partner[ids])
        homes = mothers_homes(people, leavers, dates)
        children, of = own_children(population, leavers)
        to_mother = max(rules.leaver_goes_to_mother, rules.staying_with_parents)
        population.divorce(leavers, dates, np.where(where_to < to_mother, homes, NONE))
        if len(children):
            moved = np.maximum(
                dates[of], people.born[children]
            )  # In calendar mode, some come later.
            population.move(children, people.household[leavers[of]], moved)


def fragility(model: World, ids: Ints) -> Floats:
    """The weight of each one's union: by its length, and whether they have a child under 12."""
    people, rules, today = model.population.people, model.family_rules, model.population.today
    since = people.status_since[ids]
    since = np.where(since == 0, people.born[ids] + 25 * YEAR, since)  # Where it is not known.
    newness = np.exp(np.minimum(since - today, 0) / (rules.union_settles * YEAR))
    has_young_child = people.last_birth(ids) > today - 12 * YEAR
    has_young_child &= is_parent(people, people.partner[ids], people.youngest_child[ids])
    weights = rules.lasting_union + (1 - rules.lasting_union) * newness
    return weights * np.where(has_young_child, rules.parting_with_children, 1)
