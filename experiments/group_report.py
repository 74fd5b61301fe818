"""A run's results for each column in `group_by`: its tables, and their part of the report."""

import pandas as pd

from ..model import TownModel
from ..model.measures.catalogue import MEASURES
from .reports import COLOURS, Section, charts, paragraphs

YEARS_MEASURED = 10
_SHOWN = ["total_fertility", "life_expectancy_women", "life_expectancy_men", "mean_household_size"]
_SHOWN += ["old_without_children", "old_without_close_kin", "old_unknown"]


def group_tables(model: TownModel) -> dict[str, pd.DataFrame]:
    """The tables by name. Each holds every column's groups, so no user's text names a file."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for column in model.settings.group_by:
        groups = model.by(column)
        tables = {
            "series": groups.series(),
            "pyramids": groups.pyramids(),
            "indicators": _all_measures(model, column).reset_index(),
            "kin": groups.kin_by_age(),
        }
        if _has_households(model, column):
            tables["households"] = groups.households()
        for name, table in tables.items():
            table.insert(0, "column", column)
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def group_sections(model: TownModel) -> list[Section]:
    return [_section(model, column) for column in model.settings.group_by]


def _has_households(model: TownModel, column: str) -> bool:
    return "households" in model._group_log.by_column.get(column, {})


def _all_measures(model: TownModel, column: str) -> pd.DataFrame:
    """The indicators and the shares of kin, and then any other `outcomes` that groups have."""
    groups = model.by(column)
    table = groups.indicators(YEARS_MEASURED).join(groups.kin_shares())
    named = [name for name in model.settings.outcomes if MEASURES[name].of_groups]
    return table.join(groups.measure(*(name for name in named if name not in table)))


def group_measures(model: TownModel, column: str) -> pd.DataFrame:
    """A row for each group, with the usual measures of a report and any named in `outcomes`."""
    shown = dict.fromkeys([*_SHOWN, *model.settings.outcomes])
    return _all_measures(model, column).filter(list(shown))


def _section(model: TownModel, column: str) -> Section:
    groups = model.by(column)
    series, pyramids = groups.series(), groups.pyramids()
    sizes = pyramids.groupby("group", sort=False)["people"].sum()
    drawn = [label for label in sizes.index if label in sizes.nlargest(len(COLOURS))]
    notes = paragraphs("text/groups.html", years=YEARS_MEASURED, drawn=drawn, sizes=sizes)
    section = Section(f"By {column}", notes)
    names = {label: str(label) for label in sizes.index}
    if column == "town" and model.sources.town_map.names:
        names |= {str(town.number): f"{town.name} (#{town.number})" for town in model.grid.towns}
    over_time, ages = {}, {}
    for label in drawn:
        rows = series[series["group"] == label]
        over_time[names[label]] = rows["year"], rows["population"]
        by_age = pyramids[pyramids["group"] == label].groupby("age", sort=False)["people"].sum()
        ages[names[label]] = [5 * n + 2.5 for n in range(len(by_age))], by_age
    charts.lines(section, f"Population by {column}", "Year", "People", over_time)
    unit = "People in five years of age"
    charts.lines(section, f"Ages by {column}", "Age (years)", unit, ages)
    table = group_measures(model, column).round(3)
    table = table.assign(people=sizes).rename(index=names).reset_index()
    section.tables.append(table.rename(columns=str.capitalize))
    if _has_households(model, column):
        homes = groups.households()
        ends = homes["year"].isin(homes["year"].agg(["min", "max"]))
        section.tables.append(homes[ends].rename(columns=str.capitalize))
    return section
