"""What the fits of family schedules share: countries at their dates, and rows of the file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from covariates import countries, with_covariates

from kintown.base.units import Floats
from kintown.data.sources.country_schedules import THE_WORLD, YEARS

USUAL_YEAR = 2015
"""A country with no figure gets a prediction for this year."""

Rows = Iterator[dict[str, Any]]


def at_years(years: Sequence[int]) -> pd.DataFrame:
    """Every country, at each of these years."""
    pairs = [(code, year) for code in countries() for year in years]
    return with_covariates(pd.DataFrame(pairs, columns=["code", "year"]))


def near_figures(seen: pd.DataFrame) -> pd.DataFrame:
    """Every country at the YEARS, but not far outside its own figures, beyond which values hold."""
    rows, spans = at_years(YEARS)[["code", "year"]], seen.groupby("code")["year"]
    first, last = (rows["code"].map(each).fillna(USUAL_YEAR) for each in (spans.min(), spans.max()))
    return with_covariates(rows.assign(year=rows["year"].clip(first - 5, last + 10).astype(int)))


def at_latest(seen: pd.DataFrame) -> pd.DataFrame:
    """Every country, in the year of its latest figure."""
    years = seen.groupby("code")["year"].max().reindex(countries(), fill_value=USUAL_YEAR)
    return with_covariates(years.rename_axis("code").reset_index())


def rows_of(
    name: str, values: Any, seen: pd.DataFrame, left_out: bool, dated: pd.DataFrame | None = None
) -> Rows:
    """Rows of the file, from values by country. Without figures of its own, a country's row has
    the year that it is `dated`."""
    spans = seen.groupby("code")["year"].agg(["min", "max"])
    for at, (code, each) in enumerate(zip(countries(), values, strict=True)):
        year = USUAL_YEAR if dated is None else dated["year"][at]
        first, last = spans.loc[code] if code in spans.index else (year, year)
        basis = "input" if code in spans.index and not left_out else "prediction"
        row = {"code": code, "schedule": name, "basis": basis, "first_year": first}
        yield row | {"last_year": last, "parameters": np.ravel(each)}


def by_country(values: Any) -> Floats:
    return np.reshape(values, (len(countries()), -1))


def world(name: str, *parameters: float) -> dict[str, Any]:
    return {"code": THE_WORLD, "schedule": name, "parameters": parameters}


def slope(rows: pd.DataFrame, x: str, y: str) -> float:
    """Each country counts once, however many figures it has."""
    rows = rows.dropna(subset=y)
    weights = rows.groupby("code")[y].transform("size") ** -0.5
    return float(np.polyfit(rows[x], rows[y], 1, w=weights)[0])
