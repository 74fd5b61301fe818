"""Measures of many runs are right or absent, and a failing report costs no table."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from kintown.cli import app
from kintown.experiments import sweep as sweep_module
from kintown.experiments.lessons.compare import compare
from kintown.experiments.reports import Section
from kintown.experiments.reports.intervals import means_with_margins
from kintown.experiments.runner import Runner
from kintown.experiments.sweep import Sweep, run_sweep
from kintown.experiments.sweep.sensitivity import METHODS, run_sensitivity

RANGES = {"fertility_scale": (0, 2), "mortality_scale": (0, 2)}


@pytest.fixture(autouse=True)
def invented_runs(monkeypatch):
    """The age at birth is 30 + seed + 3 × mortality, with no value at low fertility in seed 1."""

    def run(task):
        age = 30 + task["seed"] + 3 * task.get("mortality_scale", 1)
        is_missing = task["fertility_scale"] < 0.9 and task["seed"] == 1
        values = dict.fromkeys(["year", "population", "births", "deaths", "households"], age)
        values["mean_age_at_birth"] = np.nan if is_missing else age
        return values, {"Step": [0]} | {name: [value] for name, value in values.items()}

    monkeypatch.setattr(sweep_module, "_run", run)


def test_intervals_are_of_the_values_that_are_there():
    values = pd.DataFrame({"x": [1, 3, np.nan, np.inf, 5, np.nan, np.nan], "y": 1})
    table = means_with_margins(values, np.array([0, 0, 0, 0, 1, 1, 2]))
    assert list(table) == ["x", "x_margin", "x_missing", "y", "y_margin"]
    np.testing.assert_allclose(table["x"], [2, 5, np.nan])
    np.testing.assert_allclose(table["x_margin"], [12.706, np.nan, np.nan], rtol=1e-4)
    assert table["x_missing"].tolist() == [2, 1, 1]


def test_a_sweep_counts_the_runs_that_gave_no_value(tmp_path):
    run_sweep(Sweep(replicates=3, grid={"fertility_scale": [0, 1]}), tmp_path, Runner(1))
    columns = ["mean_age_at_birth", "mean_age_at_birth_missing"]
    assert pd.read_csv(tmp_path / "summary.csv")[columns].values.tolist() == [[35.5, 1], [35, 0]]
    assert pd.read_csv(tmp_path / "differences.csv")[columns].values.tolist() == [[0, 1]]
    assert "no value: mean_age_at_birth 1." in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("method", METHODS)
def test_an_effect_that_rests_on_a_run_with_no_value_is_absent(tmp_path, method):
    sweep = Sweep(replicates=2, samples=8, settings={"indicators": True}, ranges=RANGES)
    result = run_sensitivity(sweep, tmp_path, method, ["mean_age_at_birth", "deaths"], Runner(1))
    table = pd.read_csv(tmp_path / "sensitivity.csv").set_index(["outcome", "setting"])
    ages, deaths = table.loc["mean_age_at_birth"], table.loc["deaths"]

    missing = sum(each["fertility_scale"] < 0.9 for each in result.runs.scenarios)
    assert ages["missing"].tolist() == [missing] * 2
    assert f"{missing} of {len(result.runs.outcomes)} runs gave no value" in result.findings()[0]
    assert "nan" not in result.findings()[0]
    known = {"mortality_scale": 6} if method == "one-at-a-time" else {}
    assert ages["effect"].dropna().to_dict() == known
    assert ages["seed_share"].isna().all()

    assert deaths["effect"]["fertility_scale"] == 0
    if method != "sobol":
        assert deaths["effect"]["mortality_scale"] == pytest.approx(6)


@pytest.mark.parametrize(
    ("command", "tables"), [("sweep", ["summary", "differences"]), ("sensitivity", ["sensitivity"])]
)
def test_a_failing_report_costs_no_table(tmp_path, monkeypatch, command, tables):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Section, "chart", lambda *_: 1 / 0)
    (tmp_path / "s.toml").write_text("replicates=2\nsamples=4\nranges.fertility_scale = [1, 2]")
    result = CliRunner().invoke(app, [command, "s.toml", "--jobs", "1", "--out", "out"])
    assert result.exit_code == 0
    assert "without a report" in result.stdout
    assert all(len(pd.read_csv(f"out/{name}.csv")) for name in ["results", *tables])


def test_starting_again_leaves_no_measure_of_the_discarded_runs(tmp_path, monkeypatch):
    sweep = Sweep(grid={"fertility_scale": [0, 1]})
    run_sweep(sweep, tmp_path, Runner(1))
    monkeypatch.setattr(sweep_module, "_run", lambda task: 1 / 0)
    assert len(run_sweep(sweep, tmp_path, Runner(1), overwrite=True).failures) == 2
    assert {file.name for file in tmp_path.glob("*.csv")} == {"results.csv", "failures.csv"}


def test_a_comparison_starts_from_seed_zero_if_asked():
    runs = compare({"initial_population": 10, "end": 2021, "seed": 0}, {"usual": {}}, seeds=2)
    assert set(runs["seed"]) == {0, 1}
