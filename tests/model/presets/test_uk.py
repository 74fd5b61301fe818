"""The uk preset against the census, the ONS and the UN, and its indicators against its inputs."""

import numpy as np
import pandas as pd
import pytest

from kintown.base.units import FEMALE, MALE, YEAR
from kintown.data.demography.life_tables import LifeTable
from kintown.data.sources import uk
from kintown.experiments.validation import families
from kintown.model import TownModel
from kintown.model.measures.indicators import INDICATORS, Period
from tests.helpers import NO_EVENTS, village
from tests.invariants import check_columns, check_no_child_alone

UN_MEDIUM_2050 = 74_082_000  # World Population Prospects 2019.
WITH_LITTLE_LUCK = {"initial_population": 200_000, "history_population": 100_000}


@pytest.fixture(scope="module")
def run():
    """The model in 2050, and its people and indicators in 2020 and 2040."""
    model, seen = TownModel(**WITH_LITTLE_LUCK, end=2050, rng=7), {}
    while model.running:
        if model.year in (2020, 2040):
            check_columns(model)
            check_no_child_alone(model)
            seen[model.year] = model.persons(), model.indicators(years=20)
        model.step()
    return model, seen


@pytest.mark.parametrize("year", [2020, 2040])
def test_households_are_like_the_census(run, year):
    """The census of 2011 had 30% of one person, 54% of a couple and 12% of a lone parent."""
    people, measured = run[1][year]
    assert (
        2.2 <= len(people) / people["household"].nunique() == measured["mean_household_size"] <= 2.5
    )
    couples = measured["share_couple"] + measured["share_couple_with_children"]
    shares = [measured["share_one_person"], couples, measured["share_lone_parent"]]
    assert shares == pytest.approx([0.30, 0.54, 0.12], abs=0.04)


@pytest.mark.parametrize("year", [2020, 2040])
def test_the_share_in_a_couple_is_like_the_ons_table(run, public_data, year):
    path = public_data("uk/marital_status_2002_2015.xls")
    table = pd.read_excel(
        path, "Table 2 Living Arrangements", header=3, nrows=60, engine="calamine"
    )
    counts = pd.to_numeric(table[2015], errors="coerce").fillna(0).to_numpy().reshape(5, 12)[:, 2:]
    people = run[1][year][0]
    groups = pd.cut(people["age"], [16, *range(30, 71, 5), 200], right=False)
    shares = people["partner"].notna().groupby(groups, observed=True).mean()
    assert shares.to_numpy() == pytest.approx(counts[:3].sum(axis=0) / counts.sum(axis=0), abs=0.06)


def test_measured_rates_are_the_inputs_and_2050_is_the_uns(run):
    model, measured = run[0], run[1][2040][1]
    lifespans = LifeTable.from_hazards(uk.mortality().values[:20].mean(axis=0)).life_expectancy
    assert measured["total_fertility"] == pytest.approx(uk.FERTILITY[0], abs=0.05)
    assert measured["life_expectancy_women"] == pytest.approx(lifespans[FEMALE], abs=0.5)
    assert measured["life_expectancy_men"] == pytest.approx(lifespans[MALE], abs=0.5)
    assert model.population.size * model.sources.scale == pytest.approx(UN_MEDIUM_2050, rel=0.02)


def test_family_life_goes_on_as_described(run):
    model = run[0]
    people, events = model.population.people, model.events
    weddings = events.query("event == 'marriage'")
    men, women = weddings["person"].to_numpy(), weddings["other"].to_numpy(int)
    assert 1 < np.median(people.born[women] - people.born[men]) / YEAR < 3  # The census has 2.
    shares = (
        np.bincount(model.households()["town"], minlength=96) / model.population.households.count
    )
    assert abs(shares - model.sources.town_map.shares).sum() < 0.1, "the map keeps its shape"


def test_close_kin_never_pair_even_in_a_tiny_town():
    model = TownModel(
        initial_population=100, end=2200, fertility_scale=1.5, migration_scale=0, rng=1
    )
    model.run_model()
    weddings = model.events.query("event == 'marriage'")
    assert len(weddings) > 100

    def line(person):
        return {person, *person.parents, *person.grandparents}

    for man, woman in zip(weddings["person"], weddings["other"], strict=True):
        assert not line(model.person(man)) & line(model.person(woman))


def test_the_first_people_have_kin_in_other_households():
    model = TownModel(history=0, rng=1)
    people = model.persons()
    assert model.kin.count("grandparents", people.query("age < 10")["id"]).mean() > 2
    for decade in range(30, 90, 10):
        adults = [
            model.person(id) for id in people.query(f"age // 10 == {decade // 10}")["id"][::5]
        ]
        apart = [any(s.alive and s.household != p.household for s in p.siblings) for p in adults]
        assert np.mean(apart) > 0.5


def test_years_lived_match_a_hand_worked_case():
    model = village(("female", 30.25, 0), ("male", 80.5, 1), **NO_EVENTS)
    model.step()
    model.person(1).die()
    model.person(0).give_birth("male")
    model.step()
    period = Period.of(model.population, 2020 * YEAR, 2022 * YEAR)
    assert period.years_lived[FEMALE, 30:33].tolist() == [0.75, 1, 0.25]
    assert period.years_lived[MALE, [0, 80, 81]].tolist() == [1, 0.5, 0.5]
    assert period.years_lived.sum() == 4
    assert (
        period.deaths[MALE, 81] == period.births[31] == model.indicators()["total_fertility"] == 1
    )


@pytest.mark.parametrize("size", [0, 5_000])
def test_the_collector_takes_the_indicators_once_a_year(size):
    model = TownModel(initial_population=size, indicators=True, clock="month", end=2022, rng=1)
    model.run_model()
    last = model.series()[list(INDICATORS)].iloc[-1].to_dict()
    assert last == pytest.approx(model.indicators(years=1), nan_ok=True)
    assert np.isnan(last["life_expectancy_men"]) == (size == 0)


def test_families_in_2020_are_like_the_published_ones():
    """A copied past leaves family sizes a deviation of two points, so these are grown whole."""
    models = [
        TownModel(initial_population=200_000, history_population=200_000, history=100, rng=seed)
        for seed in (11, 12)
    ]
    model, made = models[0], pd.DataFrame(map(families.measure, models)).mean()
    for figure in families.FIGURES:
        if figure.fitted and figure.name.startswith(("born", "young")):
            allowed = 0.1 if "mean" in figure.name else 0.03 if "born" in figure.name else 0.04
            assert made[figure.name] == pytest.approx(figure.published, abs=allowed), figure.name
    assert 0.18 <= made["childless_men"] <= 0.26
    assert 0.08 <= made["step_families"] <= 0.15
    assert 30 <= made["birth_interval"] <= 40
    assert 0.04 < made["no_father_on_record"] < 0.07  # Of the 2010s' births, as is the ONS's 5.4%.
    births = model.past_events.query("event == 'birth'").sort_values("date")
    gaps = births.groupby("other")["date"].diff()
    assert gaps[gaps > 0].min() >= 0.75


def test_three_generation_households_are_like_the_census():
    runs = [TownModel(initial_population=20_000, history=100, rng=seed) for seed in range(11, 15)]
    assert 0.013 <= np.mean([run.families()["share_three_generations"] for run in runs]) <= 0.03
