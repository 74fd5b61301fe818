"""What a student writes first gives the right result, or says why it cannot."""

import numpy as np
import pytest

from kintown.agents import Person
from kintown.agents import features as f
from kintown.model import EachPerson, InputError, TownModel

SMALL = {"initial_population": 300, "history": 0, "end": 2023, "rng": 1}


@pytest.fixture
def model():
    return TownModel(**SMALL)


@pytest.mark.parametrize("name", ["death", "migration", "fostering"])
def test_a_methods_name_alone_replaces_no_process(name):
    with pytest.raises(InputError, match=f'name="my-{name}"'):
        TownModel(**SMALL, processes=EachPerson(name))
    mine = EachPerson(id, name=name)
    assert mine in TownModel(**SMALL, processes=mine).order.phases


def test_features_compare_with_towns_people_and_households(model):
    everyone = list(model.agents_by_type[Person])
    child = next(each for each in everyone if each.age < 10)
    for feature, holds in (
        (f.town == child.cell, lambda each: each.town == child.town),
        (f.town != child.cell, lambda each: each.town != child.town),
        (f.column("mother") == child.mother, lambda each: each.mother is child.mother),
        (f.column("household") == child.household, lambda each: each.household is child.household),
    ):
        assert set(model.select(feature)) == {each.id for each in everyone if holds(each)}
    with pytest.raises(InputError, match="missing link is -1"):
        f.column("mother").__eq__(None)
    with pytest.raises(InputError, match=r"model\.select"):
        model.agents_by_type[Person].select(f.female)


def test_a_series_goes_to_the_people_whom_its_index_names(model):
    model.add_column("x", 0.0)
    by_age = model.persons().sort_values("age")
    model.set_column("x", by_age.set_index("id")["age"])
    assert (model.column("x") == model.persons()["age"]).all()
    model.set_column("x", -model.persons()["age"])
    with pytest.raises(InputError, match="reordered"):
        model.set_column("x", by_age["age"])
    with pytest.raises(InputError, match="each person's id"):
        model.set_column("x", by_age.set_index("id")["age"].iloc[1:])
    assert (model.column("x") == -model.persons()["age"]).all()
    model.set_column("x", by_age["age"], ids=by_age["id"])
    assert (model.column("x") == model.persons()["age"]).all()


@pytest.mark.parametrize("first", [0, 0.0, False])
def test_a_column_of_numbers_takes_no_person(model, first):
    model.add_column("friend", first)
    with pytest.raises(InputError, match="holds numbers"):
        model.person(1).friend = model.person(2)


def test_a_step_that_forgets_super_says_so():
    class Still(TownModel):
        def step(self):
            pass

    with pytest.warns(UserWarning, match=r"super\(\).step"):
        Still(**SMALL).step()


def test_a_group_with_few_deaths_has_no_life_expectancy():
    model = TownModel(**SMALL | {"initial_population": 4_000, "end": 2030})
    model.add_column("size", {"large": 0.92, "small": 0.08}, at_birth="mother")
    model.run_model()
    dead = (
        model.departed()
        .query("gone > 2020 and fate == 'died' and sex == 'female'")["size"]
        .value_counts()
    )
    assert 5 < dead["small"] < 30 < dead["large"]
    years = model.by("size").indicators(10)["life_expectancy_women"]
    assert np.isnan(years["small"])
    assert np.isfinite(years["large"])
