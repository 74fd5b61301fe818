"""The page's small building blocks."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any

import solara
from ipyvuetify import Html
from reacton.core import get_render_context

Option = dict[str, Any]
Handler = Callable[[Any], None]


def _packed(value: Any) -> str:
    """Turn a value into JSON text, so that Solara does not walk through it at every step."""
    return json.dumps(value, separators=(",", ":"))


@solara.component_vue("assets/chart.vue", vuetify=False)
def Chart(option: Option | str, event_pick: Handler | None = None) -> None:
    """An ECharts drawing that fills its box. `event_pick` gets the `pick` of what was clicked."""


def draw(option: Option, on_pick: Handler | None = None) -> None:
    Chart(option=_packed(option), event_pick=on_pick)


@solara.component_vue("assets/tree.vue", vuetify=False)
def _Tree(packed: str, event_pick: Handler) -> None: ...


def tree(graph: Option, groups: dict[str, list[Option]], on_pick: Handler) -> None:
    """A family as buttons: those in the `graph` joined by lines, and the `groups` below."""
    _Tree(packed=_packed([graph, groups]), event_pick=on_pick)


@solara.component_vue("assets/upload.vue", vuetify=False)
def Upload(label: str, chosen: str, limit: int, event_upload: Handler) -> None:
    """A file chooser. A file over `limit` bytes is reported with no data."""


@solara.component_vue("assets/ticker.vue", vuetify=False)
def Ticker(version: int, pause: float | None, event_tick: Handler) -> None:
    """Send a tick for each `version`, at least `pause` seconds apart. None stops the ticks."""


@solara.component_vue("assets/address.vue", vuetify=False)
def Address(query: str | None, changes_often: bool, event_visit: Handler | None = None) -> None:
    """Keeps the query in the browser's address bar. Back and Forward `visit` another."""


@solara.component_vue("assets/spotlight.vue", vuetify=False)
def Spotlight(results: list[tuple[str, Any]] | None) -> None:
    """Of these selectors, the first whose value has changed is shown and gets the focus."""


@solara.component_vue("assets/download.vue", vuetify=False)
def Download(file: tuple[int, str, str]) -> None:
    """The browser saves each new `file`: a serial number, its name and text."""


@solara.component_vue("assets/field.vue", vuetify=False)
def _Field(label: str, value: Any, packed: str, answers: int, event_choose: Handler) -> None:
    """The browser's own controls, which suit phones, keyboards and screen readers."""


@solara.component
def Field(label: str, value: Any, on_value: Handler, **options: Any) -> None:
    """A list of `items`, a slider over a `range` of (least, most, step), or else a text box.

    After each choice it shows `value` again, so a choice that was refused does not stay.
    """
    answers, set_answers = solara.use_state(0)

    def choose(chosen: Any) -> None:
        try:
            on_value(chosen)
        finally:
            set_answers(lambda count: count + 1)

    _Field(label=label, value=value, packed=_packed(options), answers=answers, event_choose=choose)


def dropdown(label: str, items: list[Any], value: Any, on_value: Handler, **options: Any) -> None:
    def choose(chosen: Any) -> None:
        if chosen in items and chosen != value:
            on_value(chosen)

    Field(label, value, choose, items=items if value in items else [value, *items], **options)


@solara.component
def Guarded(part: Callable[[Any], Any], session: Any) -> None:
    """Draw a part of the page. If that fails, show a notice in its place and keep the rest."""
    error, clear = solara.use_exception()

    def log() -> None:
        if error:
            logging.getLogger("kintown").error("A view could not be drawn.", exc_info=error)

    solara.use_effect(log, [error])
    if error:
        with box("notice", "problem", role="alert"):
            box(text="This could not be drawn, through a fault of Kintown's. Your run is safe.")
            button("Draw again", clear)
    else:
        part(session)


def drawing_as_one() -> Callable[[], AbstractContextManager[None]]:
    """Make a context manager whose changes are drawn together, between the visitor's actions.

    Left alone, Solara draws once for each component that follows a change, and gives up with "Too
    many renders" on a page that another thread keeps changing.
    """
    page, server = get_render_context(), sys.modules.get("solara.server.kernel_context")
    is_served = server and server.has_current_context()
    between_actions = server.get_current_context().lock if server and is_served else nullcontext()

    @contextmanager
    def as_one() -> Iterator[None]:
        with between_actions, page:
            yield

    return as_one


@cache
def _widget_for(tag: str) -> Any:
    """A class for each tag. Solara would otherwise reuse a widget, which keeps its first tag."""
    return type(tag, (Html,), {})


def box(*classes: str, tag: str = "div", text: str | None = None, **attributes: str) -> Any:
    """An HTML element. Its text is never read as markup."""
    children, names = [] if text is None else [text], " ".join(classes)
    return _widget_for(tag).element(tag=tag, class_=names, children=children, attributes=attributes)


@contextmanager
def panel(title: str, *classes: str) -> Iterator[None]:
    """A white card with a heading."""
    with box("panel", *classes):
        box(tag="h2", text=title)
        yield


def empty_panel(title: str, hint: str) -> None:
    """A panel that holds the place of results that are still to come."""
    with panel(title, "broad"):
        box("quiet", tag="p", text=hint)


def button(label: str, on_click: Callable[[], Any], **options: Any) -> Any:
    return solara.Button(label, on_click=on_click, depressed=True, **options)
