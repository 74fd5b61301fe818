"""One visitor's run, and everything that they can do to it."""

import gc
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from solara import Reactive

from ..base.errors import InputError
from ..experiments.lessons import OLD_AGE, Lesson
from ..model import Settings, TownModel
from ..model.measures.reporters import old_without_children, old_without_close_kin
from .comparison import Comparison, form_for

MOST_PEOPLE, MOST_YEARS, MOST_STEPS, MEMORY_GB = 200_000, 300, 20_000, 1.0
FIRST_SETTINGS: dict[str, Any] = {"start": 2020, "end": 2100, "seed": 1}
_REPORTERS = {"no child": old_without_children, "no close kin": old_without_close_kin}


class Cancelled(Exception):
    pass


class Session:
    """Views read the model while holding `lock`, and redraw when `version` changes."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.settings = Reactive(dict(FIRST_SETTINGS))
        self.model = self._build(FIRST_SETTINGS)
        self.first_pyramid = self.model.pyramid()
        self.version, self.playing, self.steps_a_second = Reactive(0), Reactive(False), Reactive(5)
        self.tab, self.error = Reactive("Population"), Reactive("")
        self.lesson: Reactive[Lesson | None] = Reactive(None)
        self.town: Reactive[int | None] = Reactive(None)
        self.household: Reactive[int | None] = Reactive(None)
        self.person: Reactive[int | None] = Reactive(None)
        self.comparison: Reactive[Comparison | None] = Reactive(None, equals=lambda a, b: a is b)
        self.compare_form = Reactive(form_for(["ageing-first", "calendar"]))
        self.census: Reactive[Any] = Reactive(None, equals=lambda a, b: a is b)
        self.uploads: Reactive[dict[str, tuple[str, Path]]] = Reactive({})
        self.work: Reactive[tuple[str, int] | None] = Reactive(None)
        """What long work is under way, and how many percent of it is done."""
        self._cancel, self._folder = threading.Event(), TemporaryDirectory(prefix="kintown-")
        self.folder = Path(self._folder.name)

    def close(self) -> None:
        self._cancel.set()
        self._folder.cleanup()

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """Bad input becomes a message in the page, and the run stays as it was."""
        try:
            yield
            self.error.set("")
        except InputError as error:
            message = str(error)
            for name, path in self.uploads.peek().values():
                message = message.replace(str(path), name)
            self.error.set(message.replace(f"{self.folder}/", ""))

    def set(self, name: str, value: Any) -> None:
        """A scale changes the run as it goes. Any other setting starts a new run."""
        with self.showing_errors():
            if Settings.names_file(name, str(value)):
                raise InputError("Files cannot be named here. Upload them under Census.")
            settings = {**self.settings.peek(), name: value}
            if name.endswith("_scale") and self.model.steps:
                with self.lock:
                    self.model.change(**{name: value})
                self.redraw()
            else:
                self.start(settings)

    def start(self, settings: Mapping[str, Any]) -> None:
        settings = {name: value for name, value in settings.items() if value is not None}
        model = self._build(settings)
        for choice in (self.person, self.household):
            choice.set(None)
        self.playing.set(False)
        with self.lock:
            self.model, self.first_pyramid = model, model.pyramid()
        self.settings.set(settings)
        self.redraw()
        gc.collect()  # A Mesa model refers to itself, and its arrays are large.

    def reset(self) -> None:
        """Back to the start, without the changes made along the way."""
        with self.showing_errors():
            self.start(self.settings.peek())

    def step(self) -> None:
        with self.lock:
            if not self.stopped_because():
                try:
                    self.model.step()
                except InputError as error:
                    self.error.set(f"{error} Press Reset to start again.")
                    self.playing.set(False)
        if self.stopped_because():
            self.playing.set(False)
        self.redraw()

    def stopped_because(self) -> str:
        if not self.model.population.size:
            return "Nobody is left."
        return "" if self.model.running else "The run has ended."

    def redraw(self) -> None:
        self.version.set(self.version.peek() + 1)

    def open(self, lesson: Lesson) -> None:
        self.cancel()
        self.start(lesson.settings)
        self.lesson.set(lesson)
        self.error.set("")
        if lesson.variants:
            self.tab.set("Compare")
            self.compare_form.set(form_for([each["order"] for each in lesson.variants.values()]))
            self.compare(lesson.variants, seeds=3)
        else:
            self.tab.set("Kin" if lesson is OLD_AGE else "Population")
            self.playing.set(True)

    def compare(self, variants: Mapping[str, Mapping[str, Any]], seeds: int) -> None:
        shared = {**self.settings.peek(), "memory_limit": MEMORY_GB}
        self.comparison.set(None)
        work = partial(Comparison.of, shared, variants, seeds)
        self.in_background("Comparing", work, self.comparison)

    def in_background(
        self, title: str, work: Callable[[Callable[[float], None]], Any], result: Reactive[Any]
    ) -> None:
        """`work` gets a function to report its share done, which raises once it is cancelled."""
        self.cancel()
        self._cancel = cancel = threading.Event()

        def report(share: float) -> None:
            if cancel.is_set():
                raise Cancelled
            self.work.set((title, int(100 * share)))

        def run() -> None:
            try:
                with self.showing_errors():
                    value = work(report)
                    report(1)
                    result.set(value)
            except Cancelled:
                pass
            finally:
                if self._cancel is cancel:
                    self.work.set(None)

        report(0)
        threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        self._cancel.set()
        self.work.set(None)

    @staticmethod
    def _build(settings: Mapping[str, Any]) -> TownModel:
        checked = Settings.of(settings)
        clock = checked.make_clock()
        if checked.initial_population > MOST_PEOPLE:
            raise InputError(f"The dashboard takes up to {MOST_PEOPLE:,} people. Choose fewer.")
        if clock.end - clock.start > MOST_YEARS or clock.steps > MOST_STEPS:
            raise InputError(
                f"The dashboard runs for up to {MOST_YEARS} years and {MOST_STEPS:,} steps. Choose "
                "an earlier end or a longer step."
            )
        return TownModel(**settings, memory_limit=MEMORY_GB, model_reporters=_REPORTERS)
