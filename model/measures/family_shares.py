"""The simulated counterparts of the family schedules, and of other published shares."""

from collections.abc import Callable

import numpy as np

from ...agents.population import Population
from ...agents.state.people import NEVER_MARRIED, WIDOWED
from ...base.errors import unknown
from ...base.units import AGES, FEMALE, NONE, YEAR, Ints, Mask
from ...data.demography.family_schedules import MEASURED, MEN, SHARES, WOMEN, Group
from .summaries import living_members, mean

_ADULT_CHILD, _YEARS_OF_BIRTHS, _RELATIVES = 20, 3, ("mother", "father", "partner")
_States = dict[str, Callable[["_People"], Mask]]


class _People:
    """Some of the living, and whether their `mother`, `father` and `partner` live with them."""

    def __init__(self, population: Population, ids: Ints) -> None:
        self.population, self.table, self.ids = population, population.people, ids
        self.mother, self.father, self.partner = map(self.lives_with, _RELATIVES)
        is_private = ~population.in_communal_home(ids)
        self.household_size = population.households.size[self["household"]] * is_private

    def __getitem__(self, column: str) -> Ints:
        return getattr(self.table, column)[self.ids]

    def lives_with(self, relative: str | Ints) -> Mask:
        others = self[relative] if isinstance(relative, str) else relative
        return (others != NONE) & (self.table.household[others] == self["household"])

    def couple_of(self, parent: str) -> Mask:
        """Whether they live with this parent, and with that parent's partner."""
        return self.lives_with(parent) & self.lives_with(self.table.partner[self[parent]])

    def with_adult_child(self) -> Mask:
        children, parent = self.table.children_at_home(self.ids)
        return np.isin(self.ids, self.ids[parent[self.population.age(children) >= _ADULT_CHILD]])

    def lost_a_child(self, under: int) -> Mask:
        """Whether a child of theirs has died before this age."""
        table, (children, parent) = self.table, self.table.children(self.ids)
        died = ~table.alive[children] & ~table.emigrated[children]
        died &= table.gone[children] - table.born[children] < under * YEAR
        return np.isin(self.ids, self.ids[parent[died]])


_OF_BIRTHS: _States = {
    "childless": lambda p: p["parity"] == 0,
    "one_child": lambda p: p["parity"] == 1,
    "two_children": lambda p: p["parity"] == 2,
    "three_children": lambda p: p["parity"] == 3,
    "four_or_more_children": lambda p: p["parity"] >= 4,
    "lost_a_child": lambda p: p.lost_a_child(AGES),
    "lost_a_child_under_5": lambda p: p.lost_a_child(5),
    "lost_an_infant": lambda p: p.lost_a_child(1),
}
STATES: _States = _OF_BIRTHS | {
    "in_union": lambda p: p["partner"] != NONE,
    "never_in_union": lambda p: p["status"] == NEVER_MARRIED,
    "widowed": lambda p: p["status"] == WIDOWED,
    "with_parent": lambda p: p.mother | p.father,
    "old_alone": lambda p: p.household_size == 1,
    "old_with_partner": lambda p: p.partner,
    "old_with_partner_only": lambda p: p.partner & (p.household_size == 2),
    "old_with_adult_child": _People.with_adult_child,
    "with_both_parents": lambda p: p.mother & p.father,
    "with_mother_only": lambda p: p.mother & ~p.father,
    "with_father_only": lambda p: p.father & ~p.mother,
    "with_neither_parent": lambda p: ~p.mother & ~p.father,
    "with_lone_mother": lambda p: p.mother & ~p.couple_of("mother"),
    "with_two_parents": lambda p: p.couple_of("mother") | p.couple_of("father"),
}
"""Who is in each state. catalogue.csv defines the measures of them in words."""
_CHILDREN, _MOTHERS = SHARES["with_both_parents"], SHARES["childless"]
_MEASURES = MEASURED | {
    "women_never_in_union": ("never_in_union", Group(WOMEN, 15, 49)),
    "men_never_in_union": ("never_in_union", Group(MEN, 15, 49)),
    "women_widowed": ("widowed", Group(WOMEN, 15, 49)),
    "children_with_two_parents": ("with_two_parents", _CHILDREN),
    "children_with_lone_mother": ("with_lone_mother", _CHILDREN),
    "women_four_or_more_children": ("four_or_more_children", _MOTHERS),
    "mothers_lost_a_child_under_5": ("lost_a_child_under_5", _MOTHERS),
    "mothers_lost_an_infant": ("lost_an_infant", _MOTHERS),
}
OF_LOSSES = [key for key, (state, _) in _MEASURES.items() if state.startswith(("lost", "widowed"))]
YEARS_OF_LOSSES = 35
"""Those measures count deaths since a woman of 49 was 15, and invented families have had none."""


