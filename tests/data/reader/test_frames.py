"""A DataFrame in place of a file."""

import shutil

import numpy as np
import pandas as pd
import pytest

from kintown.data import InputError, rate_files
from kintown.data.reader import Source, frames
from kintown.experiments.run_files import repeat_run, write_run
from kintown.experiments.runner import Runner
from kintown.experiments.sweep import Sweep, run_sweep
from kintown.model import TownModel
from kintown.synthesis.iterative import plan_areas

DYING = pd.DataFrame({"qx": 0.02}, index=pd.RangeIndex(101, name="age"))
BIRTHS = pd.DataFrame({"age": ["15-29", "30-44"], "births per woman": [0.08, 0.05]})
PEOPLE = pd.DataFrame({"sex": ["f", "m"] * 20, "age": range(20, 60), "household": range(40)})


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "frames_folder", lambda: tmp_path / "kept")
    return tmp_path / "kept"


def test_indexes_levels_and_categories_are_labels(kept):
    wide = pd.concat({"female": DYING, "male": DYING * 2}, axis=1)
    assert rate_files.read_mortality(wide).values[0, :, 50].tolist() == [0.02, 0.04]
    groups = pd.cut([1, 30, 70], [0, 18, 65, 100], right=False)
    ages = pd.DataFrame({"age": groups, "n": [20, 60, 20]}, index=[7, 3, 9])
    (area,) = plan_areas(ages, pd.DataFrame({"size": [1, 2], "households": [20, 40]}))
    assert [(c.who[0].sum(), c.value) for c in area.ages] == [(18, 20), (47, 60), (35, 20)]
    assert rate_files.read_density(pd.DataFrame(np.ones((12, 8)))).sum() == 96
    assert not kept.exists()


def test_the_advice_for_a_frame_works():
    frame = DYING.rename(columns={"qx": "rate"})
    with pytest.raises(InputError, match=r"Source.parse\(frame, measure='qx'\)"):
        TownModel(mortality=frame)
    model = TownModel(mortality=Source.parse(frame, measure="qx"), initial_population=10)
    assert model.sources.rates.mortality.values[0, 0, 50] == 0.02


def test_checkpoints_and_run_json_outlive_the_frames(tmp_path, kept):
    tables = {"mortality": DYING, "fertility": BIRTHS, "density": pd.DataFrame(np.ones((12, 8)))}
    model = TownModel(people=PEOPLE, end=2030, rng=1, **tables)
    model.step()
    model.save(tmp_path / "run.npz")
    model.run_model()
    write_run(model, tmp_path / "out")
    shutil.rmtree(kept)
    for again in (TownModel.load(tmp_path / "run.npz"), repeat_run(tmp_path / "out/run.json")):
        again.run_model()
        assert again.persons().equals(model.persons())


def test_people_come_with_their_households_and_dead():
    persons = PEOPLE.assign(id=range(40), mother=[40, *[None] * 39])
    departed = pd.DataFrame({"id": [40], "sex": "f", "born": 1950, "gone": 2019.5})
    model = TownModel(people={"persons": persons, "departed": departed}, rng=1)
    assert not model.person(0).mother.alive


def test_a_sweep_over_frames_resumes(tmp_path):
    def sweep():
        grid = {"mortality": [DYING * 0, DYING * 20]}
        made = Sweep(settings={"people": PEOPLE.copy(), "end": 2022}, grid=grid)
        return run_sweep(made, tmp_path / "sweep", Runner(jobs=1))

    none, many = sweep().outcomes["deaths"]
    assert none == 0 < many
    assert sweep().resumed == 2
