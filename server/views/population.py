"""The map, the pyramid and the series."""

import numpy as np
import solara

from ...base.units import Floats
from ...model import TownModel
from ...space.towns import CELLS
from .. import charts
from ..controls import dropdown
from ..session import Session
from ..widgets import Chart, Option, box, panel

_MEASURES = {
    "People": "people",
    "Mean age": "years",
    "Aged 65 or over (%)": "%",
    "Under 18 (%)": "%",
    "Household size": "people",
}


def _by_town(model: TownModel, measure: str) -> Floats:
    population = model.population
    ids = population.roster.living()
    towns, ages = population.town(ids), population.age(ids)
    people = np.bincount(towns, minlength=CELLS).astype(float)
    if measure == "People":
        return people
    with np.errstate(invalid="ignore"):
        if measure == "Household size":
            return (people / population.houses.occupied).round(1)
        if measure == "Mean age":
            return (np.bincount(towns, ages, CELLS) / people).round()
        is_counted = ages >= 65 if "65" in measure else ages < 18
        return (np.bincount(towns, 100 * is_counted, CELLS) / people).round()


@solara.component
def Map(session: Session) -> None:
    measure, set_measure = solara.use_state("People")
    session.version.get()

    def choose(town: int) -> None:
        if town in session.model.population.town_map.towns:
            session.town.set(town)
            session.tab.set("People")

    with session.lock:
        own, unit = session.model.population.town_map, _MEASURES[measure]
        values = _by_town(session.model, measure)
        option = charts.town_map(values, own.towns, unit, session.town.value, own.name)
    with panel("Towns: click one", "tall", "map"):
        dropdown("Colour by", list(_MEASURES), measure, set_measure)
        Chart(option=option, event_pick=choose)


def series_chart(model: TownModel, columns: list[str], unit: str, times: float = 1) -> Option:
    """The collector's columns by year, with a mark wherever a rate changed."""
    series = model.series()
    series = series[series["year"] % 1 == 0][1 if "births" in columns else 0 :]
    lines = {name: zip(series["year"], series[name] * times, strict=True) for name in columns}
    start, end, country, dotted = model.settings.start, model.clock.end, model.sources.country, []
    if country and "population" in columns:
        years, dotted = list(range(start, end + 1)), [country.projector]
        lines[country.projector] = zip(years, np.round(model.sources.projected(years)), strict=True)
    marks = []
    for change in model.settings.changes:
        scales = (f"{name[:-6]} {scale:.0%}" for name, scale in change.scales().items())
        marks.append((change.year, ", ".join(scales)))
    return charts.over_time(lines, unit, (start, end), dotted, marks)


@solara.component
def Population(session: Session) -> None:
    session.version.get()
    with session.lock:
        model = session.model
        pyramid = charts.pyramid(model.pyramid(), session.first_pyramid, model.settings.start)
        totals = series_chart(model, ["population", "households"], "Number")
        columns = ["births", "deaths", "immigrants", "emigrants", "marriages", "divorces"]
        seen = [name for name in columns[2:] if any(model.datacollector.model_vars[name])]
        per = "5 years" if model.clock.years > 1 else "a year"
        events = series_chart(model, columns[:2] + seen, f"Events in {per}")
    with box("view", "population"):
        Map(session)
        with panel("Age and sex", "tall"):
            Chart(option=pyramid)
        with panel("Population"):
            Chart(option=totals)
        with panel("Events"):
            Chart(option=events)
