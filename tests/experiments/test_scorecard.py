"""`kintown validate --families --country`, and the scorecard in a run's report."""

import pandas as pd
import pytest

from kintown.base.results import results_in
from kintown.experiments.family_report import family_sections
from kintown.experiments.validation.scorecard import mean_errors
from kintown.model import TownModel
from tests.helpers import kintown

SMALL = ["validate", "--families", "--population", 500, "--jobs", 1]
pytestmark = pytest.mark.usefixtures("short_past")


def test_each_figure_is_simulated_in_its_own_year_and_marked(public_data, tmp_path):
    public_data("families")
    result = kintown(*SMALL, "--country", "Italy", "--country", "Finland", "--out", tmp_path)
    assert "Older people living alone" in result.stdout
    table = pd.read_csv(tmp_path / "families.csv").set_index(["country", "measure"]).sort_index()
    alone = table.loc["Italy", "old_women_alone"]
    assert alone[["year", "observed", "basis"]].tolist() == [2011, 0.38, "input"]
    assert alone["error"] == pytest.approx(alone["simulated"] - 0.38)
    unseen = table.loc["Finland", "old_women_alone"]
    assert (unseen["basis"], pd.isna(unseen["error"])) == ("prediction", True)
    assert "Finland" in (tmp_path / "report.html").read_text("utf-8")


def test_without_the_tables_the_schedules_are_the_reference(public_data, tmp_path, monkeypatch):
    public_data("wpp2019")
    monkeypatch.setattr("kintown.experiments.validation.scorecard.figures_folder", lambda: None)
    result = kintown(*SMALL, "--country", "Italy", "--out", tmp_path / "out")
    assert "the reference is the shipped schedules" in result.stdout
    table = pd.read_csv(tmp_path / "out/families.csv").set_index("measure")
    assert table["reference"].equals(table["schedule"])
    assert table.loc["share_three_generations", "basis"] == "unknown"
    assert set(results_in(tmp_path / "out")) == set((tmp_path / "out").iterdir())
    refused = kintown(*SMALL, "--country", "Italy", "--data", tmp_path, "--out", tmp_path / "no")
    assert "un_households_2019.xlsx" in refused.stderr


def test_mean_errors_count_each_country_once():
    rows = [(1, "women_childless", 0.01), (1, "women_two_children", -0.05)]
    rows += [(2, "women_childless", 0.03)]
    table = pd.DataFrame(rows, columns=["code", "measure", "error"]).assign(source="invented")
    assert mean_errors(table).to_numpy().tolist() == [
        ["Childless women", 2, 2],
        ["Family sizes, largest error", 1, 5],
    ]


def test_a_run_shows_its_countrys_scorecard_and_says_what_is_predicted(public_data):
    public_data("wpp2019")
    model = TownModel(country="India", initial_population=500, rng=1)
    (table,) = family_sections(model)[0].tables
    row = table.set_index("Measure").loc["Men of 65 or over who live with a partner"]
    assert row["Simulated"] == f"{model.families()['old_men_with_partner']:.1%}"
    assert "no figures from India on childlessness; family sizes; young" in str(model.notes)
    assert not family_sections(TownModel(initial_population=50, rng=1))
