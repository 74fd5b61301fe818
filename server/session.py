"""One visitor's run, and everything that they can do to it."""

import gc
import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from solara import Reactive

from ..base.errors import InputError
from ..base.moved import keep_old_names
from ..experiments.lessons import Lesson
from .choices import FIRST_SETTINGS, LABELS, SCALES, build, changes_text, check, in_full, typed
from .comparison import BASELINE, Comparison, form_for
from .room import ROOM, PeopleFolder, Report
from .timeline import Snapshot
from .work import Cancelled as Cancelled
from .work import Worker

keep_old_names(__name__)

RETURNING = "Catching up to the year"
_WITHIN_A_LESSON = ("seed", "initial_population", "end", *SCALES)
_REPLACES = {
    "country": ("people", "order", "revision", "variant", "density"),
    "preset": ("people",),
    "initial_population": ("people",),
}
"""A new choice of one of these ends the settings that belonged to the last."""
_SECONDS_TO_RELOAD = 120


class Session(Worker):
    """Views read the model while holding `lock`, and redraw when `version` changes.

    `settings` are only those that the visitor chose, with their changes along the way.
    """

    def __init__(self, settings: Mapping[str, Any] = FIRST_SETTINGS) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self._begin(settings)
        self.settings = Reactive(dict(settings))
        self.version, self.playing, self.steps_a_second = Reactive(0), Reactive(False), Reactive(5)
        self.tab = Reactive("Population")
        self.lesson: Reactive[Lesson | None] = Reactive(None)
        self.earlier_year: Reactive[int | None] = Reactive(None)
        """The position in `years` to which the visitor has gone back."""
        self.town: Reactive[int | None] = Reactive(None)
        self.household: Reactive[int | None] = Reactive(None)
        self.person: Reactive[int | None] = Reactive(None)
        self.comparison: Reactive[Comparison | None] = Reactive(None, equals=lambda a, b: a is b)
        self.compared: tuple[Mapping[str, Mapping[str, Any]], int] = ({}, 0)
        """The variants and the number of seeds that were last asked for."""
        self.compare_form = Reactive(form_for(["ageing-first", "calendar"]))
        self.census: Reactive[Any] = Reactive(None, equals=lambda a, b: a is b)
        self.uploads: Reactive[dict[str, tuple[str, Path]]] = Reactive({})
        self.may_fetch = True
        self._before_lesson: tuple[Any, Any, object] = (FIRST_SETTINGS, (None,) * 3, None)
        """Settings, arguments for `go_to`, and what keeps a census's people on disk."""
        self._folder = TemporaryDirectory(prefix="kintown-")
        self.folder = Path(self._folder.name)

    def close(self) -> None:
        self._cancel.set()
        self._folder.cleanup()
        if self.people_folder:  # The tab may only be reloading.
            keeper = threading.Timer(_SECONDS_TO_RELOAD, id, [self.people_folder])
            keeper.daemon = True
            keeper.start()

    def set(self, name: str, value: Any) -> None:
        """A scale changes the run as it goes. Any other setting starts a new run."""
        with self.showing_errors():
            value = None if value is None else typed(name, value)
            if name in SCALES and self.model.steps:
                return self._change(name, value)
            lesson, settings = self.lesson.peek(), self._at_the_start()
            if lesson and name not in _WITHIN_A_LESSON:
                lesson, settings = None, {k: v for k, v in settings.items() if k in LABELS}
            self.start(settings | dict.fromkeys(_REPLACES.get(name, ())) | {name: value})
            self.lesson.set(lesson)

    def start(self, settings: Mapping[str, Any]) -> None:
        settings = {name: value for name, value in settings.items() if value is not None}
        towns = self.model.population.town_map.towns.tolist()
        self._begin(settings)
        with self.as_one():
            self.playing.set(False)
            for choice in (self.person, self.household, self.earlier_year):
                choice.set(None)
            if towns != self.model.population.town_map.towns.tolist():
                self.town.set(None)
            self.settings.set(settings)
            self.redraw()
        gc.collect()  # A Mesa model refers to itself, and its arrays are large.

    def reset(self) -> None:
        """Back to the start, without the changes made along the way."""
        with self.showing_errors():
            self.start(self._at_the_start())

    def step(self) -> None:
        try:
            self.advance()
        except InputError as error:
            self.error.set(f"{error} Press Reset to start again.")
            self.playing.set(False)
        if self.stopped_because():
            self.playing.set(False)
        self.earlier_year.set(None)
        self.redraw()

    def advance(self) -> None:
        """A step that is not drawn."""
        with ROOM.turn, self.lock:
            if not self.stopped_because():
                self.model.step()
                self._look()

    def stopped_because(self) -> str:
        if not self.model.population.size:
            return "Nobody is left."
        return "" if self.model.running else "The run has ended."

    def redraw(self) -> None:
        with self.as_one():
            self.version.set(self.version.peek() + 1)

    def show_person(self, id: int) -> None:
        """Walking to a relative brings their household and town along."""
        with self.lock:
            if not isinstance(id, int) or not 0 <= id < self.model.population.people.rows:
                return
            home = self.model.person(id).household
            place = (home.id, home.town) if home else None
        with self.as_one():
            self.person.set(id)
            if place:
                self.household.set(place[0])
                self.town.set(place[1])

    def go_to(
        self, year: float | None, town: Any, person: Any, then: Callable[[], None] = lambda: None
    ) -> None:
        """From the start, in the background. A run repeats from its seed, so nothing is stored."""
        model, clock = self.model, self.model.clock
        year = min(max(year or clock.start, clock.start), clock.end)
        steps = round((year - clock.start) / clock.years)

        def arrive() -> None:
            if town is not None and town in model.population.town_map.towns:
                self.town.set(int(town))
            if person is not None:
                self.show_person(int(person))
            then()

        def catch_up(report: Report) -> None:
            try:
                while self.model is model and model.steps < steps and model.population.size:
                    report(model.steps / steps)
                    self.advance()
            finally:
                self.redraw()
            with self.as_one():
                if self.model is model:
                    arrive()

        if steps:
            self.in_background(RETURNING, catch_up, Reactive(None))
        else:
            arrive()

    def open(self, lesson: Lesson) -> None:
        with self.showing_errors():
            place = self.now.year, self.town.peek(), self.person.peek()
            before = self.settings.peek(), place, self.people_folder
            self.cancel()
            self.start(lesson.settings)
            if not self.lesson.peek():
                self._before_lesson = before
            self.lesson.set(lesson)
            self.tab.set("Compare" if lesson.variants else "Population")
            if lesson.variants:
                self.compare(lesson.variants, lesson.seeds)
            else:
                self.playing.set(True)

    def close_lesson(self) -> None:
        """Back to the run, the year and the person from before it. None of its settings stay."""
        with self.showing_errors():
            self.cancel()
            settings, place, _ = self._before_lesson
            self.start(settings)
            self.comparison.set(None)
            self.lesson.set(None)
            self.go_to(*place)

    def compare(self, variants: Mapping[str, Mapping[str, Any]], seeds: int) -> None:
        work = partial(Comparison.of, in_full(self.settings.peek()), variants, seeds)
        self.compared = (variants, seeds)
        self.cancel()
        self.comparison.set(None)
        self.in_background("Comparing", work, self.comparison)

    def compare_with_baseline(self) -> None:
        chosen = self.settings.peek()
        if chosen.get("changes") or any(float(chosen.get(name, 1)) != 1 for name in SCALES):
            self.compare(BASELINE, seeds=3)
        else:
            self.error.set("Your run is its own baseline so far. Move one of the rates first.")

    def _worded(self, error: InputError) -> str:
        """With uploads called by the visitor's own names for them."""
        message = str(error)
        for name, path in self.uploads.peek().values():
            message = message.replace(str(path), name)
        return message.replace(f"{self.folder}/", "")

    def _at_the_start(self) -> dict[str, Any]:
        """The settings without changes along the way, other than an open lesson's own."""
        lesson = self.lesson.peek()
        return self.settings.peek() | {"changes": lesson and lesson.settings.get("changes")}

    def _begin(self, settings: Mapping[str, Any]) -> None:
        model = build(settings)
        with self.lock:
            self.model, self.first_pyramid = model, model.pyramid()
            self.people_folder = PeopleFolder.find(path=settings.get("people"))
            self.years: list[Snapshot] = []
            self._look()

    def _look(self) -> None:
        self.now = now = Snapshot.of(self.model)
        if now.year % 1 == 0:
            self.years = [each for each in self.years if each.year < now.year] + [now]

    def _change(self, name: str, value: Any) -> None:
        with self.lock:
            changes = self.model.settings.with_change(self.model.year, {name: value}).changes
            settings = self.settings.peek() | {"changes": changes_text(changes)}
            check(in_full(settings))  # More births need more memory.
            self.model.change(**{name: value})
            self._look()
        self.settings.set(settings)
        self.redraw()
