"""Tasks on a Dask cluster whose workers share no disk with the client."""

import os
import re
import shutil
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePath
from time import monotonic
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from ...base.errors import InputError
from ...data.reader.source import split_options
from ...data.sources.wpp_files import wpp_folder
from .tasks import Failure, attempt

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 5, 30
_TIMEOUT = "distributed.scheduler.no-workers-timeout"
_MOST_SUBMITTED = 2_000  # This keeps a large cluster busy, and bounds the memory used.


@dataclass(frozen=True)
class _Place:
    """A path of the client's, in a form that means the same on a worker's operating system."""

    parts: tuple[str, ...]
    options: str = ""

    @classmethod
    def of(cls, path: str | Path, options: str = "") -> "_Place":
        drive, *names = PurePath(os.path.abspath(path)).parts
        return cls((re.sub(r"\W", "_", drive), *names), options)


def _portable(task: Any) -> Any:
    def place(value: Any) -> Any:
        is_file = isinstance(value, str | PurePath) and os.path.isabs(value)
        return _Place.of(*split_options(str(value))) if is_file else value

    return {name: place(value) for name, value in task.items()} if isinstance(task, dict) else task


class _InputCopies(WorkerPlugin):
    """The input files, written under each worker's own folder, workers that join later included."""

    def __init__(self, files: Iterable[Path]) -> None:
        self.name = f"kintown-{uuid.uuid4().hex}"
        self.contents = {_Place.of(file): file.read_bytes() for file in files}
        self.data_folder = _Place.of(wpp_folder().parent)

    def setup(self, worker: Any) -> None:
        self.root = Path(worker.local_directory, self.name)
        for file, content in self.contents.items():
            self.here(file).parent.mkdir(parents=True, exist_ok=True)
            self.here(file).write_bytes(content)

    def teardown(self, worker: Any) -> None:
        shutil.rmtree(self.root, ignore_errors=True)

    def here(self, place: _Place) -> Path:
        return self.root.joinpath(*place.parts)

    def run(self, function: Callable[[Any], Any], task: Any) -> Any:
        if self.here(self.data_folder).exists():
            os.environ["KINTOWN_DATA"] = str(self.here(self.data_folder))
        if isinstance(task, dict):
            task = {
                name: f"{self.here(value)}{value.options}" if isinstance(value, _Place) else value
                for name, value in task.items()
            }
        return attempt(function, task)


def _with_copies(name: str, function: Callable[[Any], Any], task: Any) -> Any:
    copies: Any = get_worker().plugins[name]
    return copies.run(function, task)


def on_cluster(
    address: str, function: Callable[[Any], Any], tasks: Sequence[Any], files: Iterable[Path]
) -> Iterator[tuple[int, Any]]:
    """Yield each task's position and result. Dask retries the tasks of a worker that dies.

    Tasks are sent even if there is no worker, since an adaptive cluster starts some only then.
    """
    copies, running = _InputCopies(files), {}
    with _connect(address) as client, _watching(client, running) as no_workers:
        client.register_plugin(copies, name=copies.name)
        try:
            waiting, finished = enumerate(map(_portable, tasks)), as_completed(loop=client.loop)

            def submit(count: int) -> None:
                for index, task in islice(waiting, count):
                    future = client.submit(_with_copies, copies.name, function, task, pure=False)
                    running[future] = index
                    finished.add(future)

            submit(_MOST_SUBMITTED)
            for future in finished:
                try:
                    if future.cancelled():
                        raise CancelledError
                    result = future.result()
                except CancelledError:
                    raise InputError(
                        f"{address} has no workers left. Start one (dask worker {address}) and run "
                        f"again. If they are slow to start, set Dask's {_TIMEOUT}, such as to 10m."
                        if no_workers.is_set()
                        else f"Lost the scheduler at {address}. Restart it and run again."
                    ) from None
                except KilledWorker as error:
                    result = Failure(error)
                yield running.pop(future), result
                submit(1)
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.unregister_worker_plugin(copies.name)


@contextmanager
def _watching(client: Client, running: Iterable[Any]) -> Iterator[threading.Event]:
    """Cancel the running tasks if no worker appears in time, since Dask would wait for ever."""
    done, no_workers = threading.Event(), threading.Event()
    timeout = parse_timedelta(dask.config.get(_TIMEOUT, None) or _SECONDS_FOR_A_WORKER)

    def watch() -> None:
        last_seen = monotonic()
        while not done.wait(timeout / 10):
            with suppress(Exception):  # A lost scheduler cancels the tasks by itself.
                if client.nthreads():
                    last_seen = monotonic()
                elif monotonic() - last_seen > timeout:
                    no_workers.set()
                    client.cancel(list(running))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield no_workers
    finally:
        done.set()


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check the address, such as "
            "tcp://127.0.0.1:8786, and that `dask scheduler` is running."
        ) from None
