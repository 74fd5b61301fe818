"""`kintown orders`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import options
from .common import choose_folder, runner_for, settings_from, with_scenario


def orders(
    scenario: Annotated[Path | None, Argument(help="A scenario in TOML.")] = None,
    preset: options.Preset = None,
    country: options.Country = None,
    people: options.People = None,
    population: options.Population = None,
    start: options.Start = None,
    end: options.End = None,
    mortality: options.Mortality = None,
    fertility: options.Fertility = None,
    seed: options.Seed = None,
    seeds: Annotated[int, Option(metavar="N", min=2, max=1000, help="Runs of each order.")] = 20,
    assignments: options.Assignments = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Measure how much the order matters: 60 fixed and 6 calendar orders against daily steps."""
    settings = settings_from(
        assignments,
        preset=preset,
        country=country,
        people=people,
        initial_population=population,
        start=start,
        end=end,
        mortality=mortality,
        fertility=fertility,
        seed=seed,
    )
    folder = choose_folder(out, overwrite, "orders")

    from ..experiments.order_report import write_order_study
    from ..experiments.order_study import study_orders
    from ..experiments.reports import where_to_look

    study = study_orders(with_scenario(scenario, settings), seeds, runner_for(jobs, scheduler))
    print(*write_order_study(study, folder, overwrite), where_to_look(folder), sep="\n")
