"""Each country's own family settings, and what a user's settings do to them."""

import tomllib

import pytest

from kintown.data.sources.country_families import country_families
from kintown.data.sources.wpp import country_names
from kintown.model import Settings, TownModel
from kintown.model.scenarios import scenario_text
from tests.helpers import Z

INDIA, THE_UK = 356, 826


@pytest.fixture
def quick(public_data):
    public_data("wpp2019")
    return lambda **settings: TownModel(history=0, initial_population=100, rng=1, **settings)


def test_every_country_but_the_uk_has_settings_within_their_ranges(quick):
    for code in country_names().keys() - {THE_UK}:
        Settings.of(country_families(code).settings)
    assert quick(country="UK").settings.separation_rate == Settings().separation_rate


def test_the_run_says_whether_its_rules_are_fitted_or_borrowed(quick):
    assert "fitted to the UN's households of India" in str(quick(country="India").notes)
    assert "borrowed from its region, Northern Europe" in str(quick(country="Sweden").notes)
    assert "family rules" not in str(quick(country="India", preset="paper").notes)


def test_a_setting_that_is_given_wins_even_if_it_is_the_default(quick):
    usual, own = Settings().staying_with_parents, country_families(INDIA).settings
    model = quick(country="India", staying_with_parents=usual)
    assert model.family_rules.staying_with_parents == usual != own["staying_with_parents"]
    assert model.settings.separation_rate == own["separation_rate"]
    assert "This run changes staying_with_parents" in str(model.notes)
    saved = tomllib.loads(scenario_text(model.settings))
    assert saved["staying_with_parents"] == usual


def test_a_setting_that_is_given_holds_throughout_an_early_run(quick):
    given, fitted = (
        quick(country="India", start=1960, **each).rates.divorce
        for each in ({"separation_rate": 0.02}, {})
    )
    assert (given.hazards(1960) == given.hazards(2020)).all()
    assert fitted.hazards(1960).max() < fitted.hazards(1995).max() < fitted.hazards(2020).max()


@pytest.mark.parametrize(
    ("country", "year", "size", "alone"),
    [("India", 2015, 4.6, 0.041), ("Germany", 2011, 2.1, 0.38), ("Nigeria", 2015, 4.9, 0.115)],
)
def test_households_are_near_the_uns(public_data, country, year, size, alone):
    """The figures are from the UN's Database on Household Size and Composition 2019."""
    public_data("wpp2019")
    made = TownModel(country=country, start=year, initial_population=10_000, rng=1).families()
    assert made["mean_household_size"] == pytest.approx(size, rel=0.1)
    assert made["share_one_person"] == pytest.approx(alone, abs=0.05)


def test_japans_past_has_the_unions_of_1970_and_so_its_old_have_children(public_data):
    """The UN estimates that 80% of its women of 25-29 were then in a union, and 90% at 30-34."""
    public_data("wpp2019")
    then, now = (
        TownModel(country="Japan", start=year, initial_population=20_000, rng=1)
        for year in (1970, 2020)
    )
    for age, share in ((25, 0.80), (30, 0.90)):
        # About 800 women in each group, and the fit's own tolerance.
        allowed = Z * (share * (1 - share) / 800) ** 0.5 + 0.04
        assert then.families()[f"women_in_union_{age}"] == pytest.approx(share, abs=allowed)
    # Few have a child outside a union, so the childless old are not far above those never in one.
    assert now.kin.shares()["old_without_children"] < 0.25
