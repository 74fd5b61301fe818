"""Families and households, measured as censuses and surveys measure them."""

import numpy as np

from ...agents.population import Population
from ...agents.state.people import People, is_parent, lives_with_a_parent
from ...base.units import FEMALE, MALE, NONE, YEAR, Floats, Ints, Mask
from .family_shares import family_shares
from .kin import OLD, KinMeasures
from .summaries import homes_of, household_shares, living_members, mean

_RECENT = 10 * YEAR


def family_measures(population: Population, members: Mask | None = None) -> dict[str, float]:
    """Shares run from 0 to 1. Those whose kin are unknown are left out. With nobody, NaN.

    With a mask of `members`, the measures are of those people, of the households in which any of
    them lives, and of the births to those women.
    """
    parts = (_households, _adults, _births, family_shares)
    return {name: value for part in parts for name, value in part(population, members).items()}


def family_sizes(population: Population, born_in: int) -> tuple[Floats, float]:
    """The shares with 0, 1, 2, 3 and more children, and their mean number.

    It is of women born within two years of this one who were here at 45, living or not.
    """
    people = population.people
    women = np.flatnonzero((abs(people.born // YEAR - born_in) <= 2) & (people.sex == FEMALE))
    has_finished = people.gone[women] > people.born[women] + 45 * YEAR
    children = people.parity[women[has_finished & people.children_known[women]]]
    return np.array([mean(np.minimum(children, 4) == n) for n in range(5)]), mean(children)


def old_living_alone(population: Population, members: Mask | None = None) -> float:
    """The share who live alone, among those of 65 or over in private households."""
    old = KinMeasures(population, members).aged(OLD)
    return mean(population.lives_alone(old[~population.in_communal_home(old)]))


def _households(population: Population, members: Mask | None) -> dict[str, float]:
    people, table, ids = population.people, population.households, population.living()
    homes = homes_of(population, members)
    if members is not None:
        ids = ids[np.isin(people.household[ids], homes)]
    ages, shares = population.age(ids), household_shares(population, homes)

    def has(some: Ints) -> Mask:
        return np.bincount(people.household[some], minlength=table.rows)[homes] > 0

    young = ids[lives_with_a_parent(people, ids)]
    parents, child = people.parents(young)
    grandparents, parent = people.parents(parents)
    homes_of_three = people.household[young[child[parent]]] == people.household[grandparents]
    return {
        "mean_household_size": shares["mean_household_size"],
        "share_one_person": shares["share_one_person"],
        "share_couples": shares["share_couple"] + shares["share_couple_with_children"],
        "share_lone_parent": shares["share_lone_parent"],
        "share_six_or_more": mean(table.size[homes] >= 6),
        "share_with_someone_old": mean(has(ids[ages >= OLD])),
        "share_three_generations": mean(has(grandparents[homes_of_three])),
        "step_families": _step_families(people, young[~population.is_adult(young)]),
    }


def _step_families(people: People, children: Ints) -> float:
    """The share with a stepchild, among the couples who have a child under 18 at home."""
    parents, child = people.parents(children)
    partners, children = people.partner[parents], children[child]
    at = (people.household[parents] == people.household[children]) & (partners != NONE)
    couples, is_step = np.minimum(parents, partners)[at], ~is_parent(people, partners, children)[at]
    return mean(np.bincount(couples, is_step)[np.unique(couples)] > 0)


def _adults(population: Population, members: Mask | None) -> dict[str, float]:
    people, ids = population.people, living_members(population, members)
    ids = ids[~population.in_communal_home(ids)]
    ages, is_man = population.age(ids), people.sex[ids] == MALE
    is_young, old = (ages >= 20) & (ages < 35), ids[ages >= OLD]
    men = ids[is_man & (ages // 10 == 5) & people.children_known[ids]]
    return {
        "young_men_at_home": mean(lives_with_a_parent(people, ids[is_young & is_man])),
        "young_women_at_home": mean(lives_with_a_parent(people, ids[is_young & ~is_man])),
        "childless_men": mean(people.youngest_child[men] == NONE),
        "old_living_alone": old_living_alone(population, members),
        "old_living_with_a_child": mean(np.isin(old, old[people.children_at_home(old)[1]])),
    }


def _births(population: Population, members: Mask | None) -> dict[str, float]:
    """Measures of the last ten years' births here."""
    people = population.people
    born = np.flatnonzero((people.born > population.today - _RECENT) & (people.arrived == 0))
    born = born[people.mother[born] != NONE]
    born = born if members is None else born[members[people.mother[born]]]
    mothers, elder = people.mother[born], people.mothers_previous_child[born]
    months = (people.born[born] - people.born[elder])[elder != NONE] * (12 / YEAR)
    first = born[(elder == NONE) & people.children_known[mothers]]
    in_their_forties = (people.born - population.today) // (10 * YEAR) == -5
    if not mean(people.children_known[in_their_forties & (people.arrived == 0)]) > 0.9:
        first = first[:0]  # The mothers on record since childhood would be only the young.
    return {
        "no_father_on_record": mean(people.father[born] == NONE),
        "birth_interval": float(np.median(months[months > 0])) if months.any() else np.nan,
        "age_at_first_birth": mean(people.born[first] - people.born[people.mother[first]]) / YEAR,
    }
