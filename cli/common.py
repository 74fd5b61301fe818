"""Helpers that several commands share."""

from collections.abc import Iterable
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..base.errors import InputError
from ..base.folders import check_output_folder

if TYPE_CHECKING:
    from ..experiments.runner import Runner

T = TypeVar("T")


def settings_from(assignments: list[str] | None, **flags: Any) -> dict[str, Any]:
    """The settings that the user gave, by flag or by --set."""
    flags["initial_population"] = flags.pop("population", flags.get("initial_population"))
    settings = {name: value for name, value in flags.items() if value is not None}
    for assignment in assignments or []:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, such as start=2020, not {assignment!r}.")
        if name in settings:
            raise InputError(f"The setting {name} is given twice. Give it once.")
        settings[name] = value

    from ..model import Settings

    Settings.of(settings)  # TownModel takes other arguments too, so it would accept their names.
    return settings


def with_scenario(scenario: Path | None, settings: dict[str, Any]) -> dict[str, Any]:
    from ..model.settings.resolution import layered
    from ..model.settings.scenarios import read_scenario

    return layered(read_scenario(scenario), settings) if scenario else settings


def choose_folder(out: Path | None, overwrite: bool, stem: str) -> Path:
    """Return `out`, or else the first free runs/<stem>-N, once it is known to be writable."""
    if out is None:
        out = next(path for n in count(1) if not (path := Path("runs", f"{stem}-{n}")).exists())
    check_output_folder(out, overwrite)
    return out


def progress(items: Iterable[T], total: int, description: str) -> Iterable[T]:
    """Yield the items, with a progress bar if the output is a terminal."""
    from tqdm import tqdm  # Mesa has loaded it by now.

    yield from tqdm(items, description, total, disable=None)


def runner_for(jobs: int | None, scheduler: str | None, description: str = "Runs") -> "Runner":
    from ..experiments.runner import Runner

    return Runner(jobs, partial(progress, description=description), scheduler)


def print_results(lines: Iterable[str], folder: Path) -> None:
    """Print a command's findings, and then where its report is."""
    from ..experiments.reports import where_to_look

    print(*lines, where_to_look(folder), sep="\n")
