"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature, unwrap
from pathlib import Path
from typing import Annotated, Any

from typer import Option

_REVISION = Option(metavar="YEAR", help="The UN's revision: 2019 (the default) or 2024.")

Preset = Annotated[str | None, Option(metavar="NAME", help="The built-in people, rates and rules.")]
Country = Annotated[
    str | None, Option(metavar="NAME", help="A UN country, or 'example' (invented, no download).")
]
Revision = Annotated[int, _REVISION]
Population = Annotated[int | None, Option(metavar="N", help="People at the start.")]
Start = Annotated[int | None, Option(metavar="YEAR", help="The first year.")]
End = Annotated[int | None, Option(metavar="YEAR", help="Stop as this year begins.")]
People = Annotated[
    Path | None, Option("--from", metavar="DIR", help="Start from the people in a folder or file.")
]
Clock = Annotated[
    str | None, Option(metavar="STEP", help="hour, day, week, month, year or 5-year.")
]
Order = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="continuous, ageing-first, calendar, split-fertility, split-exposure, intuitive, or a "
        "list such as death,ageing,marriage,birth,divorce.",
    ),
]
Mortality = Annotated[str | None, Option(metavar="FILE", help="A life table: FILE or FILE#SHEET.")]
Fertility = Annotated[str | None, Option(metavar="FILE", help="A fertility table.")]
Seed = Annotated[int | None, Option(metavar="N", help="The same seed repeats a run.")]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Any setting; see docs/settings.md."),
]
Jobs = Annotated[int | None, Option(metavar="N", min=1, help="Workers. Default: one per core.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The output folder. Default: a new one in runs/.")
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace the results that the output folder holds.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
Futures = Annotated[
    int | None, Option(metavar="N", min=2, help="Run this many random futures of a UN country.")
]
Replicates = Annotated[
    int | None,
    Option(metavar="N", min=1, max=200_000, help="Run this many seeds, for each future if any."),
]

RUN_FLAGS = {"preset": Preset, "country": Country, "people": People, "population": Population}
RUN_FLAGS |= {"start": Start, "end": End, "clock": Clock, "order": Order}
RUN_FLAGS |= {"mortality": Mortality, "fertility": Fertility, "seed": Seed}
LATER_FLAGS = {"revision": Annotated[int | None, _REVISION]}
"""These come last, since released calls give the others by position."""
STUDY_FLAGS = {"futures": Futures, "replicates": Replicates, "jobs": Jobs, "scheduler": Scheduler}


def with_options(options: dict[str, Any], before: str = "", **defaults: Any) -> Callable[..., Any]:
    """Give a command more options, `before` one of its own or last. It takes them as `**`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [p for p in signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
        at = [*(each.name for each in own), ""].index(before)
        own[at:at] = [
            Parameter(name, own[0].kind, default=defaults.get(name), annotation=kind)
            for name, kind in options.items()
        ]

        @wraps(command)
        def call(*args: Any, **kwargs: Any) -> None:
            given = Signature(own).bind(*args, **kwargs)
            given.apply_defaults()
            unwrap(command)(**given.arguments)  # It may have been given options before.

        vars(call)["__signature__"] = Signature(own)
        return call

    return decorate
