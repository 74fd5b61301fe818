import copy
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

from kintown.agents import features
from kintown.experiments.run_files import repeat_run, write_run
from kintown.model import InputError, TownModel
from kintown.model.orders import CALENDAR_ORDERS, FIXED_ORDERS, NAMED_ORDERS
from tests.helpers import assert_same_run, files_in
from tests.invariants import check_columns, check_views
from tests.model.processes.test_own_processes import Flu

FORMAT_1 = Path(__file__).with_name("format-1.npz")
SMALL = {"country": "example", "initial_population": 300, "migration_scale": 10, "rng": 1}


def stepped(steps, **settings):
    model = TownModel(**{**SMALL, **settings})
    for _ in range(steps):
        model.step()
    return model


@pytest.mark.parametrize("order", [*NAMED_ORDERS, *CALENDAR_ORDERS, *FIXED_ORDERS])
def test_a_saved_run_goes_on_as_if_unbroken(tmp_path, order):
    model = stepped(2, order=order, end=2025)
    model.save(tmp_path / "run.npz")
    assert_same_run(TownModel.load(tmp_path / "run.npz"), model)


@pytest.mark.parametrize("settings", [{"clock": "month", "end": 2023}, {"country": None}])
def test_the_files_are_the_same_with_own_columns_and_reporters(tmp_path, settings):
    code = {
        "processes": [Flu()],
        "model_reporters": {"steps": "steps"},
        "agent_reporters": {"a": "age"},
    }
    model = stepped(7, **code, **settings)
    model.save(tmp_path / "run.npz")
    loaded = TownModel.load(tmp_path / "run.npz", **code)
    for feature in (features.just(features.column("immune")), features.just(features.alive)):
        assert np.array_equal(loaded.select(feature), model.select(feature))
    assert (loaded.random.random(), loaded.rng.random()) == (
        model.random.random(),
        model.rng.random(),
    )
    check_views(loaded)
    loaded.run_model()
    write_run(loaded, tmp_path / "loaded")
    write_run(unbroken := stepped(model.clock.steps, **code, **settings), tmp_path / "unbroken")
    assert files_in(tmp_path / "loaded") == files_in(tmp_path / "unbroken")
    agents = [
        each.datacollector.get_agent_vars_dataframe().sort_index() for each in (loaded, unbroken)
    ]
    assert agents[0].equals(agents[1])
    with pytest.raises(InputError, match=r"processes of its own \(flu\)"):
        TownModel.load(tmp_path / "run.npz")


def test_one_state_branches_into_seeds_and_scenarios_that_run_json_repeats(tmp_path):
    model = stepped(10, preset="paper", country=None, initial_population=2_000)
    before = model.persons()
    branches = [
        model.branch(end=2033, rng=2),
        model.branch(end=2033, rng=3),
        model.branch(end=2033, basic_divorce_rate=0, clock="month"),
    ]
    for branch in branches:
        branch.run_model()
        check_columns(branch)
        assert branch.series()[:11].equals(model.series())
    assert model.persons().equals(before)
    assert not branches[0].persons().equals(branches[1].persons())
    assert branches[2].series()["divorces"].tolist()[11:] == [0, 0, 0]
    write_run(branches[2], tmp_path)
    assert_same_run(repeat_run(tmp_path / "run.json"), branches[2])
    with pytest.raises(InputError, match="initial_population shaped the start"):
        model.branch(initial_population=5)


def test_a_checkpoint_needs_none_of_the_input_files(tmp_path):
    (tmp_path / "q.csv").write_text("age,qx\n" + "".join(f"{age},0.1\n" for age in range(101)))
    model = stepped(2, mortality=tmp_path / "q.csv")
    model.save(tmp_path / "run.npz")
    (tmp_path / "q.csv").unlink()
    assert_same_run(TownModel.load(tmp_path / "run.npz"), model)


def test_a_full_disk_leaves_the_earlier_checkpoint(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    stepped(1).save(tmp_path / "run.npz")
    before = files_in(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        stepped(2).save(tmp_path / "run.npz")
    assert files_in(tmp_path) == before


def test_damaged_newer_and_pickled_files_are_refused(tmp_path):
    whole, path = FORMAT_1.read_bytes(), tmp_path / "run.npz"
    for content in (whole[: len(whole) // 2], whole[:200] + b"changed" + whole[207:], b""):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            TownModel.load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("header.json", '{"format": 99, "version": "9.0"}')
    with pytest.raises(InputError, match="upgrade"):
        TownModel.load(path)
    np.savez(path, **{"0": np.array([{}], object)})
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("header.json", '{"format": 1, "population": {"$array": 0}}')
    with pytest.raises(InputError, match="damaged"):
        TownModel.load(path)


def test_the_kept_checkpoint_of_format_1_opens_whole():
    """Never rewrite this file: it stands for the checkpoints that users have."""
    model = TownModel.load(FORMAT_1, processes=[Flu()])
    assert (model.year, model.steps, model.settings.order) == (2025, 5, "calendar")
    assert model.series()["population"].tolist() == [60, 59, 63, 64, 62, 61]
    assert (len(model.kinship), len(model.events), model.persons()["immune"].sum()) == (88, 90, 35)
    while model.running:
        model.step()
        check_columns(model)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_python_can_copy_a_model(duplicate):
    model = stepped(2)
    check_views(model)
    twin = duplicate(model)
    assert_same_run(twin, model)
    check_views(twin)
