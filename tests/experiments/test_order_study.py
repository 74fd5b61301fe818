import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kintown.experiments.orders.analysis import OUTCOMES, Analysis, bias, variance_analysis
from kintown.experiments.orders.report import conclusions, write_order_study
from kintown.experiments.orders.study import OrderStudy, study_orders
from kintown.model import InputError
from kintown.model.orders import CALENDAR_ORDERS, FIXED_ORDERS
from tests.helpers import kintown


def invented_study(effect):
    """Noise, and a difference between the orders that have divorce before birth and the rest."""
    kinds = {"daily": ["daily"], "fixed": FIXED_ORDERS, "calendar": CALENDAR_ORDERS}
    runs = pd.DataFrame(
        {"kind": kind, "order": order, "seed": seed, "seconds": 1}
        for kind, orders in kinds.items()
        for order in orders
        for seed in range(4)
    )
    planted = np.array([order.find("divorce") < order.find("birth") for order in runs["order"]])
    runs[OUTCOMES] = np.random.default_rng(1).normal(1000, 1, (len(runs), len(OUTCOMES)))
    runs[OUTCOMES] -= effect * planted[:, None]
    return OrderStudy(runs, runs.assign(year=2030), {})


def test_conclusions_come_from_the_runs(tmp_path):
    found = write_order_study(invented_study(effect=50), tmp_path)[0]
    assert "divorce before birth gives a smaller, younger population: -5.0" in found
    gaps = pd.read_csv(tmp_path / "bias.csv").set_index("order")["deaths"]
    assert gaps["calendar:divorce,birth,marriage"] == pytest.approx(-5, abs=0.3)
    nothing = invented_study(effect=0)
    assert "no precedence explains" in conclusions(Analysis(nothing.runs, nothing.years))[0]


@pytest.mark.parametrize(("broken", "tables"), [("write_page", 7), ("Analysis", 2)])
def test_a_failing_report_leaves_the_tables(tmp_path, monkeypatch, broken, tables):
    monkeypatch.setattr(f"kintown.experiments.orders.report.{broken}", lambda *_, **__: 1 / 0)
    write_order_study(invented_study(effect=50), tmp_path)
    assert len(list(tmp_path.glob("*.csv"))) == tables
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 67 * 4
    assert "ZeroDivisionError" in (tmp_path / "report.html").read_text()


def test_with_two_orders_the_analysis_of_variance_is_the_paired_t_test():
    runs = invented_study(effect=1).runs.query("kind == 'calendar'")[:8]
    expected = stats.ttest_rel(runs["births"][:4], runs["births"][4:]).pvalue
    table = variance_analysis(runs).set_index(["outcome", "factor"])
    assert table.loc[("births", "order"), "p"] == pytest.approx(expected)


def test_a_run_with_no_value_is_counted_and_not_averaged_away():
    study = invented_study(effect=0)
    runs = study.runs.assign(mean_age=40.1, births=0)
    runs.loc[runs["kind"] == "fixed", ["mean_age", "births"]] = 44.11, 3
    runs.loc[runs.index[-1], "mean_age"] = np.nan
    table = bias(runs, "kind").set_index("kind")
    assert table["mean_age"].to_dict() == pytest.approx({"calendar": 0, "fixed": 10})
    assert table["mean_age_missing"].to_dict() == {"calendar": 1, "fixed": 0}
    assert table["births"].isna().all()  # Three more than none is no percentage.

    analysis = Analysis(runs, study.years)
    assert analysis.variance.query("outcome == 'mean_age'")["p"].isna().all()
    text = " ".join(conclusions(analysis))
    assert "1 of 268 runs ended with nobody" in text
    assert "Births against daily steps: no value" in text


def test_a_test_that_cannot_be_made_gives_no_verdict():
    study = invented_study(effect=0)
    text = " ".join(conclusions(Analysis(study.runs.assign(population=7), study.years)))
    assert "too little variation to test" in text
    assert "significant" not in text


@pytest.mark.thorough
def test_the_command_runs_every_order_even_when_nothing_varies(tmp_path):
    result = kintown(
        "orders", "--population", 1, "--end", 2021, "--seeds", 2, "--jobs", 1, "--out", tmp_path
    )
    assert result.returncode == 0, result.stderr
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 67 * 2


def test_the_study_refuses_an_order():
    with pytest.raises(InputError, match="sets order and clock"):
        study_orders({"order": "calendar"})


@pytest.mark.slow
def test_the_study_finds_the_papers_result_and_calendar_is_closest_to_daily(public_data):
    public_data("wpp2019")
    study = study_orders({"country": "UK", "initial_population": 100_000}, seeds=6)
    analysis = Analysis(study.runs, study.years)
    assert "ageing before death gives a smaller, younger" in conclusions(analysis)[0]
    bias = analysis.bias_by_group.set_index("group")
    assert bias["deaths"]["class 1"] < bias["deaths"]["calendar"] < bias["deaths"]["class 2"]
    assert bias["deaths"].abs().idxmin() == bias["population"].abs().idxmin() == "calendar"
