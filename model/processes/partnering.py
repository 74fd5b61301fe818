"""New couples, married or not.

A single man of 18 or over looks for a partner at the marriage rate m(a). The search can fail, and
he then stays single. He finds the single woman j with a probability in proportion to

    g(age gap) / (all women of her age) * nearness * willingness * l * k * t.

- g: the density of his age less hers. She is at least `youngest_bride` years old.
- nearness: max(exp(-`meeting_decay` * d), `farthest_meeting`), for towns d cells apart. With a
  table of flows, it is 0 between regions and higher within them.
- willingness: the probability that a woman of her age accepts.
- l: `lone_mothers_chance` if her youngest child was born in the last 18 years, and otherwise 1.
- k: 1 / `alike_weight` if they differ in the column `alike_in`, and otherwise 1.
- t: the saturation, which is near 1 unless many of her age suit him (`model/engine/pairing.py`).

First cousins and nearer kin never pair. With probability `parents_unite`, he instead unites with
the single mother of his child under 3, unless either has been in a union since the birth.

If he lives with a parent, the couple stay with a parent with probability `staying_with_parents`: s.
They then choose hers, if she lives with one too, with probability h = `staying_with_her_parents`.
If only she does, they stay with probability s * min(2 h, 1). Nobody stays in a home that has
`crowded_home` people or more.

A share `same_sex_share` of the couples are two men or two women instead.
"""

from ...agents.kin import are_close_kin
from ...agents.operations import move_with_children, unite
from ...agents.state.people import has_a_minor, is_single_at, lives_with_a_parent
from ...agents.state.positions import SINGLE
from ...base.units import ADULT_AGE, FEMALE, MALE, NONE, YEAR, Id
from ..engine.context import Now, can_move_to, with_chance
from ..engine.declarations import Declaration
from ..engine.pairing import finder
from .declared import Declared
from .homes.joining_kin import is_crowded
from .marriage import Marriage

_SMALL_CHILD = 3


def _suitability(now: Now, seeker: Id, other: Id, date: int) -> float:
    """0 unless the other is single, and otherwise l * k."""
    people = now.people
    is_a_bride = people.sex[seeker] == MALE and people.sex[other] == FEMALE
    least_age = now.rules.youngest_bride if is_a_bride else ADULT_AGE
    if other == seeker or not is_single_at(people, other, date, least_age):
        return 0.0
    weight = 1.0
    if people.sex[other] == FEMALE and has_a_minor(people, other, date):
        weight *= now.rules.lone_mothers_chance
    if now.unlike < 1 and now.kinds[seeker] != now.kinds[other]:
        weight *= now.unlike
    return weight


find_partner = finder(_suitability, rounds=200, bars_close_kin=True)


def _is_single(now: Now, man: Id, date: int) -> bool:
    return is_single_at(now.people, man, date, ADULT_AGE)


def _form_a_couple(now: Now, man: Id, date: int) -> None:
    if now.people.partner[man] != NONE:
        return
    seeker, sex, search, partner = man, FEMALE, now.searches.brides, NONE
    if not with_chance(now, now.rules.same_sex_share):
        partner = _mother_of_his_child(now, man, date)
    elif with_chance(now, 0.5):
        sex, search = MALE, now.searches.same_sex
    else:  # The rate is men's, so he hands his turn to a woman whom he meets.
        seeker, search = find_partner(now, man, sex, search, date), now.searches.same_sex
    if seeker != NONE and partner == NONE:
        partner = find_partner(now, seeker, sex, search, date)
    if partner != NONE:
        unite(now.tables, seeker, partner, date, _stay_with_parents(now, seeker, partner, date))


def _stay_with_parents(now: Now, man: Id, woman: Id, date: int) -> bool:
    people, share, hers = (
        now.people,
        now.rules.staying_with_parents,
        now.rules.staying_with_her_parents,
    )
    if not lives_with_a_parent(people, man):
        share *= min(2 * hers, 1)
        return not is_crowded(now, people.household[woman]) and with_chance(now, share)
    if is_crowded(now, people.household[man]) or not with_chance(now, share):
        return False
    has_room = lives_with_a_parent(people, woman) and not is_crowded(now, people.household[woman])
    if has_room and with_chance(now, hers):  # Otherwise `unite` would choose his.
        move_with_children(now.tables, man, people.household[woman], date, NONE)
    return True


def _mother_of_his_child(now: Now, man: Id, date: int) -> Id:
    people, born = now.people, now.people.youngest_born[man]
    if born <= date - _SMALL_CHILD * YEAR or not with_chance(now, now.rules.parents_unite):
        return NONE
    mother = people.mother[people.youngest_child[man]]
    if mother == NONE or not is_single_at(people, mother, date, now.rules.youngest_bride):
        return NONE
    has_been_in_a_union = max(people.status_since[man], people.status_since[mother]) >= born
    is_kin = are_close_kin(people.mother, people.father, man, mother)
    is_free = not (has_been_in_a_union or is_kin)
    return mother if is_free and can_move_to(now, man, people.town[mother]) else NONE


class Partnering(Declared, Marriage):  # pyright: ignore[reportIncompatibleMethodOverride]
    declaration = Declaration("partnering", _form_a_couple, _is_single, among=SINGLE)
    follows = "marriage"
