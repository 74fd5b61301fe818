"""One area, from its tables to its people (Wickramasinghe 2019, figure 1)."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...base.units import AGES, NONE, SEXES, Floats, Ints
from ..areas import Adjustment, Area, Fit, children_alone
from .ages import Members, exact_ages, narrowed
from .framework import Framework, cell_names, framework_for
from .hill_climbing import climb
from .ipf import ipf
from .language.kin import kin_columns
from .monte_carlo import draw_pool, first_estimate
from .plan import Task
from .reconcile import reconcile, whole_groups
from .tables import Axis


def build_area(task: Task) -> Area:
    """Make the people and households of one area.

    Args:
        task: One of the tasks that `plan_areas` returns. It includes the seed, so the same task
            always gives the same people.

    Returns:
        An `Area`. Its `persons` is a DataFrame of `sex` (0 female, 1 male), `age` in completed
        years, `household`, and the row numbers of `partner`, `mother` and `father` (-1 for
        nobody). Its `households` has a row for each household. `fits` compares the result with
        each table, and `adjustments` lists what had to be changed.
    """
    framework = framework_for(task.rules, task.agent_axes, task.group_axes)
    seed = np.random.SeedSequence(task.seed, spawn_key=tuple(task.name.encode()))
    rng = np.random.default_rng(seed)
    raw_persons, raw_households, adjustments = _scaled(task, framework)
    adjustments += _disagreement("totals as given", raw_persons, raw_households @ framework.sizes)
    whole = whole_groups(raw_households, framework.sizes, framework.possible_groups)
    persons, households, steps = reconcile(framework, raw_persons, whole)
    adjustments += steps
    adjustments += _disagreement("totals as reconciled", persons, households @ framework.sizes)

    group_types, shapes, agent_types = _groups(framework, persons, households, task, rng)
    made_persons = np.bincount(agent_types[agent_types != NONE], minlength=len(persons)) * 1.0
    made_households = np.bincount(group_types, minlength=len(households)) * 1.0
    agent_cells, group_cells = cell_names(task.agent_axes), cell_names(task.group_axes)
    for cell in np.flatnonzero(made_households < households):
        detail = f"No draw met the rules for {group_cells[cell]}"
        change = float(made_households[cell] - households[cell])
        adjustments.append(Adjustment("not built", "households", change, detail))

    agents, groups = framework.possible_agents, framework.possible_groups
    fits = [
        Fit("persons", agent_cells, raw_persons, persons, made_persons, agents),
        Fit("households", group_cells, raw_households, households, made_households, groups),
    ]
    people = _persons(framework, shapes, agent_types, task.age_shares, rng)
    adjustments += children_alone(people, "persons", "The rules allow a household with no adult")
    labels = _labels(task.group_axes, group_types, len(task.rules.groups))
    return Area(task.name, people, pd.DataFrame(labels, range(len(shapes))), fits, adjustments)


def _scaled(task: Task, framework: Framework) -> tuple[Floats, Floats, list[Adjustment]]:
    """Turn tables of proportions into counts for the target population (equation 2)."""
    if task.population is None:
        return task.persons, task.households, []
    housed = task.households @ (framework.sizes * framework.possible_groups)
    persons = task.persons * (task.population / (task.persons.sum() or 1))
    households = task.households * (task.population / (housed or 1))
    detail = f"In proportion, to {task.population:,} persons"
    added = {"persons": persons - task.persons, "households": households - task.households}
    steps = [Adjustment("scaled", name, float(each.sum()), detail) for name, each in added.items()]
    return persons, households, steps


def _disagreement(step: str, persons: Floats, housed: Any) -> list[Adjustment]:
    excess = float(housed - persons.sum())
    detail = f"The households hold {housed:,.0f} persons; the person table has {persons.sum():,.0f}"
    return [Adjustment(step, "persons", excess, detail)] if abs(excess) >= 0.5 else []


def _groups(
    framework: Framework, persons: Floats, households: Floats, task: Task, rng: Generator
) -> tuple[Ints, Ints, Ints]:
    """Run the paper's three stages. Return each group's type, shape and members' agent types."""
    wanted = households.astype(int)
    if wanted.any():
        # Equation 1 merges the two tables, with persons as the unit.
        margins = [([0], persons), ([1], households * framework.sizes)]
        joint = ipf(framework.seed.astype(float), margins)
        pool = draw_pool(framework, joint, wanted, task.age_shares, rng)
        if len(pool.shapes):
            copies = climb(pool, first_estimate(pool, wanted, persons, rng), persons, rng)
            chosen = rng.permutation(np.repeat(np.arange(len(copies)), copies))
            return pool.group_types[chosen], pool.shapes[chosen], pool.agent_types[chosen]
    return np.zeros(0, int), np.zeros(0, int), np.zeros((0, framework.rules.largest), int)


def _persons(
    framework: Framework, shapes: Ints, agent_types: Ints, age_shares: Floats, rng: Generator
) -> pd.DataFrame:
    """Draw the members' exact ages, and return a row for each person."""
    roles, groups = framework.roles[shapes], len(framework.age_groups)
    is_member = roles != NONE
    sex = np.where(is_member, framework.sex_of_profile[agent_types // groups], NONE).astype(np.int8)
    youngest = np.where(is_member, framework.youngest[roles, agent_types], 0)
    oldest = np.where(is_member, framework.oldest[roles, agent_types], AGES - 1)
    bounds = narrowed(youngest, oldest, framework.age_gaps, shapes)
    types = agent_types[is_member]
    by_sex_and_group = np.bincount(types % (len(SEXES) * groups), minlength=len(SEXES) * groups)
    wanted = by_sex_and_group.reshape(len(SEXES), -1)[:, framework.age_group_of] * age_shares
    ages = exact_ages(Members(shapes, framework.age_gaps, *bounds, sex), wanted, rng)

    household, member = np.nonzero(is_member)
    first_member = np.arange(len(member)) - member
    own = {"sex": sex[is_member], "age": ages[is_member].astype(int), "household": household}
    kin = kin_columns(framework.kin[shapes[household], member], first_member, sex[is_member])
    labels = _labels(framework.agent_axes, types, len(framework.rules.characteristics))
    return pd.DataFrame(own | kin | labels)


def _labels(axes: tuple[Axis, ...], cells: Ints, declared: int) -> dict[str, Any]:
    """Return a column for each characteristic that the rules declare. Those are the first axes."""
    codes = np.unravel_index(cells, [len(axis.labels) for axis in axes])
    return {
        axis.name: pd.Categorical.from_codes(own, pd.Index(axis.labels))
        for axis, own in zip(axes[:declared], codes, strict=False)
    }
