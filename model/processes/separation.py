"""Couples who part, married or not.

At risk are men with a partner, at the divorce rate. One of the two leaves, for a new home or their
mother's. The couple's children stay, and the leaver takes any under 18 who are theirs alone.
"""

import numpy as np

from ...agents.dependants import own_children
from ...base.units import NONE, Ints
from .divorce import Divorce
from .searches.homes import mothers_homes
from .world import World


class Separation(Divorce):
    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, people, rules = model.population, model.population.people, model.family_rules
        who_leaves, where_to = model.streams[self.name].random((2, len(ids)))
        leavers = np.where(who_leaves < rules.mother_keeps_the_children, ids, people.partner[ids])
        homes = mothers_homes(people, leavers, dates)
        children, of = own_children(population, leavers)
        population.divorce(
            leavers, dates, np.where(where_to < rules.leaver_goes_to_mother, homes, NONE)
        )
        if len(children):
            population.move(children, people.household[leavers[of]], dates[of])
