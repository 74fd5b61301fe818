"""How a user's file is understood, in words, with a figure by which to judge it."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..base.errors import InputError, unknown
from ..base.units import ADULT_AGE, FEMALE, MALE, SEXES
from .demography.rates import Rate
from .rate_files import RATES, WEIGHTS, read_once
from .rate_files.census import LAYOUTS, cells_by_area
from .rate_files.fertility import is_paper_matrix, total_fertility
from .rate_files.meaning import sole_rates
from .rate_files.meaning.kinds import is_plainly_rates, kind_of_table, likeliest_kind, subject_of
from .rate_files.mortality import life_expectancy
from .rate_files.weights import MAP_SHAPE
from .reader import Caution, Doubt, Source, SourceLike, Table, advised, open_table, table_of
from .reader.cells import Grid, read_grids
from .reader.numbers import is_missing_mark
from .reader.people import People, opop, read_people
from .reader.roles import parts_of

KINDS = (*RATES, *WEIGHTS, *LAYOUTS, "persons", "table")
UNUSABLE = "A run cannot use the file as it stands."
"""The line that comes before the reason, where no kind was named and none fits."""
_COUNTED = {"ages": "persons", "couples": "persons", "sizes": "households", "heads": "households"}
_COUNTED |= {"types": "households", "gaps": "couples", "mothers": "births", "families": "families"}
_AT_RISK = {"marriage": ("single", ADULT_AGE, "marry"), "divorce": ("married", 30, "divorce")}


def check_file(
    source: SourceLike, kind: str | None = None, check_people: Callable[[Source], Any] | None = None
) -> list[str]:
    """Describe how a file is understood, as `kintown data check` does.

    Args:
        source: A path, which may end in options, or a DataFrame, as for `read_table`.
        kind: What to read it as, such as "mortality", "fertility", "ages" or "persons". "table"
            only lists the labels. By default the kind is guessed from the headings and values.
        check_people: A function that reads a list of persons from a `Source` as a run would, and
            returns an object whose `notes` are added to the description.

    Returns:
        Lines of text: the format, the dimensions, any cautions, and a figure by which to judge
        the reading, such as life expectancy in years or total fertility in children per woman.

    Raises:
        InputError: If the file cannot be read as that kind.
    """
    if kind is not None and (kind := kind.lower()) not in KINDS:
        raise unknown("kind of table", kind, KINDS)
    source, is_guess = Source.parse(source), not kind
    kind = kind or advised(_guess, source)
    if is_guess and kind in ("ages", "table"):
        kind, lines = _as_likeliest(source, kind)
    elif kind == "table":
        lines = advised(_list_labels, source)
    else:
        more = check_people(source).notes if check_people and kind == "persons" else ()
        lines = advised(partial(_check, kind, more), source)
    lines = [f"Caution: {line}" if isinstance(line, Caution) else line for line in lines]
    lines = [f"{source}, read as: {kind}", *dict.fromkeys(lines)]
    # A file's own control characters must not reach the terminal.
    return ["".join(c if c.isprintable() else " " for c in line) for line in lines]


def _as_likeliest(source: Source, named: str) -> tuple[str, list[str]]:
    """Guess the kind from the ages and values, and return it with its description or its fault."""
    table = open_table(source) if named == "table" else None
    rates = table and (sole_rates(table, "fertility") or table)
    kind = likeliest_kind(rates) if rates else named
    fault = "As no ages were found, head their column `age`, or give --as."
    try:
        lines = advised(partial(_check, kind, ()), source) if kind != "table" else []
        if not (table and rates):
            return kind, lines
        if is_plainly_rates(rates, kind):
            return kind, [*lines, "The headings name no kind, so the values decide. See --as."]
        if lines:
            said = f"is about {about!r}" if (about := subject_of(table)) else "names no kind"
            fault = f"The table {said}. To test it as {kind} or another kind, give --as."
    except InputError as error:
        fault = f"As {kind}: {error}"
    table = table or open_table(source)
    if kind == "table" and not table.publisher:  # Publishers' tables come with gaps.
        table.complete()
    return "table", [*table.notes, *_dimensions(table), UNUSABLE, fault]


def _list_labels(source: Source) -> list[str]:
    """List the labels even if values are missing, so that the user can choose a complete part."""
    try:
        table = open_table(source)
    except Doubt as doubt:
        if doubt.table is None or source.is_trial or "label" in doubt.cause[:14]:
            raise
        fault = Caution(f"The table cannot be read as it is: {doubt.cause}")
        return [*doubt.table.notes, *_describe(doubt.table, most=300), fault]
    marks = [cell for cell in set(table.frame["cell"]) if not cell or is_missing_mark(cell)]
    if not table.publisher:  # A mistyped number is still reported.
        table.keeping(~table.frame["cell"].isin(marks)).complete()
    return [*table.notes, *_describe(table, most=300)]


def _check(kind: str, more_notes: Sequence[str], source: Source) -> list[str]:
    if kind == "persons":
        return list(_check_people(read_people(source), more_notes))
    if kind not in RATES and kind not in WEIGHTS:
        return _check_counts(kind, source)
    reading = read_once(kind, source, needs_both_sexes=False)
    sexes = [FEMALE, MALE] if reading.only_sex is None else [reading.only_sex]
    adds_up = not isinstance(reading.result, Rate)
    described = _describe(reading.table, adds_up=adds_up) if reading.table else ()
    lines = [*reading.notes, *described, *_figures(reading.result, kind, sexes)]
    if len(sexes) == 1:
        ways = "name its file in the option with, or both sheets as sheet=A|B"
        fact = f"The table covers the {SEXES[sexes[0]]} sex only."
        lines.append(f"{fact} A run needs the other too: {ways}.")
    return lines


def _guess(source: Source) -> str:
    """Guess the kind. When advice is being tested, the file must also pass as that kind."""
    kind = _kind_of(source)
    if kind == "table" and source.is_trying("sheet", "file"):
        raise InputError("The table is of no known kind.")
    if source.is_trial and kind != "table":
        _check(kind, (), source)
    elif source.is_trial and not (table := open_table(source)).publisher:  # Publishers leave gaps.
        table.complete()
    return kind


def _kind_of(source: Source) -> str:
    if source.path.is_dir() or opop.knows(source) or "household" in source.options:
        return "persons"
    try:
        grids = read_grids(source)
        kind = _kind_of_matrix(grids[0]) or kind_of_table(table_of(grids, source))
    except InputError as error:
        if not _lists_people(source):
            _refuse_people_without_homes(source, error)
            raise
        return "persons"
    return "persons" if kind in ("table", "ages") and _lists_people(source) else kind


def _refuse_people_without_homes(source: Source, error: InputError) -> None:
    """Explain that a list of persons lacks households, if it has been taken for a faulty table.

    A table repeats each age and sex equally often, and a list of persons does not.
    """
    table = error.table if isinstance(error, Doubt) and "given twice" in error.cause else None
    if table is None or source.is_trial or not {"age", "sex"} <= table.roles.keys():
        return
    if table.frame.groupby([table.roles["age"], table.roles["sex"]]).size().nunique() > 3:
        try:
            read_people(source)
        except InputError as fault:
            if "no header row names household." in str(fault):
                guess = "The file seems to list persons. If it is a table, name its kind with --as."
                raise InputError(f"{fault} {guess}") from None


def _lists_people(source: Source) -> bool:
    """Return whether the file lists persons. A census table's ages would be groups, not numbers."""
    with suppress(InputError):
        return bool(np.isfinite(read_people(source).living.numbers("age")).any())
    return False


