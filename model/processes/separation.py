"""Couples who part, married or not.

The divorce rate d(a) fixes how many couples part at each age a of the man. In a couple of one sex,
the partner with the lower id stands for him. Couple i's hazard is

    d(a) * w(i) / (the mean of w over the couples of that age),
    w = (lasting_union + (1 - lasting_union) * exp(-years together / union_settles)) * c,

where c is `parting_with_children` if his youngest child is hers and was born in the last 12 years,
and otherwise 1. A union without a date is taken to begin when he is 25.

He leaves with probability `mother_keeps_the_children`, even if they have none, and otherwise she
does. The leaver joins their own mother, if she has room, with the larger of the probabilities
`leaver_goes_to_mother` and `staying_with_parents`, or else takes a new home in the same town. The
couple's children stay, and the leaver takes any under 18 who are theirs alone. But if that
person lives with a parent, the other one leaves instead, and takes the couple's children.
"""

import math

from ...agents.operations import found, move_with_children, part
from ...agents.state.people import is_parent, is_present, lives_with_a_parent, stands_for_a_couple
from ...agents.state.positions import IN_A_COUPLE
from ...agents.state.prefetching import fetch_all
from ...base.units import NONE, YEAR, Id
from ..engine.context import Now, can_move_to, with_chance
from ..engine.declarations import Declaration
from .declared import Declared
from .divorce import Divorce
from .homes.joining_kin import is_crowded
from .world import World

_USUAL_AGE_AT_UNION, _YOUNG_CHILD = 25, 12


def _is_in_a_couple(now: Now, man: Id, date: int) -> bool:
    return stands_for_a_couple(now.people, man)


def _relative_hazard(now: Now, man: Id, date: int) -> float:
    people, rules = now.people, now.rules
    since = people.status_since[man] or people.born[man] + _USUAL_AGE_AT_UNION * YEAR
    newness = math.exp(min(since - date, 0) / (rules.union_settles * YEAR))
    weight = rules.lasting_union + (1 - rules.lasting_union) * newness
    has_young_child = people.youngest_born[man] > date - _YOUNG_CHILD * YEAR and is_parent(
        people, people.partner[man], people.youngest_child[man]
    )
    return weight * rules.parting_with_children if has_young_child else weight


def _part(now: Now, man: Id, date: int) -> None:
    people, rules, woman = now.people, now.rules, now.people.partner[man]
    if woman == NONE:
        return
    fetch_all(now.tables, woman)
    mother_keeps = with_chance(now, rules.mother_keeps_the_children)
    leaver, other = (man, woman) if mother_keeps else (woman, man)
    keeper = other
    if lives_with_a_parent(people, leaver):  # Nobody is left behind with their in-laws.
        leaver, keeper = other, NONE
    mother = people.mother[leaver]
    usual_chance = max(rules.leaver_goes_to_mother, rules.staying_with_parents)
    goes_to_mother = (  # Where borders keep some from their mothers, more of the others go.
        mother != NONE
        and people.alive[mother]
        and can_move_to(now, leaver, people.town[mother])
        and is_present(people, mother, date)
        and people.household[mother] != people.household[leaver]
        and not is_crowded(now, people.household[mother])
        and with_chance(now, usual_chance / now.mothers_nearby)
    )
    part(now.tables, leaver, date)
    home = people.household[mother] if goes_to_mother else found(now.tables, people.town[leaver])
    move_with_children(now.tables, leaver, home, date, keeper)


class Separation(Declared, Divorce):
    declaration = Declaration("separation", _part, _is_in_a_couple, _relative_hazard, IN_A_COUPLE)
    follows = "divorce"

    def most_weight(self, model: World) -> float:
        rules = model.family_rules
        return max(rules.lasting_union, 1) * max(rules.parting_with_children, 1)
