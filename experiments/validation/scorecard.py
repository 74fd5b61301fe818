"""Each country's families: observed beside simulated, marked as input, prediction or unknown."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.results import results_folder
from ...data.demography.countries import Country
from ...data.sources.family_figures import SIZES, family_figures, figures_folder
from ...data.sources.wpp import country_names, un_country
from ...model import TownModel
from ..family_report import HEADLINES, readable, with_basis
from ..reports import paragraphs, report_beside, write_page
from ..runner import Runner

_YEARS, _YEAR_OF_UNIONS = (2000, 2025), 2015


def score_countries(
    countries: Iterable[str],
    settings: Mapping[str, Any] | None = None,
    replicates: int = 1,
    runner: Runner | None = None,
    data: Path | None = None,
) -> pd.DataFrame:
    """A row for each country and measure, simulated in the year of its latest figure.

    `countries` are names or codes, or "all". `settings` are those of every run. `data` is the
    folder of published tables, by default KINTOWN_DATA. Without them `observed` is empty, and the
    `reference` for each `error` is the `schedule`.
    """
    settings = {"initial_population": 20_000, "seed": 1, "revision": 2019} | dict(settings or {})
    if "all" in map(str.lower, names := list(countries)):
        names = list(country_names(settings["revision"]))
    found = (un_country(name, revision=settings["revision"]) for name in names)
    places = {country.code: country for country in found}
    figures = family_figures(folder) if (folder := data or figures_folder()) else None
    table = pd.concat([_references(each, figures) for each in places.values()], ignore_index=True)
    tasks = [
        (settings | {"country": str(code), "seed": settings["seed"] + n}, set(years))
        for code, years in table.groupby("code")["year"]
        for n in range(max(replicates, 1))
    ]
    runs = pd.concat((runner or Runner()).map(_run, tasks))
    table = table.join(runs.groupby(level=[0, 1, 2]).mean(), on=["code", "year", "measure"])
    reference = table["schedule" if figures is None else "observed"]
    return table.assign(reference=reference, error=table["simulated"] - reference)


def mean_errors(table: pd.DataFrame) -> pd.DataFrame:
    """In points, over the countries that have a reference."""
    rows, errors = [], table.assign(error=100 * table["error"].abs()).dropna(subset="error")
    for title, measures in HEADLINES.items():
        chosen = errors[errors["measure"].isin(measures)]
        if measures == SIZES:
            chosen = chosen[chosen.groupby(["code", "source"])["error"].transform("size") > 1]
        each = chosen.groupby("code")["error"].agg("max" if measures == SIZES else "mean")
        rows.append((title, len(each), round(each.mean(), 1) if len(each) else np.nan))
    return pd.DataFrame(rows, columns=["Measure", "Countries", "Mean error (points)"]).dropna()


def lines(table: pd.DataFrame) -> list[str]:
    """One country's scorecard, or the mean errors of several."""
    shown = mean_errors(table)
    if table["code"].nunique() == 1:
        shown = readable(table).drop(columns="Source")
    caveats = paragraphs("text/no_tables.html", scores=table)
    return [*shown.to_string(index=False).splitlines(), *caveats]


def write_scorecard(table: pd.DataFrame, folder: str | Path, overwrite: bool = False) -> None:
    """Write families.csv and report.html."""
    tables = {"families": table}
    with results_folder(Path(folder), overwrite) as draft, report_beside(draft, tables) as report:
        countries = {name: readable(rows) for name, rows in table.groupby("country")}
        errors, caveats = mean_errors(table), paragraphs("text/no_tables.html", scores=table)
        write_page(report, "scorecard.html", errors=errors, countries=countries, caveats=caveats)


def _references(country: Country, figures: pd.DataFrame | None) -> pd.DataFrame:
    """Each source's latest figure of each measure, and the headline measures that have none."""
    rows = pd.DataFrame(columns=["measure", "year", "observed", "source"])
    if figures is not None:
        own = figures[(figures["code"] == country.code) & figures["year"].between(*_YEARS)]
        own = own[(own["source"] != "UN, unions") | (own["year"] == _YEAR_OF_UNIONS)]
        means = own.groupby(["measure", "source", "year"]).agg(observed=("value", "mean"))
        rows = means.groupby(["measure", "source"]).tail(1).reset_index()
    return with_basis(country, rows, _YEARS).assign(code=country.code, country=country.name)


def _run(task: tuple[dict[str, Any], set[int]]) -> pd.Series:
    settings, years = task
    model, values = TownModel(**settings, start=min(years), end=max(years) + 1), {}
    for year in sorted(years):
        while model.year < year:
            model.step()
        values |= {(int(settings["country"]), year, k): v for k, v in model.families().items()}
    return pd.Series(values, name="simulated")
