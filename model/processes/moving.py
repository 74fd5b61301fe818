"""Moves in the `uk` preset: out of the parents' home, into a shared one, and between towns."""

from typing import TYPE_CHECKING

import numpy as np

from ...agents.dependants import lives_with_an_elder
from ...agents.households import Households
from ...agents.people import People
from ...data.kernels import Kernel
from ...data.rates import Rate
from ...data.units import NONE, YEAR, Column, Id, Ints, Mask
from ...space.towns import DISTANCE, draw_towns
from .base import Transition
from .meeting import gathering, notices

if TYPE_CHECKING:
    from ..town_model import TownModel

_WILLING_TO_GO = np.exp(-DISTANCE / 4) * (DISTANCE > 0)  # Assumed, not fitted.
_FULL_HOUSE, _GATHERINGS, _YEARS_APART = 5, 4, 4


class LeavingHome(Transition):
    """Single adults who live with someone older find a home of their own in the same town."""

    name = "leaving-home"

    def rate(self, model: "TownModel") -> Rate:
        assert model.rates.leaving_home
        return model.rates.leaving_home

    def at_risk(self, model: "TownModel", ids: Ints) -> Mask:
        population = model.population
        at_risk = population.people.partner[ids] == NONE
        at_risk[at_risk] = lives_with_an_elder(population, ids[at_risk])
        return at_risk

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        model.population.move_out(ids, dates=dates)


class Sharing(Transition):
    """Someone who lives alone moves in with single people of about their age, if they meet any."""

    name = "sharing"

    def rate(self, model: "TownModel") -> Rate:
        assert model.rates.sharing
        return model.rates.sharing

    def at_risk(self, model: "TownModel", ids: Ints) -> Mask:
        population = model.population
        return population.households.size.take(population.people.household[ids]) == 1

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        population, roster = model.population, model.population.roster
        homes = _find_homes(
            population.people,
            population.households,
            ids,
            roster.listed,
            roster.age_edges(population.aged_to),
            population.aged_to,
            model.streams[self.name],
        )
        found = (homes != NONE).nonzero()[0]
        if len(found):
            population.move(ids[found], homes[found], dates[found])


@Kernel
def _find_homes(
    people: People,
    households: Households,
    seekers: Ints,
    listed: Column,
    edges: Ints,
    aged_to: int,
    rng: np.random.Generator,
) -> Ints:
    """The household that each seeker finds, or NONE."""
    homes, on_the_move = np.full(len(seekers), NONE), set(seekers)
    for turn, seeker in enumerate(seekers):
        own_age, attended = (aged_to - people.born[seeker]) // YEAR, 0
        while homes[turn] == NONE and attended < _GATHERINGS:
            attended += 1
            age = own_age - _YEARS_APART + int(rng.random() * (2 * _YEARS_APART + 1))
            for place in gathering(edges, people.sex[seeker], age, rng):
                host = listed[place]
                if (
                    notices(people, seeker, host, aged_to, rng)
                    and not _is_in_a_family_home(people, host)
                    and households.size[people.household[host]] < _FULL_HOUSE
                    and int(host) not in on_the_move
                ):
                    homes[turn] = people.household[host]
                    break
    return homes


def _is_in_a_family_home(people: People, person: Id) -> bool:
    mother = people.mother[person]
    return people.youngest_child[person] != NONE or (
        mother != NONE and people.household[mother] == people.household[person]
    )


class Moving(Transition):
    """A household thinks of another town, at a rate set by the age of its oldest member.

    It picks one in proportion to its size, and is likelier to go if it is near. Flows between
    any two towns then balance, so the map keeps its shape.
    """

    name = "moving"

    def rate(self, model: "TownModel") -> Rate:
        assert model.rates.moving
        return model.rates.moving

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        population, rng = model.population, model.streams[self.name]
        towns = draw_towns(model.town_shares(), len(ids), rng)
        goes = rng.random(len(ids)) < _WILLING_TO_GO[population.town(ids), towns]
        goes[goes] = ~lives_with_an_elder(population, ids[goes])
        if goes.any():
            population.move_households(
                population.people.household[ids[goes]], towns[goes], dates[goes]
            )
