"""A statistical table in long form: labels, a value and its row in the file."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from typing import Any

import pandas as pd

from ....base.errors import InputError
from ..labels import AgeRange, is_ratio, is_total, mentions, parse_age, parse_years, some_of
from ..numbers import is_missing_mark, not_a_number
from ..roles import Role, names_places, names_variants, role_of_labels, role_of_name
from ..source import Caution, Doubt, Source
from ..vocabulary import WORDS

_MAY_MEAN_ZERO = ("", "-", "\u2013", "\u2014")


@dataclass(frozen=True, eq=False)
class Table:
    """A statistical table in long form, with notes on how its file was understood."""

    source: Source
    frame: pd.DataFrame = field(repr=False)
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
    """The publisher whose format the file has, if it is a known one."""
    above: str = ""
    """The titles above the table. Unlike footnotes, these always describe its values."""
    sheet: str = ""
    totals: tuple[tuple[str, pd.DataFrame], ...] = field(default=(), repr=False)
    """Each group of rows that was set aside as totals, with the dimension that it sums over."""

    @property
    def without_role(self) -> list[str]:
        """The dimensions that hold no ages, sexes, years or parities: places or measures, say."""
        return [name for name in self.dimensions if name not in self.roles.values()]

    def parsed(
        self, dimension: str, parse: Callable[[str], Any], cause: Callable[[str], str]
    ) -> dict[str, Any]:
        """Parse each label. The first for which `parse` gives None is refused, with its `cause`."""
        meanings = {label: parse(label) for label in self.labels(dimension)}
        for label in (label for label, meaning in meanings.items() if meaning is None):
            raise self.error_at(dimension, label, cause(label))
        return meanings

    def share_parsed(self, dimension: str, parse: Callable[[str], Any]) -> float:
        """Return the share of a dimension's labels for which `parse` does not give None."""
        labels = self.labels(dimension)
        return sum(parse(label) is not None for label in labels) / len(labels)

    def ages(self) -> dict[str, AgeRange]:
        """Return the range of each label that is an age, or nothing if the table has no ages."""
        labels = self.labels(self.roles["age"]) if "age" in self.roles else []
        return {label: age for label in labels if (age := parse_age(label))}

    def first_ages(self) -> pd.Series:
        """Return the age at which each row's group starts, or NaN if its label is no age."""
        return self.frame[self.roles["age"]].map({k: age.first for k, age in self.ages().items()})

    def caution(self, fact: str, remedy: str = "") -> None:
        """Add a note that goes with the results, since something was guessed or filled in."""
        self.notes.append(Caution(fact, remedy))

    def totals_of(self, dimension: str) -> list[str]:
        found = (k for name, rows in self.totals if name == dimension for k in rows[name].unique())
        kept = set(self.labels(dimension))
        return [label for label in dict.fromkeys(found) if label not in kept]

    def setting_aside(self, dimension: str, rest: "Table") -> "Table":
        """Return the `rest`, with the other rows recorded as totals over this dimension."""
        rows = self.frame.drop(rest.frame.index)
        rest = replace(rest, totals=(*self.totals, (dimension, rows)))
        named = [f"{label} ({name})" for name in rest.dimensions for label in rest.totals_of(name)]
        return replace(rest, dropped_totals=named)

    def labels(self, dimension: str) -> list[str]:
        """List the distinct labels of a dimension, in the order of the file."""
        return self.frame[dimension].unique().tolist()

    def error_at(self, dimension: str, label: str, cause: str) -> InputError:
        """Make the error for a label, at the first row that has it."""
        return self.source.error(cause, self.frame["row"][self.frame[dimension] == label].iloc[0])

    def only(self, dimension: str, label: str) -> "Table":
        return self.keeping(self.frame[dimension] == label)

    def among(self, dimension: str, labels: Collection[str]) -> "Table":
        return self.keeping(self.frame[dimension].isin(list(labels)))

    def reduced_to(self, dimension: str, labels: Collection[str]) -> "Table":
        """Keep these labels, or raise an error if a place or variant has only others."""
        return self.without(dimension, set(self.labels(dimension)) - set(labels))

    def with_all_rows(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Table":
        """Apply the same `change` to the frame and to the totals that were set aside."""
        totals = tuple((name, change(rows)) for name, rows in self.totals)
        return replace(self, frame=change(self.frame), totals=totals)

    def without_extras(self, dimension: str, extras: list[str], what: str) -> "Table":
        """Drop the `extras`, such as ratios, if they stand beside just one other measure."""
        if not extras or len(self.labels(dimension)) != len(extras) + 1:
            return self
        self.notes.append(f"Left out as {what}: {', '.join(map(repr, extras))}.")
        return self.with_all_rows(lambda rows: rows.loc[~rows[dimension].isin(extras)])

    def without(self, dimension: str, labels: Collection[str]) -> "Table":
        """Drop these labels, or raise an error if a place or variant has no others."""
        rest = self.keeping(~self.frame[dimension].isin(list(labels)))
        for name in self.classifying():
            is_guarded = names_places(name) and not names_places(dimension)
            if name == dimension or (self.follows(name, dimension) and not is_guarded):
                continue
            had = self.frame[name][self.frame["value"].notna()].unique()
            left = set(rest.labels(name))
            gone = [label for label in had if label not in left]
            if lost := [label for label in gone if not (is_total(label) or is_ratio(label))]:
                own = f"{dimension} {self.only(name, lost[0]).listed(dimension)}"
                cause = f"{lost[0]!r} has only {own}, which is not read, so it would be lost."
                raise self.choice(name, cause, among=[] if name.startswith("column") else None)
        return rest

    def choice(
        self, dimension: str, cause: str, row: object = None, among: list[str] | None = None
    ) -> Doubt:
        """Make the error that asks for one of a dimension's labels.

        The advice tries those `among`, or by default the likeliest.
        """
        labels, offer = self.labels(dimension), f"one {dimension} of {self.listed(dimension)}."
        are_codes = len(labels) < 4 and set(labels) <= set("01239")
        is_known = names_places(dimension) or names_variants(dimension) or role_of_name(dimension)
        if are_codes and not is_known and "sex" not in self.roles:
            cause = f"{cause} The codes {self.listed(dimension)} may stand for the sexes."
            return self.source.doubt(cause, "sex", [dimension], row, "If they do: ")
        option = "column" if dimension.startswith("column") else "where"
        among = self.choices(dimension) if among is None else among
        doubt = self.source.doubt(f"{cause} Choose {offer}", option, among, row)
        doubt.offer = offer
        return doubt

    def holds_measures(self, dimension: str) -> bool:
        """Return whether a dimension's labels name measures, such as qx and ex.

        One label cannot show it, since MX is also Mexico.
        """
        if names_places(dimension) or names_variants(dimension) or dimension in self.roles.values():
            return False
        labels = self.labels(dimension)
        are_codes = all(len(k) < 4 and k.isupper() for k in labels) and "QX" not in labels
        known = sum(mentions(k, WORDS.measures) for k in labels if not are_codes)
        are_known = len(labels) == 1 or (known > 1 and 2 * known >= len(labels))
        return are_known or mentions(dimension, WORDS.measure_headings)

    def classifying(self) -> list[str]:
        """List the dimensions, such as place or variant, whose labels must not be mixed."""

        def classifies(name: str) -> bool:
            if name in self.roles.values() or len(labels := self.labels(name)) < 2:
                return False
            is_remark = mentions(name, WORDS.descriptions) and not mentions(name, "marital")
            has_role = role_of_name(name) or role_of_labels(labels) or _are_years(labels)
            return names_places(name) or not (is_remark or has_role or self.holds_measures(name))

        return list(filter(classifies, self.dimensions))

    def follows(self, dimension: str, other: str) -> bool:
        """Return whether each label of the `other` dimension goes with just one of `dimension`."""
        return len(self.frame[[dimension, other]].drop_duplicates()) == self.frame[other].nunique()

    def sum_of_others(self, dimension: str) -> tuple[str, int] | None:
        """Find a label to which the others add up in every cell, and how many times over."""
        rest = self.varying([n for n in self.dimensions if n != dimension], beside=[dimension])
        rest = [n for n in rest if n in self.roles.values() or not self.follows(n, dimension)]
        sums = self.frame.groupby(dimension)["value"].sum().sort_values().to_dict()
        if len(sums) < 3:
            return None
        *_, second, label = sums
        if not 0 < 1.001 * sums[second] < sums[label] < 1e300:
            return None
        times = round(sum(sums.values()) / sums[label]) - 1
        signs = (self.frame[dimension] == label) * -(times + 1) + 1
        gaps = (self.frame["value"] * signs).groupby([self.frame[n] for n in rest] or 0 * signs)
        # Offices round or perturb small cells to hide individuals.
        is_sum = times > 0 and gaps.sum().abs().sum() <= 0.002 * sums[label]
        return (str(label), times) if is_sum else None

    def keeping(self, rows: Any) -> "Table":
        return replace(self, frame=self.frame.loc[rows])

    def with_labels(self, dimension: str, labels: Any, role: Role | None = None) -> "Table":
        """Add a dimension or replace its labels, with one label for all rows or one for each."""
        return replace(
            self,
            frame=self.frame.assign(**{dimension: labels}),
            dimensions=list(dict.fromkeys([*self.dimensions, dimension])),
            roles=self.roles | ({role: dimension} if role else {}),
        )

    def varying(self, among: list[str], beside: list[str]) -> list[str]:
        """List those `among` that divide the table.

        One that is only a code for another, or for one `beside`, is left out.
        """
        counts = {name: self.frame[name].nunique() for name in (*among, *beside)}
        found: list[str] = []
        for name in sorted(among, key=lambda name: "code" in name.lower()):
            alike = [other for other in (*found, *beside) if counts[other] == counts[name]]
            if counts[name] > 1 and not any(self.follows(name, other) for other in alike):
                found.append(name)
        return found

    def choices(self, dimension: str) -> list[str]:
        """List values for the option `where`, with the likeliest first: a total, or the present."""
        labels = self.labels(dimension)
        if dimension == self.roles.get("year"):
            labels = present_first(labels)
        totals = self.totals_of(dimension)
        elsewhere = {label for n in self.dimensions if n != dimension for label in self.labels(n)}
        named = [f"{dimension}:{each}" if each in elsewhere else each for each in labels[:6]]
        return [f"{dimension}:{total}" for total in totals[:1]] + named

    def listed(self, dimension: str) -> str:
        return some_of(map(repr, self.labels(dimension)))

    def complete(self, are_slight: bool = False) -> "Table":
        """Refuse missing values, unless the option `missing` says that they are 0.

        With `are_slight`, the error suggests that option whatever marks them.
        """
        frame, source = self.frame, self.source
        lacking = frame.loc[frame["value"].isna()]
        for row, cell in zip(lacking["row"], lacking["cell"], strict=True):
            if cell and not is_missing_mark(cell):
                raise source.error(not_a_number(cell), row)
            if "missing" not in source.options:
                cause = f"{cell!r} stands in for a value. Fill it in." if cell else not_a_number("")
                may_be_zero = lacking["cell"].isin(_MAY_MEAN_ZERO).all()
                # Dashes at every age are a place that did not exist yet.
                is_gap = "age" in self.roles and len(lacking) >= len(self.labels(self.roles["age"]))
                is_gap = is_gap or self.publisher or not may_be_zero
                if is_gap and (years := self._complete_years(lacking)):
                    doubt = source.doubt(cause, "where", years, row, "Or keep the whole years: ")
                    doubt.offer = f"years that have no {cell or 'blank'!r} in place of a value."
                    raise doubt
                zero = ["zero"] if may_be_zero or are_slight else []
                raise source.doubt(cause, "missing", zero, row, "If all such cells mean 0: ")
        if len(lacking):
            self.notes.append("Missing values are read as 0.")
        return replace(self, frame=frame.fillna({"value": 0.0}))

    def _complete_years(self, lacking: pd.DataFrame) -> list[str]:
        """Find the complete years nearest to the present, as a value for the option `where`."""
        if not (name := self.year_dimension()):
            return []
        spans = list(filter(None, map(parse_years, present_first(self.labels(name)))))
        broken = set(map(parse_years, lacking[name].unique()))
        stretches = groupby(sorted(spans), broken.__contains__)
        runs = [list(run) for is_broken, run in stretches if not is_broken]
        run = next((run for span in spans for run in runs if span in run), None)
        return [f"{run[0][0]}-{run[-1][1]}".removesuffix(f"-{run[0][0]}")] if run else []

    def year_dimension(self) -> str | None:
        """Find the dimension of years, even if it has labels such as `2019 (revised)`."""
        dated = (n for n in self.dimensions if _are_years(self.labels(n)) and not names_places(n))
        return self.roles.get("year") or next(dated, None)

    def repeat(self, dimensions: list[str]) -> tuple[str, int] | None:
        """Describe the first labels that come twice, and return that with their row."""
        frame = self.frame
        repeated = frame.loc[frame.duplicated(dimensions)]
        if not len(repeated):
            return None
        again = repeated.iloc[0]
        first = frame["row"][(frame[dimensions] == again[dimensions]).all(axis=1)].iloc[0]
        key = ", ".join(f"{name} {again[name]!r}" for name in dimensions)
        is_one_row = first == again["row"]
        where = "in two columns" if is_one_row else f"first in {self.source.row_name(first)}"
        return f"{key} is given twice, {where}.", again["row"]


def present_first(times: Sequence[str]) -> list[str]:
    """Sort dates back from this year, and put the projected ones after them."""
    today = date.today().year

    def nearness(label: str) -> tuple[bool, int]:
        year = int(found[0]) if (found := re.search(r"(1[5-9]|2[0-4])\d\d", label)) else 0
        return year <= today, -abs(year - today)

    return sorted(times, key=nearness)[::-1]


def _are_years(labels: list[str]) -> bool:
    return sum(bool(parse_years(label)) for label in labels) >= max(len(labels) / 2, 2)


def captions(table: Table) -> list[str]:
    """Return the text that describes the values: that within the table, and that around it."""
    alone = [labels[0] for name in table.dimensions if len(labels := table.labels(name)) == 1]
    return [" ".join([table.heading, *alone]), " ".join([*table.titles, *table.dimensions])]


def own_words(table: Table) -> list[str]:
    """Return the captions without the footnotes."""
    return [captions(table)[0], table.above]
