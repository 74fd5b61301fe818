"""A run's regions, for its report and the dashboard: measures, pyramids and the distance to kin."""

import numpy as np
import pandas as pd

from ..agents.values import grouping
from ..base.units import NONE, Floats
from ..model import TownModel
from ..model.measures import frames
from ..model.measures.catalogue import MEASURES
from ..model.measures.kin import OLD
from ..space.towns import COLUMNS, ROWS, TownMap
from .group_report import group_measures
from .reports import Section, charts, heading

DISTANCES = {"same town": 0, "1 cell": 1, "2–3 cells": 2, "4 or more": 4}
"""Each band of distance, by its least number of cells on the map."""
DISTANCE_NOTE = (
    f"Distance is from people of {OLD} or over to their nearest adult child, in cells of the map. "
    "Those with no adult child in the run are left out."
)
_MOST_PYRAMIDS = 24


def short_name(region: str) -> str:
    """A label that fits a cell of the map: Wal for Wales, and NE for North East."""
    initials = [word[0] for word in region.split() if not word.islower()]
    return "".join(initials if len(initials) > 1 else region)[:3]


def on_the_map(town_map: TownMap, by_region: "pd.Series[float]") -> Floats:
    """For each cell of the map, the value of its region. A cell with no town has NaN."""
    values = by_region.reindex(town_map.regions).to_numpy(float)
    return np.where(town_map.region_of == NONE, np.nan, values[town_map.region_of])


def distances_to_children(model: TownModel) -> pd.DataFrame:
    """A row for each region, with the number of its old people in each band of DISTANCES."""
    nearest = model.kin.distance_to_nearest_adult_child()
    old = np.intersect1d(nearest.index, model.kin.aged(OLD)).astype(int)
    regions, names = grouping(model.population, "region", old)
    counts = np.zeros((len(names), len(DISTANCES)), int)
    np.add.at(counts, (regions, np.digitize(nearest[old], list(DISTANCES.values())) - 1), 1)
    return pd.DataFrame(counts, pd.Index(names, name="Region"), pd.Index(DISTANCES))


def region_sections(model: TownModel) -> list[Section]:
    """The report's maps of measures, distances to kin and pyramids, if there are regions."""
    town_map = model.population.town_map
    if not town_map.regions:
        return []
    sizes = model.by("region").measure("population")["population"]
    table = group_measures(model, "region").assign(population=sizes)
    note = "Counts are of agents. Small regions differ by sampling error, or have no value."
    maps = Section(f"Regions in {model.year:g}", [note, DISTANCE_NOTE])
    labels = {
        divmod(town, COLUMNS): short_name(town_map.regions[town_map.region_of[town]])
        for town in town_map.towns.tolist()
    }
    for name in table.dropna(axis=1, how="all").columns:
        values = on_the_map(town_map, table[name]).reshape(ROWS, COLUMNS)
        charts.town_map(maps, heading(name), values, labels, heading(MEASURES[name].unit))
    table.insert(0, "On the map", table.index.map(short_name))
    maps.tables.append(table.round(3).rename_axis("region").reset_index().rename(columns=heading))

    counts = distances_to_children(model)
    shares = 100 * counts.div(counts.sum(axis=1), axis=0)
    charts.stacked_bars(maps, "Distance to the nearest adult child", "% of old parents", shares)
    maps.tables.append(counts.reset_index())

    pyramids = Section("Age and sex by region")
    regions, names = grouping(model.population, "region")
    for name in sizes.nlargest(_MOST_PYRAMIDS).index:
        members = regions == names.index(name)
        charts.pyramid(pyramids, name, frames.pyramid(model.population, members))
    if len(sizes) > _MOST_PYRAMIDS:
        pyramids.paragraphs.append(f"The charts show the {_MOST_PYRAMIDS} largest regions.")
    return [maps, pyramids]
