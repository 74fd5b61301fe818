"""One visitor's state, and the model and the comparison that follow it."""

import gc
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial, wraps
from operator import is_
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from solara import Reactive, component
from solara.toestand import Ref

from ..base.errors import InputError, unknown
from ..base.units import YEAR
from ..experiments.lessons import Lesson
from .charts.timeline import Snapshot
from .choices import FIRST_SETTINGS, SCALES, build, check, in_full, typed
from .comparison import Compared, Comparison, form_for
from .links import state_at
from .room import ROOM, Report
from .state import State
from .work import Worker

RETURNING, _COMPARING = "Catching up to the year", "Comparing"
_FIRST_COMPARED = ("ageing-first", "calendar")
_SECONDS_TO_RELOAD = 120
_SECONDS_WITHOUT_PROGRESS = 0.6  # A longer wait for a year shows its progress.


class Session(Worker):
    """Every action makes a new `state`, and `model` is then brought to its run and its year.

    A `view` reads the model while holding `lock`, and is redrawn when `version` changes.
    """

    def __init__(self, settings: Mapping[str, Any] = FIRST_SETTINGS) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self.state = Reactive(State(settings), equals=is_)
        self.version, self.playing, self.steps_a_second = Reactive(0), Reactive(False), Reactive(5)
        self.comparison: Reactive[Comparison | None] = Reactive(None, equals=is_)
        self._comparison_is_for: object = None
        self.compare_form = Reactive(form_for(_FIRST_COMPARED))
        self.census: Reactive[Any] = Reactive(None, equals=is_)
        self.uploads: Reactive[dict[str, tuple[str, Path]]] = Reactive({})
        self._kept = Reactive(dict[str, Any]())
        self.may_fetch = True
        self._begin(self.state.peek())
        self._folder = TemporaryDirectory(prefix="kintown-")
        self.folder = Path(self._folder.name)

    @classmethod
    def at(cls, query: str) -> Self:
        """A session for a link, before it has called `follow`. A bad link gives the default run."""
        try:
            session = cls((state := state_at(query)).settings)
            session.state.set(session._within_the_run(state))
            if state.region != session.state.peek().region:
                regions = session.model.population.town_map.regions
                session.error.set(str(unknown("region", str(state.region), regions)))
        except InputError as error:
            session = cls()
            session.error.set(f"This link could not be opened. {error}")
        return session

    def visit(self, query: str) -> None:
        """Go to where the browser's Back or Forward leads."""
        with self.showing_errors():
            self.playing.set(False)
            self._go(state_at(query))

    def close(self) -> None:
        self._cancel.set()
        self._folder.cleanup()
        state = self.state.peek()
        if state.census or (state.before_lesson or state).census:  # The tab may only be reloading.
            keeper = threading.Timer(_SECONDS_TO_RELOAD, id, [state])
            keeper.daemon = True
            keeper.start()

    def show(self, state: State | None = None, **parts: Any) -> None:
        """Go to a state, or change some parts of this one. If that is refused, the page says so."""
        with self.showing_errors():
            self._go(replace(state or self.state.peek(), **parts))

    def choose(self, **what: int | None) -> None:
        """Select a `town`, a `household` or a `person`, by its id."""
        self.show(self.state.peek().choosing(**what))

    def set(self, name: str, value: Any) -> None:
        """Change a setting. Only a scale or `end` keeps the run, and any other starts a new one."""
        with self.showing_errors(), self.as_one():
            state, value = self.state.peek(), None if value is None else typed(name, value)
            if name not in SCALES:
                return self._go(state.with_setting(name, value))
            if not self.is_behind and self.is_still_to_come:
                state = state.choosing()  # After the change, that id would be someone else.
            state = state.with_scale(name, value, self.model.settings)
            if self.model.steps and not self.is_behind:
                check(in_full(state.given))  # More births need more memory.
                with self.lock:  # This spares repeating the run.
                    self.model.change(**{name: value})
                    self.state.set(state)
                    self._take_snapshot()
            self._go(state)

    def reset(self) -> None:
        """Go back to the start, without the changes made along the way."""
        if (state := self.state.peek()).year or state.run != state.reset().run:
            self.show(state.reset())

    def step(self) -> None:
        self._go(replace(self.state.peek(), year=self.year + self.model.clock.years))

    def open(self, lesson: Lesson) -> None:
        state = replace(self.state.peek(), before_run=None)
        own = state.before_lesson or (None if state.lesson else state)
        with self.showing_errors(), self.as_one():
            self._go(State.of_lesson(lesson, own))
            self.playing.set(not lesson.variants)

    def close_lesson(self) -> None:
        """Go back to all that was shown before the lesson."""
        self.show(self.state.peek().before_lesson or State())

    def compare(self, variants: Mapping[str, Mapping[str, Any]], seeds: int) -> None:
        self._comparison_is_for = None
        self.show(compared=Compared(variants, seeds), tab="Compare")

    def cancel(self) -> None:
        """Stop any long work. If the model was catching up, show the year that it has reached."""
        with self.as_one():
            super().cancel()
            self._show_the_year_reached()
            self.follow()

    @property
    def year(self) -> float:
        return self.state.peek().year or self.model.clock.start

    @property
    def when(self) -> str:
        """The year shown, for a heading."""
        return f"{self.year:.4f}"[: 4 if self.model.clock.years >= 1 else 7]

    @property
    def since_the_start(self) -> str:
        """The years of a series, for a heading."""
        first, last = self.model.clock.start, int(self.year)
        return f"{first}–{last}" if last > first else str(first)

    @property
    def is_behind(self) -> bool:
        """Whether the model is not yet at the year shown. The page then hides what it would say."""
        return self.model.steps != self._steps_to(self.year)

    @property
    def is_still_to_come(self) -> bool:
        """Whether the chosen person or household joins the run only after the year shown."""
        state, population = self.state.peek(), self.model.population
        chosen = ((state.person, population.people), (state.household, population.households))
        return any(id is not None and id >= table.rows for id, table in chosen)

    def place(self) -> tuple[int | None, int | None, int | None]:
        """The chosen town, household and person, as they are in the year shown."""
        with self.lock:
            state = State() if self.is_still_to_come else self.state.peek()
            town, home, person = state.town, state.household, state.person
            if person is not None:
                home = own.id if (own := self.model.person(person).household) else None
            return town if home is None else self.model.household(home).town, home, person

    def part(self, name: str) -> Any:
        """Read one field of the state, so that a component is redrawn only when that changes."""
        return Ref(getattr(self.state.fields, name)).value

    def kept(self, name: str, usual: Any) -> tuple[Any, Callable[[Any], None]]:
        """A view's own choice and its setter. Unlike `use_state`, it outlasts a change of tab."""
        kept = self._kept
        return kept.value.get(name, usual), lambda new: kept.set(kept.peek() | {name: new})

    def stopped_because(self) -> str:
        if not self.model.population.size:
            return "Nobody is left."
        return "" if self.model.running and not self._failure else "The run has ended."

    def follow(self) -> None:
        """Bring the model to the state's year, and then make the comparison that it asks for."""
        with self.as_one():
            until = 0 if self._is_doing(RETURNING) else time.monotonic() + _SECONDS_WITHOUT_PROGRESS
            while self._advance() and time.monotonic() < until:
                pass
            if self.stopped_because() and self._steps_to(self.year) >= self.model.steps:
                self._show_the_year_reached()
                self.playing.set(False)
                self.error.set(self._failure or self.error.peek())
            if self.is_behind:
                self._comparison_is_for = self.comparison.peek() and self._comparison_is_for
                self.in_background(RETURNING, self._catch_up, Reactive(None))
            elif self._is_doing(RETURNING):
                super().cancel()
            self._follow_comparison()
            self.version.set(self.version.peek() + 1)

    def _go(self, state: State) -> None:
        with self.as_one():
            is_passed = self._steps_to(state.year) < self.model.steps
            if is_new := is_passed or state.run != self.state.peek().run:
                self._begin(state)
                self.playing.set(False)
            else:
                with self.lock:
                    self.state.set(self._within_the_run(state))
            self.follow()
        if is_new:
            gc.collect()  # A Mesa model refers to itself, and its arrays are large.

    def _begin(self, state: State) -> None:
        """Build the state's model. An earlier year is reached by repeating the run."""
        model = build(state.given)
        with self.lock:
            self.model, self._failure, self.years = model, "", list[Snapshot]()
            self.state.set(self._within_the_run(state))
            self._take_snapshot()

    def _within_the_run(self, state: State) -> State:
        """Round the state's year to a step, and drop a town or a region that is not on the map."""
        steps, town_map = self._steps_to(state.year), self.model.population.town_map
        year = self.model.clock.date(steps) / YEAR if steps else None
        town = state.town if state.town in town_map.towns.tolist() else None
        region = state.region if state.region in town_map.regions else None
        return replace(state, year=year, town=town, region=region)

    def _steps_to(self, year: float | None) -> int:
        clock = self.model.clock
        return min(max(round(((year or 0) - clock.start) / clock.years), 0), clock.steps)

    def _advance(self) -> bool:
        """Take a step towards the year shown, if one is needed and can be taken."""
        if not self.is_behind:
            return False
        with ROOM.turn, self.lock:
            if self.model.steps >= self._steps_to(self.year) or self.stopped_because():
                return False
            try:
                self.model.step()
            except InputError as error:
                self._failure = f"{error} Press Reset to start again."
            self._take_snapshot()
        return self.is_behind

    def _catch_up(self, report: Report) -> None:
        while self._advance():
            report(self.model.steps / max(self._steps_to(self.year), 1))
        with self.as_one():
            report(1)
            self._go(self.state.peek())  # The year asked for may have moved back meanwhile.

    def _show_the_year_reached(self) -> None:
        with self.lock:
            reached = self.model.clock.date(self.model.steps) / YEAR
            self.state.set(self._within_the_run(replace(self.state.peek(), year=reached)))

    def _take_snapshot(self) -> None:
        self.now = now = Snapshot.of(self.model)
        if now.year % 1 == 0:
            self.years = [each for each in self.years if each.year < now.year] + [now]

    def _follow_comparison(self) -> None:
        """Drop a comparison that is of another run, and make the new one once its tab is open."""
        state = self.state.peek()
        if (asked := (state.run, state.compared)) == self._comparison_is_for:
            return
        self._comparison_is_for = None
        self.comparison.set(None)
        if self._is_doing(_COMPARING):
            super().cancel()
        if state.compared and state.tab == "Compare" and not self.is_behind:
            self._comparison_is_for = asked
            self.compare_form.set(form_for(_FIRST_COMPARED, state.compared))
            if not state.is_its_own_baseline:
                work = partial(Comparison.of, in_full(state.given), *state.compared)
                self.in_background(_COMPARING, work, self.comparison)

    def _is_doing(self, title: str) -> bool:
        return (work := self.work.peek()) is not None and work[0] == title

    def _message_of(self, error: InputError) -> str:
        """The error's message, with each upload called by the visitor's own name for it."""
        message = str(error)
        for name, path in self.uploads.peek().values():
            message = message.replace(str(path), name)
        return message.replace(f"{self.folder}/", "")


def view(draw: Callable[..., None]) -> Any:
    """Make a component that follows the run. The model takes no step while it is being drawn."""

    @wraps(draw)
    def following_the_run(session: Session, *arguments: Any, **options: Any) -> None:
        session.version.get()
        with session.lock:
            draw(session, *arguments, **options)

    return component(following_the_run)
