"""Leaving home alone.

At risk are single adults who live with someone older, at the rate of leaving home. Each finds a
home of their own in the same town, and takes their children under 18. Those under 60 who are not in
a parent's home, or have a child under 18, also leave at the rate `leaving_kin_rate`.
"""

from ....agents.operations import found, move_family
from ....agents.state.people import has_a_minor, lives_with_a_parent
from ....agents.state.positions import SINGLE, WITH_AN_ELDER
from ....base.units import Id
from ....data.demography.family_rules import UNDER_60, for_both_sexes
from ....data.demography.rates import Rate
from ...engine.context import Now
from ...engine.declarations import Declaration
from ..declared import Declared
from ..world import World

_AT_ANY_AGE = for_both_sexes(1.0 * UNDER_60)


def _has_cause_to_leave(now: Now, person: Id, date: int) -> bool:
    return has_a_minor(now.people, person, date) or not lives_with_a_parent(now.people, person)


def set_up_home(now: Now, person: Id, date: int) -> None:
    """Someone moves with their family to an empty house in their town."""
    move_family(now.tables, person, found(now.tables, now.people.town[person]), date)


class LeavingHome(Declared):
    name = "leaving-home"
    declaration = Declaration(name, set_up_home, among=SINGLE & WITH_AN_ELDER)
    follows = "leaving_home"


class LeavingKin(Declared):
    name = "leaving-kin"
    declaration = Declaration(name, set_up_home, _has_cause_to_leave, among=SINGLE & WITH_AN_ELDER)

    def rate(self, model: World) -> Rate:
        return _AT_ANY_AGE

    def scale(self, model: World) -> float:
        """A run that leaves out `leaving-home` leaves this out too."""
        is_left_out = LeavingHome.name in model.settings.without
        return 0.0 if is_left_out else model.family_rules.leaving_kin_rate
