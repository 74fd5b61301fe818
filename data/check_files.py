"""How a user's file is understood, in words, with a figure by which to judge it."""

from collections.abc import Callable, Iterator

import numpy as np

from ..base.errors import unknown
from ..base.units import ADULT_AGE, FEMALE, MALE
from .demography.rates import Rate
from .rate_files import mens_rate_of, migration_of
from .rate_files.fertility import fertility_of, is_paper_matrix, paper_matrix, total_fertility
from .rate_files.mortality import life_expectancy, mortality_of
from .rate_files.weights import MAP_SHAPE, date_weights_of, density_of
from .reader import Source, SourceLike, Table
from .reader.grid import Grid, read_grid
from .reader.measures import mentions
from .reader.table import tidy

KINDS = ("mortality", "fertility", "marriage", "divorce", "migration", "density", "dates", "table")
_SIGNS = {
    "mortality": r"n?[qm] ?x|mortality|death rates?|life tables?",
    "fertility": r"asfr|fertility|births per",
    "marriage": r"marriage (rates?|probability)|marriages per",
    "divorce": r"divorce (rates?|probability)|divorces per",
    "migration": r"net migra\w+",
}


def check_file(source: SourceLike, kind: str | None = None) -> list[str]:
    """The lines that `kintown data check` prints. Without a `kind`, it goes by the headings."""
    if kind is not None and (kind := kind.lower()) not in KINDS:
        raise unknown("kind of table", kind, KINDS)
    grid = read_grid(Source.parse(source))
    kind = kind or _kind_of_matrix(grid)
    if kind in ("density", "dates") or (kind == "fertility" and is_paper_matrix(grid)):
        derived = list(_check_matrix(grid, kind))
        lines = [*grid.notes, *derived]
    else:
        table = tidy(grid)
        kind = kind or _kind_of_table(table)
        derived = list(_check_table(table, kind))
        lines = [*dict.fromkeys(table.notes), *_describe(table), *derived]
    # A file's own control characters must not reach the terminal.
    lines = [f"{grid.source}, read as: {kind}", *lines]
    return ["".join(c if c.isprintable() else " " for c in line) for line in lines]


def _kind_of_matrix(grid: Grid) -> str | None:
    if grid.cells.shape == MAP_SHAPE and grid.numeric.all():
        return "density"
    if grid.cells.size in (12, 365) and 1 in grid.cells.shape:
        return "dates"
    return "fertility" if len(grid.rows) >= 35 and is_paper_matrix(grid) else None


def _kind_of_table(table: Table) -> str:
    others = [name for name in table.dimensions if name not in table.roles.values()]
    labels = [label for name in others for label in table.labels(name)[:30]]
    for text in (" ".join([table.heading, *labels]), " ".join(table.titles)):
        kinds = [kind for kind, pattern in _SIGNS.items() if mentions(text, pattern)]
        if len(kinds) == 1 and "age" in table.roles:
            return kinds[0]
    return "mortality" if "measure" in table.source.options else "table"


def _describe(table: Table) -> Iterator[str]:
    for name in table.dimensions:
        labels = table.labels(name)
        shown = labels if len(labels) <= 8 else [*labels[:3], "...", labels[-1]]
        yield f"Dimension {name} ({len(labels):,}): {' | '.join(shown)}"
    yield f"Totals dropped: {', '.join(table.dropped_totals) or 'none'}."
    values = table.frame["value"]
    yield f"Values: {values.count():,}, with a sum of {values.sum():,.10g}."


def _check_matrix(grid: Grid, kind: str) -> Iterator[str]:
    if kind == "density":
        density = density_of(grid)
        largest = density.max() / density.sum()
        yield f"Towns: {np.count_nonzero(density)}. The largest has {largest:.1%} of the people."
    elif kind == "dates":
        weights = np.array(date_weights_of(grid))
        unit = "month" if len(weights) == 12 else "day"
        yield (
            f"Weights for {len(weights)} {unit}s. The highest is {unit} {weights.argmax() + 1}, "
            f"with {weights.max() / weights.sum():.2%} of events."
        )
    else:
        yield from _check_fertility(paper_matrix(grid))


def _check_table(table: Table, kind: str) -> Iterator[str]:
    if kind == "mortality":
        rate = mortality_of(table)

        def expectancy(at: int) -> str:
            years = life_expectancy(rate, (rate.first_year or 0) + at)
            return f"women {years[FEMALE]:.2f}, men {years[MALE]:.2f}"

        yield from _ends("Life expectancy at birth", rate.first_year, len(rate.values), expectancy)
    elif kind == "fertility":
        yield from _check_fertility(fertility_of(table))
    elif kind in ("marriage", "divorce"):
        rate = mens_rate_of(table, kind)

        def share(at: int) -> str:
            hazards = rate.hazards((rate.first_year or 0) + at)[MALE, first:50]
            return f"{-np.expm1(-hazards.sum()):.1%}"

        first = ADULT_AGE if kind == "marriage" else 30
        what = "single at 18 who marry" if kind == "marriage" else "married at 30 who divorce"
        yield from _ends(f"Men {what} by 50", rate.first_year, len(rate.values), share)
    elif kind == "migration":
        migration = migration_of(table)
        net = migration.counts.sum(axis=2)

        def migrants(at: int) -> str:
            return (
                f"{net[at].sum():,.0f} ({net[at, FEMALE]:,.0f} female, {net[at, MALE]:,.0f} male)"
            )

        yield from _ends("Net migrants", migration.first_year, len(net), migrants)
    else:
        table.complete()


def _check_fertility(rate: Rate) -> Iterator[str]:
    totals = total_fertility(rate)
    yield from _ends(
        "Total fertility", rate.first_year, len(totals), lambda at: f"{totals[at]:.2f}"
    )


def _ends(what: str, first_year: int | None, years: int, figure: Callable[[int], str]) -> list[str]:
    """A figure for the table's first year and its last."""
    if first_year is None:
        return [f"{what}, in every year: {figure(0)}."]
    return [f"{what} in {first_year + at}: {figure(at)}." for at in sorted({0, years - 1})]
