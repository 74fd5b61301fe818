from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kintown.agents import Person, Residents, features
from kintown.base.units import NONE, YEAR
from kintown.model import InputError, TownModel
from tests.helpers import NO_EVENTS, assert_count, village
from tests.invariants import check_columns, check_views


def family():
    """A couple with a daughter and a son."""
    parents = {"mother": 0, "father": 1}
    return village(
        ("female", 40, 0, {"partner": 1}),
        ("male", 42, 0),
        ("female", 17.5, 0, parents),
        ("male", 16.5, 0, parents),
        **NO_EVENTS,
    )


def stranger(**given):
    usual = {"sex": 0, "born": 1990 * YEAR, "household": 0, "towns": 77}
    usual |= dict.fromkeys(["partner", "mother", "father"], NONE)
    return Residents(**{name: np.array([value]) for name, value in (usual | given).items()})


def test_a_divorced_man_moves_alone_within_his_town():
    mother, father, daughter, _ = family().agents_by_type[Person]
    father.divorce()
    assert (father.status, mother.partner) == ("divorced", None)
    assert father.household.members == [father]
    assert father.town == mother.town
    assert daughter.household.type == "lone parent"


def test_at_18_children_leave_home_unless_they_are_the_oldest():
    model = family()
    model.step()
    assert model.person(2).household.size == 1

    model = family()
    home = model.person(0).household
    model.population.die([0, 1])
    model.step()
    assert home.members == [model.person(2), model.person(3)]
    model.step()
    assert home.members == [model.person(2)]
    assert model.person(3).town == home.town


@pytest.mark.parametrize(("her_children", "town"), [(0, 26), (1, 77)])
def test_the_smaller_household_joins_the_larger_and_hers_joins_his_in_a_tie(her_children, town):
    children = [("male", 5, 1, {"mother": 1})] * her_children
    model = village(("male", 30, 0), ("female", 30, 1), *children, towns=[26, 77])
    model.person(1).marry(model.person(0))
    assert [person.town for person in model.agents_by_type[Person]] == [town] * (2 + her_children)


def test_adult_children_who_marry_leave_their_parents_behind():
    model = village(
        ("female", 60, 0),
        ("male", 30, 0, {"mother": 0}),
        ("male", 60, 1),
        ("female", 30, 1, {"father": 2}),
        ("male", 3, 1, {"mother": 3}),
    )
    model.population.marry([1, 2], [3, 0])
    assert sorted(model.households()["type"]) == ["couple", "couple with children"]


def test_nobody_parts_marries_or_dies_before_their_present_status_began():
    model = family()
    population, today = model.population, model.population.today
    dates = today - YEAR * np.arange(5)
    (her,) = population.arrive(stranger(), dates[3])
    population.divorce([1], dates[2])
    population.marry([1], [her], dates[4])
    population.divorce([her], dates[3])
    (other,) = population.arrive(stranger(), dates[1])
    population.die([other], dates[2])
    events = model.events.query("event in ('marriage', 'divorce', 'death')")
    assert events["event"].tolist() == ["divorce", "marriage", "divorce", "death"]
    assert (model.year - events["date"]).tolist() == [2, 2, 2, 1]


def test_an_empty_house_is_reused_at_random_before_one_is_built():
    taken = []
    for seed in range(150):
        model = village(*[("male", 30, home) for home in range(3)], ("male", 30, 2), rng=seed)
        model.population.die([0, 1])
        model.person(3).move_to(77)
        assert model.population.houses.rows == 3
        taken.append(model.person(3).household.house)
    assert_count(taken.count(0), [0.5] * 150)


