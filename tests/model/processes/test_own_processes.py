import numpy as np
import pytest

from kintown.agents import Person, features
from kintown.model import EachPerson, InputError, Process, Rate, TownModel, Transition
from tests.helpers import NO_EVENTS, assert_count, paper_model


class Flu(Transition):
    name = "flu"
    columns = {"immune": False}

    def rate(self, model):
        return Rate.by_age("probability", female=0.3, male=0.1)

    def at_risk(self, model, ids):
        return ~model.population.people["immune"][ids]

    def happen(self, model, ids, dates):
        model.population.people["immune"][ids] = True
        model.population.record("flu", ids, dates)


class Saver(Person):
    def save(self):
        self.savings += self.age


def test_a_vectorised_process_has_its_rate_column_and_events():
    model = paper_model(processes=[Flu()], clock="month", end=2022, rng=1, **NO_EVENTS)
    model.run_model()
    people = model.persons()
    assert_count(people["immune"].sum(), np.where(people["sex"] == "female", 0.51, 0.19))
    assert (model.events["event"] == "flu").sum() == people["immune"].sum()
    just_immune = model.select(features.just(features.column("immune")))
    in_last_step = model.events.query("event == 'flu' and date == 2022")["person"]
    assert just_immune.tolist() == sorted(in_last_step)


@pytest.mark.parametrize(("order", "years_on"), [("save,ageing", 0), ("ageing,save", 1)])
def test_a_per_agent_method_runs_at_its_place_in_the_order(order, years_on):
    process = EachPerson(Saver.save, columns={"savings": 0})
    model = paper_model(
        initial_population=50,
        person_class=Saver,
        processes=process,
        order=order,
        rng=1,
        **NO_EVENTS,
    )
    ages = model.persons()["age"]
    model.step()
    assert [person.savings for person in model.agents_by_type[Person]] == list(ages + years_on)


def test_an_added_process_leaves_the_other_streams_alone():
    plain, with_flu = paper_model(rng=5), paper_model(rng=5, processes=[Flu()], order="flu,ageing")
    plain.run_model()
    with_flu.run_model()
    assert plain.persons().equals(with_flu.persons().drop(columns="immune"))


class Clashing(Process):
    name = "clash"
    columns = {"age": 0}

    def run(self, model):
        pass


@pytest.mark.parametrize(
    ("processes", "message"),
    [([Flu], "instance"), ([Flu(), Flu()], "name of its own"), ([Clashing()], "'age'")],
)
def test_bad_processes_are_refused(processes, message):
    with pytest.raises(InputError, match=message):
        paper_model(initial_population=0, processes=processes)


class Visit(Flu):
    def rate(self, model):
        return Rate.by_age("frequency", female=3, male=3)


def test_a_frequency_may_strike_a_person_several_times_in_a_step():
    model = paper_model(initial_population=100, processes=[Visit()], selection="quota", **NO_EVENTS)
    model.step()
    assert (model.events["event"] == "flu").sum() == 300


@pytest.mark.parametrize("selection", ["chance", "quota"])
def test_at_risk_may_give_one_answer_for_everyone(selection):
    class LateFlu(Flu):
        def at_risk(self, model, ids):
            return model.year > 2021

    model = paper_model(
        initial_population=500, end=2022, processes=[LateFlu()], selection=selection, rng=1
    )
    model.run_model()
    assert set(model.events.query("event == 'flu'")["date"]) == {2022}


def test_a_rate_that_is_a_bare_number_is_explained():
    class Bare(Flu):
        def rate(self, model):
            return 0.1

    with pytest.raises(InputError, match="The rate of flu must be a Rate"):
        TownModel(initial_population=10, processes=[Bare()]).step()


def test_a_column_that_clashes_with_the_users_class_names_that_class():
    class Saver(Person):
        savings = 0.0

    with pytest.raises(InputError, match="Your class Saver uses the name 'savings'"):
        TownModel(initial_population=10, person_class=Saver).add_column("savings", 0.0)


def test_a_branch_drops_a_process_as_its_error_advises():
    model = TownModel(initial_population=10, processes=[Flu()])
    with pytest.raises(InputError, match="also name it in without"):
        model.branch(processes=[])
    assert "flu" not in repr(model.branch(processes=[Flu()], without="flu").order)