def state_counts(
    population: Population, state: str, group: Group, members: Mask | None = None
) -> tuple[Ints, Ints]:
    """By sex and age: those of the group who are in the state, and all of whom it is asked.

    Births and lost children are asked only of women whose children are all known.
    """
    if state not in STATES:
        raise unknown("family state", state, STATES)
    people, ids = population.people, living_members(population, members)
    is_asked = np.zeros((2, AGES), bool)
    is_asked[group.cells] = True
    ids = ids[is_asked.ravel()[people.cells(ids, population.aged_to)]]
    if state in _OF_BIRTHS:
        ids = ids[people.children_known[ids] & (people.parity[ids] >= state.startswith("lost"))]
    else:  # Censuses and surveys ask how people live only in private households.
        ids = ids[~population.in_communal_home(ids)]
    inside, everyone = (
        np.bincount(people.cells(each, population.aged_to), minlength=2 * AGES).reshape(2, AGES)
        for each in (ids[STATES[state](_People(population, ids))], ids)
    )
    return inside, everyone


def family_shares(population: Population, members: Mask | None = None) -> dict[str, float]:
    """Each group's share in its state, and the `family_ages`. With nobody to ask, NaN."""
    counts, shares = {}, {}
    for key, (state, group) in _MEASURES.items():
        if (asked := (state, SHARES.get(state, group))) not in counts:
            counts[asked] = state_counts(population, *asked, members)
        inside, everyone = (int(each[group.cells].sum()) for each in counts[asked])
        shares[key] = inside / everyone if everyone else np.nan
    return shares | family_ages(population, members)


def family_ages(population: Population, members: Mask | None = None) -> dict[str, float]:
    """The partners' age gap, and the ages at first birth."""
    people, women = population.people, living_members(population, members)
    women = women[(people.sex[women] == FEMALE) & (population.age(women) < 50)]
    wives = women[(people.partner[women] != NONE) & ~people.has_partner_of_same_sex(women)]
    gaps = (people.born[wives] - people.born[people.partner[wives]]) / YEAR
    known = women[people.children_known[women]]
    children, mother = people.children(known)
    first = np.full(len(known), np.inf)
    np.minimum.at(first, mother, (people.born[children] - people.born[known[mother]]) / YEAR)
    ages = population.exact_age(known)
    # A birth counts for less where more women were of its mother's age, as in a rate.
    recent = first[first > ages - _YEARS_OF_BIRTHS]
    recent, in_order = recent[np.isfinite(recent)], np.sort(ages)
    peers = np.searchsorted(in_order, recent + _YEARS_OF_BIRTHS) - np.searchsorted(in_order, recent)
    # If few of the oldest have known births, only the young would be counted.
    is_known = (ages >= 40).sum() > (population.age(women) >= 40).sum() / 5
    median = np.median(first[ages >= 25]) if is_known else np.nan
    weights = 1 / np.maximum(peers, 1)
    mean_age = recent @ weights / weights.sum() if is_known and len(recent) else np.nan
    return {
        "mean_age_gap": mean(gaps),
        "mean_age_at_first_birth": float(mean_age),
        "median_age_at_first_birth": float(median) if np.isfinite(median) else np.nan,
    }
