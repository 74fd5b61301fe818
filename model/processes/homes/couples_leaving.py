"""Couples who set up a home of their own.

At risk are couples who live with someone older than both, by the man's age. Their rate is divided
by 1 + `longer_stay` * s, where s is `staying_with_parents` in a parent's home and otherwise
`families_joining_kin`. With a parent, a man under 32 has at least the default `longer_stay`. The
last couple in the home of an old parent stays for good if the parent has no partner, and otherwise
as far as old couples live with their children. Nothing holds them in a crowded home, so large
households split. They move within their town.
"""

from ....agents.state.people import lives_with_a_parent, stands_for_a_couple
from ....agents.state.positions import IN_A_COUPLE, WITH_AN_ELDER
from ....base.units import NONE, YEAR, Id
from ....data.demography.family_rules import LONGER_STAY
from ...engine.context import Now
from ...engine.declarations import Declaration
from ..declared import Declared
from ..divorce import OfCouples
from .joining_kin import OLD_PARENT, is_crowded
from .leaving_home import set_up_home

_YOUNG = 32


def _share_of_the_rate(now: Now, man: Id, date: int) -> float:
    people, partner, home = now.people, now.people.partner[man], now.people.household[man]
    if now.households.eldest[home] == partner or not stands_for_a_couple(people, man):
        return 0.0
    if is_crowded(now, home):
        return 1.0
    longer = now.rules.longer_stay
    if not (lives_with_a_parent(people, man) or lives_with_a_parent(people, partner)):
        return 1 / (1 + longer * now.rules.families_joining_kin)
    if people.born[man] > date - _YOUNG * YEAR:
        longer = max(longer, LONGER_STAY)
    return (1 - _need_for_them(now, home, date)) / (1 + longer * now.rules.staying_with_parents)


def _need_for_them(now: Now, home: Id, date: int) -> float:
    """From 0 to 1: only the last young couple in an old parent's home is needed."""
    people, eldest, partnered = now.people, now.households.eldest[home], 0
    if people.born[eldest] > date - OLD_PARENT * YEAR:
        return 0.0
    member = now.households.newest_member[home]
    while member != NONE:
        partnered += people.partner[member] != NONE
        member = people.next_housemate[member]
    if partnered == 4 and people.partner[eldest] != NONE:
        return now.rules.old_couples_joining_kin
    return 1.0 if partnered == 2 else 0.0


class CouplesLeaving(Declared, OfCouples):
    name = "couples-leaving"
    declaration = Declaration(
        name, set_up_home, _share_of_the_rate, among=IN_A_COUPLE & WITH_AN_ELDER
    )
    follows = "couples_leaving"
