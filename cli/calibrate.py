"""`kintown calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..base.errors import errors_in
from .common import print_results, runner_for
from .options import Jobs, Scheduler
from .sweep import Out, Restart, run_counts


def calibrate(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="See docs/calibration.md.")],
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Restart = False,
) -> None:
    """Find the settings, within ranges, that best meet targets. The same command resumes."""
    from ..experiments.calibration import Calibration, run_calibration

    calibration, folder = Calibration.read(file), out or Path("runs", file.stem)
    with errors_in(file):
        calibration.check()
    fit = run_calibration(calibration, folder, runner_for(jobs, scheduler), overwrite)
    counts = run_counts(len(fit.trials), fit.resumed, fit.other_version)
    print_results([*fit.findings(), *fit.notes, counts], folder)
