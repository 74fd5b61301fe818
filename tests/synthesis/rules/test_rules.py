"""What rule-based synthesis builds."""

import csv
import pickle
import re
import runpy
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

from kintown.synthesis.rules import EXAMPLE, Rules, build_area, plan_areas
from kintown.synthesis.rules.framework import framework_for
from kintown.synthesis.rules.hill_climbing import climb
from kintown.synthesis.rules.ipf import ipf
from kintown.synthesis.rules.monte_carlo import draw_pool, first_estimate
from kintown.synthesis.rules.reconcile import reconcile
from tests.helpers import ROOT
from tests.synthesis.rules import melbourne_checker as checker

ONE = "One family household: "


@cache
def example(name):
    (task,) = plan_areas(**EXAMPLE, areas=[name])
    return task, build_area(task)


def framework_of(task):
    return framework_for(task.rules, task.agent_axes, task.group_axes)


def plan(folder, persons, households, **more):
    (folder / "p.csv").write_text("relationship,sex,age,persons\n" + persons)
    (folder / "h.csv").write_text("composition,size,households\n" + households)
    (task,) = plan_areas("melbourne", folder / "p.csv", folder / "h.csv", **more)
    return task


@pytest.mark.parametrize("name", ["Ashby", "Brookfield", "Cold Harbour"])
def test_the_example_is_legal_and_fits(name):
    _, area = example(name)
    assert checker.broken_rules(area.persons, area.households) == []
    table = pd.read_csv(EXAMPLE["households"], skiprows=2).query("area == @name")
    wanted = table.set_index(["composition", "size"])["households"].to_dict()
    wanted.pop(("Lone person household", 2), None)
    assert checker.household_counts(area.persons, area.households) == wanted
    fit = area.fits[0]
    assert fit.freeman_tukey(fit.reconciled)[1] > 0.95
    counted = checker.person_counts(area.persons)
    for cell, made in zip(fit.cells, fit.made, strict=True):
        relationship, sex, first = re.match(r"(.*), (.*), (\d+)", cell).groups()
        assert counted.get((relationship, int(sex == "male"), int(first)), 0) == made


@pytest.mark.parametrize(
    ("who", "column", "value", "rule"),
    [
        ("partner >= 0", "partner", -1, "partners name each other"),
        ("partner >= 0", "age", 17, "partners are adults"),
        ("mother >= 0 and age < 5", "age", 99, "mother's gap"),
        ("father >= 0 and mother >= 0", "father", -1, "mother's partner is the other parent"),
        ("relationship == 'LoneParent{2011}'", "relationship", "Relative{2011}", "the number of"),
        ("age < 5", "relationship", "Student{2011}", "Student's age"),
    ],
)
def test_the_checker_sees_a_broken_rule(who, column, value, rule):
    _, area = example("Ashby")
    persons = area.persons.copy()
    persons.loc[persons.query(who).index[0], column] = value
    assert any(name.startswith(rule) for name in checker.broken_rules(persons, area.households))


def test_an_area_depends_on_the_seed_and_its_name_alone():
    _, alone = example("Cold Harbour")
    task = pickle.loads(pickle.dumps(plan_areas(**EXAMPLE)[2]))
    assert build_area(task).persons.equals(alone.persons)
    assert not build_area(replace(task, seed=2)).persons.equals(alone.persons)
    assert not build_area(replace(task, name="other")).persons.equals(alone.persons)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 2**32), filled=st.sampled_from([0, 0.03, 0.3, 1]), most=st.integers(1, 9)
)
def test_any_counts_give_legal_households_and_all_that_are_possible(seed, filled, most):
    task, rng = example("Ashby")[0], np.random.default_rng(seed)
    persons, households = (
        rng.integers(most + 1, size=len(table)) * (rng.random(len(table)) < share) * 1.0
        for table, share in ((task.persons, rng.choice([0, 0.1, 1])), (task.households, filled))
    )
    area = build_area(replace(task, persons=persons, households=households, seed=seed))
    assert checker.broken_rules(area.persons, area.households) == []
    assert (area.fits[1].made == households * area.fits[1].possible).all()
    for fit in area.fits:
        assert not fit.made[~fit.possible].any()
        steps = [a for a in area.adjustments if a.table == fit.table and a.step[0].isdigit()]
        assert sum(a.change for a in steps) == fit.reconciled.sum() - fit.raw.sum()


