"""No child is left in a household without an adult.

The children of such a household move together, at once, to a parent, or else to a sibling, a
grandparent, or an aunt or uncle. With no kin they join another adult, in their town if they can.
"""

import numpy as np

from ....agents.batches import MOVE, carry_out
from ....agents.dependants import lack_an_adult
from ....agents.population import Population
from ....base.arrays import distinct, first_of_each
from ....base.units import FEMALE, MALE, NONE, YEAR, Ints
from ..base import Process
from ..world import World

_FOSTER_HOMES_ASKED = 64
_OLDEST_FOSTER_PARENT = 65


class Fostering(Process):
    name = "fostering"

    def run(self, model: World) -> None:
        population, households = model.population, model.population.households
        if not households.unchecked:
            return
        homes = np.concatenate(households.unchecked)
        homes = homes.compress(lack_an_adult(population, homes))
        if len(homes):
            homes = distinct(homes)
            children, home = households.members(homes)
            kin, child = _adult_kin(population, children)
            if borders := model.borders:
                towns = population.people.town
                is_near = borders.region_of[towns[kin]] == borders.region_of[towns[children[child]]]
                kin, child = kin[is_near], child[is_near]
            nearest = first_of_each(home[child])
            guardians = np.full(len(homes), NONE)
            guardians[home[child[nearest]]] = kin[nearest]
            without = guardians == NONE
            towns = households.town[homes[without]]
            guardians[without] = _foster_parents(population, towns, model.streams[self.name])
            placed = guardians[home] != NONE
            children, hosts = children[placed], population.people.household[guardians[home[placed]]]
            carry_out(population, MOVE, children, population.dates_of(children), hosts)
            homes = homes[guardians == NONE]
        households.unchecked = [homes] if len(homes) else []


def _adult_kin(population: Population, children: Ints) -> tuple[Ints, Ints]:
    """Living adult kin, nearest first, and the position in `children` of whose kin each is."""
    people = population.people
    parents, child = people.parents(children)
    if not len(parents):
        return parents, child
    siblings = people.siblings(children)
    grandparents, parent = people.parents(parents)
    aunts, aunts_sibling = people.siblings(parents)
    kin = np.concatenate([parents, siblings[0], grandparents, aunts])
    child = np.concatenate([child, siblings[1], child[parent], child[aunts_sibling]])
    able = people.alive[kin] & population.is_adult(kin)
    able[able] = ~population.in_communal_home(kin[able])
    return kin[able], child[able]


def _foster_parents(population: Population, towns: Ints, rng: np.random.Generator) -> Ints:
    """An adult for each town, or NONE if there are no adults at all."""
    if not len(towns):
        return towns
    roster, youngest = population.roster, population.adults_born_by
    oldest = population.aged_to - _OLDEST_FOSTER_PARENT * YEAR
    spans = roster.span(np.array([FEMALE, MALE]), [oldest] * 2, [youngest] * 2)
    adults = roster.stratified_sample(*spans, np.full(2, _FOSTER_HOMES_ASKED * len(towns)), rng)
    if not len(adults := adults[~population.in_communal_home(adults)]):
        adults = roster.born_between(0, youngest)
    if not len(adults := adults[~population.in_communal_home(adults)]):
        return np.full(len(towns), NONE)
    asked = rng.choice(adults, (len(towns), _FOSTER_HOMES_ASKED))
    theirs, region_of = population.town(asked), population.town_map.region_of
    is_in_region = region_of[theirs] == region_of[towns, None]
    first_local = (is_in_region + (theirs == towns[:, None]).astype(int)).argmax(axis=1)
    return asked[np.arange(len(towns)), first_local]