def _kind_of_matrix(grid: Grid) -> str | None:
    if grid.cells.shape == MAP_SHAPE and grid.numeric.all():
        return "density"
    if grid.cells.size in (12, 365) and 1 in grid.cells.shape:
        return "dates"
    return "fertility" if len(grid.rows) >= 35 and is_paper_matrix(grid) else None


def _dimensions(table: Table, most: int = 8) -> Iterator[str]:
    for name in table.dimensions:
        labels = table.labels(name)
        shown = labels if len(labels) <= most else [*labels[:3], "...", labels[-1]]
        yield f"Dimension {name} ({len(labels):,}): {' | '.join(shown)}"
    if unheaded := [n for n in table.dimensions if re.fullmatch(r"(label|column)( \d+)?", n)]:
        yield f"Names given to labels that have no heading: {', '.join(unheaded)}."
    yield f"Totals dropped: {', '.join(table.dropped_totals) or 'none'}."


def _describe(table: Table, most: int = 8, adds_up: bool = True) -> Iterator[str]:
    yield from _dimensions(table, most)
    values = table.frame["value"]
    is_mixed = any(table.holds_measures(n) and len(table.labels(n)) > 1 for n in table.dimensions)
    summed = f", with a sum of {values.sum():,.10g}" * (adds_up and not is_mixed)
    yield f"Values: {values.count():,}{summed}."
    if missing := values.isna().sum():
        yield f"Missing values: {missing:,}."


