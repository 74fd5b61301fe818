"""The headline figures, the map, the pyramid and the series."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise, starmap
from typing import Any

import solara

from ...base.units import FEMALE, MALE, Floats
from ...experiments.reports.words import in_words
from ...model import TownModel
from ...model.measures.frames import EVENT_COLUMNS
from .. import charts
from ..charts.futures import future_ranges
from ..charts.timeline import BY_TOWN, Snapshot, figure, unit_for
from ..choices import LABELS, OLD_WITHOUT_KIN, SCALES
from ..session import Session, view
from ..widgets import Option, box, draw, dropdown, panel

_FUTURES = ["Hidden", "80% bands"]
_PYRAMIDS = ["Percent of everyone", "Number of people"]


@view
def Map(session: Session, is_now: bool = False) -> None:
    """The map of towns. With `is_now` it is drawn small, to stand beside the households."""
    measure, set_measure = session.kept("map", "People")
    own, values = session.model.population.town_map, session.now.towns[measure]
    unit, scale = BY_TOWN[measure], session.model.sources.scale
    if measure == "People" and scale > 1:  # The map counts real people, as the charts do.
        size, unit = unit_for(2 * values.max() * scale)
        values = (values * scale / size).round(1)

    def choose(town: int) -> None:
        session.show(session.state.peek().choosing(town), tab="People")

    option = charts.town_map(values, own.towns, unit, session.place()[0], own.name)
    with panel(f"Towns in {session.when}: click one", "map", "tall" * (not is_now)):
        dropdown("Colour by", list(BY_TOWN), measure, set_measure)
        draw(option, choose)


def _in_words(name: str, value: float) -> str:
    other = f"{name} {value:g}" + " years" * (name == "over")
    return f"{LABELS[name].lower()} {value:.0%}" if name in SCALES else other


def marks_of(model: TownModel) -> list[tuple[float, str]]:
    """The year of each change to the rates, with its label."""
    changes = (each.model_dump(exclude_none=True) for each in model.settings.changes)
    return [(each.pop("year"), ", ".join(starmap(_in_words, each.items()))) for each in changes]


def _over_the_run(model: TownModel, lines: Mapping[str, Any], unit: str, **options: Any) -> Option:
    ranges = options.pop("ranges", {})
    years = (model.settings.start, model.clock.end)
    options["bands"] = {
        name: [row for row in ranges[name] if years[0] <= row[0] <= years[1]]
        for name in lines
        if name in ranges
    }
    return charts.over_time(lines, unit, years, marks=marks_of(model), **options)


def series_chart(model: TownModel, columns: list[str], unit: str, times: float = 1) -> Option:
    """The collector's columns by year, with a mark wherever a rate changed."""
    series = model.series()
    series = series.assign(**{k: series[v] for k, v in OLD_WITHOUT_KIN.items() if v in series})
    series = series[series["year"] % 1 == 0][1 if "births" in columns else 0 :]
    lines = {name: zip(series["year"], series[name] * times, strict=True) for name in columns}
    return _over_the_run(model, lines, unit)


def _totals(model: TownModel, years: list[Snapshot], ranges: Mapping[str, Floats]) -> Option:
    size, unit = unit_for(years[0].people * model.sources.scale)
    times, dotted = model.sources.scale / size, []
    lines = {
        "people": [(each.year, each.people * times) for each in years],
        "households": [(each.year, each.households * times) for each in years],
    }
    if country := model.sources.country:
        dotted, span = [country.projector], range(model.clock.start, model.clock.end + 1)
        projected = zip(span, model.sources.projected(span), strict=True)
        lines[country.projector] = [(year, people * times) for year, people in projected]
    ranges = {name: rows / [1, size, size] for name, rows in ranges.items()}
    return _over_the_run(model, lines, unit, ranges=ranges, dotted=dotted)


def _events(model: TownModel, years: list[Snapshot]) -> Option:
    size, unit = unit_for(years[0].people * model.sources.scale / 50)
    times = model.sources.scale / size / max(model.clock.years, 1)
    lines = {
        name: [(b.year, (b.events[kind] - a.events[kind]) * times) for a, b in pairwise(years)]
        for name, kind in EVENT_COLUMNS.items()
        if name in ("births", "deaths") or years[-1].events[kind]
    }
    return _over_the_run(model, lines, f"{unit} a year")


@solara.component
def _Figure(value: str, meaning: str) -> None:
    with box():
        box("figure", text=value)
        box("quiet", text=meaning)


@view
def Figures(session: Session) -> None:
    shown, scale = session.now, session.model.sources.scale
    women, men = (figure(shown.life_expectancy[sex]) for sex in (FEMALE, MALE))
    with box("figures"):
        _Figure(in_words(shown.people * scale), "real people" if scale > 1 else "people")
        _Figure(figure(shown.fertility, 2), "children per woman")
        _Figure(f"{women} · {men}", "life expectancy: women\u00a0·\u00a0men")
        _Figure(figure(shown.median_age), "median age")
        _Figure(figure(shown.dependency, 0), "dependants per 100 aged 15–64")


@view
def Pyramid(session: Session) -> None:
    kind, set_kind = session.kept("pyramid", _PYRAMIDS[0])
    shown, first, scale = session.now, session.years[0], session.model.sources.scale
    if kind == _PYRAMIDS[0]:
        unit, counts = "%", [100 * each.pyramid / max(each.people, 1) for each in (shown, first)]
    else:
        size, unit = unit_for(first.people * scale / 10)
        counts = [each.pyramid * scale / size for each in (shown, first)]
    with panel(f"Age and sex in {session.when}", "tall", "ages"):
        dropdown("Show as", _PYRAMIDS, kind, set_kind)
        draw(charts.pyramid(counts[0], counts[1], int(first.year), unit.lower()))


@solara.component
def Series(session: Session) -> None:
    shown, set_shown = session.kept("futures", _FUTURES[0])
    session.version.get()
    with session.lock:
        model, years = session.model, session.years
    country = model.sources.country
    code = country.code if country and country.revision == 2024 else None
    ranges, caption = future_ranges(code) if code and shown != _FUTURES[0] else ({}, "")
    fertility = {"total fertility": [(each.year, each.fertility) for each in years]}
    lives = {
        name: [(each.year, each.life_expectancy[sex]) for each in years]
        for name, sex in (("men", MALE), ("women", FEMALE))
    }
    plot = partial(_over_the_run, model, ranges=ranges)
    options = {
        "Population": _totals(model, years, ranges),
        "Total fertility": plot(fertility, "Children per woman"),
        "Events": _events(model, years),
        "Life expectancy": plot(lives, "Years at birth", from_zero=False),
    }
    for title, option in options.items():
        with panel(f"{title}, {session.since_the_start}"):
            if code and title == "Population":
                dropdown("Range of futures", _FUTURES, shown, set_shown)
            draw(option)
            if caption and title == "Population":
                box("quiet", text=caption)


@solara.component
def Population(session: Session) -> None:
    Figures(session)
    with box("view", "population"):
        Map(session)
        Pyramid(session)
        Series(session)
