"""Families and households for people of known sex and age."""

from dataclasses import dataclass, replace

import numpy as np

from ...agents.kin import which_are_close_kin
from ...agents.matching import draw_by_kind
from ...agents.residents import Residents
from ...agents.state.people import DIVORCED, MARRIED, WIDOWED
from ...base.arrays import draw_by_weight, rank_within, stable_order
from ...base.units import ADULT_AGE, AGES, FEMALE, MALE, NEVER, NONE, YEAR, Floats, Ints, Mask
from ...data.demography.family_rules import FamilyRules, draw_age_gaps, share_in_a_couple

_WIDEST_GAP, _YOUNGEST_PARENT = 25 * YEAR, 15 * YEAR
_MOST_REDRAWS, _MOST_CHILDREN_BROUGHT = 8, 10


@dataclass(frozen=True)
class Families:
    """A generator of families and households that agree with a run's rates."""

    fertility: Floats
    """Births a year per woman, by age."""
    leaving_home: Floats | None
    """The hazard of leaving home, by age. If it is None, everyone leaves at 18."""
    sharing: Floats | None
    """The hazard by age that someone alone joins other singles."""
    town_shares: Floats
    rng: np.random.Generator
    rules: FamilyRules = FamilyRules()  # noqa: RUF009 (It is a tuple.)

    def of_newcomers(self, sex: Ints, born: Ints, date: int) -> Residents:
        """Group immigrants into couples and mothers with children.

        A child left over starts alone.
        """
        age, mother = _ages(born, date), np.full(len(sex), NONE)
        self._assign_mothers_with_spacing(sex, born, age, mother)
        # Counts of net migrants may have few women for their children.
        mother[rank_within(mother + 1) >= _MOST_CHILDREN_BROUGHT] = NONE
        partner = self._couples(sex, born, age, mother)
        father = _fathers(born, mother, partner)
        housed = self._housed(sex, born, partner, mother, father, at_home=age < ADULT_AGE)
        fostered = _too_soon(born, mother)  # Where few women came, one brings another's child.
        housed.mother[fostered] = housed.father[fostered] = NONE
        return self._with_shared_homes(housed, age)

    def of_all_ages(self, sex: Ints, born: Ints, date: int) -> Residents:
        """Make a whole population's families.

        Adults get parents too, living or dead, and so also siblings and grandparents.
        """
        age, count = _ages(born, date), len(sex)
        mother = self._mothers_from_birth_histories(sex, age)
        self._assign_mothers_with_spacing(sex, born, age, mother)
        partner = self._couples(sex, born, age, mother)

        motherless = np.flatnonzero((mother == NONE) & (age >= self.rules.orphaned_by))
        which, dead_mothers_born = self._dead_mothers(born[motherless])
        mother[motherless] = count + which
        mother[motherless[_too_soon(born[motherless], which)]] = NONE
        sex, born = _padded(sex, FEMALE, len(dead_mothers_born)), np.append(born, dead_mothers_born)
        has_child = np.bincount(mother[mother != NONE], minlength=len(sex)) > 0
        mate = _padded(partner, NONE, len(dead_mothers_born))

        # A woman's `mate` is her children's father. If she is single or dead, he is a man who is
        # now single. Failing that, an old woman is the widow of a man who is added as dead.
        alone = np.flatnonzero(has_child & (mate == NONE))
        men = np.flatnonzero((sex[:count] == MALE) & (partner == NONE) & (age >= 25))
        has_ex = self.rng.random(len(men)) < self.rules.single_men_with_an_ex
        former_partners, their_women = self._pair_by_age(men[has_ex], alone, born)
        mate[their_women] = former_partners
        widows = alone[(mate[alone] == NONE) & (born[alone] <= date - self.rules.widowed_by * YEAR)]
        mate[widows] = len(sex) + np.arange(len(widows))
        sex, born = _padded(sex, MALE, len(widows)), np.append(born, born[widows] - 2 * YEAR)

        dead = len(sex) - count
        mother, partner = _padded(mother, NONE, dead), _padded(partner, NONE, dead)
        mated = np.flatnonzero(mate != NONE)
        mate[mated[_are_kin(mate[mated], mated, mother, _fathers(born, mother, mate))]] = NONE
        father = _fathers(born, mother, mate)
        at_home = np.pad(self._at_home(age, has_child[:count], partner[:count]), (0, dead))
        residents = self._housed(sex, born, partner, mother, father, at_home, count)
        residents.gone = _padded(np.full(count, NEVER), date, dead)  # When they died is not known.
        residents.status = status = np.zeros(len(sex), np.int8)
        status[former_partners] = np.where(their_women < count, DIVORCED, WIDOWED)
        status[their_women], status[widows] = DIVORCED, WIDOWED
        status[residents.partner != NONE] = MARRIED
        return self._with_shared_homes(residents, age)

    def _with_shared_homes(self, residents: Residents, age: Ints) -> Residents:
        """Merge some one-person households with others of a similar age in the same town."""
        if self.sharing is None or not self.sharing.any():
            return residents
        home, towns = residents.household[: len(age)], residents.towns
        odds = self.sharing[age] * self.rules.years_in_a_shared_home
        is_alone = (np.bincount(home)[home] == 1) & (age >= ADULT_AGE)
        sharers = np.flatnonzero(is_alone & (self.rng.random(len(age)) < odds / (1 + odds)))
        sharers = sharers[np.lexsort((age[sharers], towns[home[sharers]]))]
        is_host = rank_within(towns[home[sharers]]) % self.rules.sharers == 0
        home[sharers] = home[sharers[is_host]][np.cumsum(is_host) - 1]
        in_use = np.bincount(home, minlength=len(towns)) > 0
        home[:] = (np.cumsum(in_use) - 1)[home]
        return replace(residents, towns=towns[in_use])

    def _mothers_from_birth_histories(self, sex: Ints, age: Ints) -> Ints:
        """Draw each woman's past births, and assign people of the right ages as those children."""
        mother, children_each = np.full(len(sex), NONE), self.fertility.sum()
        if not children_each:
            return mother
        women = np.flatnonzero((sex == FEMALE) & (self.rng.random(len(sex)) > self.rules.childless))
        after_the_first = max(children_each / (1 - self.rules.childless) - 1, 0)
        births = 1 + self.rng.poisson(after_the_first, len(women))
        women = self.rng.permutation(women.repeat(births))
        her_age = draw_by_weight(self.fertility, len(women), self.rng)
        # Whole years can hide up to one, so the gap is taken a year wider at its narrowest.
        childs_age = age[women] - np.maximum(her_age, _YOUNGEST_PARENT // YEAR + 1)
        women, childs_age = women.compress(childs_age >= 0), childs_age.compress(childs_age >= 0)

        shuffled = self.rng.permutation(len(sex))
        by_age, people = shuffled[stable_order(age[shuffled])], np.bincount(age, minlength=AGES)
        turn = rank_within(childs_age)
        taken = np.flatnonzero(turn < people[childs_age])
        mother[by_age[(np.cumsum(people) - people)[childs_age[taken]] + turn[taken]]] = women[taken]
        return mother

    def _assign_mothers_with_spacing(self, sex: Ints, born: Ints, age: Ints, mother: Ints) -> None:
        """Give each child a mother, and draw again for those born too soon after a sibling."""
        mother[_too_soon(born, mother)] = NONE
        young = np.flatnonzero(age <= ADULT_AGE)  # Only they can be too close to a child.
        women = np.flatnonzero((sex == FEMALE) & (age >= ADULT_AGE))
        women = women[stable_order(age[women])]
        for _ in range(_MOST_REDRAWS):
            self._assign_mothers_to_minors(women, age, mother)
            too_soon = young[_too_soon(born[young], mother[young])]
            if not len(too_soon):
                return
            mother[too_soon] = NONE
        self._assign_mothers_to_minors(women, age, mother)

    def _assign_mothers_to_minors(self, women: Ints, age: Ints, mother: Ints) -> None:
        """Draw a mother for each child without one, weighted by fertility at her age then.

        `women` are in order of age.
        """

        def weight(childs_age: Ints, her_age: Ints) -> Floats:
            gap = her_age - childs_age
            return self.fertility.take(gap, mode="clip") * (gap * YEAR > _YOUNGEST_PARENT)

        children = np.flatnonzero((age < ADULT_AGE) & (mother == NONE))
        drawn = draw_by_kind(age[children], age[women], weight, self.rng)
        mother[children] = np.append(women, NONE)[drawn]

    def _dead_mothers(self, born: Ints) -> tuple[Ints, Ints]:
        """Make dead mothers for people `born` on these dates.

        Return each person's mother, and each mother's date of birth.
        """
        hers = born - (self.rng.uniform(22, 36, len(born)) * YEAR).astype(np.int32)
        order = stable_order(hers)
        is_eldest = self.rng.random(len(born)) < 1 / self.rules.sibship
        is_eldest |= np.diff(hers[order] // YEAR, prepend=0) > 0
        which = np.empty(len(born), int)
        which[order] = np.cumsum(is_eldest) - 1
        return which, hers[order][is_eldest]

    def _couples(self, sex: Ints, born: Ints, age: Ints, mother: Ints) -> Ints:
        """Draw who is in a union, by sex and age, and return each person's partner."""
        cell, weight = age + AGES * sex.astype(np.int32), np.ones(len(sex))
        weight[mother[(age < ADULT_AGE) & (mother != NONE)]] = self.rules.mothers_single
        weight /= (np.bincount(cell, weight) / np.maximum(np.bincount(cell), 1))[cell]
        in_a_couple = np.array([share_in_a_couple(each) for each in self.rules.in_a_couple])
        is_single = self.rng.random(len(sex)) < (1 - in_a_couple.take(cell)) * weight
        adults = np.flatnonzero(~is_single & (age >= ADULT_AGE))
        is_male = sex[adults] == MALE
        men, women = self._pair_by_age(adults[is_male], adults[~is_male], born)
        partner = np.full(len(sex), NONE)
        partner[men], partner[women] = women, men
        return partner

    def _pair_by_age(self, men: Ints, women: Ints, born: Ints) -> tuple[Ints, Ints]:
        """Draw an age gap for each man, and pair him with a woman born in the band that it gives.

        The band widens from 1 year to 5 and 25 for those who are left.
        """
        men, women = self.rng.permutation(men), self.rng.permutation(women)
        gaps = draw_age_gaps(len(men), self.rng, self.rules.age_gap)
        wanted = born[men] + (gaps * YEAR).astype(np.int32)
        pairs = []
        for band in (YEAR, 5 * YEAR, _WIDEST_GAP):
            him, her = _pair_within_bands(wanted // band, born[women] // band)
            pairs.append((men[him], women[her]))
            men, wanted, women = np.delete(men, him), np.delete(wanted, him), np.delete(women, her)
        men, women = map(np.concatenate, zip(*pairs, strict=True))
        return men, women

    def _at_home(self, age: Ints, has_child: Mask, partner: Ints) -> Mask:
        """Draw who has not yet left the parental home."""
        if self.leaving_home is None:
            return age < ADULT_AGE
        staying = np.exp(-np.cumsum(self.leaving_home) + self.leaving_home / 2)
        stays = (self.rng.random(len(age)) < staying[age]) & ~has_child & (partner == NONE)
        return stays | (age < ADULT_AGE)

    def _housed(
        self,
        sex: Ints,
        born: Ints,
        partner: Ints,
        mother: Ints,
        father: Ints,
        at_home: Mask,
        living: int | None = None,
    ) -> Residents:
        """Part any couples who are close kin, form the households, and give each a town."""
        living = len(sex) if living is None else living
        husbands = np.flatnonzero((partner != NONE) & (sex == MALE))
        kin = husbands[_are_kin(husbands, partner[husbands], mother, father)]
        partner[np.concatenate([kin, partner[kin]])] = NONE
        husbands = husbands[partner[husbands] != NONE]

        has_mother = (mother != NONE) & (mother < living)
        at_home = at_home & has_mother
        founders = np.flatnonzero((~at_home & ((sex == FEMALE) | (partner == NONE)))[:living])
        household = np.full(len(sex), NONE)
        household[founders] = np.arange(len(founders))
        household[husbands] = household[partner[husbands]]
        while len(waiting := np.flatnonzero(at_home & (household == NONE))):
            household[waiting] = household[mother[waiting]]

        towns = draw_by_weight(self.town_shares, len(founders), self.rng)
        stays_near = self.rng.random(len(founders)) < self.rules.same_town_as_mother
        near = founders[has_mother[founders] & stays_near]
        for _ in ("grandmothers", "mothers", "daughters"):
            towns[household[near]] = towns[household[mother[near]]]
        return Residents(sex, born, household, partner, mother, father, towns)


def _are_kin(men: Ints, women: Ints, mother: Ints, father: Ints) -> Mask:
    return which_are_close_kin(men, women, mother.astype(np.int32), father.astype(np.int32))


def _pair_within_bands(his: Ints, hers: Ints) -> tuple[Ints, Ints]:
    """Pair men and women who have the same band, in order, and return their positions."""
    men, women = stable_order(his), stable_order(hers)
    his, hers = his[men], hers[women]
    places = hers.searchsorted(his) + np.arange(len(his)) - his.searchsorted(his)
    paired = np.flatnonzero(places < hers.searchsorted(his, "right"))
    return men[paired], women[places[paired]]


def _too_soon(born: Ints, mother: Ints) -> Ints:
    """Find those born within nine months after another child of the same mother."""
    order = stable_order(born)
    order = order.compress(mother[order] != NONE)
    order = order[stable_order(mother[order])]
    mother, born = mother[order], born[order]
    return order[1:].compress((mother[1:] == mother[:-1]) & (born[1:] - born[:-1] < YEAR * 3 // 4))


def _ages(born: Ints, date: int) -> Ints:
    return np.minimum((date - born) // YEAR, AGES - 1)


def _padded(column: Ints, value: int, count: int) -> Ints:
    return np.concatenate([column, np.full(count, value, column.dtype)])


def _fathers(born: Ints, mother: Ints, mate: Ints) -> Ints:
    """Return each person's father: the mother's mate, if he is old enough."""
    father = np.append(mate, NONE)[mother]
    return np.where(born[father] <= born - _YOUNGEST_PARENT, father, NONE)
