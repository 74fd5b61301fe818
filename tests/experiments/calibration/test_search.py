"""The search, on functions whose best point is known."""

import numpy as np
import pytest

from kintown.experiments.calibration.scales import Scales
from kintown.experiments.calibration.search import fewest_points, search
from kintown.experiments.calibration.surface import Surface


def searched(errors, guess, budget, noise=0.0, **options):
    """The answer, and every point that was tried."""
    rng, tried = np.random.default_rng(0), []

    def evaluate(points):
        tried.extend(points)
        exact = np.array([errors(point) for point in points])
        return points, exact + noise * rng.normal(size=exact.shape)

    return search(evaluate, np.array(guess), budget, **options), np.array(tried)


@pytest.mark.parametrize(("settings", "targets", "budget"), [(7, 12, 42), (16, 45, 120)])
def test_the_answer_is_better_than_the_noise_of_any_run(settings, targets, budget):
    rng = np.random.default_rng(1)
    mixing, hidden = rng.normal(size=(targets, settings)), rng.uniform(0.1, 0.9, settings)

    def errors(point):
        return 20 * (np.tanh(mixing @ (point - 0.5)) - np.tanh(mixing @ (hidden - 0.5)))

    found, _ = searched(errors, [0.5] * settings, budget, noise=1)
    assert np.sqrt(np.mean(errors(found) ** 2)) < 0.4


@pytest.mark.parametrize("budget", [fewest_points(3), 13, 47])
def test_the_budget_and_the_bounds_are_obeyed(budget):
    _, tried = searched(lambda point: 10 * (point - 3), [0, 0.5, 1], budget)
    assert len(tried) == budget
    assert ((tried >= 0) & (tried <= 1)).all()


def test_it_crosses_a_whole_range_along_a_steep_curve():
    found, _ = searched(lambda point: np.exp(5 * point) - np.exp(5 * 0.1), [1.0], 25)
    assert found == pytest.approx([0.1], abs=0.01)


def test_the_pull_gives_the_ridge_solution():
    found, _ = searched(lambda point: [4 * (point[0] - 0.8)], [0.4, 0.3], 25, pull=4)
    assert found == pytest.approx([0.6, 0.3], abs=0.005)


def test_a_target_is_not_escaped_by_losing_its_value():
    def errors(point):
        return [10 * (point[0] - 0.9), 0 if point[0] < 0.6 else np.nan]

    found, _ = searched(errors, [0.2], 32)
    assert 0.5 < found[0] < 0.6


@pytest.mark.parametrize("noise", [0, 3])
def test_leeway_is_wide_for_idle_settings_and_for_those_that_stand_in_for_each_other(noise):
    rng = np.random.default_rng(2)
    points = rng.normal(0.5, 0.08, (60, 4))
    effects = np.repeat([[40, 0, 0, 0], [0, 40, 40, 0]], 10, axis=0)
    surface = Surface.of(points, points @ effects.T + noise * rng.normal(size=(60, 20)))
    assert (surface.leeway(np.full(4, 0.5)) < 0.25).tolist() == [True, False, False, False]
    assert np.median(surface.noise) == pytest.approx(noise, abs=0.5)


def test_scales():
    scales = Scales(
        {"fertility_scale": (0.1, 10), "mortality_scale": (1, 3), "marriage_candidates": (2, 5)}
    )
    assert list(scales.settings(np.array([0.5, 0.5, 0.4])).values()) == [1, 2, 3]
    beyond = {"fertility_scale": 0, "mortality_scale": 9, "marriage_candidates": None}
    assert scales.point(beyond).tolist() == [0, 1, 0.5]
