"""The atlas's page: a map for each measure and date, and each country's trend."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap

from ...space.country_maps import world_map
from ..reports import Section, charts, heading, with_margins, write_page
from ..sweep import Sweep, SweepResult

_MOST_MAPS, _COUNTRIES_IN_A_CHART = 6, 6
_EXTENT = (-180, 180, -90, 90)


def write_atlas_report(path: Path, table: pd.DataFrame, sweep: Sweep, result: SweepResult) -> None:
    by_measure = ((str(name), rows) for name, rows in table.groupby("measure", sort=False))
    measures = {name: (_maps(name, rows), _trends(name, rows)) for name, rows in by_measure}
    write_page(path, "atlas.html", atlas=table, measures=measures, sweep=sweep, runs=result)


def _maps(name: str, rows: pd.DataFrame) -> Section:
    section, (codes, largest) = Section(heading(name)), world_map()
    rows = rows.dropna(subset="value")
    years, scale = rows["year"].unique(), {"vmin": rows["value"].min(), "vmax": rows["value"].max()}
    for year in years[np.linspace(0, len(years) - 1, min(len(years), _MOST_MAPS)).astype(int)]:
        values = rows[rows["year"] == year].set_index("code")["value"]
        land = values.reindex(codes.ravel()).to_numpy().reshape(codes.shape)
        dots = values.filter(largest)
        north, east = np.reshape([largest[code] for code in dots.index], (-1, 2)).T
        with section.chart(f"{heading(name)} in {year}", "", "") as axes:
            place: Any = {"origin": "lower", "extent": _EXTENT, "interpolation": "none"}
            axes.imshow(np.where(codes, 0, np.nan), ListedColormap(["0.85"]), **place)
            image = axes.imshow(land, **place, **scale)
            axes.scatter(east - 179.5, north - 89.5, 7, dots, edgecolors="white", lw=0.3, **scale)
            axes.set(xlim=(-178, 180), ylim=(-57, 75), frame_on=False, xticks=[], yticks=[])
            charts.fit_to_labels(axes, 2.8)
            axes.figure.colorbar(image, location="bottom", shrink=0.6, label=rows["unit"].iloc[0])
    return section


def _trends(name: str, rows: pd.DataFrame) -> Section:
    section, countries = Section(f"{heading(name)}, by country"), list(rows.groupby("country"))
    for first in range(0, len(countries), _COUNTRIES_IN_A_CHART):
        some = countries[first : first + _COUNTRIES_IN_A_CHART]
        with section.chart(f"{some[0][0]} to {some[-1][0]}", "Year", rows["unit"].iloc[0]) as axes:
            for country, own in some:
                label = textwrap.shorten(str(country), 20, placeholder="…")
                axes.errorbar(own["year"], own["value"], own["margin"], marker=".", label=label)
    cells = rows.assign(cell=with_margins(name, rows["value"], rows["margin"]))
    section.tables.append(cells.pivot(index="country", columns="year", values="cell").reset_index())
    return section
