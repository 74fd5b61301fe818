"""Compare each country's families with the UN's, on a seed that the fit never used.

    KINTOWN_DATA=FOLDER python examples/check_countries.py

Each measure is taken from the country's latest observation of it since 2000, and apart from its
earliest before 1990. Women in a union are also taken in 1970, which is fitted, and in 1990, which
is not. It takes about five minutes of CPU. un_families.py says what FOLDER holds.
"""

from typing import Any

import pandas as pd
from un_families import EARLIEST, UNIONS, countries, households, in_union

from kintown.experiments.runner import Runner
from kintown.model import TownModel

FITTED = ["mean_household_size", "share_one_person", "share_three_generations", "share_lone_parent"]
SET_ASIDE = ["share_six_or_more", "share_with_someone_old"]
RECENT = "since 2000"


def run(settings: dict[str, Any]) -> dict[str, float]:
    return TownModel(**settings, initial_population=10_000, seed=1).families()


def observations() -> pd.DataFrame:
    table = households().melt(["code", "year"], FITTED + SET_ASIDE, "measure", "un").dropna()
    table = table[table["code"].isin(countries()["code"])].sort_values("year", kind="stable")
    recent = table.query("year >= 2000").groupby(["code", "measure"]).tail(1)
    unions = [
        {"code": code, "year": year, "measure": measure, "un": share, "when": when}
        for code, latest in recent.groupby("code")["year"].max().items()
        for year, when in ((latest, RECENT), (EARLIEST, f"in {EARLIEST}"), (1990, "in 1990"))
        for measure, share in in_union(code, year).items()
    ]
    early = table.query("year < 1990").groupby(["code", "measure"]).head(1)
    parts = [recent.assign(when=RECENT), pd.DataFrame(unions), early.assign(when="before 1990")]
    return pd.concat(parts, ignore_index=True)


def errors() -> pd.DataFrame:
    """In percent for the mean size, and otherwise in points."""
    table, revisions = observations(), countries().set_index("code")["revision"].to_dict()
    dates = list(dict.fromkeys(zip(table["code"], table["year"], strict=True)))
    tasks = [{"country": str(c), "revision": revisions[c], "start": year} for c, year in dates]
    made = dict(zip(dates, Runner().map(run, tasks), strict=True))
    gaps = [made[row.code, row.year][row.measure] for row in table.itertuples()] - table["un"]
    table["error"] = 100 * gaps / table["un"].where(table["measure"] == FITTED[0], 1)
    return table


if __name__ == "__main__":
    table = errors()
    summary = table.groupby(["when", "measure"])["error"].agg(
        countries="size",
        median_error=lambda errors: errors.abs().median(),
        median_bias="median",
        within_10=lambda errors: 100 * (errors.abs() <= 10).mean(),
    )
    print(summary.round(1).to_string())
    unions = table[table["measure"].isin(UNIONS)]
    print("All unions:", unions["error"].abs().groupby(unions["when"]).median().round(1).to_dict())
