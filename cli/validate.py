"""`kintown validate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..base.errors import InputError
from .common import choose_folder, print_results, runner_for
from .options import Jobs, Out, Overwrite, Revision, Scheduler


def validate(
    country: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Repeatable; or 'all'. Default: Norway, the USA and India."),
    ] = None,
    design: Annotated[
        list[str] | None,
        Option(metavar="ORDER/CLOCK", help="Repeatable, as in split-fertility/year. Default: all."),
    ] = None,
    population: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="Agents at the start. Default: 100,000, or 20,000 for all countries' families.",
        ),
    ] = None,
    most_agents: Annotated[
        int, Option(metavar="N", min=1, help="Start with fewer where they would grow past this.")
    ] = 500_000,
    replicates: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            max=1000,
            help="Random runs. Default: 5, or 0 for all countries, or 1 for their families.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The first seed.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
    revision: Revision = 2019,
    families: Annotated[
        bool,
        Option("--families", help="Compare families with published figures: the UK's by default."),
    ] = False,
    data: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Countries' published families. Default: KINTOWN_DATA."),
    ] = None,
) -> None:
    """Compare runs of 1950-2100 with the UN's projection, or families with published figures."""
    folder, runner = choose_folder(out, overwrite, "validate"), runner_for(jobs, scheduler)

    from ..experiments import validation
    from ..experiments.validation import families as uk
    from ..experiments.validation import report, scorecard

    is_all = "all" in map(str.lower, country or ())
    population = population or (20_000 if families and is_all else 100_000)
    if families and design:
        raise InputError("--families compares no designs. Leave out --design.")
    if data and not (families and country):
        raise InputError("--data is for countries' families. Add --families and --country.")
    if families and country:
        settings = {"initial_population": population, "seed": seed, "revision": revision}
        table = scorecard.score_countries(country, settings, replicates or 1, runner, data)
        scorecard.write_scorecard(table, folder, overwrite)
        lines = scorecard.lines(table)
    elif families:
        runs = 5 if replicates is None else replicates
        table = uk.validate_families(population, runs, seed, runner)
        uk.write_families(table, folder, overwrite)
        lines = uk.lines(table)
    else:
        runs = replicates if replicates is not None else 0 if is_all else 5
        names, designs = country or validation.PAPERS_COUNTRIES, design or list(validation.DESIGNS)
        result = validation.validate(
            names, designs, population, most_agents, runs, seed, runner, revision
        )
        report.write_validation(result, folder, overwrite)
        lines = report.findings(result)
    print_results(lines, folder)
