"""Communal homes, such as care homes and halls of residence.

People in private households enter at the rate e(a), and residents leave at the rate l(a), each by
sex and age. Residents have the usual mortality, so the share p who are residents follows

    dp/da = e(a) * (1 - p) - l(a) * p.

Couples stay together, and parents with their children. So e(a) fixes how many enter, and they are
chosen among the single people of that sex and age who have no child under 18. A leaver under 30
returns to a parent if one has room, and any other finds a home of their own. Residents also leave
when they form a union or give birth (`agents/operations.py`).

Each resident has a place of their own in their town. Places are not grouped into buildings.
"""

import numpy as np

from ....agents.operations import found, found_communal_place, move
from ....agents.state.households import is_communal
from ....agents.state.people import has_a_minor
from ....base.arrays import rank_within, round_unbiased
from ....base.units import AGES, NONE, YEAR, Id, Mask
from ...engine.context import Now
from ...engine.declarations import Declaration
from ..declared import Declared
from ..world import World
from .joining_kin import some_parent

_RETURNS_UNTIL = 30


def _is_a_resident(now: Now, person: Id, date: int) -> bool:
    return is_communal(now.households, now.people.household[person])


def is_in_a_household(now: Now, person: Id, date: int) -> bool:
    return not _is_a_resident(now, person, date)


def _is_free_to_enter(now: Now, person: Id, date: int) -> bool:
    return now.people.partner[person] == NONE and not has_a_minor(now.people, person, date)


def _enter(now: Now, person: Id, date: int) -> None:
    move(now.tables, person, found_communal_place(now.tables, now.people.town[person]), date)


def _leave(now: Now, person: Id, date: int) -> None:
    people, parent = now.people, NONE
    if people.born[person] > date - _RETURNS_UNTIL * YEAR:
        parent = some_parent(now, person, person, date)
    home = found(now.tables, people.town[person]) if parent == NONE else people.household[parent]
    move(now.tables, person, home, date)


class CommunalEntry(Declared):
    name = "communal-entry"
    declaration = Declaration(name, _enter, is_in_a_household, _is_free_to_enter)
    follows = "communal_homes.entering"


class CommunalExit(Declared):
    name = "communal-exit"
    declaration = Declaration(name, _leave, _is_a_resident)
    follows = "communal_homes.leaving"


def admit_first_residents(model: World, is_listed: Mask | None, rng: np.random.Generator) -> None:
    """At the start, without events: those listed, or else the shares that the rates imply.

    A user's own people are taken to live in private households unless they are listed.
    """
    population, rates, settings = model.population, model.rates.communal_homes, model.settings
    people, date = population.people, population.aged_to
    if is_listed is not None:
        listed = np.flatnonzero(is_listed)
    else:
        if not rates or settings.people or CommunalEntry.name in settings.without:
            return
        ids = rng.permutation(population.living())
        cells = people.cells(ids, date)
        wanted = round_unbiased(np.bincount(cells, None, 2 * AGES) * rates.shares().ravel(), rng)
        is_free = (people.partner[ids] == NONE) & ~has_a_minor(people, ids, date)
        listed = ids[is_free][rank_within(cells[is_free]) < wanted[cells[is_free]]]
    population.logs_moves = False
    CommunalEntry().happen(model, listed, population.dates_of(listed))
    population.logs_moves = True
