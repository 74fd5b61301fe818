"""Fit the schedules of family sizes, age at first birth and mothers who have lost a child."""

from functools import cache

import numpy as np
import pandas as pd
from covariates import UNIONS, observed, with_covariates
from regression import Regression
from schedule_rows import Rows, at_latest, at_years, by_country, rows_of, slope, world
from scipy.optimize import least_squares
from scipy.special import expit, logit

from kintown.base.units import Floats
from kintown.data.demography import family_curves
from kintown.data.demography.family_schedules import COMPLETED_AT
from kintown.data.sources.country_schedules import COHORTS, YEARS
from kintown.data.sources.family_figures import SIZES

FEWEST_CHILDLESS = 0.025
"""About the share who are sterile. Lower figures come of births that are given the wrong order."""

# Assumed, to bring figures to one definition.
MEAN_OVER_MEDIAN, YEARS_SINCE_FIRST_BIRTH = 0.8, 14  # Among women of 25-49.


def lost_children(left_out: bool) -> Rows:
    """Against the share that the UN's rates would give if deaths were independent."""
    seen = with_covariates(observed("mothers_lost_a_child"))
    seen["y"] = np.log(-np.log1p(-seen["mothers_lost_a_child"])) - seen["children_lost"]
    model, wanted = Regression(seen, ["children_lost", "completed"], 0.06), at_latest(seen)
    shares = -np.expm1(-np.exp(model.predict(wanted, left_out) + wanted["children_lost"]))
    yield from rows_of("lost_a_child", shares, seen, left_out)


@cache
def size_shapes() -> pd.DataFrame:
    """Each observed cohort's parameters, at the completed fertility that the UN's rates give it."""
    seen = with_covariates(observed(*SIZES).query(f"year >= {COHORTS[0] + COMPLETED_AT}"))

    def shape(row: pd.Series) -> Floats:
        def errors(shape: Floats) -> Floats:
            sizes = family_curves.family_sizes(np.exp(row["completed"]), {0: shares[0]}, *shape)
            # A slight pull settles the shape where nearly all have four or more.
            return np.append(sizes[1:4] - shares[1:4], 0.01 * (shape - 0.5))

        shares = row[SIZES].to_numpy(float)
        return least_squares(errors, (0.5, 0.5)).x if np.isfinite(shares).all() else shares[1:3]

    seen[["narrowness", "two"]] = [shape(row) for _, row in seen.iterrows()]
    return seen.assign(childless=logit(seen[SIZES[0]].clip(lower=FEWEST_CHILDLESS)))


def family_sizes(left_out: bool) -> Rows:
    """Each parameter is a line in the logarithm of completed fertility, and an offset from it."""
    seen, wanted = size_shapes(), at_years([cohort + COMPLETED_AT for cohort in COHORTS])
    covariates = ["cohort_united_at_22", "cohort_united_at_35", "cohort_mean_age"]
    slopes, values = [], []
    for name in ("childless", "narrowness", "two"):
        slopes.append(slope(seen, "completed", name))
        rows = seen.assign(y=seen[name] - slopes[-1] * seen["completed"])
        offsets = Regression(rows, covariates, 0.12, drift=True).predict(wanted, left_out)
        values.append(by_country(offsets + slopes[-1] * wanted["completed"]))
    values = np.hstack(
        [
            expit(values[0]).clip(FEWEST_CHILDLESS),
            by_country(np.exp(wanted["completed"])),
            *values[1:],
        ]
    )
    yield from rows_of("childless", values, seen, left_out)
    yield from rows_of("family_sizes", values[:, :0], seen.dropna(subset="two"), left_out)
    yield world("childless", *slopes)


def first_births(left_out: bool) -> Rows:
    """The years from first births to all births are a power of total fertility, and an offset."""
    means = observed("mean_age_at_first_birth").set_axis(["code", "year", "age"], axis=1)
    medians = observed("median_age_at_first_birth").set_axis(["code", "year", "age"], axis=1)
    medians["year"] -= YEARS_SINCE_FIRST_BIRTH
    medians["age"] += MEAN_OVER_MEDIAN
    is_latest = means["year"] == means.groupby("code")["year"].transform("max")
    means = means[(means["year"] >= 1965) & ((means["year"] % 5 == 2) | is_latest)]
    seen, wanted = with_covariates(pd.concat([means, medians])), at_years(YEARS)
    seen["lead"] = np.log((seen["mean_age"] - seen["age"]).clip(lower=0.5))
    power = slope(seen, "fertility", "lead")
    seen["y"] = seen["lead"] - power * seen["fertility"]
    model = Regression(seen, ["mean_age", *UNIONS], 0.06, drift=True)
    lead = np.exp(model.predict(wanted, left_out) + power * wanted["fertility"])
    values = wanted["mean_age"] - lead, np.exp(wanted["fertility"]), wanted["mean_age"]
    yield from rows_of("age_at_first_birth", np.hstack([*map(by_country, values)]), seen, left_out)
    yield world("age_at_first_birth", power)
