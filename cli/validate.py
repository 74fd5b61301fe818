"""`kintown validate`."""

from typing import Annotated

from typer import Option

from ..base.errors import InputError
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
    population: Annotated[int, Option(metavar="N", min=1, help="Agents at the start.")] = 100_000,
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
    families: Annotated[
        bool, Option("--families", help="Compare the UK's families with published figures instead.")
    ] = False,
) -> None:
    """Compare the Intuitive and Split-Fertility designs with the UN's projection, 1950-2100."""
    folder = choose_folder(out, overwrite, "validate")

    from ..experiments import validation
    from ..experiments.reports import where_to_look
    from ..experiments.validation.report import findings, write_validation

    if families:
        from ..experiments.validation.families import lines, validate_families, write_families

        if country or design:
            raise InputError("--families is about the uk preset. Leave out --country and --design.")
        runs = 5 if replicates is None else replicates
        table = validate_families(population, runs, seed, runner_for(jobs, scheduler))
        write_families(table, folder, overwrite)
        print(*lines(table), where_to_look(folder), sep="\n")
        return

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
