"""The page: `kintown serve` shows it, and so does `Dashboard()` in Jupyter."""

from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

import solara
import solara.lab

from .charts.timeline import counted
from .choices import plainly
from .controls import Controls
from .links import address_of
from .network.gate import OWN_COOKIE, is_key
from .network.libraries import fill_solaras_cache
from .room import ROOM
from .session import RETURNING, Session, view
from .state import TABS
from .views.census import Census
from .views.compare import Compare
from .views.kin import Kin
from .views.lessons import Guide, Lessons
from .views.people import People
from .views.population import Population, marks_of
from .views.regions import Regions
from .widgets import Address, Field, Guarded, Spotlight, Ticker, box, button, drawing_as_one

_VIEWS: tuple[Any, ...] = (Population, People, Kin, Compare, Census, Lessons, Regions)
"""The component for each of the TABS."""
_STYLE = (Path(__file__).parent / "assets" / "style.css").read_text("utf-8")


@view
def Status(session: Session) -> None:
    now, clock, scale = session.now, session.model.clock, session.model.sources.scale
    people, homes = counted(now.people, "person", "people"), counted(now.households, "household")
    totals = f"Simulating {people} in {homes}. {session.stopped_because()}"
    box("year", text=session.when)
    with box("counts"):
        box("totals", text="Catching up…" if session.is_behind else totals)
        box("scale", text=f"Each stands for {scale:,.0f} real people." if scale > 1 else "")
    slider = {"range": (clock.start, clock.end, ceil(clock.years)), "live": True, "wide": True}
    Field("Year shown", int(session.year), lambda year: session.show(year=year), **slider)


@solara.component
def TopBar(session: Session, with_side: solara.Reactive[bool] | None = None) -> None:
    playing, speed = session.playing.value, session.steps_a_second
    with box("top", tag="header"):
        box(tag="h1", text="Kintown")
        label = "Pause" if playing else "Play"
        button(label, lambda: session.playing.set(not playing), color="primary", width=84)
        button("Step", session.step)
        button("Reset", session.reset)
        if with_side is not None:
            label, turn = "Charts" if with_side.value else "Settings", not with_side.value
            button(label, partial(with_side.set, turn), classes=["show-side"])
        slider = {"range": (1, 30, 1), "unit": "/s", "help": "Steps a second"}
        Field("Speed", speed.value, lambda chosen: speed.set(max(int(chosen), 1)), **slider)
        Status(session)


@solara.component
def Player(session: Session) -> None:
    """While the run plays, take a step each time that the browser has drawn the last."""

    def tick(version: int) -> None:
        if session.playing.peek() and version == session.version.peek():
            with ROOM.turn:
                session.step()

    version, is_due = session.version.value, session.playing.value and not session.is_behind
    pause = 1 / session.steps_a_second.value if is_due else None
    Ticker(version=version, pause=pause, event_tick=tick)


@view
def RunNotes(session: Session) -> None:
    notes = tuple(map(str, session.model.notes))
    _Notes(notes, marks_of(session.model), session.model.sources.misdated)


@solara.component
def _Notes(notes: tuple[str, ...], marks: list[tuple[float, str]], warning: str) -> None:
    marked = [f"{year:g}, {words}" for year, words in sorted(marks, key=lambda mark: mark[0])]
    with box("run-notes"):
        if warning:
            box("notice", tag="p", text=warning)
        if marked:
            box("changes", tag="p", text=f"Changes, at the dashed lines: {'; '.join(marked)}.")
        with box(tag="details", style="" if notes else "display: none").key("notes"):
            box(tag="summary", text=f"Notes on this run ({len(notes)})")
            for note in notes:
                box(tag="p", text=plainly(note))


def _notice(kind: str, text: str, actions: dict[str, Any], role: str = "status") -> None:
    with box("notice", kind, role=role).key(kind):
        box(text=text)
        for label, action in actions.items():
            button(label, action)


