import numpy as np
import pytest
from scipy import stats

from kintown.model.measures import frames
from kintown.space.towns import UK_DENSITY
from tests.helpers import assert_count, paper_model
from tests.invariants import check_columns


@pytest.fixture(scope="module")
def model():
    return paper_model(initial_population=100_000, rng=1)


def test_ages_sexes_and_marriages(model):
    people = model.persons()
    assert stats.kstest(2020 - people["born"], stats.halfnorm(scale=25).cdf).pvalue > 1e-4
    assert_count((people["sex"] == "male").sum(), np.full(100_000, 0.5))
    men = people.query("sex == 'male' and age >= 18")
    assert_count(men["partner"].count(), np.full(len(men), 0.8))


def test_every_child_lives_with_parents_of_the_right_ages(model):
    people = model.persons()
    children = people.query("age < 18")
    mothers, fathers = people.loc[children["mother"]], people.loc[children["father"]]
    mothers_age = children["born"].to_numpy() - mothers["born"].to_numpy()
    assert 18.75 - 1e-9 <= mothers_age.min() < mothers_age.max() < 45
    assert (children["born"].to_numpy() - fathers["born"].to_numpy() >= 18.75 - 1e-9).all()
    assert mothers["partner"].tolist() == fathers["id"].tolist()
    assert children["household"].tolist() == mothers["household"].tolist()
    assert people.query("age >= 18")["mother"].isna().all()


def test_houses_follow_the_density_map_and_are_uniform_within_towns(model):
    homes = model.households()
    counts = np.bincount(homes["town"], minlength=96)[UK_DENSITY.ravel() > 0]
    assert stats.chisquare(counts, UK_DENSITY[UK_DENSITY > 0] / 21.3 * len(homes)).pvalue > 1e-4
    assert stats.kstest(np.append(homes["x"], homes["y"]), "uniform").pvalue > 1e-4
    assert frames.town_populations(model.population).sum() == 100_000


@pytest.mark.parametrize("size", [0, 1, 2, 3, 20])
@pytest.mark.parametrize("married", [0, 0.8, 1])
def test_children_whom_no_couple_fits_are_still_housed(size, married):
    for seed in range(10):
        model = paper_model(initial_population=size, start_married_rate=married, rng=seed)
        assert model.population.size == size
        check_columns(model)
