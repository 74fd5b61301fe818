"""Who goes with whom when people move."""

import numpy as np

from ..base.kernels import Kernel
from ..base.units import NONE, Id, Ints, Mask
from .state import State
from .state.households import Households
from .state.people import People, is_parent, lives_with_a_parent, next_older_child


def moving_in_together(
    state: State, men: Ints, women: Ints, stay: Ints | None = None
) -> tuple[Ints, Ints, Ints]:
    """Each new couple's home, or NONE if they need one; who moves; and with which couple.

    The smaller household joins the larger, and hers joins his in a tie (Elsheikh 2023, P.13).
    Someone who lives in another adult's home instead brings only their own children. Couples who
    `stay` live with his parents or else hers, if either still lives with one.
    """
    stay = np.zeros(len(men), int) if stay is None else stay
    return _new_couples(state.people, state.households, men, women, stay, state.adults_born_by)


def with_families(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """These people, their partners and children under 18, and whom in `ids` each follows."""
    return _families(state.people, ids, state.adults_born_by)


def own_children(state: State, ids: Ints) -> tuple[Ints, Ints]:
    """Their children under 18 at home who are not their partners', and whose each is."""
    people, (family, of) = state.people, with_families(state, ids)
    partners = people.partner[ids[of]]
    at = np.flatnonzero(is_parent(people, ids[of], family) & ~is_parent(people, partners, family))
    at = at[family[at].argsort()]
    return family[at], of[at]


def lives_with_an_elder(state: State, ids: Ints) -> Mask:
    return _lives_with_an_elder(state.people, state.households, ids)


def lack_an_adult(state: State, homes: Ints) -> Mask:
    """Whether only children live in each of these households."""
    return _lack_an_adult(state.people, state.households, homes, state.adults_born_by)


@Kernel
def _new_couples(
    people: People, households: Households, men: Ints, women: Ints, stay: Ints, adults_born_by: int
) -> tuple[Ints, Ints, Ints]:
    homes, follows = np.full(len(men), NONE), {}
    for couple in range(len(men)):
        his, hers = people.household[men[couple]], people.household[women[couple]]
        he_heads = _is_head(people, households, men[couple], adults_born_by)
        she_heads = _is_head(people, households, women[couple], adults_born_by)
        if stay[couple] and lives_with_a_parent(people, men[couple]):
            homes[couple], he_heads = his, False
        elif stay[couple] and lives_with_a_parent(people, women[couple]):
            homes[couple], she_heads = hers, False
        elif he_heads and (not she_heads or households.size[his] >= households.size[hers]):
            homes[couple] = his
        elif she_heads:
            homes[couple] = hers
        for person in (men[couple], women[couple]):
            home = people.household[person]
            # Those who stay are listed too, so that a parent who marries cannot sweep them along.
            is_listed = home != homes[couple] or stay[couple] > 0
            member = np.intp(households.newest_member[home]) if is_listed else NONE
            while member != NONE:
                is_minor = people.born[member] > adults_born_by
                is_family = member == person or (is_minor and is_parent(people, person, member))
                # A housemate who marries too goes with their own partner.
                is_swept_along = he_heads and she_heads and home != homes[couple]
                is_swept_along = is_swept_along and member not in follows
                if is_family or is_swept_along:
                    follows[member] = couple
                member = people.next_housemate[member]
    return homes, np.array(list(follows), np.intp), np.array(list(follows.values()), np.intp)


def _is_head(people: People, households: Households, person: Id, adults_born_by: int) -> bool:
    """Whether the only other adults at home are this person's own children."""
    other = households.newest_member[people.household[person]]
    while other != NONE:
        is_adult = people.born[other] <= adults_born_by
        if is_adult and other != person and not is_parent(people, person, other):
            return False
        other = people.next_housemate[other]
    return True


@Kernel
def _families(people: People, ids: Ints, adults_born_by: int) -> tuple[Ints, Ints]:
    follows = {}
    for at, person in enumerate(ids):
        for adult in (person, np.intp(people.partner[person])):
            if adult != NONE and adult not in follows:  # Partners follow the one named first.
                follows[adult] = at
    for parent in list(follows):
        child = np.intp(people.youngest_child[parent])
        while child != NONE:
            is_at_home = people.household[child] == people.household[parent]
            if is_at_home and people.born[child] > adults_born_by and child not in follows:
                follows[child] = follows[parent]
            child = next_older_child(people, parent, child)
    return np.array(list(follows), np.intp), np.array(list(follows.values()), np.intp)


@Kernel
def _lives_with_an_elder(people: People, households: Households, ids: Ints) -> Mask:
    found = np.zeros(len(ids), np.bool_)
    for at, person in enumerate(ids):
        other = households.newest_member[people.household[person]]
        while other != NONE and not found[at]:
            # Of two born on the same day, the one with the lower id counts as older.
            found[at] = (people.born[other], other) < (people.born[person], person)
            other = people.next_housemate[other]
    return found


@Kernel
def _lack_an_adult(
    people: People, households: Households, homes: Ints, adults_born_by: int
) -> Mask:
    lacking = np.zeros(len(homes), np.bool_)
    for at, home in enumerate(homes):
        member = households.newest_member[home]
        while member != NONE and people.born[member] > adults_born_by:
            member = people.next_housemate[member]
        lacking[at] = member == NONE and households.size[home] > 0
    return lacking
