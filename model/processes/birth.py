"""Births: Elsheikh (2023), section 7.2, and Bacon et al. (2023), section 4.2.

An age-specific fertility rate f(a), such as the UN's, fixes how many children each age group has.
The code calls such a rate a frequency. Woman i bears children at the rate

    f(a) * w(i) / (the mean of w over the women of her age group),
    w = min(union * spacing, cap) * order * fecundity, or 0 if she is under 14.

- union: `lone_mother_weight` if she is single. In a couple, 1 if their youngest child is the same
  or neither has any; otherwise `second_family_weight` if he has a child, and its inverse if not.
- spacing: straight lines in the time since her last birth, from 0 at nine months to 1 at the peak
  (`birth_spacing` years, but at least one), 0.35 three years later and 0.1 ten years later. Before
  a first birth, the union's first anniversary is the peak. A childless woman who is single, or
  whose union has no date, has 0.57.
- cap: the larger of 1 and `second_family_weight`.
- order: the weight of her next birth's order, at her age and for her cohort (`birth_order` in
  `data/demography/family_rules.py`).
- fecundity: 0 for the share `infecund` of women, and otherwise uniform from (1 + `infecund`) / 2
  to 1, for life. If `infecund` is 0, it is 1 for all.

The share `twins` of deliveries are twins, so the hazard of a delivery is that rate / (1 + `twins`).
With `birth_spacing=0`, spacing is 1 and there is neither a cap nor twins. With probability
`fathers_on_record`, a single man is sought as the father of a single woman's child, by the search
in `partnering.py`. They do not become a couple. The child joins its mother's household.

If the rate is a yearly probability, as in the `paper` preset, those at risk are instead married
women under 45 with no child under one (Elsheikh's eq. 48), and nobody has a weight.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...agents.operations import bear
from ...agents.state.people import has_partner_on, lifelong_draw
from ...base.units import AGES, FEMALE, MALE, NONE, YEAR, Floats, Id, Ints, Mask
from ...data.demography.family_rules import LAST_ORDER, FamilyRules
from ..engine.context import BIRTHS, BOYS, SINGLETONS, TWINS, Now, comes_up, with_chance
from ..engine.declarations import Declaration
from .partnering import find_partner
from .timing.counted_births import CountedBirths
from .world import World

_YOUNGEST_MOTHER, _END_OF_CHILDBEARING = 14, 45
_PREGNANCY = 0.75


def _relative_hazard(now: Now, woman: Id, date: int) -> float:
    people, rules = now.people, now.rules
    if people.born[woman] > date - _YOUNGEST_MOTHER * YEAR:
        return 0.0
    if now.deaths_are_pending and date >= people.gone[woman]:
        return 0.0
    partner = _partner_on(now, woman, date)
    spacing = _spacing(_years_waited(now, woman, partner, date), rules.birth_spacing)
    age = min((date - people.born[woman]) // YEAR, AGES - 1)
    order: Any = now.birth_order[min(int(people.parity[woman]), LAST_ORDER) * AGES + age]
    timing = min(_union(now, woman, partner) * spacing, _highest(rules))
    return timing * order * _fecundity(now, woman)


def _fecundity(now: Now, woman: Id) -> float:
    if now.rules.infecund == 0:
        return 1.0
    draw = lifelong_draw(now.people, woman)
    return 0.0 if draw < now.rules.infecund else (1 + draw) / 2


def _highest(rules: FamilyRules) -> float:
    """The cap on union * spacing. Without spacing, it is the most that union can be."""
    weight = rules.second_family_weight
    return max(weight, 1.0 if rules.birth_spacing else 1 / weight)


def _union(now: Now, woman: Id, partner: Id) -> float:
    if partner == NONE:
        return now.rules.lone_mother_weight
    if now.people.youngest_born[woman] > now.people.status_since[woman] > 0:
        return 1.0  # Her youngest was born in this union, so there is no need to look at him.
    his, hers = now.people.youngest_child[partner], now.people.youngest_child[woman]
    if his == hers:
        return 1.0
    return now.rules.second_family_weight if his != NONE else 1 / now.rules.second_family_weight


def _years_waited(now: Now, woman: Id, partner: Id, date: int) -> float:
    """The years since her last birth, or for a childless woman the years that stand for them."""
    people, peak = now.people, max(now.rules.birth_spacing, 1.0)
    if people.parity[woman]:
        return (date - people.youngest_born[woman]) / YEAR
    if partner == NONE or people.status_since[woman] == 0:
        return peak + 2
    return max((date - people.status_since[woman]) / YEAR + peak - 1, 1.0)


def _spacing(years: float, peak: float) -> float:
    """Straight lines from 0 at nine months to 1 at the peak, 0.35 three years on and 0.1 at ten."""
    if peak == 0:
        return 1.0
    late = years - max(peak, 1.0)
    if late < 0:
        return max(years - _PREGNANCY, 0.0) / (max(peak, 1.0) - _PREGNANCY)
    return 1 - 0.65 * late / 3 if late < 3 else max(0.35 - 0.25 * (late - 3) / 7, 0.1)


def _partner_on(now: Now, woman: Id, date: int) -> Id:
    if now.deaths_are_pending and not has_partner_on(now.people, woman, date):
        return NONE
    return now.people.partner[woman]


def _give_birth(now: Now, mother: Id, date: int) -> None:
    # The rate counts children, so each pair of twins takes the place of another birth.
    twins = now.rules.twins if now.rules.birth_spacing else 0.0
    if not comes_up(now, SINGLETONS, 1 / (1 + twins)):
        return
    father = _partner_on(now, mother, date)
    if father == NONE and with_chance(now, now.rules.fathers_on_record):
        father = find_partner(now, mother, MALE, now.searches.fathers, date)
    elif father != NONE and now.people.sex[father] == FEMALE:
        father = NONE
    for _ in range(2 if comes_up(now, TWINS, twins) else 1):
        sex = MALE if comes_up(now, BOYS, now.share_of_boys) else FEMALE
        bear(now.tables, mother, father, sex, date)


@dataclass(frozen=True)
class Birth(CountedBirths):
    name = "birth"
    declaration = Declaration(name, _give_birth, weight=_relative_hazard)
    vital_count, follows, regional_rate = BIRTHS, "fertility", "fertility"
    share: float = 1.0
    """The share of a step's births in this phase. Some orders split them between two phases."""

    def __str__(self) -> str:
        return self.name if self.share == 1 else f"{self.name} ({self.share:.0%})"

    def scale(self, model: World) -> float:
        return model.scale_of("fertility") * self.share

    def most_weight(self, model: World) -> float:
        return _highest(model.family_rules)

    def strata(self, model: World) -> dict[str, Any]:
        rate = self.rate(model).during(model.rate_year, model.clock.years)
        return {"age_groups": rate.age_groups, "by_parity": rate.shares_by_parity(model.rate_year)}

    def chances(self, model: World) -> Floats:
        chances = super().chances(model)
        if not self.is_for_all_women(model):
            chances[:, _END_OF_CHILDBEARING:] = 0
        return chances

    def at_risk(self, model: World, ids: Ints) -> Mask:
        if self.is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        has_baby = people.last_birth(ids) > model.population.aged_to - YEAR
        return (people.partner[ids] != NONE) & ~has_baby

    def counts_on(self, model: World, ids: Ints, dates: Ints) -> Mask:
        if self.is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        return people.has_partner_on(ids, dates) & (people.last_birth(ids) <= dates - YEAR)