@solara.component
def Notices(session: Session) -> None:
    # Without this box, Solara would wrap two notices but not one, and so reset the guide.
    with box("notices", style="display: contents"):
        if error := session.error.value:
            _notice("problem", error, {"Dismiss": partial(session.error.set, "")}, role="alert")
        if lesson := session.part("lesson"):
            Guide(session, lesson).key(lesson.title)
        elif session.part("before_lesson"):
            stay = partial(session.show, before_lesson=None)
            ways = {"Back to your own run": session.close_lesson, "Stay here": stay}
            _notice("left", "You have left the lesson.", ways)
        if last := session.part("before_run"):
            undo, dismiss = partial(session.show, last), partial(session.show, before_run=None)
            ways = {"Undo": undo, "Dismiss": dismiss}
            _notice("new-run", "A new run has started, in place of the last.", ways)
        if work := session.work.value:
            with box("notice", "work").key("work"):
                box(text=f"{work[0]}: {work[1]}%")
                box(tag="progress", value=str(work[1]), max="100", **{"aria-label": work[0]})
                button("Cancel", session.cancel)
        RunNotes(session).key("notes")


@solara.component
def _Main(session: Session) -> None:
    shown = session.part("tab")
    has_regions = "regions" in session.part("settings") or shown == "Regions"
    with box("main", tag="main"):
        with box("tabs", role="tablist"):
            for name in (each for each in TABS if each != "Regions" or has_regions):
                state = {"role": "tab", "aria-selected": str(name == shown).lower()}
                button(name, partial(session.show, tab=name), text=True, attributes=state)
        Notices(session)
        Guarded(_VIEWS[TABS.index(shown)], session).key(shown)


@view
def _Results(session: Session) -> None:
    """Bring each action's result into view, by pairing its panel with the state that it shows."""
    state, comparison = session.state.peek(), session.comparison.value
    results = {
        ".problem": session.error.value,
        ".guide": state.lesson and state.lesson.name,
        ".life": state.person,
        ".story": state.household,
        ".homes": state.town,
        ".region": state.region,
        ".results": (comparison or state.is_its_own_baseline) and str(state.compared),
        ".synthesised": session.census.value and session.census.value[1].token,
    }
    Spotlight(results=None if session.is_behind else list(results.items()))


@solara.component
def _Frame(session: Session) -> None:
    with_side = solara.use_reactive(False)
    is_behind = (session.work.value or [None])[0] == RETURNING
    with box("kintown", "with-side" * with_side.value, "behind" * is_behind):
        TopBar(session, with_side)
        Controls(session)
        _Main(session)
        _Results(session)
        Player(session)  # It is last, so the browser has a whole step before it asks for more.


@solara.component
def Dashboard(session: Session | None = None) -> None:
    """The dashboard, as a Solara component that Jupyter can display.

    Args:
        session: The run and the choices to show. By default each display has a session of its own,
            so visitors never affect each other.

    Returns:
        An element that shows the page when it is the last value of a notebook's cell.
    """
    fill_solaras_cache()
    own = solara.use_memo(lambda: session or Session(), [])
    own.as_one = drawing_as_one()
    solara.use_effect(own.follow, [])
    solara.use_effect(lambda: own.close, [])
    with box():
        solara.Style(_STYLE)
        Guarded(_Frame, own)


@solara.component
def _InAddressBar(session: Session) -> None:
    query, playing = address_of(session.state.value), session.playing.value
    Address(query=query, changes_often=playing, event_visit=session.visit)


@solara.component
def _Visit() -> None:
    query = solara.use_router().search or ""
    session = solara.use_memo(lambda: Session.at(query), [])
    own_key = (solara.lab.cookies.peek() or {}).get(OWN_COOKIE)
    session.may_fetch = ROOM.own_key is None or is_key(own_key, ROOM.own_key)
    _InAddressBar(session)
    Dashboard(session)


@solara.component
def Page() -> None:
    is_admitted, set_admitted = solara.use_state(None)
    tries, set_tries = solara.use_state(0)

    def ask_for_a_place() -> Any:
        set_admitted(has_place := ROOM.admit())  # pyright: ignore[reportArgumentType]
        return ROOM.leave if has_place else None

    solara.use_effect(ask_for_a_place, [tries])
    with box():
        solara.Title("Kintown")
        if is_admitted:
            _Visit()
        elif is_admitted is not None:
            solara.Style(_STYLE)
            Address(query=None, changes_often=False)
            with box("kintown", "full", role="alert"):
                box(tag="h1", text="Kintown is full")
                text = f"Sorry: all {ROOM.most_visitors} places are taken. Closing a tab frees one."
                box(tag="p", text=text)
                button("Try again", lambda: set_tries(tries + 1), color="primary")


@solara.component
def Layout(children: list[Any] = []) -> Any:  # noqa: B006
    """A plain frame, which replaces Solara's own."""
    return solara.Div(children=children)
