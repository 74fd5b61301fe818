"""A user's columns are attributes of Person, which every model shares."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from kintown.agents import Person
from kintown.base.errors import InputError
from kintown.model import EachPerson, TownModel


def small(**arguments):
    return TownModel(initial_population=50, history=0, rng=1, **arguments)


def test_one_models_column_means_nothing_in_another():
    class Titled:
        def pennies(self):
            return "a method"

    class Noble(Person, Titled):
        pass

    small().add_column("pennies", 3)
    person = small().person(0)
    assert not hasattr(person, "pennies")
    person.pennies = "an attribute"
    assert (person.pennies, hasattr(person.model.person(1), "pennies")) == ("an attribute", False)
    assert small(person_class=Noble).person(0).pennies() == "a method"
    with pytest.raises(InputError, match="Rename"):
        small(person_class=Noble).add_column("pennies", 3)


@pytest.mark.parametrize("first", [False, 0, 0.0])
@pytest.mark.parametrize("value", [True, 2, np.int8(2), 2.0, 2.5])
def test_a_column_keeps_any_number_and_refuses_text(first, value):
    model = small()
    model.add_column("tally", first)
    person = model.person(3)
    person.tally = value
    with pytest.raises(InputError, match="holds numbers"):
        person.tally = "many"
    assert person.tally == model.column("tally", 3) == value


def test_a_write_lasts_after_the_columns_have_moved():
    model = small()
    model.add_column("tally", 0)
    person = model.person(3)
    model.add_people(1_000)
    person.tally = 7
    twin = model.branch()
    twin.person(3).tally += 1
    assert [each.column("tally", 3).item() for each in (model, twin)] == [7, 8]


def test_a_model_sent_to_another_process_keeps_its_attributes():
    model = small()
    model.add_column("farthings", 4)
    code = "import pickle, sys; p = pickle.load(sys.stdin.buffer).person(0); p.farthings += 1; "
    command = [sys.executable, "-c", code + "print(p.farthings, p.age)"]
    answer = subprocess.run(command, input=pickle.dumps(model), capture_output=True, check=True)
    assert answer.stdout.split() == [b"5", b"%d" % model.person(0).age]


def test_a_narrow_column_widens_for_a_large_number_and_refuses_a_vast_one():
    model = small()
    model.add_column("tally", lambda model, ids: model.population.people.sex[ids])
    model.person(0).tally = 3 * 10**9
    assert model.person(0).tally == 3 * 10**9
    with pytest.raises(InputError, match="tally cannot hold"):
        model.person(0).tally = 2**63
    with pytest.raises(InputError, match="tally cannot hold"):
        model.set_column("tally", 10**30)


@pytest.mark.parametrize(
    ("first", "new"), [("employed", "unemployed"), ("category A", "category B")]
)
def test_a_label_may_look_like_another_unless_it_seems_a_slip(first, new):
    model = small()
    model.add_column("sort", first)
    model.person(0).sort = new
    assert model.column("sort", [0, 1]).tolist() == [new, first]
    with pytest.raises(InputError, match=repr(first)):
        model.person(0).sort = first.upper()


def test_each_person_takes_a_methods_name_but_no_dates():
    class Counter(Person):
        def step(self):
            self.turns += 1

    code = {"person_class": Counter, "processes": EachPerson("step", columns={"turns": 0})}
    model = small(**code)
    model.step()
    assert set(model.column("turns")) == {1}
    with pytest.raises(InputError, match="Only a Transition"):
        small(order="calendar:step", **code)
    with pytest.warns(UserWarning, match="person_class="):
        small(processes=EachPerson("step")).step()
