import signal
import subprocess
import sys
import time

import networkx as nx
import pandas as pd
import pytest

from kintown.model import TownModel
from tests.helpers import files_in, kintown

RUN = ["run", "--population", "300", "--clock", "week", "--end", "2030", "--seed", "1"]
RUN += ["--set", "history=5"]

# The real command, killed without warning while it writes its third checkpoint.
KILLED_WHILE_SAVING = """
import os, signal
from kintown.cli import main
calls = []
def fsync(file):
    calls.append(file)
    if len(calls) == 3:
        os.ftruncate(file, 100)
        os.kill(os.getpid(), signal.SIGKILL)
os.fsync = fsync
main()
"""


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    assert kintown(*RUN, "--out", folder).returncode == 0
    return files_in(folder)


def assert_resumes(folder, unbroken):
    result = kintown("resume", folder)
    assert result.returncode == 0, result.stderr
    assert {name: files_in(folder)[name] for name in unbroken} == unbroken


@pytest.mark.thorough
def test_a_run_killed_while_saving_resumes_from_its_last_whole_checkpoint(tmp_path, unbroken):
    command = [
        sys.executable,
        "-c",
        KILLED_WHILE_SAVING,
        *RUN,
        "--save-every",
        "2",
        "--export=events",
        "--out",
        tmp_path,
    ]
    assert subprocess.run(command, capture_output=True, check=False).returncode == -signal.SIGKILL
    assert TownModel.load(tmp_path).year == 2024
    assert_resumes(tmp_path, unbroken)
    assert TownModel.load(tmp_path).year == 2030, "it goes on saving"
    assert (tmp_path / "events.csv").exists()


def test_ctrl_c_saves_and_leaves_earlier_results_intact(tmp_path):
    (tmp_path / "series.csv").write_text("earlier")
    options = ["--end", "3000", "--save-every", "1", "--out", tmp_path, "--overwrite"]
    command = [sys.executable, "-m", "kintown.cli", *RUN, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (tmp_path / "checkpoint.npz").exists():
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "kintown resume" in process.communicate()[1]
    assert process.returncode == 130
    assert (tmp_path / "series.csv").read_text() == "earlier"
    assert TownModel.load(tmp_path).running


def test_run_json_repeats_a_run_and_exports_open_in_other_tools(tmp_path, unbroken):
    (tmp_path / "run.json").write_bytes(unbroken["run.json"])
    out = tmp_path / "out"
    result = kintown(
        "run", tmp_path / "run.json", "--export", "graphml", "--export", "parquet", "--out", out
    )
    assert result.returncode == 0, result.stderr
    assert {name: files_in(out)[name] for name in unbroken} == unbroken
    persons, events = (pd.read_parquet(out / f"{name}.parquet") for name in ("persons", "events"))
    assert persons["id"].tolist() == pd.read_csv(out / "persons.csv")["id"].tolist()
    assert (events["event"] == "birth").sum() == pd.read_csv(out / "series.csv")["births"].sum()
    graph = nx.read_graphml(out / "kinship.graphml", node_type=int, force_multigraph=True)
    parents = {(one, other) for one, other, kind in graph.edges(data="kind") if kind == "parent"}
    assert set(persons[["mother", "id"]].dropna().itertuples(index=False)) < parents
