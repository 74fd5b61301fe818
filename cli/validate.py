"""`kintown validate`."""

from typing import Annotated

from typer import Option

from .common import choose_folder, runner_for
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
    population: Annotated[int, Option(metavar="N", min=1, help="Agents in 1950.")] = 100_000,
    most_agents: Annotated[
        int, Option(metavar="N", min=1, help="Start with fewer where they would grow past this.")
    ] = 500_000,
    replicates: Annotated[
        int | None,
        Option(
            metavar="N",
            min=0,
            max=1000,
            help="Runs by chance, for box plots. Default: 5, or 0 for all countries.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The first seed.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
    revision: Revision = 2019,
) -> None:
    """Compare the Intuitive and Split-Fertility designs with the UN's projection, 1950-2100."""
    folder = choose_folder(out, overwrite, "validate")

    from ..experiments import validation
    from ..experiments.reports import where_to_look
    from ..experiments.validation.report import findings, write_validation

    countries = country or validation.PAPERS_COUNTRIES
    if replicates is None:
        replicates = 0 if "all" in map(str.lower, countries) else 5
    result = validation.validate(
        countries,
        design or list(validation.DESIGNS),
        population,
        most_agents,
        replicates,
        seed,
        runner_for(jobs, scheduler),
        revision,
    )
    write_validation(result, folder, overwrite)
    print(*findings(result), where_to_look(folder), sep="\n")
