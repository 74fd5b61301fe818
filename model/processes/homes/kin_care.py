"""Children who are raised by kin while a parent lives.

A child of 2 to 17 who lives with a parent goes to a grandparent, or else an aunt or uncle, at the
rate `kin_care_rate`. One who lives with neither parent returns to one at the rate `kin_care_ends`.
"""

from ....agents.operations import move
from ....agents.state.people import lives_with_a_parent
from ....base.units import NONE, Id
from ...engine.context import Now, with_chance
from ...engine.declarations import Declaration
from ..declared import Declared
from .joining_kin import some_child, some_parent


def _share_of_the_rate(now: Now, child: Id, date: int) -> float:
    """The process's rate is the sum of the two."""
    people, rules = now.people, now.rules
    if people.partner[child] != NONE or people.youngest_child[child] != NONE:
        return 0.0
    own = rules.kin_care_rate if lives_with_a_parent(people, child) else rules.kin_care_ends
    return own / (rules.kin_care_rate + rules.kin_care_ends)


def _change_homes(now: Now, child: Id, date: int) -> None:
    people, host = now.people, NONE
    if not lives_with_a_parent(people, child):
        host = some_parent(now, child, child, date)
    else:
        mother, father = people.mother[child], people.father[child]
        sides = (mother, father) if with_chance(now, 0.5) else (father, mother)
        for parent in sides:
            if host == NONE and parent != NONE:
                host = some_parent(now, parent, child, date)
        for parent in sides:
            if host == NONE and parent != NONE:
                host = some_child(now, people.mother[parent], child, date)
    if host != NONE:
        move(now.tables, child, people.household[host], date)


class KinCare(Declared):
    name = "kin-care"
    declaration = Declaration(name, _change_homes, _share_of_the_rate)
    follows = "kin_care"
