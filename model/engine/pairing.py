"""The sampler of pairs: whom a seeker finds, at a cost that does not grow with the population.

Seeker i finds the single person j with a probability in proportion to

    g(age gap) / (people of j's sex and age) * willingness * nearness * suitability(i, j) * t

It draws an age from g and keeps it with the willingness. It then proposes 16 people of that age in
turn, and accepts each with nearness * suitability. If p is the mean of that product at j's age, the
saturation t is (1 - (1 - p)^16) / 16p. It is near 1 where suitable people are scarce, and keeps a
glut at one age from drawing everyone. After at most `rounds` ages, the seeker finds nobody.
"""

from collections.abc import Callable
from typing import Any

from ...agents.kin import are_close_kin
from ...agents.state.prefetching import fetch_all, fetch_person
from ...agents.state.roster import GONE
from ...base.kernels.code import with_globals
from ...base.kernels.references import prefetch
from ...base.units import AGES, NONE, YEAR, Id
from .context import Now, Search, with_chance

_IN_A_ROUND, _FEWEST_ROUNDS = 16, 20
_ROUNDS: Any = None  # Each copy of `_find` has its own values for these three.
_BARS_KIN: Any = None
_suitability: Any = None


def finder(
    suitability: Callable[[Now, Id, Id, int], float], rounds: int, bars_close_kin: bool = False
) -> Callable[[Now, Id, int, Search, int], Id]:
    """A function `find(now, seeker, sex, search, date)`, which gives a person or NONE.

    `suitability(now, seeker, other, date)` runs from 0 to 1.
    """
    own = {"_suitability": suitability, "_ROUNDS": rounds, "_BARS_KIN": bars_close_kin}
    return with_globals(_find, f"find_{suitability.__name__}_{rounds}", **own)


def _find(now: Now, seeker: Id, sex: int, search: Search, date: int) -> Id:
    people, towns, nearness = now.people, now.tables.singles.towns, now.nearness
    mother, father = people.mother, people.father
    own_age, row = (date - people.born[seeker]) / YEAR, int(people.town[seeker]) * (GONE + 1)
    draw, none_met, following = now.rng.random(), 1.0, _round(now, own_age, sex, search, date)
    # In a small population, more rounds would only repeat the same people.
    for _ in range(min(_ROUNDS, _FEWEST_ROUNDS + len(towns) // _IN_A_ROUND)):
        (first, end, place), following = following, _round(now, own_age, sex, search, date)
        stride = now.copies if now.copies < end - first else 1
        for _ in range(_IN_A_ROUND if first < end else 0):
            # One draw serves for all the trials until someone is met.
            none_met *= 1 - nearness[row + int(towns[place])]
            if none_met <= draw:
                other, draw, none_met = int(now.roster[place]), now.rng.random(), 1.0
                fetch_person(people, other)
                prefetch(other, (people.gone,))
                if with_chance(now, _suitability(now, seeker, other, date)):
                    fetch_all(now.tables, other)
                    if not (_BARS_KIN and are_close_kin(mother, father, seeker, other)):
                        return other
            place += stride if place + stride < end else stride - (end - first)
    return NONE


def _round(now: Now, own_age: float, sex: int, search: Search, date: int) -> tuple[int, int, int]:
    """The span of the roster with the age that is drawn, if they are willing, and a place in it."""
    point = now.rng.random() * len(search.age_gaps)  # Its later digits are used again.
    age, point = own_age - search.age_gaps[int(point)], point - int(point)
    elapsed = (date - now.roster_date) / YEAR
    if not max(elapsed, 0.0) <= age < AGES - 1:
        return 0, 0, 0
    willing, cell = search.willingness[sex * AGES + int(age)], sex * AGES + int(age - elapsed)
    if point >= willing:
        return 0, 0, 0
    first, end = now.age_edges[cell], now.age_edges[cell + 1]
    place = first + int(point / willing * (end - first))
    for part in range(3):
        prefetch(place + part * _IN_A_ROUND // 2 * now.copies, (now.tables.singles.towns,))
    prefetch(place, (now.roster,))
    return first, end, place
