"""A measure has one name and one value, whichever command asks for it."""

import numpy as np
import pandas as pd
import pytest

from kintown.experiments.calibration import Calibration, Target, fit
from kintown.experiments.calibration.runs import observe
from kintown.experiments.run_files import write_run
from kintown.experiments.runner import Runner
from kintown.experiments.sweep import Sweep, run_sweep
from kintown.experiments.sweep.sensitivity import run_sensitivity
from kintown.model import InputError, TownModel, add_measure, list_measures
from kintown.model.measures.catalogue import MEASURES
from tests.helpers import kintown

SMALL = {"initial_population": 300, "history": 0, "end": 2022}
ALONE = Runner(jobs=1)


def women(model, members):
    ids = model.persons().query("sex == 'female'")["id"].to_numpy()
    return len(ids) if members is None else members[ids].sum()


def twice_the_women(model, members):
    return 2 * women(model, members)


@pytest.fixture
def own_measure():
    add_measure("women", women, "number", "The women.", of_groups=True)
    yield
    del MEASURES["women"]


def finished(**settings):
    model = TownModel(**SMALL | {"seed": 1} | settings)
    model.run_model()
    return model


def test_the_series_holds_every_measure_as_its_own_method_gives_it():
    model = finished(outcomes=list(list_measures().index), clock="2")
    last = model.series().iloc[-1]
    for values in (model.families(), model.kin.shares(), model.indicators(1)):
        assert not values.keys() - MEASURES.keys(), "Give each of these a row in catalogue.csv."
        assert last[list(values)].to_dict() == pytest.approx(values, nan_ok=True)
    assert model.measure(*MEASURES) == pytest.approx(last.drop("year").to_dict(), nan_ok=True)
    assert model.events.equals(finished(clock="2").events)


def test_a_branch_and_a_checkpoint_keep_outcomes_and_may_add_more(tmp_path):
    model = finished(outcomes="sandwiched")
    model.save(tmp_path / "run.npz")
    more = {"end": 2023, "outcomes": "sandwiched,old_living_alone"}
    for later in (model.branch(**more), TownModel.load(tmp_path / "run.npz", **more)):
        later.run_model()
        assert later.series()["sandwiched"].notna().all()
        assert later.series()["old_living_alone"].notna().tolist() == [False] * 3 + [True]


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'old_without_children'"):
        TownModel(outcomes="old_without_child")
    assert "'sandwiched'" in kintown("measures", "sandwich").stderr
    listed = kintown("measures").stdout
    assert all(f"{name} ({each.unit}" in listed for name, each in MEASURES.items())


@pytest.mark.parametrize("name", ["population", "sandwiched", "seed", "year", "a b"])
def test_a_users_measure_cannot_take_a_name_in_use(name):
    with pytest.raises(InputError, match="name"):
        add_measure(name, women, "", "")


def test_groups_have_the_measures_that_can_be_split(own_measure, tmp_path):
    model = finished(outcomes="women,old_living_alone", group_by="sex")
    count = (model.persons()["sex"] == "female").sum()
    assert model.by("sex").measure("women")["women"].to_dict() == {"female": count, "male": 0}
    write_run(model, tmp_path)
    assert pd.read_csv(tmp_path / "indicators_by_group.csv")["women"].tolist() == [count, 0]
    assert "The women." in (tmp_path / "report.html").read_text("utf-8")
    add_measure("women", women, "number", "The women.", of_groups=False)
    with pytest.raises(InputError, match="not measured by group"):
        model.by("sex").measure("women")


@pytest.mark.thorough
def test_a_sweep_sends_a_users_measure_to_its_workers(own_measure, tmp_path, blank_charts):
    settings = SMALL | {"outcomes": ["women", "old_without_children"], "group_by": "sex"}
    sweep = Sweep(replicates=2, settings=settings)
    found = run_sweep(sweep, tmp_path, Runner(jobs=2)).outcomes.iloc[0]
    model = finished()
    assert found["women"] == found["women[sex=female]"] == women(model, None)
    assert found["old_without_children"] == model.kin.shares()["old_without_children"]
    assert "old_without_children_margin" in pd.read_csv(tmp_path / "summary.csv")
    assert "The women." in (tmp_path / "report.html").read_text("utf-8")

    add_measure("women", twice_the_women, "number", "The women.", of_groups=True)
    with pytest.raises(InputError, match="other measures"):
        run_sweep(sweep, tmp_path, ALONE)


def test_a_sensitivity_analysis_takes_any_measure(tmp_path, blank_charts):
    settings = SMALL | {"group_by": "sex"}
    sweep = Sweep(replicates=2, settings=settings, ranges={"divorce_scale": (0, 60)})
    names = ["women_in_union_40", "sandwiched[sex=male]"]
    effects = run_sensitivity(sweep, tmp_path, "one-at-a-time", names, ALONE).effects
    assert effects["outcome"].tolist() == names
    assert effects["effect"][0] < 0


def test_a_target_may_be_any_measure(own_measure):
    names = ["old_living_alone", "women", "sandwiched[sex=male]"]
    targets = [Target(outcome=name, year=2022, value=1) for name in names]
    settings, model = SMALL | {"group_by": "sex"}, finished()
    assert observe(targets, None, settings | {"seed": 1}) == [
        model.families()["old_living_alone"],
        women(model, None),
        model.by("sex").kin_shares().loc["male", "sandwiched"],
    ]
    ranges = {"fertility_scale": (1, 2)}
    found = fit(Calibration(settings=settings, ranges=ranges, targets=targets, runs=7, checks=1))
    assert np.isfinite(found.values).all()