def _check_counts(kind: str, source: Source) -> list[str]:
    areas = cells_by_area(table := open_table(source), kind)
    parts = "areas" if len(areas) > 1 else "area"
    for name in table.dimensions:
        if len(areas) > 1 and areas.keys() <= set(table.labels(name)):  # Less their total.
            table, parts = table.among(name, areas), parts_of(name)
    cells = [cell for area in areas.values() for cell in area]
    total = sum(cell.value for cell in cells)
    counted = f"{total:,.0f} {_COUNTED[kind]}" if kind in _COUNTED else "Shares"
    lines = [*table.notes, *_describe(table), f"{counted} in {len(areas):,} {parts}."]
    if kind == "ages" and not any(cell.who.any(axis=1).all() for cell in cells):
        women, men = (sum(c.value for c in cells if c.who[sex].any()) for sex in (FEMALE, MALE))
        lines.append(f"Female: {women:,.0f}. Male: {men:,.0f}.")
    return lines


def _check_people(people: People, more_notes: Sequence[str]) -> Iterator[str]:
    living = people.living
    ages, women = living.numbers("age"), (living.sexes("sex") == FEMALE).sum()
    yield from (f"Format: {people.publisher or 'general'}.", *people.notes, *more_notes)
    yield f"Columns: {', '.join(living.names)}."
    yield f"{len(living):,} persons in {len(set(living.ids('household'))):,} households."
    yield f"Female: {women:,}. Male: {len(living) - women:,}. Mean age: {ages.mean():.1f}."
    for link in ("partner", "mother", "father"):
        yield f"Naming a {link}: {(living.ids(link) != '').sum():,}."
    if people.departed:
        yield f"Departed: {len(people.departed):,}."


def _figures(result: Any, kind: str, sexes: list[int]) -> Iterator[str]:
    if kind == "density":
        largest = result.max() / result.sum()
        yield f"Towns: {np.count_nonzero(result)}. The largest has {largest:.1%} of the people."
    elif kind == "dates":
        unit, weights = "month" if len(result) == 12 else "day", np.array(result) / sum(result)
        highest = f"{unit} {weights.argmax() + 1}, with {weights.max():.2%} of events"
        yield f"Weights for {len(weights)} {unit}s. The highest is {highest}."
    else:
        first = result.first_year
        for at in sorted({0, len(result.counts if kind == "migration" else result.values) - 1}):
            what, figure = _figure_of_year(result, kind, sexes, at)
            yield f"{what}{f' in {first + at}' if first else ''}: {figure}."
        if not first:
            yield "The table does not go by year, so a run uses it throughout."
        elif kind != "migration" and not result.holds_beyond:
            remedy = "With the option hold=yes, the first and last continue."
            yield f"A run must lie within these years. {remedy}"


def _figure_of_year(result: Any, kind: str, sexes: list[int], at: int) -> tuple[str, str]:
    """Return the name and value of a summary measure, for the table's year number `at`."""
    year = (result.first_year or 0) + at
    if kind == "migration":
        net = result.counts[at].sum(axis=1)
        each = ", ".join(f"{net[sex]:,.0f} {SEXES[sex]}" for sex in sexes)
        return "Net migrants", f"{net.sum():,.0f} ({each})"
    if kind == "mortality":
        years, names = life_expectancy(result, year), ("women", "men")
        return "Life expectancy at birth", ", ".join(f"{names[s]} {years[s]:.2f}" for s in sexes)
    if kind == "fertility":
        return "Total fertility", f"{total_fertility(result)[at]:.2f}"
    state, age, event = _AT_RISK[kind]
    share = -np.expm1(-result.hazards(year)[MALE, age:50].sum())
    return f"Men {state} at {age} who {event} by 50", f"{share:.1%}"
