import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pandas as pd
import pytest

from kintown.experiments.census import Census
from kintown.experiments.reports import Section, report_may_fail, where_to_look, write_report
from kintown.experiments.validation import MEASURES, Validation
from kintown.experiments.validation.report import write_validation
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
