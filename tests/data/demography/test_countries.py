import numpy as np
import pandas as pd
import pytest

from kintown.base.units import FEMALE, MALE, YEAR
from kintown.data import InputError
from kintown.data.demography.life_tables import LifeTable
from kintown.data.demography.migration import NetMigration
from kintown.data.sources.example_country import example_country
from kintown.data.sources.wpp import country_names, published_events, un_country

FOUR = ["Norway", "USA", "India", "UK"]


def un_rows(public_data, code, *names):
    tables = [pd.read_csv(public_data(f"wpp2019/{name}.txt"), sep="\t") for name in names]
    return np.hstack(
        [t[t["country_code"] == code].filter(regex=r"^\d").to_numpy()[0] for t in tables]
    )


@pytest.fixture
def wpp(public_data):
    return public_data("wpp2019")


def test_a_constant_hazard_gives_the_closed_forms():
    table = LifeTable.from_hazards(np.full((2, 400), 0.1))
    assert table.life_expectancy == pytest.approx(10)
    newborns = (1 - np.exp(-0.5)) / 0.5
    assert table.survival_ratios()[0] == pytest.approx([newborns, *[np.exp(-0.5)] * 20])


@pytest.mark.parametrize("name", FOUR)
def test_life_expectancy_and_migration_are_the_uns(wpp, public_data, name):
    country = un_country(name)
    for sex, stem in ((FEMALE, "e0F"), (MALE, "e0M")):
        published = un_rows(public_data, country.code, stem, f"{stem}proj")
        assert country.life_table.life_expectancy[:, sex] == pytest.approx(published, abs=0.02)
    gap = country.net_migrants.sum(axis=(1, 2)) - 1000 * un_rows(
        public_data, country.code, "migration"
    )
    assert abs(gap).sum() / country.people[1:].sum() < 1e-4


def test_survival_ratios_are_those_of_indias_published_life_table(public_data):
    table = pd.read_csv(public_data("wpp2019/life_table_India.csv")).query("AgeGrpStart < 100")
    for sex, code in ((MALE, 1), (FEMALE, 2)):
        published = table.query(f"SexID == {code}")["Sx"].to_numpy().reshape(30, 21)
        assert un_country("India").survival[:, sex, :18] == pytest.approx(
            published[:, :18], abs=1e-3
        )


@pytest.mark.parametrize("name", FOUR)
def test_the_projection_gives_the_uns_births_deaths_and_people(wpp, name):
    country = un_country(name)
    projection, (births, deaths) = country.project(), published_events(country)
    assert projection.births == pytest.approx(births, rel=1e-3)
    assert projection.deaths == pytest.approx(deaths, rel=5e-3)
    totals = country.people.sum(axis=(1, 2))
    assert country.project(2020).people.sum(axis=(1, 2)) == pytest.approx(totals[14:], rel=1e-3)


def test_names_aliases_codes_and_variants(wpp):
    assert len(country_names()) == 201
    assert {un_country(name).code for name in ("uk", "U.K.", "the United Kingdom", 826)} == {826}
    assert un_country("Côte d'Ivoire").code == 384
    low, medium, high = (un_country("India", v).people[-1].sum() for v in ("low", "medium", "high"))
    assert low < medium < high
    with pytest.raises(InputError, match="Did you mean 'Norway'"):
        un_country("Norwya")


def test_missing_data_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("KINTOWN_DATA", str(tmp_path))
    with pytest.raises(InputError, match="kintown data fetch"):
        un_country("Norway")


def test_the_example_country_goes_through_a_transition():
    country = example_country()
    children, lifespan = 5 * country.fertility.sum(axis=1), country.life_table.life_expectancy
    assert "invented" in country.name
    assert children[0] > 6 > 2 > children[-1]
    assert lifespan[0].max() < 50 < 75 < lifespan[-1].min()


def test_yearly_migrants_come_in_fifths_and_newborns_in_fifteenths():
    migration = NetMigration(np.full((1, 2, 2), 150.0), 1950, 5)
    years = [migration.between(year * YEAR, (year + 1) * YEAR)[0] for year in range(1950, 1955)]
    assert np.transpose(years) == pytest.approx(np.array([[10, 20, 30, 40, 50], [30] * 5]))
