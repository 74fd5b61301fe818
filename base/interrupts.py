"""Letting work finish at Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Defer Ctrl-C, or a notebook's stop button, until the block ends.

    A second one acts at once.
    """
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[Any] = []

    def hold(number: int, frame: Any) -> None:
        if held:
            usual(number, frame)
        held.append(frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        if (latest := signal.signal(signal.SIGINT, usual)) is not hold:  # The block set its own.
            signal.signal(signal.SIGINT, latest)
    if held:
        usual(signal.SIGINT, held[0])
