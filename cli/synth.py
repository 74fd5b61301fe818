"""`kintown synth`."""

from types import ModuleType
from typing import Annotated, Any

import typer
from typer import Option

from ..base.errors import InputError
from .common import choose_folder, print_results, runner_for
from .options import Jobs, Out, Overwrite, Scheduler, with_options

app = typer.Typer(help="Build people and households from census tables.", no_args_is_help=True)

Areas = Annotated[
    list[str] | None, Option("--area", metavar="NAME", help="Repeatable. Default: every area.")
]
Example = Annotated[bool, Option("--example", help="Use small invented tables.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="The same seed repeats the result.")]
_SHARED = {"example": Example, "areas": Areas, "seed": Seed, "jobs": Jobs, "scheduler": Scheduler}
_with_shared_options = with_options(
    _SHARED | {"out": Out, "overwrite": Overwrite}, example=False, seed=1, overwrite=False
)


def _table(help: str) -> Any:
    return Option(metavar="FILE", help=help)


@app.command()
@_with_shared_options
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
    **shared: Any,
) -> None:
    """Build households from rules for links and groups (Wickramasinghe 2019)."""
    from ..synthesis import rules as method

    required = {"rules": rules, "persons": persons, "households": households}
    _synthesise(method, required, {"ages": ages}, population=population, **shared)


@app.command()
@_with_shared_options
def iterative(
    ages: Annotated[str | None, _table("Persons by age, and by sex if known.")] = None,
    sizes: Annotated[str | None, _table("Households by size, and the head's age and sex.")] = None,
    heads: Annotated[str | None, _table("Heads by age and size, as a table of its own.")] = None,
    types: Annotated[str | None, _table("Couples and single parents, by the head's age.")] = None,
    couples: Annotated[str | None, _table("Persons in a couple or not, by age.")] = None,
    gaps: Annotated[str | None, _table("Couples by the man's age minus the woman's.")] = None,
    mothers: Annotated[str | None, _table("Births by the mother's age.")] = None,
    at_home: Annotated[str | None, _table("The share who live with a parent, by age.")] = None,
    families: Annotated[str | None, _table("Families by type and children: compared only.")] = None,
    **shared: Any,
) -> None:
    """Draw each household from an exact pool of ages (Gargiulo et al. 2010)."""
    from ..synthesis import iterative as method

    optional = {"heads": heads, "types": types, "couples": couples, "gaps": gaps}
    optional |= {"mothers": mothers, "at_home": at_home, "families": families}
    _synthesise(method, {"ages": ages, "sizes": sizes}, optional, **shared)


def _synthesise(
    method: ModuleType, required: dict[str, Any], optional: dict[str, Any], **shared: Any
) -> None:
    from ..experiments.census import Census

    folder = choose_folder(shared["out"], shared["overwrite"], "synth")
    for name, value in required.items():
        if value is None and not shared["example"]:
            raise InputError(f"--{name} is missing. Give it, or try the method with --example.")
    options = {name: value or method.EXAMPLE[name] for name, value in required.items()}
    options |= optional | {"areas": shared["areas"] or []}
    options |= {name: shared[name] for name in ("seed", "population") if name in shared}
    runner = runner_for(shared["jobs"], shared["scheduler"], "Areas")
    census = Census(runner.map(method.build_area, method.plan_areas(**options)))
    census.write(folder, shared["overwrite"], options)
    print_results(census.summary(), folder)
    print(f"Run from it: kintown run --from {folder}")