def test_each_reconciliation_step_makes_its_change(tmp_path):
    task = plan(
        tmp_path,
        "Married{2011},male,0-14,3\nMarried{2011},male,25-39,4\nMarried{2011},female,25-39,2\n"
        "GroupHhold{2011},male,25-39,6\nGroupHhold{2011},female,25-39,3\n"
        "LonePerson{2011},male,25-39,1\nU15Child{2011},male,0-14,1\n",
        f"Group household,2,3\nLone person household,1,5\nLone person household,3,2\n"
        f"{ONE}Couple family with children,4,10\n{ONE}One parent family,2,4\n"
        f"{ONE}Other family,2,3\n",
    )
    persons, _, steps = reconcile(framework_of(task), task.persons, task.households)
    assert [(int(step.step[0]), step.change) for step in steps] == [
        *[(1, -3), (1, -2), (2, -3), (3, 4), (4, 2)],
        *[(5, 12), (6, 4), (7, 13), (8, 6), (9, 10)],
    ]
    assert "Married{2011}, male, 0-14" in steps[0].detail
    assert persons.reshape(8, 2, 2)[5, :, 1].tolist() == [2, 4]  # Sharers keep their sex ratio.
    given_totals = build_area(task).adjustments[0]
    assert (given_totals.step, given_totals.change) == ("totals as given", 71 - 20)


def test_a_household_that_no_draw_can_fill_is_reported(tmp_path):
    # Each gap can be met alone, but no two ages are a group apart and within a year.
    rules = Rules(
        largest=2,
        roles={"one": {"sex": "male"}, "two": {"sex": "female"}},
        links={"pair": {"min": 1, "max": 1, "inverse": "pair"}},
        link_rules=[
            {"reference": "two", "link": "pair", "target": "one"}
            | {"age_gap": [0, 1], "age_group_gap": 1}
        ],
    )
    (tmp_path / "p.csv").write_text("sex,age,n\nmale,20-29,4\nfemale,40-49,4\n")
    (tmp_path / "h.csv").write_text("size,n\n2,4\n")
    area = build_area(*plan_areas(rules, tmp_path / "p.csv", tmp_path / "h.csv"))
    assert [(a.step, a.change) for a in area.adjustments] == [("not built", -4)]
    assert area.persons.empty


def test_exact_ages_follow_the_single_year_table(tmp_path):
    (tmp_path / "a.csv").write_text("age,percent\n25,10\n26,0\n30,60\n39,30\n")
    tables = "LonePerson{2011},male,25-39,2000\n", "Lone person household,1,2000\n"
    area = build_area(plan(tmp_path, *tables, ages=tmp_path / "a.csv"))
    counts = area.persons["age"].value_counts().to_dict()
    assert counts == pytest.approx({25: 200, 30: 1200, 39: 600}, abs=10)


def test_ipf_meets_overlapping_margins_and_keeps_the_zeros():
    truth = np.random.default_rng(1).random((3, 4, 2, 5))
    truth[0, 1] = truth[:, 2, 1] = 0
    margins = [
        ((0, 1), truth.sum((2, 3))),
        ((1, 2), truth.sum((0, 3))),
        ((3,), truth.sum((0, 1, 2))),
    ]
    joint = ipf(truth > 0, margins)
    assert ((joint > 0) == (truth > 0)).all()
    for axes, margin in margins:
        assert joint.sum(tuple({0, 1, 2, 3} - set(axes))) == pytest.approx(margin)


