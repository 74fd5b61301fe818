"""The page's small building blocks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import solara

Option = dict[str, Any]
FIELD_STYLE: dict[str, Any] = {"dense": True, "outlined": True, "hide_details": True}


@solara.component_vue("assets/chart.vue", vuetify=False)
def Chart(option: Option, event_pick: Callable[[Any], None] | None = None) -> None:
    """An ECharts drawing that fills its box. `event_pick` gets the `pick` of what was clicked."""


@solara.component_vue("assets/upload.vue", vuetify=False)
def Upload(label: str, chosen: str, limit: int, event_upload: Callable[[Any], None]) -> None:
    """A file chooser. A file over `limit` bytes is reported with no data."""


def box(*classes: str, tag: str = "div", text: str | None = None, **attributes: str) -> Any:
    """An HTML element. Its text is never read as markup."""
    children, names = [] if text is None else [text], " ".join(classes)
    return solara.v.Html(tag=tag, class_=names, children=children, attributes=attributes)


@contextmanager
def panel(title: str, *classes: str) -> Iterator[None]:
    """A white card with a heading."""
    with box("panel", *classes):
        box(tag="h2", text=title)
        yield


def empty_panel(title: str, hint: str) -> None:
    """It holds the place of results that are still to come."""
    with panel(title, "tall", "broad"):
        box("quiet", tag="p", text=hint)


def button(label: str, on_click: Callable[[], Any], **options: Any) -> Any:
    return solara.Button(label, on_click=on_click, depressed=True, **options)
