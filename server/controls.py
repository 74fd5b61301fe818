"""The controls. Their help, defaults and choices come from the settings' declarations."""

import io
from functools import partial
from typing import Any, get_args

import solara

from ..base.folders import write_csv
from ..base.units import YEAR
from ..data.sources import wpp, wpp_files
from ..model import Settings
from ..model.clock import STEPS_A_YEAR
from ..model.orders import CALENDAR_ORDERS, FIXED_ORDERS, NAMED_ORDERS
from ..model.settings.kinds import UK_REGIONS
from ..model.settings.scenarios import scenario_text
from .charts.timeline import figure, series_as_charted
from .choices import LABELS, SCALES, newest_revision
from .room import Report
from .session import Session, view
from .widgets import Download, Field, box, button, dropdown

ORDERS = [*NAMED_ORDERS, *CALENDAR_ORDERS, *FIXED_ORDERS]
_NO_COUNTRY, _CENSUS = "(the preset's)", "(your census)"
_COUNTRYS_OWN, _NO_REGIONS = "(country's)", "(none)"
_NO_FILE: Any = (0, "", "")
_DOWNLOADS = {"Series": "series-{}.csv", "People": "persons-{}.csv", "Scenario": "scenario-{}.toml"}


def _help(name: str) -> str:
    return Settings.model_fields[name].description or ""


@solara.component
def _Scale(session: Session, name: str, percent: int, note: str) -> None:
    def choose(chosen: int) -> None:
        session.set(name, chosen / 100)

    slider = {"range": (0, max(percent, 200), 10), "unit": "%", "note": note, "help": _help(name)}
    Field(LABELS[name], percent, choose, **slider)


@view
def Scales(session: Session) -> None:
    model, now = session.model, session.now
    notes = {
        "fertility_scale": f"{figure(now.fertility, 2)} children per woman",
        "mortality_scale": f"{figure(float(now.life_expectancy.mean()))} years of life",
    }
    for name in SCALES:
        scale = model.settings.scale(name.removesuffix("_scale"), round(session.year * YEAR))
        _Scale(session, name, round(100 * scale), notes.get(name, ""))


@solara.component
def _Fetch(session: Session, fetched: solara.Reactive[Any]) -> None:
    newest = max(wpp_files.REVISIONS)

    def fetch(report: Report) -> int:
        wpp_files.fetch(revision=newest)
        report(0.8)
        return len(wpp.country_names(newest))  # This converts the tables.

    box("quiet", tag="p", text=f"The UN's countries of {newest} are not on this computer.")
    if session.may_fetch:
        begin = partial(session.in_background, "Fetching the UN's data", fetch, fetched)
        button("Fetch them", begin, small=True, classes=["of-the-year"])


@solara.component
def Controls(session: Session) -> None:
    fetched = solara.use_reactive(0)
    chosen, revision = session.part("settings"), solara.use_memo(newest_revision, [fetched.value])
    sources = session.model.sources
    values = dict(sources.settings)
    if sources.country and sources.country.code:
        values["country"] = sources.country.name
    values["country"] = values["country"] or (_CENSUS if values["people"] else _NO_COUNTRY)
    values["regions"] = values["regions"] or _NO_REGIONS
    countries = sorted(wpp.country_names(revision).values()) if revision else []
    choices = {
        "preset": list(get_args(Settings.model_fields["preset"].annotation)),
        "country": [_NO_COUNTRY, "example", *countries],
        "regions": [_NO_REGIONS, UK_REGIONS],
        "order": ORDERS,
        "clock": [clock for clock in STEPS_A_YEAR if clock != "hour"],
    }

    if sources.country:  # The default preset then takes its rates and families from the country.
        renamed = {Settings.model_fields["preset"].default: _COUNTRYS_OWN}
        choices["preset"] = [renamed.get(each, each) for each in choices["preset"]]
        values["preset"] = renamed.get(values["preset"], values["preset"])

    def choose(name: str, value: Any) -> None:
        session.set(name, None if value in (_NO_COUNTRY, _COUNTRYS_OWN, _NO_REGIONS) else value)

    with box("side", tag="aside"):
        box(tag="h2", text="The run")
        with box("fields"):
            for name in (name for name in LABELS if name not in SCALES):
                options = {"help": _help(name), "wide": name in ("country", "regions", "order")}
                label, value, on_value = LABELS[name], values[name], partial(choose, name)
                if name in choices:
                    dropdown(label, choices[name], value, on_value, **options)
                else:
                    Field(label, str(value), on_value, keys="numeric", **options)
        if revision != max(wpp_files.REVISIONS):
            _Fetch(session, fetched)
        box(tag="h2", text="Rates: change them as it runs")
        with box():
            Scales(session)
        _Downloads(session)
        if sources.country and not sources.town_map.names:
            box("quiet", tag="p", text="The towns are not this country's.")
        lesson = session.part("lesson")
        known = {*LABELS, "people", "changes", *(lesson.settings if lesson else ())}
        for name in (name for name in chosen if name not in known):
            box("quiet", tag="p", text=f"The link also sets {name} to {chosen[name]}.")
            named = {"aria-label": f"Remove {name}"}
            button("Remove", partial(session.set, name, None), small=True, attributes=named)


@solara.component
def _Downloads(session: Session) -> None:
    file, set_file = solara.use_state(_NO_FILE)

    def save(what: str) -> None:
        if not session.is_behind:
            whole = f"{session.model.clock.start}-{session.model.clock.end}"
            years = {"Series": session.since_the_start, "People": session.when}.get(what, whole)
            name = _DOWNLOADS[what].format(years.replace("–", "-"))
            set_file((file[0] + 1, name, _download(session, what)))

    box(tag="h2", text="Download, as of the year shown")
    with box("row", "of-the-year"):
        for what in _DOWNLOADS:
            button(what, partial(save, what), small=True)
        Download(file=file)


def _download(session: Session, what: str) -> str:
    with session.lock:
        model, text = session.model, io.StringIO()
        if what == "Scenario":
            # The census tab's people are the folder that `kintown synth --out people` writes.
            portable = {"memory_limit": None, "people": model.settings.people and "people"}
            if model.settings.start_seed == model.settings.seed:
                portable["start_seed"] = None
            return scenario_text(model.settings.model_copy(update=portable))
        table = series_as_charted(model, session.years) if what == "Series" else model.persons()
        write_csv(table, text)
    return text.getvalue()
