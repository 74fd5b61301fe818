"""Fit every country's family schedules, and write data/sources/country_schedules.csv.

    KINTOWN_DATA=FOLDER python examples/fitting/family_schedules.py [LEFT_OUT.csv]

It takes about a minute, needs both of the UN's revisions, and prints the errors. docs/files.md says
what else FOLDER holds. LEFT_OUT.csv gets the parameters that each country would have if only its
households and unions were known: `country_schedules(name, file)` reads them.

unions.py, births.py and living_arrangements.py fit the schedules. This script checks them.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from births import family_sizes, first_births, lost_children
from covariates import UNION_AGES, borrowed, countries, figures, observed, people, union_curves
from living_arrangements import children, old, young_at_home
from scipy.optimize import least_squares
from scipy.special import logit
from unions import age_gaps, unions_and_households

from kintown.base.units import Floats
from kintown.data.demography import family_curves
from kintown.data.demography.family_schedules import MEASURED
from kintown.data.sources.country_schedules import FILE, THE_UK, THE_WORLD, YEARS, country_schedules
from kintown.data.sources.family_figures import SIZES, figures_folder


def parameters(left_out: bool) -> pd.DataFrame:
    parts = age_gaps, family_sizes, first_births, young_at_home, old, children, lost_children
    return pd.DataFrame(
        [*unions_and_households(), *(row for part in parts for row in part(left_out))]
    )


def write(table: pd.DataFrame, path: Path, errors: pd.Series) -> None:
    """The world's rows hold the errors, and the parameters that all countries share."""
    table = table.set_index(["code", "schedule"]).sort_index()
    for name in table.index.unique("schedule"):
        if pd.isna(table["error"].get((THE_WORLD, name))):
            table.loc[(THE_WORLD, name), "error"] = errors.get(name, 0)
    table["parameters"] = [
        " ".join(f"{x:.3g}" for x in each) if np.ndim(each) else "" for each in table["parameters"]
    ]
    table = table.astype({"first_year": "Int64", "last_year": "Int64"}).sort_index()
    table.to_csv(path, float_format="%.2g", lineterminator="\n")


def compared(path: Path) -> pd.DataFrame:
    """Each country's latest figure of each measure, beside its schedule."""
    rows = figures().query("year <= 2025").sort_values("year").groupby(["code", "measure"]).tail(1)
    schedules = {code: country_schedules(code, path) for code in countries()}
    values = [
        schedules[r.code].expected(r.measure, r.year, people(r.code, r.year))
        for r in rows.itertuples()
    ]
    return rows.assign(error=values - rows["value"], schedule=values).dropna()


def deviations(table: pd.DataFrame) -> pd.Series:
    """The root mean square of the errors by schedule: in log odds, or in years."""
    shares = table[table["measure"].isin(MEASURED)]
    errors = logit(shares["schedule"].clip(0.01, 0.99)) - logit(shares["value"].clip(0.01, 0.99))
    names = shares["measure"].map(lambda measure: MEASURED[measure][0])
    found = (errors**2).groupby(names).mean() ** 0.5
    found["family_sizes"] = found[["one_child", "two_children", "three_children"]].mean()
    # No table has these two, so they are given the error of their sum.
    found["with_mother_only"] = found["with_father_only"] = found["with_both_parents"]
    ages = table.query("measure == 'mean_age_at_first_birth'")["error"]
    found["age_at_first_birth"] = (ages**2).mean() ** 0.5
    curves, ages = union_curves(), np.array(UNION_AGES) + 2.5
    own, lent = (
        logit(np.clip([family_curves.in_union(each[-2], ages) for each in which], 0.01, 0.99))
        for which in (curves.values(), [borrowed(curves, code) for code in curves])
    )
    found["in_union"] = (own - lent).std()
    return found


def with_the_uks_own(rows: pd.DataFrame) -> pd.DataFrame:
    """From 2010, the ONS's women in a couple and the census's households replace the UN's."""
    is_recent, edges = np.array(YEARS) >= 2010, np.array([16, 30, 35, 40, 45, 50])
    table = pd.read_excel(
        figures_folder() / "uk/marital_status_2002_2015.xls",
        "Table 2 Living Arrangements",
        header=None,
        engine="calamine",
    )
    women = pd.to_numeric(table.iloc[130:190, -3], errors="coerce").fillna(0)
    counts = women.to_numpy().reshape(5, 12)[:, 2:7]  # In 2015, by arrangement and age group.
    wanted = counts[:3].sum(axis=0) / counts.sum(axis=0)

    def by_group(each: Floats) -> Floats:
        return np.add.reduceat(family_curves.in_union(each), edges)[:-1] / np.diff(edges)

    own = {
        "in_union": least_squares(
            lambda each: by_group(each) - wanted,
            [0.75, 24, 4, 0.03],
            bounds=([0, 15, 1, 0], [1, 40, 20, 1]),
        ).x,
        "household_size": [2.35],
        "one_person_households": [0.30],
    }

    def mended(row: dict[str, Any]) -> dict[str, Any]:
        usual = np.reshape(row["parameters"], (len(YEARS), -1))
        values = np.where(is_recent[:, None], own[row["schedule"]], usual)
        return row | {"parameters": values.ravel(), "last_year": 2020}

    each: list[Any] = rows.to_dict("records")
    return pd.DataFrame(
        [mended(r) if r["code"] == THE_UK and r["schedule"] in own else r for r in each]
    ).astype(rows.dtypes)


if __name__ == "__main__":
    fitted, withheld = parameters(False), parameters(True)
    with tempfile.TemporaryDirectory() as folder:
        write(withheld, draft := Path(folder, "left_out.csv"), pd.Series())
        tests = compared(draft)
    write(with_the_uks_own(fitted), FILE, deviations(tests))
    if sys.argv[1:]:
        write(withheld, Path(sys.argv[1]), deviations(tests))
    summary = {"countries": tests.groupby("measure").size()}
    for name, table in (("fitted", compared(FILE)), ("left out", tests)):
        errors = table["error"].abs() * np.where(table["value"] < 1, 100, 1)
        summary[name] = errors.groupby(table["measure"]).mean()
        sizes = table["measure"].isin(SIZES) & table["code"].isin(observed(SIZES[1])["code"])
        summary[name]["worst family size"] = errors[sizes].groupby(table["code"]).max().mean()
        is_in_tables = sizes & (table["measure"] == SIZES[0])
        summary[name]["childless, where sizes are known"] = errors[is_in_tables].mean()
    print("Mean errors of the schedules, in points, persons or years:")
    print(pd.DataFrame(summary).round(2).to_string())
