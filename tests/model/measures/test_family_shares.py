"""The counterparts of published shares, against people who can be counted by hand."""

import numpy as np
import pandas as pd
import pytest

from kintown.model import TownModel
from kintown.model.measures.catalogue import MEASURES
from kintown.model.measures.family_shares import _MEASURES, family_shares
from tests.helpers import village


@pytest.fixture
def model():
    return village(
        ("female", 70, 0),  # With a daughter of 47 and a grandson.
        ("female", 47, 0, {"mother": 0}),
        ("male", 22, 0, {"mother": 1}),
        ("male", 66, 1, {"partner": 4}),  # With a partner, their child of 19 and her child of 10.
        ("female", 46, 1),
        ("female", 19, 1, {"mother": 4, "father": 3}),
        ("male", 10, 1, {"mother": 4, "father": 7}),
        ("male", 80, 2),  # Alone.
        ("female", 3, 0, {"mother": 5}),  # Fostered.
        ("male", 0.5, 0, {"mother": 1}),
    )


def test_who_lives_with_whom(model):
    expected = {
        "old_women_with_adult_child": 1,
        "old_men_with_adult_child": 0,
        "old_men_alone": 1 / 2,
        "old_men_with_partner": 1 / 2,
        "old_men_with_partner_only": 0,
        "children_with_both_parents": 0,
        "children_with_mother_only": 2 / 3,
        "children_with_neither_parent": 1 / 3,
        "children_with_two_parents": 1 / 3,
        "children_with_lone_mother": 1 / 3,
        "men_with_parent_20_24": 1,
        "women_with_parent_20_24": np.nan,
        "women_in_union_45": 1 / 2,
        "mean_age_gap": 20,
    }
    found = model.families()
    assert {name: found[name] for name in expected} == pytest.approx(expected, nan_ok=True)


def test_a_child_is_lost_by_death_and_not_by_emigration(model):
    model.population.people.children_known[:] = True
    model.population.leave([6])
    assert family_shares(model.population)["mothers_lost_a_child"] == 0
    model.population.die([5])
    model.population.die([9])
    found = family_shares(model.population)
    assert (found["mothers_lost_a_child"], found["mothers_lost_an_infant"]) == (1, 1 / 2)
    assert found["women_two_children"] == 1


@pytest.mark.parametrize("history", [0, 33])
def test_losses_are_unknown_until_the_record_covers_them(history):
    names = ["mothers_lost_a_child", "mothers_lost_an_infant", "women_widowed"]
    model = TownModel(initial_population=500, history=history, end=2055 - history, rng=1)
    assert np.isnan(list(model.measure(*names).values())).all()
    model.run_model()
    assert np.isfinite(list(model.measure(*names).values())).all()


def test_ages_at_first_birth_agree_with_plain_rates():
    model = TownModel(initial_population=10_000, history=50, rng=1)
    table, year = model.population.people, 113_880
    women = model.population.living()
    women = women[(table.sex[women] == 0) & table.children_known[women]]
    ages = pd.Series(model.population.exact_age(women), women).loc[lambda age: age < 50]
    births = pd.Series(np.array(table.born)).groupby(np.array(table.mother)).min()
    first = ((births.reindex(ages.index) - table.born[ages.index]) / year).fillna(np.inf)
    edges = np.arange(12, 50)
    lived = [(np.minimum(ages, a + 1) - np.maximum(ages - 3, a)).clip(0).sum() for a in edges]
    rates = np.histogram(first[first > ages - 3], [*edges, 50])[0] / lived
    found = model.families()
    # Rates by whole years put each birth at mid-year, which moves the mean by a few hundredths.
    assert found["mean_age_at_first_birth"] == pytest.approx(
        np.average(edges + 0.5, weights=rates), abs=0.1
    )
    assert found["median_age_at_first_birth"] == pytest.approx(first[ages >= 25].median())


def test_each_shares_definition_gives_the_ages_that_are_measured():
    for name, (_, group) in _MEASURES.items():
        ages = f"{group.first} or over" if group.last > 100 else f"{group.first}-{group.last}"
        assert f" of {ages} " in MEASURES[name].definition, name
