"""Census tables as arrays by area, with an axis for each characteristic."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np

from ...base.errors import unknown
from ...base.units import AGES, SEXES, Floats
from ...data.rate_files.counts import as_counts, read_counts, with_areas
from ...data.rate_files.meaning import check_meaning
from ...data.reader import AgeRange, Source, SourceLike, Table, parse_age, parse_count, parse_sex
from ...data.reader.labels import plain, words

MOST_CELLS = 2_000
_MOST_VALUES = 50_000_000
_HEADINGS = {"size": {"size", "sizes", "persons", "people", "members", "residents", "taille"}}


@dataclass(frozen=True)
class Axis:
    """A characteristic (definition 2), with its categories as the file spells them."""

    name: str
    labels: tuple[str, ...]


@dataclass(frozen=True)
class Census:
    source: Source
    axes: tuple[Axis, ...]
    counts: dict[str | None, Floats]
    """The counts by area. A table with no area column has the one key None."""
    is_shares: bool


def read_census(kind: str, source: SourceLike, declared: Mapping[str, Collection[str]]) -> Census:
    """Read a table by the `declared` characteristics, and by those that its `kind` has built in.

    The kind "ages" counts persons by sex and age, and "sizes" households by size. "shares" has
    counts or shares by single year of age, and perhaps by sex.
    """

    def read(table: Table) -> Census:
        reader = _Reader(as_counts(table, kind == "ages", kind == "shares"), declared)
        if kind != "shares":
            check_meaning(reader.table, kind)
        if kind == "ages" or (kind == "shares" and "sex" in reader.table.roles):
            reader.sexes()
        (reader.sizes if kind == "sizes" else reader.ages)()
        return reader.census(kind == "shares")

    return read_counts(source, read)


def age_groups(axis: Axis) -> list[AgeRange]:
    groups = filter(None, map(parse_age, axis.labels))
    return [AgeRange(first, min(last, AGES - 1)) for first, last in groups]


def group_sizes(axis: Axis) -> list[int]:
    """Return each category's size. An open one, such as `8 or more`, counts as its lower end."""
    return [count.number for count in map(parse_count, axis.labels) if count]


class _Reader:
    """A reader that takes a table's dimensions one by one. The one left over names the areas."""

    def __init__(self, table: Table, characteristics: Mapping[str, Collection[str]]) -> None:
        self.table, self.left = table, list(table.dimensions)
        self.axes: list[Axis] = []
        self.codes: dict[str, dict[str, int]] = {}
        for name, labels in characteristics.items():
            self.declared(name, labels)

    def declared(self, name: str, labels: Collection[str]) -> None:
        code_of = {plain(label): code for code, label in enumerate(labels)}
        dimension = self._find(name, {name.lower()}, lambda label: code_of.get(plain(label)))
        codes = self.table.parsed(
            dimension, lambda k: code_of.get(plain(k)), lambda k: str(unknown(name, k, labels))
        )
        spelled = dict(enumerate(labels)) | {codes[label]: label for label in reversed(codes)}
        self._take(dimension, Axis(name, tuple(spelled.values())), codes)

    def sexes(self) -> None:
        dimension, codes = self._parsed("sex", parse_sex, "Choose from: female, male.")
        self._take(dimension, Axis("sex", SEXES), codes)

    def ages(self) -> None:
        dimension, ages = self._parsed("age", parse_age, "Write ages as 7, 15-24 or 85+.")
        labels = sorted(ages, key=ages.__getitem__)
        for younger, older in pairwise(labels):
            if ages[older].first <= ages[younger].last:
                cause = f"the ages {older!r} overlap {younger!r}. Keep one of them."
                raise self.table.error_at(dimension, older, cause)
        if ages[labels[-1]].first >= AGES:
            cause = f"ages end at {AGES - 1}. Correct {labels[-1]!r}."
            raise self.table.error_at(dimension, labels[-1], cause)
        self._take(dimension, Axis("age", tuple(labels)))

    def sizes(self) -> None:
        dimension, sizes = self._parsed("size", parse_count, "Write sizes as 3, Three or 6+.")
        labels = sorted(sizes, key=sizes.__getitem__)
        for smaller, larger in pairwise(labels):
            if sizes[smaller].or_more or sizes[smaller].number == sizes[larger].number:
                cause = f"the size {larger!r} overlaps {smaller!r}. Keep one of them."
                raise self.table.error_at(dimension, larger, cause)
        self._take(dimension, Axis("size", tuple(labels)))

    def census(self, is_shares: bool = False) -> Census:
        table, area = with_areas(self.table, self.left, is_shares=is_shares)
        frame, source = table.frame, table.source
        shape = tuple(len(axis.labels) for axis in self.axes)
        names = table.labels(area) if area else [None]
        if prod(shape) > MOST_CELLS or prod(shape) * len(names) > _MOST_VALUES:
            raise source.error(
                f"it has {prod(shape):,} cells an area, and the limit is {MOST_CELLS:,} an area "
                f"and {_MOST_VALUES:,} in all. Merge categories, or split the file by area."
            )
        values = frame["value"].to_numpy(float)
        if (wrong := ~np.isfinite(values) | (values < 0)).any():
            row = frame.iloc[int(wrong.argmax())]
            raise source.error(f"{row['cell']!r} is not a count. Give 0 or more.", row["row"])
        codes = {area: {name: code for code, name in enumerate(names)}} if area else {}
        codes |= self.codes
        coded = frame.assign(**{key: frame[key].map(to) for key, to in codes.items()})
        dimensions = list(codes)
        if (again := coded.duplicated(dimensions)).any():
            cause = "this cell is given twice, in two spellings. Keep one of them."
            raise source.error(cause, frame["row"][again].iloc[0])
        counts = np.zeros((len(names), *shape))
        (counts if area else counts[0])[tuple(coded[dimensions].to_numpy(int).T)] = values
        return Census(source, tuple(self.axes), dict(zip(names, counts, strict=True)), is_shares)

    def _find(self, name: str, headings: set[str], parse: Callable) -> str:
        """Find the dimension whose heading and labels agree best with a characteristic."""

        def agreement(dimension: str) -> float:
            is_named = plain(dimension) in headings or not headings.isdisjoint(words(dimension))
            return self.table.share_parsed(dimension, parse) + is_named / 2

        best = max(self.left, key=agreement, default=None)
        if best is None or not agreement(best):
            found = ", ".join(map(repr, self.table.dimensions))
            cause = f"no column holds {name}; the labels are in {found}. Add one headed {name}."
            raise self.table.source.error(cause)
        return best

    def _parsed(self, name: Any, parse: Callable, hint: str) -> tuple[str, dict]:
        """Find the dimension of sex, age or size, and return it with each label's meaning."""
        found = self.table.roles.get(name) or self._find(name, _HEADINGS.get(name, {name}), parse)
        return found, self.table.parsed(found, parse, lambda k: str(unknown(name, k, [], hint)))

    def _take(self, dimension: str, axis: Axis, codes: dict[str, int] | None = None) -> None:
        """Make a dimension the next axis. By default its labels are coded in the axis's order."""
        if dimension not in self.left:
            cause = f"{axis.name} needs a column of its own, apart from {dimension!r}. Add one."
            raise self.table.source.error(cause)
        self.left.remove(dimension)
        self.axes.append(axis)
        self.codes[dimension] = codes or {label: code for code, label in enumerate(axis.labels)}
