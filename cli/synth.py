"""`kintown synth`."""

from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer
from typer import Option

from ..data.errors import InputError
from .common import choose_folder, runner_for
from .options import Jobs, Out, Overwrite, Scheduler

app = typer.Typer(help="Build people and households from census tables.", no_args_is_help=True)

Areas = Annotated[
    list[str] | None, Option("--area", metavar="NAME", help="Repeatable. Default: every area.")
]
Example = Annotated[bool, Option("--example", help="Use small invented tables.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="The same seed repeats the result.")]


def _table(help: str) -> Any:
    return Option(metavar="FILE", help=help)


@app.command()
def rules(
    rules: Annotated[
        str | None, Option(metavar="NAME|FILE", help="melbourne, two-models, or a TOML file.")
    ] = None,
    persons: Annotated[str | None, _table("Persons by their characteristics.")] = None,
    households: Annotated[str | None, _table("Households by their characteristics.")] = None,
    ages: Annotated[str | None, _table("Persons by single year of age.")] = None,
    population: Annotated[
        int | None, Option(metavar="N", min=1, help="The size to make, when merging two models.")
    ] = None,
    example: Example = False,
    areas: Areas = None,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """By rules for links and groups (Wickramasinghe 2019)."""
    folder = choose_folder(out, overwrite, "synth")

    from ..synthesis import rules as method

    options = _required(
        method.EXAMPLE, example, rules=rules, persons=persons, households=households
    )
    options |= {"ages": ages, "areas": areas or [], "seed": seed, "population": population}
    _synthesise(method, options, runner_for(jobs, scheduler, "Areas"), folder, overwrite)


@app.command()
def iterative(
    ages: Annotated[str | None, _table("Persons by age, and by sex if known.")] = None,
    sizes: Annotated[str | None, _table("Households by size, and the head's age and sex.")] = None,
    heads: Annotated[str | None, _table("Heads by age and size, as a table of its own.")] = None,
    types: Annotated[str | None, _table("Couples and single parents, by the head's age.")] = None,
    couples: Annotated[str | None, _table("Persons in a couple or not, by age.")] = None,
    gaps: Annotated[str | None, _table("Couples by his age less hers.")] = None,
    mothers: Annotated[str | None, _table("Births by the mother's age.")] = None,
    at_home: Annotated[str | None, _table("The share who live with a parent, by age.")] = None,
    families: Annotated[str | None, _table("Families by type and children: compared only.")] = None,
    example: Example = False,
    areas: Areas = None,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """By drawing each household from an exact pool of ages (Gargiulo et al. 2010)."""
    folder = choose_folder(out, overwrite, "synth")

    from ..synthesis import iterative as method

    options = _required(method.EXAMPLE, example, ages=ages, sizes=sizes)
    options |= {"heads": heads, "types": types, "couples": couples, "gaps": gaps}
    options |= {"mothers": mothers, "at_home": at_home, "families": families}
    options |= {"areas": areas or [], "seed": seed}
    _synthesise(method, options, runner_for(jobs, scheduler, "Areas"), folder, overwrite)


def _required(example: dict[str, Any], use_example: bool, **given: str | None) -> dict[str, Any]:
    for name, value in given.items():
        if value is None and not use_example:
            raise InputError(f"--{name} is missing. Give it, or try the method with --example.")
    return {name: value or example[name] for name, value in given.items()}


def _synthesise(
    method: ModuleType, options: dict[str, Any], runner: Any, folder: Path, overwrite: bool
) -> None:
    from ..experiments.census import Census
    from ..experiments.reports import where_to_look

    census = Census(runner.map(method.build_area, method.plan_areas(**options)))
    census.write(folder, overwrite, options)
    print(*census.summary(), sep="\n")
    print(f"{where_to_look(folder)}\nRun from it: kintown run --from {folder}")
