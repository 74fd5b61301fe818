"""Fit the schedules of women in a union, of households and of partners' age gaps."""

from functools import cache
from typing import Any

import numpy as np
from covariates import (
    POPULATION,
    UNIONS,
    ages_at_marriage,
    countries,
    household_surveys,
    observed,
    union_curves,
    with_covariates,
)
from regression import Regression
from schedule_rows import Rows, at_years, by_country, near_figures, rows_of, world
from scipy.special import expit, logit

from kintown.base.units import Floats
from kintown.data.demography.family_rules import AGE_GAP
from kintown.data.sources.country_schedules import THE_UK, YEARS

WEIGHT_OF_THE_LATEST = 20
"""Runs start from recent years, so a country's latest count of households outweighs its others."""
AGE_GAPS = (2, 10)
"""Ages at first marriage leave out later unions, so their smallest gaps are too small."""


@cache
def unions_and_households() -> list[dict[str, Any]]:
    """These are never withheld."""
    surveys = household_surveys()
    # Labour force surveys differ from censuses, so the UN's figures are used where it has any near.
    near = surveys.reset_index().merge(surveys[surveys["un"] > 0][["code", "year"]], on="code")
    near = near[(near["year_x"] - near["year_y"]).abs() <= 6]["index"]
    surveys = surveys[(surveys["un"] > 0) | ~surveys.index.isin(near)].reset_index(drop=True)
    seen, rows = with_covariates(surveys[["code", "year"]]), []
    rows += rows_of("in_union", union_curves().values(), observed("women_in_union_20"), False)
    for name, y, noise, back in (
        ("household_size", surveys["size"], 0.03, np.exp),
        ("one_person_households", logit(np.exp(surveys["one_person"])), 0.12, expit),
    ):
        latest = surveys[y.notna()].groupby(["code", "un"], dropna=False)["year"].idxmax()
        weight = np.where(seen.index.isin(latest), WEIGHT_OF_THE_LATEST, 1)
        model = Regression(seen.assign(y=y, weight=weight), POPULATION + UNIONS, noise, drift=True)
        values = by_country(back(model.predict(near_figures(model.rows))))
        rows += rows_of(name, values, model.rows, False)
        errors = model.predict(model.rows, left_out=True) - model.rows["y"]
        rows.append(world(name) | {"error": errors.std()})
    return rows


@cache
def age_gap_model() -> Regression:
    table = ages_at_marriage().query("year >= 1965")
    table = table.groupby(["code", (table["year"] // 10).rename("decade")])[["year", "y"]].mean()
    seen = with_covariates(table.reset_index().astype({"year": int}))
    return Regression(seen, POPULATION + UNIONS, 0.35, drift=True)


@cache
def age_gaps_by_code(left_out: bool) -> dict[int, Floats]:
    gaps = by_country(age_gap_model().predict(at_years(YEARS), left_out)).clip(*AGE_GAPS)
    mode, she_older, he_older = AGE_GAP  # The UK's couples are counted in its census.
    uk = {} if left_out else {THE_UK: np.full(len(YEARS), mode + he_older - she_older)}
    return dict(zip(countries(), gaps, strict=True)) | uk


def age_gaps(left_out: bool) -> Rows:
    model = age_gap_model()
    yield from rows_of("age_gap", age_gaps_by_code(left_out).values(), model.rows, left_out)
    yield world("age_gap") | {"error": (model.predict(model.rows, True) - model.rows["y"]).std()}
