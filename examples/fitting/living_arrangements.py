"""Fit the schedules of whom the old, children and young adults live with."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from covariates import (
    HOUSEHOLDS,
    POPULATION,
    UNIONS,
    figures,
    observed,
    people,
    unions_in,
    with_covariates,
)
from regression import Regression
from schedule_rows import Rows, at_latest, rows_of
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import expit, logit
from unions import age_gaps_by_code

from kintown.base.units import FEMALE, MID_AGES, Floats
from kintown.data.demography import family_curves
from kintown.data.demography.family_schedules import MEASURED, OF_CHILDREN, OF_THE_OLD
from kintown.data.sources.country_schedules import YEARS

# Assumed, to bring figures to one definition.
WITH_A_STEP_PARENT = 0.25  # Of children who live with one of their own parents.
# Assumed, to tell from households how many adults live with a parent.
ADULTS_AT_HOME = 1.4  # In a household with two generations of adults.
NEITHER_AT_17 = 1.7  # The share with neither parent, against that of all children.
SINGLES_FALL = 0.22  # A year, in log odds.
WITH_HIS_PARENTS = {"Africa": 0.8, "Asia": 0.9, "South-Eastern Asia": 0.5, "Southern Africa": 0.5}
"""Of couples who live with parents. Elsewhere it is a half."""


def old(left_out: bool) -> Rows:
    """Nested shares, so that they always fit together: alone; of the others, with only a partner;
    and of the rest, with a partner and with an adult child."""
    by_sex = []
    for who in ("women", "men"):
        names = [name.replace("old", f"old_{who}") for name in OF_THE_OLD]
        seen = with_covariates(observed(*names))
        alone, partner, couple, child = (seen[name] for name in names)
        rest, wanted = 1 - alone - couple, at_latest(seen)
        alone, couple, partner, child = (
            expit(
                Regression(
                    seen.assign(y=logit(y.clip(0.005, 0.98))), POPULATION + UNIONS + HOUSEHOLDS, 0.1
                ).predict(wanted, left_out)
            )
            for y in (alone, couple / (1 - alone), (partner - couple) / rest, child / rest)
        )
        couple, rest = couple * (1 - alone), (1 - couple) * (1 - alone)
        by_sex.append([alone, couple + partner * rest, couple, child * rest])
    for name, measure, values in zip(OF_THE_OLD, names, np.stack(by_sex, -1), strict=True):
        yield from rows_of(name, values, seen.dropna(subset=measure), left_out, wanted)


def children(left_out: bool) -> Rows:
    """With neither parent; of the others, with both; and of the rest, with the father."""
    names = ("both_parents", "neither_parent", "two_parents", "lone_mother")
    table = observed(*(f"children_with_{name}" for name in names))
    seen = with_covariates(table.groupby("code", as_index=False).last())
    both, neither, two, lone_mother = (seen[f"children_with_{name}"] for name in names)
    wanted = at_latest(seen)
    covariates = [
        *("life_expectancy", "fertility", *UNIONS, "size", "female_head", "lone_parent"),
        *("couple_with_children", "extended", "skip_generation", "spouses", "relatives"),
    ]
    fostered = Regression(seen.assign(y=logit(neither)), covariates, 0.1)
    neither = neither.fillna(pd.Series(expit(fostered.predict(seen))))
    lone = (lone_mother / (1 - fathers_share(seen))).fillna(1 - two - neither)
    both = both.fillna(1 - neither - lone / (1 - WITH_A_STEP_PARENT))
    together = Regression(seen.assign(y=logit(both / (1 - neither))), covariates, 0.08)
    neither = expit(fostered.predict(wanted, left_out))
    both = expit(together.predict(wanted, left_out)) * (1 - neither)
    father = (1 - both - neither) * fathers_share(wanted)
    values = both, 1 - both - neither - father, father, neither
    own = together.rows, seen[:0], seen[:0], fostered.rows
    for name, each, rows in zip(OF_CHILDREN, values, own, strict=True):
        yield from rows_of(name, each, rows, left_out, wanted)


def fathers_share(rows: pd.DataFrame) -> Floats:
    """Of lone parents' households. Their children are taken to be shared in the same way."""
    return np.exp(rows["lone_father"] - rows["lone_parent"]).clip(0.08, 0.3).to_numpy()


