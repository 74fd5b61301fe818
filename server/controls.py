"""The controls. Their help, defaults and choices come from the settings' declarations."""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, get_args

import solara

from ..base.errors import InputError
from ..base.folders import write_csv
from ..model import Settings
from ..model.clock import STEPS_A_YEAR
from ..model.orders import CALENDAR_ORDERS, FIXED_ORDERS, NAMED_ORDERS
from ..model.scenarios import scenario_text
from .session import Session
from .widgets import FIELD_STYLE, box

ORDERS = [*NAMED_ORDERS, *CALENDAR_ORDERS, *FIXED_ORDERS]
_LABELS = {
    "preset": "Preset",
    "country": "Country",
    "initial_population": "People",
    "seed": "Seed",
    "start": "From year",
    "end": "To year",
    "order": "Order of events",
    "clock": "Step",
    "fertility_scale": "Fertility",
    "mortality_scale": "Mortality",
    "marriage_scale": "Partnership",
    "divorce_scale": "Separation",
    "migration_scale": "Migration",
}
_NO_COUNTRY = "(the preset's)"
_FIELDS = ("country", "preset", "clock", "order", "initial_population", "seed", "start", "end")
_DOWNLOADS = {"Series": "series.csv", "People": "persons.csv", "Scenario": "scenario.toml"}


@cache
def _countries() -> list[str]:
    from ..data.sources.wpp import country_names

    with suppress(InputError):
        return [_NO_COUNTRY, "example", *sorted(country_names().values())]
    return [_NO_COUNTRY, "example"]


def dropdown(label: str, items: list[Any], value: Any, on_value: Callable[[Any], None]) -> None:
    def choose(chosen: Any) -> None:
        if chosen in items and chosen != value:
            on_value(chosen)

    widget = solara.v.Autocomplete if len(items) > 20 else solara.v.Select
    widget(label=label, items=items, v_model=value, on_v_model=choose, **FIELD_STYLE)


@solara.component
def _Number(label: str, value: int, on_value: Callable[[Any], None]) -> None:
    """Sent on Enter or on leaving the field, so that half-typed numbers start no run."""
    text, set_text = solara.use_state(str(value))
    solara.use_effect(lambda: set_text(str(value)), [value])
    field = solara.v.TextField(label=label, v_model=text, on_v_model=set_text, **FIELD_STYLE)

    def send(_: Any, __: Any, typed: Any) -> None:
        on_value(str(typed).replace(",", "").strip())

    solara.v.use_event(field, "change", send)


@solara.component
def _Scale(session: Session, name: str, value: float) -> None:
    percent, set_percent = solara.use_state(round(100 * value))
    solara.use_effect(lambda: set_percent(round(100 * value)), [value])
    with box("scale", name, title=Settings.model_fields[name].description or ""):
        box(text=_LABELS[name])
        slider = solara.v.Slider(
            v_model=percent, on_v_model=set_percent, max=200, step=10, dense=True, hide_details=True
        )
        box(text=f"{percent}%")
    solara.v.use_event(slider, "change", lambda _, __, chosen: session.set(name, chosen / 100))


@solara.component
def Scales(session: Session) -> None:
    session.version.get()
    model = session.model
    for name in _LABELS:
        if name.endswith("_scale"):
            value = model.settings.scale(name.removesuffix("_scale"), model.population.today)
            _Scale(session, name, value)


@solara.component
def Controls(session: Session) -> None:
    session.settings.get()
    settings = session.model.settings
    choices = {
        "preset": list(get_args(Settings.model_fields["preset"].annotation)),
        "country": _countries(),
        "order": ORDERS,
        "clock": [clock for clock in STEPS_A_YEAR if clock != "hour"],
    }

    def choose(name: str, value: Any) -> None:
        session.set(name, None if value == _NO_COUNTRY else value)

    with box("side"):
        box(tag="h2", text="The run")
        with box("fields"):
            for name in _FIELDS:
                label, value = _LABELS[name], getattr(settings, name)
                width = "wide" if name in ("country", "order") else ""
                with box(width, title=Settings.model_fields[name].description or ""):
                    if name in choices:
                        dropdown(label, choices[name], value or _NO_COUNTRY, partial(choose, name))
                    else:
                        _Number(label, value, partial(session.set, name))
        box(tag="h2", text="Rates: change them as it runs")
        with box():
            Scales(session)
        box(tag="h2", text="Download")
        with box("row"):
            for name, file in _DOWNLOADS.items():
                with solara.FileDownload(partial(_download, session, name), file):
                    solara.Button(name, small=True, depressed=True)
        if settings.country and not session.model.sources.town_map.names:
            note = "The towns are not this country's."
            box("quiet", tag="p", text=note, style="margin-top: 0.8em")


def _download(session: Session, what: str) -> str:
    with session.lock:
        model, text = session.model, io.StringIO()
        if what == "Scenario":
            # The census tab's people are the folder that `kintown synth --out people` writes.
            portable = {"memory_limit": None, "people": model.settings.people and "people"}
            return scenario_text(model.settings.model_copy(update=portable))
        write_csv(model.series() if what == "Series" else model.persons(), text)
    return text.getvalue()
