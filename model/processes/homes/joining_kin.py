"""The old who move in with a child, and others who join their kin.

Those who live alone do so at the rate of joining kin. Each moves to the home of an adult child or,
with none here, of a parent (with probability `joining_parents`) or else of an adult sibling. Under
60, couples with no other adult at home have the share `families_joining_kin` of that rate, and lone
parents its square root. From 60, those who live with others but not with an adult child move only
to a child: `old_couples_joining_kin` and `old_singles_joining_kin` are their shares of the rate. A
crowded home takes nobody.
"""

import math

from ....agents.operations import move_family
from ....agents.state.households import is_communal
from ....agents.state.people import is_minor, is_parent, is_present, next_older_child
from ....base.units import NONE, YEAR, Id
from ...engine.context import Now, can_move_to, with_chance
from ...engine.declarations import Declaration
from ..declared import Declared

OLD_PARENT = 60


def _share_of_the_rate(now: Now, person: Id, date: int) -> float:
    people, home, rules = now.people, now.people.household[person], now.rules
    if is_communal(now.households, home):
        return 0.0
    if now.households.size[home] == 1:
        return 1.0
    partner, is_old = people.partner[person], _is_old(now, person, date)
    if not is_old:
        share = rules.families_joining_kin * (now.households.eldest[home] == person)
        share = math.sqrt(share) if partner == NONE else share
    elif partner == NONE:
        share = rules.old_singles_joining_kin
    else:
        share = rules.old_couples_joining_kin * (people.born[person] <= people.born[partner])
    member = now.households.newest_member[home] if share else NONE
    while member != NONE:
        is_another = member != person and member != partner and not is_minor(people, member, date)
        if is_another and (not is_old or is_parent(people, person, member)):
            return 0.0
        member = people.next_housemate[member]
    return share


def _is_old(now: Now, person: Id, date: int) -> bool:
    return now.people.born[person] <= date - OLD_PARENT * YEAR


def _join_kin(now: Now, person: Id, date: int) -> None:
    people, host = now.people, some_child(now, person, person, date)
    if now.households.size[people.household[person]] == 1 or not _is_old(now, person, date):
        if host == NONE and with_chance(now, now.rules.joining_parents):
            host = some_parent(now, person, person, date)
        for parent in (people.mother[person], people.father[person]):
            host = some_child(now, parent, person, date) if host == NONE else host
    if host != NONE:
        move_family(now.tables, person, people.household[host], date)


def some_parent(now: Now, person: Id, guest: Id, date: int) -> Id:
    """This person's mother or else father, if they can take in the guest, or NONE."""
    for parent in (now.people.mother[person], now.people.father[person]):
        if _can_host(now, parent, guest, date):
            return parent
    return NONE


def some_child(now: Now, parent: Id, guest: Id, date: int) -> Id:
    """One of this parent's children who can take in the guest, each being as likely, or NONE."""
    child, host, hosts = NONE if parent == NONE else now.people.youngest_child[parent], NONE, 0
    while child != NONE:
        if _can_host(now, child, guest, date):
            hosts += 1
            host = child if with_chance(now, 1 / hosts) else host
        child = next_older_child(now.people, parent, child)
    return host


def _can_host(now: Now, host: Id, guest: Id, date: int) -> bool:
    people = now.people
    return (
        host != NONE
        and people.alive[host]
        and people.household[host] != people.household[guest]
        and can_move_to(now, guest, people.town[host])
        and is_present(people, host, date)
        and not is_minor(people, host, date)
        and not is_crowded(now, people.household[host])
    )


def is_crowded(now: Now, home: Id) -> bool:
    """Whether it has no room for anyone else. A place in a communal home never has."""
    return now.households.size[home] >= now.rules.crowded_home or is_communal(now.households, home)


class JoiningKin(Declared):
    name = "joining-kin"
    declaration = Declaration(name, _join_kin, _share_of_the_rate)
    follows = "joining_kin"