def at_home_curve(row: Any, parameters: Any, left_out: bool) -> Floats:
    gap = np.interp(row.year, YEARS, age_gaps_by_code(left_out)[row.code])
    return family_curves.with_parent(parameters, unions_in(row.code, row.year), gap)


def at_home_from_households(row: Any, left_out: bool) -> Floats:
    """The parameters at which a country has its households of three generations, and its adults
    who live with a parent. No figure on the young is needed."""
    ages, size = people(row.code, row.year), np.exp(row.size)
    united = family_curves.in_union(unions_in(row.code, row.year))
    his = WITH_HIS_PARENTS.get(row.region, WITH_HIS_PARENTS.get(row.area, 0.5))
    ceiling = max(1 - NEITHER_AT_17 * with_neither_parent(left_out)[row.code], 0.5)

    def couples(level: float) -> float:
        return (ages[FEMALE] * united) @ expit(level - family_curves.COUPLES_FALL * (MID_AGES - 25))

    # The more women are single, the more often the middle generation is a lone mother.
    level = solve(couples, np.exp(row.three_generations) / size * united[35] ** 2)
    rest = *logit(expit(level) * np.array([1 - his, his])), SINGLES_FALL, ceiling

    def adults(level: float) -> float:
        return (ages * at_home_curve(row, [level, level, *rest], left_out))[:, 19:].sum()

    count = np.sqrt(ADULTS_AT_HOME * np.exp(row.adult_generations + row.adult_children))
    return np.array([*[solve(adults, count / size)] * 2, *rest])


@cache
def with_neither_parent(left_out: bool) -> dict[int, float]:
    rows = [row for row in children(left_out) if row["schedule"] == "with_neither_parent"]
    return {row["code"]: row["parameters"][0] for row in rows}


def solve(rising: Callable[[float], float], target: float) -> float:
    """The log odds, within limits, at which a function comes nearest to a target."""
    return minimize_scalar(lambda x: abs(rising(x) - target), bounds=(-6, 2.5)).x


def young_at_home(left_out: bool) -> Rows:
    """Figures give offsets from what households imply: in level, between the sexes, and by age."""
    names = [key for key, (name, _) in MEASURED.items() if name == "with_parent"]
    seen = figures()[figures()["measure"].isin(names)]
    seen = seen[seen["year"] >= seen.groupby(["code", "measure"])["year"].transform("max") - 2]
    wanted = at_latest(seen)
    effects = np.array([[1, 1, 1, 1, 0, 0], [-0.5, 0.5, -0.5, 0.5, 0, 0], [0, 0, 0, 0, 0.1, 0]])

    def offsets(row: Any) -> Floats:
        own, implied = seen[seen["code"] == row.code], at_home_from_households(row, False)

        def errors(by: Floats) -> Floats:
            shares = []
            for figure in own.itertuples():
                cells = MEASURED[figure.measure][1].cells
                curve = at_home_curve(figure, implied + by @ effects, False)
                shares.append(np.average(curve[cells], None, people(row.code, figure.year)[cells]))
            return np.append(shares - own["value"].to_numpy(), 0.01 * by)

        groups = [MEASURED[measure][1] for measure in own["measure"]]
        varied = [{g.sexes for g in groups}, {g.first for g in groups}]
        is_told = [True, *(len(each) > 1 for each in varied)]
        return np.where(is_told, least_squares(errors, np.zeros(3)).x, np.nan)

    known = wanted[wanted["code"].isin(seen["code"])]
    found = np.array([offsets(row) for row in known.itertuples()])
    shifts = [Regression(known.assign(y=y), [], 0.03).predict(wanted, left_out) for y in found.T]
    implied = [at_home_from_households(row, left_out) for row in wanted.itertuples()]
    yield from rows_of("with_parent", implied + np.transpose(shifts) @ effects, seen, left_out)
