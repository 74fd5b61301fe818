import numpy as np
import pytest

from kintown.agents.matching import Market, age_factor
from kintown.base.units import NONE
from kintown.model.processes.marriage import children_factor, geo_factor
from tests.helpers import assert_count


def test_the_factors_match_hand_worked_values():
    gaps = np.array([-6, -2, -1.5, 0, 4.5, 5, 9])
    assert age_factor(gaps).tolist() == [0.2, 1, 1, 1, 1, 1, 0.2]
    assert geo_factor(np.array(2)) == pytest.approx(0.000335, rel=0.01)
    factors = children_factor(np.array([0, 0, 3, 40]), np.array([0, 2, 3, 40]))
    assert factors == pytest.approx([1, 0.1353, 20.09, 1000], rel=0.001)


@pytest.mark.parametrize("candidates", [None, 1000])
def test_brides_are_drawn_in_proportion_to_weight(candidates):
    rng = np.random.default_rng(1)
    kinds, fits = np.arange(600) % 3, np.where(np.arange(600) < 300, 0.02, 0.2)
    kind_weights = np.array([[1, 0.1, 0.01], [0.5, 0.5, 3]])
    market = Market(
        np.array([0, 1]), kinds, lambda a, b: kind_weights[a, b], lambda _, her: fits[her], rng
    )
    brides = np.array([market.match(candidates) for _ in range(1500)])
    for groom in (0, 1):
        weights = kind_weights[groom, kinds] * fits
        for group in (kinds == 0, kinds == 2, fits > 0.1):
            assert_count(
                group[brides[:, groom]].sum(), [weights[group].sum() / weights.sum()] * 1500
            )


@pytest.mark.parametrize("candidates", [None, 100])
@pytest.mark.parametrize("women", [0, 1, 300])
def test_each_woman_marries_once_and_a_groom_who_fits_nobody_stays_single(candidates, women):
    brides = Market(
        np.zeros(500, int),
        np.zeros(women, int),
        lambda a, b: np.ones(np.broadcast(a, b).shape),
        lambda him, her: (him % 5 > 0) * np.ones(len(her)),
        np.random.default_rng(1),
    ).match(candidates)
    assert sorted(brides[brides != NONE]) == list(range(women))
    assert (brides[::5] == NONE).all()
