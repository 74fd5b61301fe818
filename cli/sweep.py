"""`kintown sweep` and `kintown sensitivity`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..base.errors import InputError
from .common import choose_folder, print_results, runner_for
from .options import Futures, Jobs, Scheduler

if TYPE_CHECKING:
    from ..experiments.sweep import SweepResult

SweepFile = Annotated[Path, Argument(metavar="SWEEP.toml", help="See docs/sweeps.md.")]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="The same folder resumes. Default: runs/ and the file's name."),
]
Restart = Annotated[bool, Option("--overwrite", help="Discard the folder's runs and start again.")]
_Method = Annotated[str, Option(metavar="NAME", help="one-at-a-time, morris or sobol.")]
_Outcomes = Annotated[
    list[str] | None, Option(metavar="COLUMN", help="Repeatable. Default: population.")
]


def sweep(
    file: SweepFile,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Restart = False,
    futures: Futures = None,
) -> None:
    """Run a grid or a sample of settings, with replicates. The same command resumes."""
    from ..experiments.sweep import Sweep, run_sweep

    folder, design = out or Path("runs", file.stem), Sweep.read(file)
    design = design.model_copy(update={"futures": futures or design.futures})
    report_runs(run_sweep(design, folder, runner_for(jobs, scheduler), overwrite))


def sweep_scenario(given: dict[str, Any], out: Path | None, overwrite: bool, **design: Any) -> None:
    """Run one scenario many times, for `kintown run` with --futures or --replicates."""
    from ..experiments.sweep import Sweep, run_sweep

    runner = runner_for(design.pop("jobs", None), design.pop("scheduler", None))
    if not design:
        raise InputError("--jobs and --scheduler are for many runs. Add --futures or --replicates.")
    sweep = Sweep.of_scenario(given, **design)
    folder = out or choose_folder(None, False, "study")
    if not out:
        print(f"If this stops, the same command with --out {folder} resumes.", file=sys.stderr)
    report_runs(run_sweep(sweep, folder, runner, overwrite))


def sensitivity(
    file: SweepFile,
    method: _Method = "morris",
    outcome: _Outcomes = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Restart = False,
) -> None:
    """Rank the settings in a sweep file's ranges by their effect. The same command resumes."""
    from ..experiments.sweep import Sweep
    from ..experiments.sweep.sensitivity import run_sensitivity

    folder, runner = out or Path("runs", f"{file.stem}-{method}"), runner_for(jobs, scheduler)
    outcomes = outcome or ["population"]
    result = run_sensitivity(Sweep.read(file), folder, method, outcomes, runner, overwrite)
    report_runs(result.runs, *result.findings())


def run_counts(finished: int, resumed: int, other_version: str | None) -> str:
    text = f"Finished runs: {finished:,}, of which {resumed:,} were there already."
    if other_version:
        text += f"\nKintown {other_version} made them. To run them again, pass --overwrite."
    return text


def report_runs(result: "SweepResult", *findings: str) -> None:
    counts = run_counts(len(result.outcomes), result.resumed, result.other_version)
    print(*filter(None, [*findings, result.finding, *result.notes, counts]), sep="\n")
    if result.failures:
        run, error = next(iter(result.failures.items()))
        print(
            f"Failed runs: {len(result.failures):,}, listed in {result.folder / 'failures.csv'}. "
            f"The same command tries them again. Run {run}: {error}",
            file=sys.stderr,
        )
        raise Exit(1)
    print_results([], result.folder)
