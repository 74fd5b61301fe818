"""`kintown orders`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from . import options
from .common import choose_folder, print_results, runner_for, settings_from, with_scenario

_FLAGS = {name: flag for name, flag in options.RUN_FLAGS.items() if name not in ("clock", "order")}


@options.with_options(options.LATER_FLAGS)
@options.with_options(_FLAGS, before="seeds")
def orders(
    scenario: Annotated[Path | None, Argument(help="A scenario in TOML.")] = None,
    seeds: Annotated[int, Option(metavar="N", min=2, max=1000, help="Runs of each order.")] = 20,
    assignments: options.Assignments = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    **flags: Any,
) -> None:
    """Measure how much the order matters: 60 fixed and 6 calendar orders against daily steps."""
    settings = settings_from(assignments, **flags)
    folder = choose_folder(out, overwrite, "orders")

    from ..experiments.orders.report import write_order_study
    from ..experiments.orders.study import study_orders

    study = study_orders(with_scenario(scenario, settings), seeds, runner_for(jobs, scheduler))
    conclusions = write_order_study(study, folder, overwrite, [scenario] if scenario else [])
    print_results(conclusions, folder)
