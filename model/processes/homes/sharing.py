"""Shared homes.

At risk are those who live alone in a private home, at the sharing rate. Each moves in with a host
of their own sex and about their age, if they meet one. The host's housemates may be anyone but the
host's mother, so some become lodgers with a family.
"""

from ....agents.operations import move_family
from ....agents.state.households import is_communal
from ....agents.state.people import is_single_at
from ....agents.state.positions import ALONE, SINGLE
from ....base.units import ADULT_AGE, NONE, Id
from ...engine.context import Now
from ...engine.declarations import Declaration
from ...engine.pairing import finder
from ..declared import Declared
from .communal import is_in_a_household


def _has_a_room(now: Now, seeker: Id, host: Id, date: int) -> float:
    """A host is single and childless, does not live with their mother, and has room."""
    people = now.people
    if not is_single_at(people, host, date, ADULT_AGE) or people.youngest_child[host] != NONE:
        return 0.0
    home, mother = people.household[host], people.mother[host]
    has_left_home = mother == NONE or people.household[mother] != home
    is_full = now.households.size[home] >= now.rules.full_house or is_communal(now.households, home)
    return 1.0 if has_left_home and not is_full and home != people.household[seeker] else 0.0


_find_host = finder(_has_a_room, rounds=4)


def _share(now: Now, person: Id, date: int) -> None:
    host = _find_host(now, person, int(now.people.sex[person]), now.searches.housemates, date)
    if host != NONE:
        move_family(now.tables, person, now.people.household[host], date)


class Sharing(Declared):
    name = "sharing"
    declaration = Declaration(name, _share, is_in_a_household, among=SINGLE & ALONE)
    follows = "sharing"