def test_agents_methods_are_logged():
    model = family()
    mother, father, *_ = model.agents_by_type[Person]
    baby = mother.give_birth("male")
    mother.household.move_to(model.grid[3, 2])
    father.die()
    assert (baby.father, baby.cell.coordinate, mother.status) == (father, (3, 2), "widowed")
    assert model.events["event"].tolist() == ["birth", *["move"] * 5, "death"]
    assert [child.id for child in father.children] == [2, 3, 4]
    assert model.kinship.has_edge(0, 1, "former partner")
    assert model.kinship.nodes[1]["died"] == 2020


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p: p.marry(1, 2), "already has a partner"),
        (lambda p: p.marry(3, 2), "under 18"),
        (lambda p: p.divorce(2), "no partner"),
        (lambda p: p.divorce([0, 1]), "twice"),
        (lambda p: p.die([2, 2]), "twice"),
        (lambda p: p.die(-1), "does not exist"),
        (lambda p: p.die([True, False, False, False]), "mask"),
        (lambda p: p.bear(1, 0), "cannot give birth"),
        (lambda p: p.move_households(0, 0), "not a town"),
        (lambda p: p.move(2, 5), "does not exist"),
        (lambda p: p.bear(0, 2), "A sex is 0"),
        (lambda p: p.bear(0, "male"), "A sex is 0"),
        (lambda p: p.bear(0, [0, 1]), "one sex for all"),
        (lambda p: p.bear(0, 0, dates=2019.5), "Multiply a year"),
        (lambda p: p.bear(2, 0, dates=2005 * YEAR), "was under 10"),
        (lambda p: p.die(0, dates=2019), "Multiply a year"),
        (lambda p: p.die(0, dates=2021 * YEAR), "not yet lived"),
        (lambda p: p.die(0, dates=2000 * YEAR), "gave birth after"),
        (lambda p: p.leave(2, dates=1990 * YEAR), "not yet born"),
        (lambda p: p.leave(2, dates=[p.today] * 2), "one date for all"),
        (lambda p: p.divorce(0, dates=np.nan), "in ticks"),
        (lambda p: p.move_out(2, dates=2019), "Multiply a year"),
        (lambda p: p.move_households(0, 77, dates=2019), "Multiply a year"),
        (lambda p: p.record("flu", [-1]), "does not exist"),
        (lambda p: p.arrive(stranger(), dates=2020), "Multiply a year"),
        (lambda p: p.arrive(stranger(born=1990)), "Multiply a year"),
        (lambda p: p.arrive(stranger(sex=2)), "sex must be"),
        (lambda p: p.arrive(stranger(mother=1)), "not an id of the run"),
        (lambda p: p.arrive(stranger(father=-5)), "father must be -1"),
        (lambda p: p.arrive(stranger(mother=0)), "10 years older"),
        (lambda p: p.arrive(stranger(household=1)), "household must be"),
        (lambda p: p.arrive(replace(stranger(), columns={"x": [1]})), "no such column"),
        (lambda p: p.age([0, -1]), "Person -1 does not exist"),
        (lambda p: p.town([4]), "Person 4 does not exist"),
        (lambda p: p.by_sex_and_age(2020), "Multiply a year"),
    ],
)
def test_an_impossible_operation_changes_nothing(act, message):
    model = family()
    before = model.persons()
    with pytest.raises(InputError, match=message):
        act(model.population)
    assert model.persons().equals(before)
    assert model.events.empty
    assert (model.population.people.rows, model.population.households.rows) == (4, 1)
    assert not model.population.people.emigrated.any()


def test_queries_refuse_ids_that_would_count_from_the_end():
    model = family()
    for query in (
        lambda: model.kin.count("children", [-1]),
        lambda: model.kin.by_age(ids=[-1]),
        lambda: model.values(features.age, [-1]),
        lambda: model.person(0.5),
    ):
        with pytest.raises(InputError, match="does not exist"):
            query()


def test_arrivals_keep_their_columns_and_a_column_holds_what_it_is_given():
    model = family()
    model.add_column("savings", 0)
    model.population.arrive(replace(stranger(), columns={"savings": np.array([7])}))
    model.person(0).savings += 0.5
    assert model.persons()["savings"].tolist() == [0.5, 0, 0, 0, 7]


@given(st.integers(0, 2**32))
def test_any_mix_of_operations_keeps_the_invariants(seed):
    model, rng = TownModel(initial_population=80, rng=seed), np.random.default_rng(seed)
    population = model.population

    def some(ids, count):
        return rng.permutation(ids)[:count]

    for _ in range(5):
        towns = population.town_map.draw(6, rng)
        population.move(
            some(population.living(), 6), rng.choice(population.households.current(), 6)
        )
        population.move_out(some(population.living(), 6), towns)
        population.move_households(some(population.households.current(), 2), towns[:2])
        population.leave(some(population.living(), 3))
        model.step()
        check_columns(model)
    check_views(model)
