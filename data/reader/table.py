"""A statistical table in long form: labels, a value and its row in the file."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.errors import InputError, unknown
from .grid import Grid, Texts, read_grid
from .headings import column_dimensions
from .labels import Role, is_both_sexes, is_total, plain, role_of_labels, role_of_name
from .layout import Layout, column_name, find_layout
from .numbers import is_missing_mark, not_a_number
from .source import Source, SourceLike

if TYPE_CHECKING:
    import pandas as pd

_OWN_COLUMNS = ("value", "row", "cell")


@dataclass(frozen=True, eq=False)
class Table:
    source: Source
    frame: "pd.DataFrame" = field(repr=False)
    """A column of labels for each dimension, then `value`, its `row`, and its `cell` as written."""
    dimensions: list[str]
    roles: dict[Role, str]
    """The dimensions that hold ages, sexes, years or parities."""
    heading: str
    """The heading that all the values share, if any."""
    titles: list[str]
    """The text above and below the table."""
    dropped_totals: list[str]
    notes: list[str]
    """How the file was understood."""

    def labels(self, dimension: str) -> list[str]:
        """In the order of the file."""
        return self.frame[dimension].unique().tolist()

    def error_at(self, dimension: str, label: str, cause: str) -> InputError:
        """The error for a label, at the first row that has it."""
        return self.source.error(cause, self.frame["row"][self.frame[dimension] == label].iloc[0])

    def only(self, dimension: str, label: str) -> "Table":
        return replace(self, frame=self.frame.loc[self.frame[dimension] == label])

    def complete(self) -> "Table":
        """Refuse a value that is missing, unless the user has said that it means zero."""
        frame, source = self.frame, self.source
        lacking = frame.loc[frame["value"].isna()]
        for row, cell in zip(lacking["row"], lacking["cell"], strict=True):
            if cell and not is_missing_mark(cell):
                raise source.error(not_a_number(cell), row)
            if "missing" not in source.options:
                cause = f"{cell!r} stands in for a value. Fill it in." if cell else not_a_number("")
                remedy = source.remedy("missing", "zero")
                raise source.error(f"{cause} If all such cells mean 0: {remedy}", row)
        if len(lacking):
            self.notes.append(f"{len(lacking)} missing values are read as 0.")
        return replace(self, frame=frame.fillna({"value": 0.0}))

    def check_unique(self, dimensions: list[str], remedy: str = "Keep one of them.") -> None:
        frame = self.frame
        repeated = frame.loc[frame.duplicated(dimensions)]
        if len(repeated):
            again = repeated.iloc[0]
            first = frame["row"][(frame[dimensions] == again[dimensions]).all(axis=1)].iloc[0]
            key = ", ".join(f"{name} {again[name]!r}" for name in dimensions)
            raise self.source.error(
                f"{key} is given twice, first in row {first}. {remedy}", again["row"]
            )


def read_table(source: SourceLike) -> Table:
    """Without its totals, with every value present and no combination of labels repeated."""
    return tidy(read_grid(source)).complete()


def tidy(grid: Grid) -> Table:
    """Missing values are still NaN, since a caller may need only some of the columns."""
    import pandas as pd

    layout = find_layout(grid)
    body = grid.part(layout.body, layout.value_columns)
    height, width = body.cells.shape
    columns: dict[str, Any] = {}
    for name, labels in _row_dimensions(grid, layout):
        columns[_unused(name, columns)] = labels.repeat(width)
    headings = []
    for name, labels in column_dimensions(grid, layout):
        if len(set(labels)) == 1 and not role_of_name(name):
            headings.append(labels[0])
        else:
            columns[_unused(name, columns)] = np.tile(np.array(labels, object), height)
    dimensions = list(columns)
    columns |= {
        "value": body.numbers().ravel(),
        "row": body.rows.repeat(width),
        "cell": body.cells.ravel(),
    }
    outside = [*range(layout.header[0]), *range(layout.body[-1] + 1, len(grid.rows))]
    notes = [
        *grid.notes,
        f"Header: {_span(grid.rows[layout.header])}. Data: {_span(body.rows)}.",
        *([f"Rows left out as titles and notes: {len(outside)}."] if outside else []),
    ]
    titles = [grid.line(row) for row in outside[:200]]
    frame = pd.DataFrame(columns)
    table = Table(grid.source, frame, dimensions, {}, " ".join(headings), titles, [], notes)
    table = _without_totals(_chosen(table))
    table.check_unique(
        dimensions,
        "Keep one of them. If the next column holds labels too: "
        + grid.source.remedy("labels", str(len(layout.label_columns) + 1))
        if width > 1
        else "Keep one of them.",
    )
    return replace(table, roles=_roles(table))


def _row_dimensions(grid: Grid, layout: Layout) -> list[tuple[str, Texts]]:
    names = [column_name(grid, layout.header, column) for column in layout.label_columns]
    dimensions = []
    for name, column in zip(names, layout.label_columns, strict=True):
        if plain(name).endswith(" code") and plain(name)[:-5] in map(plain, names):
            continue
        if plain(name) == "x":  # Life tables head their ages so.
            name = "age"
        labels = grid.cells[layout.body, column]
        last_filled = np.maximum.accumulate(np.where(labels != "", np.arange(len(labels)), 0))
        labels = labels[last_filled]
        if not labels[0] and labels[-1] and column < layout.value_columns[0]:
            raise grid.source.error(
                f"the label under {name or 'the corner'!r} is blank, with none above it to repeat. "
                "Fill it in.",
                grid.rows[layout.body[0]],
            )
        dimensions.append((name or role_of_labels(list(set(labels))) or "label", labels))
    return dimensions


def _unused(name: str, taken: dict[str, Any]) -> str:
    name = unique = " ".join(name.split())
    number = 1
    while unique in taken or unique in _OWN_COLUMNS:
        unique = f"{name} {(number := number + 1)}"
    return unique


def _span(rows: Any) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]}-{rows[-1]}"


def _chosen(table: Table) -> Table:
    """The part that the options `column` and `where` name."""
    options = table.source.options
    known = [(name, label) for name in table.dimensions[::-1] for label in table.labels(name)]
    for option in filter(None, (options.get("column"), options.get("where"))):
        by_label = {plain(label): (name, label) for name, label in known[::-1]}
        for wanted in [option] if plain(option) in by_label else option.split("|"):
            if plain(wanted) in by_label:
                table = table.only(*by_label[plain(wanted)])
            elif plain(wanted) != plain(table.heading):
                labels = [label for _, label in known]
                hint = "`kintown data check` lists the labels."
                raise table.source.error(str(unknown("label", wanted, labels, hint)))
    if table.frame.empty:
        raise table.source.error("no value has all the labels that are named. Name fewer.")
    return table


def _without_totals(table: Table) -> Table:
    frame, dropped = table.frame, []
    for name in table.dimensions:
        labels = frame[name].unique().tolist()
        is_sum = is_both_sexes if role_of_labels(labels) == "sex" else is_total
        totals = list(filter(is_sum, labels))
        if len(totals) < len(labels):  # A total that stands alone is the data.
            frame = frame.loc[~frame[name].isin(totals)]
            dropped += [f"{total} ({name})" for total in totals]
    return replace(table, frame=frame.reset_index(drop=True), dropped_totals=dropped)


def _roles(table: Table) -> dict[Role, str]:
    """By name where a name says so, and otherwise by the labels."""
    roles: dict[Role, str] = {}
    # Of `SexID` and `Sex`, the one whose labels agree is of use.
    by_labels: dict[str, Role | None] = {
        name: role_of_labels(table.labels(name)) for name in table.dimensions
    }
    for name in sorted(table.dimensions, key=lambda name: by_labels[name] is None):
        if role := role_of_name(name):
            roles.setdefault(role, name)
    for name in table.dimensions:
        if (role := by_labels[name]) and name not in roles.values():
            roles.setdefault(role, name)
    return roles
