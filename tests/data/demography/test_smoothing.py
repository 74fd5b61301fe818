"""Smooth years in split-exposure, against formulas and the five-year projection."""

import numpy as np
import pytest

from kintown.base.units import YEAR
from kintown.data.demography.smoothing import graduate
from kintown.model import TownModel


def test_graduation_recovers_a_curve_from_its_means():
    gompertz = 1e-4 * np.exp(0.09 * np.arange(60))
    found = graduate(gompertz.reshape(12, 5).mean(axis=1), np.arange(0, 61, 5))
    assert found[5:-5] == pytest.approx(gompertz[5:-5], rel=0.02)


def test_graduation_keeps_each_mean_and_holds_a_shock_in():
    means = np.array([1, 1, 30, 1, 0, 0, 2.0])
    found = graduate(means, np.arange(0, 36, 5)).reshape(7, 5)
    assert found.mean(axis=1) == pytest.approx(means)
    assert 0 <= found.min() <= found[[1, 3]].max() < 2


def run(order="split-exposure", **settings):
    quiet = {"marriage_scale": 0, "divorce_scale": 0, "initial_population": 60_000, "rng": 1}
    model = TownModel(country="example", start=2040, history=0, order=order, **quiet | settings)
    model.run_model()
    return model


@pytest.fixture(scope="module")
def smooth():
    return run(end=2060)


def test_deaths_do_not_jump_between_periods_as_they_do_in_the_papers_design(smooth):
    def largest_step(model):
        return model.series()["deaths"][1:].pct_change().abs().max()

    papers = run("split-fertility", end=2050, initial_population=20_000)
    assert largest_step(smooth) < 0.04 < 0.15 < largest_step(papers)
    assert [any("sawtooth" in n.fact for n in each.notes) for each in (papers, smooth)] == [1, 0]


@pytest.mark.parametrize("clock", ["year", "4", "5-year"])
def test_five_year_totals_are_the_projections(smooth, clock):
    model = smooth if clock == "year" else run(end=2050, clock=clock)
    projection, series = model.sources.country.project(2040), model.series()[1:]
    totals = series.groupby((series["year"] - 2041) // 5)[["births", "deaths"]].sum()
    for name, found in totals.items():
        expected = getattr(projection, name)[: len(found)] / model.sources.scale
        assert found.tolist() == pytest.approx(expected, rel=0.005), name


def test_chances_go_by_single_years_of_age(smooth):
    """The example's mortality rises by 10% a year of age, and its teenage births faster."""
    people, events = smooth.population.people, smooth.events
    births = events.query("event == 'birth'")["person"].to_numpy()
    mothers = np.bincount((people.born[births] - people.born[people.mother[births]]) // YEAR)
    assert mothers[19] > 2 * mothers[15] > 0

    age = (2040 * YEAR - people.born) // YEAR
    died = ~people.alive & ~people.emigrated & (people.gone <= 2045 * YEAR)
    youngest, oldest = (died[(age >= 60) & (age < 80) & (age % 5 == k)].mean() for k in (0, 4))
    assert oldest / youngest == pytest.approx(np.exp(4 * 0.098), rel=0.2)
