"""Couples in the `uk` preset, married or not: how they meet and how they part."""

from typing import TYPE_CHECKING

import numpy as np

from ...agents.kin import are_close_kin
from ...agents.people import People, is_parent, last_birth, next_older_child
from ...data.arrays import first_of_each
from ...data.kernels import Kernel
from ...data.uk import draw_age_gaps
from ...data.units import ADULT_AGE, FEMALE, NONE, YEAR, Column, Floats, Id, Ints
from .divorce import Divorce
from .marriage import Marriage, free_from
from .meeting import gathering, notices

if TYPE_CHECKING:
    from ..town_model import TownModel

# Assumed, and set by hand with an eye on the census's types of household.
_MOTHER_KEEPS_THE_CHILDREN = 0.88
_LEAVER_GOES_TO_MOTHER = 0.35
_LONE_MOTHERS_CHANCE = 0.3  # Of a new partner, against a single woman with no child under 18.

_MOST_GATHERINGS = 200


class Partnering(Marriage):
    """A man meets women at the census's age gaps, until one is single, near and not close kin."""

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        population, roster = model.population, model.population.roster
        rng = model.streams[self.name]
        queue, date = rng.permutation(len(ids)), population.aged_to
        men, dates = ids[queue], dates[queue]
        women = _search(
            population.people, men, dates, roster.listed, roster.age_edges(date), date, rng
        )
        found = (women != NONE).nonzero()[0]
        if len(found):
            population.marry(men[found], women[found], dates[found])


@Kernel
def _search(
    people: People,
    men: Ints,
    dates: Ints,
    listed: Column,
    edges: Ints,
    aged_to: int,
    rng: np.random.Generator,
) -> Ints:
    """Whom each man finds, or NONE. They look in turn."""
    women, taken = np.full(len(men), NONE), {NONE}
    for turn, him in enumerate(men):
        his_age, attended = (aged_to - people.born[him]) / YEAR, 0
        while women[turn] == NONE and attended < _MOST_GATHERINGS:
            attended += 1
            her_age = int(his_age - draw_age_gaps(None, rng))
            for place in gathering(edges, FEMALE, her_age, rng):
                her = listed[place]
                if (
                    notices(people, him, her, aged_to, rng)
                    and int(her) not in taken
                    and _is_willing(people, her, dates[turn], rng)
                    and not are_close_kin(people.mother, people.father, him, np.intp(her))
                ):
                    women[turn] = her
                    taken.add(int(her))
                    break
    return women


def _is_willing(people: People, her: Id, date: int, rng: np.random.Generator) -> bool:
    if not free_from(people, her) <= date < people.gone[her]:
        return False
    is_lone_mother = last_birth(people, her) > date - ADULT_AGE * YEAR
    return not is_lone_mother or rng.random() < _LONE_MOTHERS_CHANCE


class Separation(Divorce):
    """The couple's children stay with one parent. The leaver takes any who are theirs alone."""

    def happen(self, model: "TownModel", ids: Ints, dates: Ints) -> None:
        population, people = model.population, model.population.people
        who_leaves, where_to = model.streams[self.name].random((2, len(ids)))
        leavers = np.where(who_leaves < _MOTHER_KEEPS_THE_CHILDREN, ids, people.partner[ids])
        children, of = _theirs_alone(people, leavers, population.adults_born_by)
        population.divorce(leavers, dates, _mothers_homes(people, leavers, dates, where_to))
        if len(children):
            once = first_of_each(children)
            population.move(children[once], people.household[leavers[of[once]]], dates[of[once]])


@Kernel
def _theirs_alone(people: People, leavers: Ints, adults_born_by: int) -> tuple[Ints, Ints]:
    """Children under 18 at home who are not the partner's, and the position of whose each is."""
    children, of = [], []
    for at, leaver in enumerate(leavers):
        child = people.youngest_child[leaver]
        while child != NONE:
            if (
                people.born[child] > adults_born_by
                and people.household[child] == people.household[leaver]
                and not is_parent(people, people.partner[leaver], child)
            ):
                children.append(child)
                of.append(at)
            child = next_older_child(people, leaver, child)
    return np.array(children, np.intp), np.array(of, np.intp)


@Kernel
def _mothers_homes(people: People, leavers: Ints, dates: Ints, draws: Floats) -> Ints:
    """For those who go back to their mother, her household. For the rest, NONE."""
    homes, on_the_move = np.full(len(leavers), NONE), set(leavers)
    for at, leaver in enumerate(leavers):
        mother = people.mother[leaver]
        if (
            draws[at] < _LEAVER_GOES_TO_MOTHER
            and mother != NONE
            and people.alive[mother]
            and dates[at] < people.gone[mother]
            and people.household[mother] != people.household[leaver]
            and int(mother) not in on_the_move
        ):
            homes[at] = people.household[mother]
    return homes
