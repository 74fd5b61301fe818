"""The page: `kintown serve` shows it, and so does `Dashboard()` in Jupyter."""

import threading
import time
from pathlib import Path
from typing import Any

import solara

from .controls import Controls
from .session import Session
from .views.census import Census
from .views.compare import Compare
from .views.kin import Kin
from .views.lessons import Guide, Lessons
from .views.people import People
from .views.population import Population
from .widgets import box, button

_VIEWS = {
    "Population": Population,
    "People": People,
    "Kin": Kin,
    "Compare": Compare,
    "Census": Census,
    "Lessons": Lessons,
}
_STYLE = (Path(__file__).parent / "assets" / "style.css").read_text("utf-8")
_SHORTEST_PAUSE = 0.02  # Seconds between steps in which the page can answer the visitor.


@solara.component
def Status(session: Session) -> None:
    session.version.get()
    with session.lock:
        model = session.model
        year = f"{int(model.year)}" if model.clock.years >= 1 else f"{model.year:.2f}"
        people, homes = model.population.size, model.population.households.count
        totals = f"{people:,} people in {homes:,} households. {session.stopped_because()}"
    box("year", text=year)
    box("totals", text=totals)


@solara.component
def TopBar(session: Session) -> None:
    playing = session.playing.value

    def play(cancel: threading.Event) -> None:
        while playing and session.playing.peek() and not cancel.is_set():
            began = time.monotonic()
            session.step()
            due = began + 1 / session.steps_a_second.peek()
            cancel.wait(max(due - time.monotonic(), _SHORTEST_PAUSE))

    solara.use_thread(play, [playing], intrusive_cancel=False)
    with box("top"):
        box(tag="h1", text="Kintown")
        label = "Pause" if playing else "Play"
        button(label, lambda: session.playing.set(not playing), color="primary", width=84)
        button("Step", session.step)
        button("Reset", session.reset)
        with box("speed", title="Steps a second"):
            speed = session.steps_a_second
            solara.v.Slider(
                label="Speed",
                min=1,
                max=30,
                v_model=speed.value,
                on_v_model=lambda v: speed.set(max(v, 1)),
                dark=True,
                dense=True,
                hide_details=True,
                color="white",
            )
        Status(session)


@solara.component
def RunNotes(session: Session) -> None:
    session.version.get()
    with session.lock:
        notes = session.model.notes
    with box("run-notes", tag="details", style="" if notes else "display: none"):
        box(tag="summary", text=f"Notes on this run ({len(notes)})")
        for note in notes:
            box(tag="p", text=str(note))


@solara.component
def Notices(session: Session) -> None:
    # Always in a box: Solara wraps two notices but not one, and would start the guide afresh.
    with box(style="display: contents"):
        if lesson := session.lesson.value:
            Guide(session, lesson).key(lesson.title)
        RunNotes(session)
        if session.error.value:
            with box("notice", "problem", role="alert"):
                box(text=session.error.value)
                button("Dismiss", lambda: session.error.set(""))
        if work := session.work.value:
            with box("notice", "work"):
                box(text=f"{work[0]}: {work[1]}%")
                solara.v.ProgressLinear(value=work[1], height=10, rounded=True)
                button("Cancel", session.cancel)


@solara.component
def Dashboard(session: Session | None = None) -> None:
    """Each display has a session of its own, so visitors never affect each other."""
    own = solara.use_memo(lambda: session or Session(), [])
    solara.use_effect(lambda: own.close, [])
    names = list(_VIEWS)
    with box("kintown"):
        solara.Style(_STYLE)
        TopBar(own)
        Controls(own)
        with box("main"):
            shown = names.index(own.tab.value)
            with solara.v.Tabs(v_model=shown, on_v_model=lambda n: own.tab.set(names[n])):
                for name in names:
                    solara.v.Tab(children=[name])
            Notices(own)
            _VIEWS[own.tab.value](own)


@solara.component
def Page() -> None:
    solara.Title("Kintown")
    Dashboard()


@solara.component
def Layout(children: list[Any] = []) -> Any:  # noqa: B006
    """In place of Solara's own frame."""
    return solara.Div(children=children)
