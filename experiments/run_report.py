"""The report of one run."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..model import Settings, TownModel
from ..model.measures import frames
from ..model.measures.catalogue import MEASURES
from ..model.measures.kin import OLD, YOUNG
from ..model.presets import PRESETS
from ..model.settings.stored import stage_ends
from .family_report import family_sections
from .group_report import YEARS_MEASURED, group_sections
from .region_report import region_sections
from .reports import Section, charts, defined, heading, paragraphs, shown, sources_of, write_page


def summary(model: TownModel) -> list[str]:
    """A few sentences on how the run went."""
    series = model.series()
    years, sizes = series["year"].to_numpy(), series["population"].to_numpy()
    totals = {name: int(series[name].to_numpy().sum()) for name in frames.EVENT_COLUMNS}
    if not totals["immigrants"] + totals["emigrants"]:
        del totals["immigrants"], totals["emigrants"]
    lines = paragraphs("text/run.html", model=model, years=years, sizes=sizes, totals=totals)
    return [*lines, *_branches(model), *(f"Note: {note}" for note in model.notes)]


def _branches(model: TownModel) -> Iterator[str]:
    """What changed, and when, in a run that went on from a checkpoint or with a new seed."""
    stages = [Settings.as_meant(stage["settings"]) for stage in model.earlier]
    stages.append(model.settings.model_dump(mode="json"))
    for year, (before, after) in zip(stage_ends(model.earlier), pairwise(stages), strict=True):
        changes = [
            f"{name} from {shown(name, value)} to {shown(name, after[name])}"
            for name, value in before.items()
            if name not in ("end", "changes") and after.get(name, value) != value
        ]
        if changes:
            yield f"In {year:g} the run branched, and changed {'; '.join(changes)}."


def write_run_report(path: Path, model: TownModel, households: pd.DataFrame) -> None:
    settings, country = model.settings.model_dump(mode="json"), model.sources.country
    named = {"country": country.name} if country and country.code else {}
    page: dict[str, Any] = {"summary": summary(model), "over_time": _over_time(model), "others": []}
    if model.population.size:
        years = min(YEARS_MEASURED, model.year - model.settings.start)
        page |= {"at_the_end": _at_the_end(model, households, years), "since": model.year - years}
        page |= {"towns": _towns(model), "kin": _kin(model), "others": region_sections(model)}
    page["others"] += [*family_sections(model), *group_sections(model)]
    page |= {"own_settings": _not_at_default(settings), "sources": sources_of([settings | named])}
    write_page(path, "run.html", model=model, households=households, OLD=OLD, YOUNG=YOUNG, **page)


def _not_at_default(settings: dict[str, Any]) -> dict[str, Any]:
    usual = Settings().model_dump(mode="json")
    usual["history"] = PRESETS[settings["preset"]].years_of_history * (not settings["people"])
    own = {name: value for name, value in settings.items() if value != usual[name]}
    if "changes" in own:
        own["changes"] = "; ".join(
            f"from {change['year']:g}, "
            + ", ".join(f"{k} {v:g}" for k, v in change.items() if k != "year" and v is not None)
            for change in own["changes"]
        )
    return own


def _over_time(model: TownModel) -> Section:
    section, series = Section("Over time"), model.series()
    sizes: dict[str, Any] = {n: (series["year"], series[n]) for n in ("population", "households")}
    projector = ""
    if country := model.sources.country:
        years, projector = [int(year) for year in series["year"]], country.projector
        sizes[projector] = years, model.sources.projected(years)
    charts.lines(section, "Population and households", "Year", "Number", sizes, projector)
    events = {
        name: (series["year"][1:], series[name][1:]) if series[name].to_numpy().any() else ([], [])
        for name in frames.EVENT_COLUMNS
    }
    if series[list(events)].to_numpy().any():
        unit = f"Events in {'a year' if model.clock.years <= 1 else 'a step'}"
        charts.lines(section, "Events", "Year", unit, events)
    for name in (name for name in model.settings.outcomes if name not in frames.COUNTS):
        section.paragraphs.append(defined(name))
        line = {heading(name): (series["year"], series[name])}
        charts.lines(section, heading(name), "Year", heading(MEASURES[name].unit), line)
    return section


def _at_the_end(model: TownModel, households: pd.DataFrame, years: float) -> Section:
    section, town_map = Section(f"In {model.year:g}"), model.population.town_map
    charts.pyramid(section, "Age and sex", model.pyramid())
    people = np.where(town_map.density > 0, frames.town_populations(model.population), np.nan)
    numbers = {town.coordinate: f"#{town.number}" for town in model.grid.towns if town_map.names}
    title = "People in each town" + " (# is its number in the table)" * bool(numbers)
    charts.town_map(section, title, people, numbers)
    counts = np.bincount(np.minimum(households["size"], 7), minlength=8)[1:]
    with section.chart("Households by size", "People in the household", "Households") as axes:
        axes.bar([*"123456", "7+"], counts)
    rows = [(name.replace("_", " "), value) for name, value in model.indicators(years).items()]
    section.tables.append(pd.DataFrame(rows, columns=["Indicator", "Value"]).dropna().round(3))
    return section


def _towns(model: TownModel) -> pd.DataFrame:
    people = frames.town_populations(model.population)
    rows = [(town.name, town.number, people[town.coordinate]) for town in model.grid.towns]
    table = pd.DataFrame(rows, columns=["Largest city", "Town", "People"])
    return table.sort_values("People", ascending=False, kind="stable")


def _kin(model: TownModel) -> Section:
    kin, section = model.kin, Section("Kin")
    drawn = [("Living kin", "Mean number", kin.by_age())]
    if not model.settings.history:  # With a past, only immigrants' ancestors are missing.
        drawn.append(("Ancestors that the run knows of", "Share", kin.known_ancestors()))
    for title, unit, table in drawn:
        by_age = {str(name): (table.index + 2.5, table[name]) for name in table}
        charts.lines(section, title, "Age (years)", unit, by_age)
    return section
