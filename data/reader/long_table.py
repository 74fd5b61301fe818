"""A statistical table in long form: labels, a value and its row in the file."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ...base.errors import InputError
from .labels import Role, parse_years
from .numbers import is_missing_mark, not_a_number
from .source import Source

if TYPE_CHECKING:
    import pandas as pd

_MAY_BE_NIL = ("", "-", "\u2013", "\u2014")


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
    """How the file was understood. Those that are a `Caution` go with the results."""
    publisher: str = ""
    """Whose format it has, if it is a known one."""
    above: str = ""
    """The titles without the footnotes, which may speak of anything."""
    sheet: str = ""
    totals: "pd.DataFrame | None" = field(default=None, repr=False)
    """The rows of `frame` that were dropped as totals."""

    def labels(self, dimension: str) -> list[str]:
        """In the order of the file."""
        return self.frame[dimension].unique().tolist()

    def error_at(self, dimension: str, label: str, cause: str) -> InputError:
        """The error for a label, at the first row that has it."""
        return self.source.error(cause, self.frame["row"][self.frame[dimension] == label].iloc[0])

    def only(self, dimension: str, label: str) -> "Table":
        return self.keeping(self.frame[dimension] == label)

    def keeping(self, rows: Any) -> "Table":
        return replace(self, frame=self.frame.loc[rows])

    def with_labels(self, dimension: str, labels: Any, role: Role | None = None) -> "Table":
        """With a new dimension, or new labels for one: a label for all rows, or one for each."""
        return replace(
            self,
            frame=self.frame.assign(**{dimension: labels}),
            dimensions=list(dict.fromkeys([*self.dimensions, dimension])),
            roles=self.roles | ({role: dimension} if role else {}),
        )

    def varying(self, among: list[str], beside: list[str]) -> list[str]:
        """The dimensions that divide the table. A code for one of these, or `beside`, does not."""
        counts = {name: self.frame[name].nunique() for name in (*among, *beside)}
        found: list[str] = []
        for name in sorted(among, key=lambda name: "code" in name.lower()):
            alike = [other for other in (*found, *beside) if counts[other] == counts[name]]
            if counts[name] > 1 and not any(
                len(self.frame[[name, other]].drop_duplicates()) == counts[name] for other in alike
            ):
                found.append(name)
        return found

    def choices(self, dimension: str) -> list[str]:
        """Values for the option `where`, the likeliest first: a total, or the latest year."""
        labels = self.labels(dimension)
        if dimension == self.roles.get("year"):
            labels.sort(key=lambda label: parse_years(label) or (0, 0), reverse=True)
        end = f" ({dimension})"
        totals = [each.removesuffix(end) for each in self.dropped_totals if each.endswith(end)]
        elsewhere = {label for n in self.dimensions if n != dimension for label in self.labels(n)}
        named = [f"{dimension}:{each}" if each in elsewhere else each for each in labels[:6]]
        return [f"{dimension}:{total}" for total in totals[:1]] + named

    def listed(self, dimension: str) -> str:
        labels = self.labels(dimension)
        return ", ".join(map(repr, labels[:8])) + (", ..." if len(labels) > 8 else "")

    def complete(self) -> "Table":
        """Refuse a value that is missing, unless the user has said that it means zero."""
        frame, source = self.frame, self.source
        lacking = frame.loc[frame["value"].isna()]
        for row, cell in zip(lacking["row"], lacking["cell"], strict=True):
            if cell and not is_missing_mark(cell):
                raise source.error(not_a_number(cell), row)
            if "missing" not in source.options:
                cause = f"{cell!r} stands in for a value. Fill it in." if cell else not_a_number("")
                if years := self._complete_years(lacking):
                    raise source.doubt(cause, "where", years, row, "Or keep the whole years: ")
                zero = ["zero"] if lacking["cell"].isin(_MAY_BE_NIL).all() else []
                raise source.doubt(cause, "missing", zero, row, "If all such cells mean 0: ")
        if len(lacking):
            self.notes.append(f"{len(lacking)} missing values are read as 0.")
        return replace(self, frame=frame.fillna({"value": 0.0}))

    def _complete_years(self, lacking: "pd.DataFrame") -> list[str]:
        """The latest years that lack nothing, as a value for `where`."""
        if not (self.publisher and (name := self.roles.get("year"))):
            return []
        run, broken = [], set(lacking[name])
        for label in sorted(self.labels(name), key=lambda label: parse_years(label) or (0, 0))[
            ::-1
        ]:
            if label not in broken:
                run.append(label)
            elif run:
                break
        return [f"{run[-1][:4]}-{run[0][-4:]}"] if len(run) > 1 else run

    def check_unique(self, dimensions: list[str], remedy: str = "Keep one of them.") -> None:
        if repeat := self.repeat(dimensions):
            raise self.source.error(f"{repeat[0]} {remedy}", repeat[1])

    def repeat(self, dimensions: list[str]) -> tuple[str, int] | None:
        """The first labels that come twice, in words, and the row."""
        frame = self.frame
        repeated = frame.loc[frame.duplicated(dimensions)]
        if not len(repeated):
            return None
        again = repeated.iloc[0]
        first = frame["row"][(frame[dimensions] == again[dimensions]).all(axis=1)].iloc[0]
        key = ", ".join(f"{name} {again[name]!r}" for name in dimensions)
        return f"{key} is given twice, first in {self.source.row_name(first)}.", again["row"]
