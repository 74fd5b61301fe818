"""Any measure by region, with the chosen region's pyramid and its distance to kin."""

import numpy as np
import pandas as pd

from ...agents.values import grouping
from ...experiments import region_report
from ...experiments.reports.words import heading
from ...model.measures import frames
from ...model.measures.catalogue import MEASURES
from .. import charts
from ..charts.timeline import counted, unit_for
from ..session import Session, view
from ..state import regional_measures
from ..widgets import box, draw, dropdown, empty_panel, panel

_ALL = "all regions"


def _by_region(session: Session) -> tuple["pd.Series[float]", str]:
    """The chosen measure's values and their unit. Counts are of real people."""
    model, measure = session.model, MEASURES[session.state.peek().measure]
    table, regions = model.by("region").measure(measure.name), model.population.town_map.regions
    values = table.reindex(index=regions, columns=[measure.name])[measure.name]
    if measure.name in frames.COUNTS:
        return values.fillna(0) * model.sources.scale, "real people"
    return (100 * values, "%") if measure.unit == "share" else (values, measure.unit)


def _map_and_ranking(session: Session) -> None:
    state, town_map = session.state.peek(), session.model.population.town_map
    title, names = heading(state.measure), {heading(name): name for name in regional_measures()}
    values, unit = _by_region(session)
    regions = {town: town_map.regions[town_map.region_of[town]] for town in town_map.towns.tolist()}
    chosen = [town for town, region in regions.items() if region == state.region]
    labels = {town: region_report.short_name(region) for town, region in regions.items()}
    cells = region_report.on_the_map(town_map, values)
    with panel(f"Regions in {session.when}: click one", "map"):
        dropdown("Colour by", list(names), title, lambda new: session.show(measure=names[new]))
        option = charts.town_map(cells, town_map.towns, unit, chosen, regions.__getitem__, labels)
        draw(option, lambda town: session.show(region=regions.get(town)))
    with panel(f"{title} by region in {session.when}", "ranking"):
        size, word = unit_for(values.max())
        ranked = values.sort_values(ascending=False) / size
        unit = f"{unit} ({word.lower()})" if size > 1 else unit
        draw(charts.by_category(list(ranked.index), {title: ranked}, "", unit))
        caution = "Small regions differ by sampling error."
        if values.isna().all():
            caution = "No region has enough people or events to measure it yet."
        box("quiet", text=f"{MEASURES[state.measure].definition} {caution}")


def _chosen_region(session: Session) -> None:
    """Its pyramid and its distance to kin, each beside that of all regions."""
    model, region = session.model, session.state.peek().region
    codes, names = grouping(model.population, "region")
    members = None if region is None else codes == names.index(region)
    own, everyone = frames.pyramid(model.population, members), session.now.pyramid
    shown = region or _ALL
    with panel(f"Age and sex in {shown} in {session.when}", "ages", "region"):
        listed = {_ALL: None} | {name: name for name in sorted(names)}
        dropdown("Region", list(listed), shown, lambda new: session.show(region=listed[new]))
        shares = [100 * each / max(each.sum(), 1) for each in (own, everyone)]
        draw(charts.pyramid(shares[0], shares[1], _ALL, "%"))
        size = counted(int(own.sum()), "simulated person", "simulated people")
        box("quiet", text=f"It has {size}.")

    table = region_report.distances_to_children(model)
    counts = {_ALL: table.sum()} | ({region: table.loc[region]} if region else {})
    with panel(f"Distance to kin in {shown} in {session.when}", "distances"):
        percent = {name: 100 * row / np.maximum(row.sum(), 1) for name, row in counts.items()}
        draw(charts.by_category(list(table.columns), percent, "", "% of old parents"))
        box("quiet", text=region_report.DISTANCE_NOTE)


@view
def Regions(session: Session) -> None:
    with box("view", "regions"):
        if session.model.population.town_map.regions:
            _map_and_ranking(session)
            _chosen_region(session)
        else:
            empty_panel("Regions", "This run has no regions. Set Regions to uk.")
