import re
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pandas as pd
import pytest

from kintown.experiments.census import Census
from kintown.experiments.reports import Section, report_may_fail, where_to_look, write_report
from kintown.experiments.reports.pages import sources_of
from kintown.experiments.run_report import write_run_report
from kintown.experiments.sweep import run_sweep
from kintown.experiments.sweep.spec import Sweep
from kintown.experiments.validation import MEASURES, Validation
from kintown.experiments.validation.report import write_validation
from kintown.model import TownModel
from kintown.synthesis.iterative import EXAMPLE, build_area, plan_areas


def test_a_failed_report_says_why_and_is_not_offered(tmp_path, caplog):
    write_report(page := tmp_path / "report.html", "Title", [])
    assert where_to_look(tmp_path) == f"Open {page}"
    with report_may_fail(page):
        raise ValueError("<no> 100%s")
    assert "ValueError: &lt;no&gt; 100%s" in page.read_text("utf-8")
    (record,) = caplog.records
    assert record.getMessage().startswith("report.html could not be made (ValueError: <no> 100%s)")
    assert where_to_look(tmp_path) == f"The tables are in {tmp_path}, without a report."
    with pytest.raises(KeyboardInterrupt), report_may_fail(page):
        raise KeyboardInterrupt


def test_a_synthesis_and_a_validation_keep_their_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(Section, "chart", lambda *_: 1 / 0)
    census = Census([build_area(plan_areas(**EXAMPLE)[0])])
    census.write(tmp_path / "a")
    assert len(pd.read_csv(tmp_path / "a/persons.csv")) == len(census.areas[0].persons)
    run = {"country": "A", "design": "d", "selection": "quota", "year": [2000, 2005]}
    run |= dict.fromkeys(MEASURES, 90) | {f"un_{name}": 100 for name in MEASURES}
    write_validation(Validation(pd.DataFrame(run)), tmp_path / "b")
    assert set(pd.read_csv(tmp_path / "b/divergence.csv")["births"]) == {10}
    for name in "ab":
        assert "could not be made" in (tmp_path / name / "report.html").read_text("utf-8")


def test_two_threads_draw_what_one_does_and_leave_matplotlib_as_it_was():
    def draw(before=lambda: None, inside=lambda: None):
        before()
        with (section := Section("s")).chart("t", "x", "y") as axes:
            axes.plot([1, 2])
            inside()
        return section.charts

    alone, salt = draw(), mpl.rcParams["svg.hashsalt"]
    first_in, second_in = threading.Event(), threading.Event()
    # If it could, the second would begin inside the first's chart and end after it.
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(draw, inside=lambda: (first_in.set(), second_in.wait(0.2)))
        second = pool.submit(draw, first_in.wait, lambda: (second_in.set(), first.result()))
    assert first.result() == second.result() == alone
    assert mpl.rcParams["svg.hashsalt"] == salt


def opening_and_ending(folder):
    page = (folder / "report.html").read_text("utf-8")
    result = re.search(r'</h1>\s*<div class="result"><p>(.*)</p>', page)[1]
    heading, _, sources = page.rpartition("<h2>")[2].partition("</h2>")
    assert heading == "Sources"
    return result, sources, page


def test_a_runs_report_gives_its_result_its_own_settings_and_its_sources(tmp_path):
    table = tmp_path / "mine&.csv"
    table.write_text("age,qx\n" + "".join(f"{age},{0.001 * 1.06**age:.4f}\n" for age in range(101)))
    model = TownModel(initial_population=200, history=0, end=2022, mortality=table, seed=1)
    model.run_model()
    write_run_report(tmp_path / "report.html", model, model.households())
    result, sources, page = opening_and_ending(tmp_path)
    assert f"from 67.9 million in 2020 to {model.population.size * 0.33943:.3g} million" in result
    assert "World Population Prospects 2019" in sources
    assert "mortality: mine&amp;.csv" in sources
    assert "<td></td>" not in page
    assert "basic_death_rate" not in page
    assert "<td>history</td>" in page
    assert str(tmp_path) not in page


def test_a_branchs_report_says_what_changed_and_when(tmp_path):
    model = TownModel(initial_population=100, history=0, end=2030, clock="5-year", seed=1)
    model.run_model()
    model = model.branch(end=2033, clock="month")
    model.run_model()
    model = model.branch(end=2034, seed=7, fertility_scale=0.5)
    model.run_model()
    write_run_report(tmp_path / "report.html", model, model.households())
    assert re.findall(
        "In (.*) the run branched, and changed (.*).<", opening_and_ending(tmp_path)[2]
    ) == [
        ("2030", "clock from 5-year to month"),
        ("2033", "seed from 1 to 7; fertility_scale from 1 to 0.5"),
    ]


def test_an_empty_runs_report_describes_nobody(tmp_path):
    model = TownModel(initial_population=0, history=0, end=2021, migration_scale=0, seed=1)
    model.run_model()
    write_run_report(tmp_path / "report.html", model, model.households())
    page = opening_and_ending(tmp_path)[2]
    assert re.findall("<h2>(.*)</h2>", page) == ["Summary", "Over time", "Settings", "Sources"]
    assert "stands for" not in page


def test_a_past_of_the_usual_length_is_no_setting_of_the_users(tmp_path):
    model = TownModel(preset="paper", initial_population=50, end=2020, rng=1)
    write_run_report(tmp_path / "report.html", model, model.households())
    assert "<td>history</td>" not in opening_and_ending(tmp_path)[2]


@pytest.mark.thorough
def test_a_sweeps_report_names_its_scenarios_by_their_values(tmp_path):
    settings = {"initial_population": 300, "history": 0, "country": "example", "end": 2025}
    sweep = Sweep(replicates=2, settings=settings, grid={"fertility_scale": [2, 0]})
    sizes = run_sweep(sweep, tmp_path).outcomes.groupby("scenario")["population"].mean()
    result, sources, page = opening_and_ending(tmp_path)
    assert f"{sizes[1]:.0f} (fertility_scale 0) to {sizes[0]:.0f} (fertility_scale 2)" in result
    assert "invented" in sources
    assert "<h2>Over time</h2>" in page


def test_printed_sentences_keep_a_users_text_as_it_was_given():
    name = "<p>a  {{ 1 }} &amp; b</p>"
    assert f"deaths and migration of {name}: United" in sources_of([{"country": name}])[0]