def test_hill_climbing_lowers_the_error_and_keeps_the_group_types():
    task, rng = example("Brookfield")[0], np.random.default_rng(1)
    framework, wanted = framework_of(task), task.households.astype(int)
    persons, *_ = reconcile(framework, task.persons, task.households)
    pool = draw_pool(framework, framework.seed * 1.0, wanted, task.age_shares, rng)
    start = first_estimate(pool, wanted, persons, rng)
    end = climb(pool, start, persons, rng)
    errors = (pool.members.T @ copies - persons for copies in (start, end))
    before, after = ((error**2 / (persons + 0.25)).sum() for error in errors)
    assert after < before / 2
    assert end.min() >= 0
    assert (np.bincount(pool.group_types, end, len(wanted)) == wanted).all()


def test_two_runs_merge(tmp_path):
    area = runpy.run_path(str(ROOT / "examples/merge_two_models.py"))["merge"](tmp_path)
    persons = area.persons
    assert len(persons) == 4_000
    assert checker.broken_kin_rules(persons, (0, 15)) == []
    assert ((persons["marital_status"] == "married") == (persons["partner"] >= 0)).all()
    assert (persons.query("age < 18")[["mother", "father"]].max(axis=1) >= 0).all()
    given_sizes = pd.read_csv(tmp_path / "households.csv", index_col="size")["households"]
    scaled = given_sizes * 4_000 / (given_sizes * given_sizes.index).sum()
    made = persons["household"].value_counts().value_counts()
    assert made.sub(scaled, fill_value=0).abs().max() < 2
    assert all(fit.freeman_tukey(fit.raw)[1] > 0.95 for fit in area.fits)


def test_a_population_is_shared_among_the_areas():
    tasks = plan_areas(**EXAMPLE, population=500)
    assert sum(len(build_area(task).persons) for task in tasks) == 500
    assert (
        plan_areas(**EXAMPLE, population=500, areas=["Ashby"])[0].population == tasks[0].population
    )


def census_rows(path, labels):
    """TableBuilder's rows, read without Kintown's reader."""
    current = [""] * labels
    for row in csv.reader(path.read_text("utf-8").splitlines()):
        if len(row) > labels and row[labels].isdigit():
            current = [cell or above for cell, above in zip(row, current, strict=False)]
            yield *current, int(row[labels])


@pytest.mark.slow
def test_all_of_melbourne(public_data):
    files = [public_data(f"melbourne-2011/{n}.csv") for n in ("persons", "households")]
    raw_persons, raw_households = defaultdict(Counter), defaultdict(Counter)
    for area, relationship, sex, ages, count in census_rows(files[0], 4):
        first = int(re.match(r"\d+", ages)[0])
        raw_persons[area][relationship, int(sex == "Male"), first] = count
    numbers = ["One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight"]
    for area, size, composition, count in census_rows(files[1], 3):
        raw_households[area][composition, numbers.index(size.split()[0]) + 1] = count

    def distance(made, raw):
        return (Counter(made) - raw).total() + (raw - Counter(made)).total()

    tasks = plan_areas("melbourne", *files, public_data("melbourne-2011/single_year_ages.csv"))
    assert [task.name for task in tasks] == list(raw_persons)
    wrong_households, errors, p_values = 0, [], []
    for area in map(build_area, tasks):
        assert checker.broken_rules(area.persons, area.households) == [], area.name
        made = checker.household_counts(area.persons, area.households)
        wrong_households += distance(made, raw_households[area.name])
        if raw := +raw_persons[area.name]:
            errors.append(distance(checker.person_counts(area.persons), raw) / raw.total())
            assert errors[-1] == pytest.approx(area.fits[0].absolute_error(area.fits[0].raw))
            p_values.append([])
            for fit in area.fits:
                terms = (np.sqrt(fit.made) - np.sqrt(fit.reconciled))[fit.possible] ** 2
                p_values[-1].append(chi2.sf(4 * terms.sum(), len(terms) - 1))
    assert wrong_households <= 0.001 * sum(table.total() for table in raw_households.values())
    assert np.median(errors) <= 0.025
    assert np.min(p_values) >= 0.05
    assert ((np.array(p_values) > 0.95).sum(axis=0) > [273, 271]).all()
