"""The search for a partner."""

import numpy as np
from numpy.random import Generator

from ....agents.kin import are_close_kin
from ....agents.state.people import People, free_from, last_birth
from ....base.kernels import Kernel
from ....base.units import ADULT_AGE, FEMALE, NONE, YEAR, Id, Ints
from ....data.demography.family_rules import FamilyRules, draw_age_gaps
from .meeting import Crowd, gathering, notices

_MOST_GATHERINGS = 200


@Kernel
def find_partners(
    people: People, men: Ints, dates: Ints, crowd: Crowd, rules: FamilyRules, rng: Generator
) -> Ints:
    """Whom each man finds, or NONE. They look in turn."""
    women, taken = np.full(len(men), NONE), {NONE}
    for turn, him in enumerate(men):
        his_age, attended = (crowd.date - people.born[him]) / YEAR, 0
        while women[turn] == NONE and attended < _MOST_GATHERINGS:
            attended += 1
            her_age = int(his_age - draw_age_gaps(None, rng, rules.age_gap))
            for place in gathering(crowd.edges, FEMALE, her_age, rng):
                her = crowd.listed[place]
                if (
                    notices(people, him, her, crowd.date, rng, crowd.nearness)
                    and int(her) not in taken
                    and _is_willing(people, her, dates[turn], rules, rng)
                    and not are_close_kin(people.mother, people.father, him, np.intp(her))
                ):
                    women[turn] = her
                    taken.add(int(her))
                    break
    return women


def _is_willing(people: People, her: Id, date: int, rules: FamilyRules, rng: Generator) -> bool:
    if not free_from(people, her) <= date < people.gone[her]:
        return False
    is_lone_mother = last_birth(people, her) > date - ADULT_AGE * YEAR
    return not is_lone_mother or rng.random() < rules.lone_mothers_chance
