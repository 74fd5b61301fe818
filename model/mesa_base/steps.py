"""Steps that are taken whole or not at all, though Mesa 3.3 and 3.5 take them differently."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import mesa

from ...base.errors import InputError
from ...base.interrupts import interrupts_deferred

_STEPS_ARE_EVENTS = hasattr(mesa.Model, "_advance_time")  # From Mesa 3.5.
_YEARS = (1000, 5000)  # A time between these looks like a calendar year.


class SteppedModel(mesa.Model):
    """A Mesa model that makes checks around each step, and knows what a user has scheduled."""

    def __init__(self, rng: int) -> None:
        super().__init__(rng=rng)
        self._failure = ""
        """What stopped a step halfway, if anything has."""

    def check_whole(self) -> None:
        """Refuse to go on after a step that was left half done."""
        if self._failure:
            raise InputError(
                f"{self._failure}, so that step is half done. The run can be looked at, but cannot "
                "go on or be saved. Start again, or from an earlier branch or checkpoint."
            )

    def _before_step(self) -> None:
        """Make the checks that precede a step. A refusal here leaves the run as it was."""
        self.check_whole()

    def _after_step(self) -> None:
        """Called once the step is over, including a subclass's own `step`."""

    @contextmanager
    def all_or_nothing(self, what: str) -> Iterator[None]:
        """After an error in the block, the run refuses to go on."""
        try:
            yield
        except BaseException as error:
            self._failure = f"{what} stopped at {error!r}"
            raise

    @contextmanager
    def _whole_step(self) -> Iterator[None]:
        """Surround one step with its checks, and hold back Ctrl-C until it is over."""
        self._before_step()
        number = self.steps + 1
        with interrupts_deferred(), self.all_or_nothing(f"Step {number}"):
            yield
            if self.steps == number:
                self._after_step()

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        """Mesa calls this for `step`, around a subclass's own."""
        if _STEPS_ARE_EVENTS:
            return super()._wrapped_step(*args, **kwargs)
        with self._whole_step():
            return super()._wrapped_step(*args, **kwargs)

    def _advance_time(self: Any, until: float) -> None:
        """In Mesa 3.5, `step`, `run_for` and `run_until` all come here."""
        for recurring in self._recurring_events():
            if (event := recurring._current_event) and event not in self._event_list:
                # This is a copy made while that event ran, before it was scheduled again.
                recurring._schedule_next(event.time + recurring._get_interval())
        while self.time < until:
            with self._whole_step():
                mesa.Model._advance_time(self, min(self.time // 1 + 1, until))  # pyright: ignore

    if _STEPS_ARE_EVENTS:

        def run_until(self: Any, end_time: float) -> None:
            """Take steps until there have been `end_time` in all: Mesa's time counts steps."""
            if end_time > self.clock.steps and _YEARS[0] <= end_time <= _YEARS[1]:
                raise InputError(
                    f"run_until({end_time:g}) would run to step {end_time:,g}, because Mesa's time "
                    f"counts steps, and this run ends at step {self.clock.steps:,}. To stop in a "
                    f"year, use `while model.year < {end_time:g}: model.step()`, or set end and "
                    "call run_model()."
                )
            super().run_until(end_time)  # pyright: ignore

    def _recurring_events(self: Any) -> list[Any]:
        """Mesa's generators of events. Mesa 3.5.0 does not list the one that takes the steps."""
        return list(dict.fromkeys([self._default_schedule, *self._event_generators]))

    def scheduled(self) -> list[tuple[float, Callable[..., Any]]]:
        """The time and action of each event that a user has scheduled, in Mesa 3.5."""
        found = []
        for event in sorted(self._event_list._events) if _STEPS_ARE_EVENTS else ():  # pyright: ignore
            action = event.fn and event.fn()
            if (recurring := getattr(action, "__self__", None)) in self._recurring_events():
                action = _action_of(recurring)
            if action and action != _action_of(vars(self)["_default_schedule"]):
                found.append((event.time, action))
        return found

    def _count_steps(self: Any, steps: int) -> None:
        """Advance Mesa's clock, and do nothing else. In Mesa 3.5, only stepping can advance it."""
        step, self._user_step = self._user_step, lambda: None
        for _ in range(steps):
            if _STEPS_ARE_EVENTS:
                mesa.Model._advance_time(self, self.time + 1)  # pyright: ignore
            else:
                self.steps += 1
        self._user_step = step


def _action_of(recurring: Any) -> Any:
    """A recurring event's function. Mesa 3.5.0 holds it, and later versions hold it weakly."""
    held = recurring.function
    return held() if isinstance(held, weakref.ref) else held
