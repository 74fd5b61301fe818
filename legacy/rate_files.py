"""A function for each kind of table. `kintown.data.rate_files.read_kind` reads them all."""

from collections.abc import Collection, Mapping
from types import SimpleNamespace
from typing import Any

from ..base.units import Floats
from ..data.demography.migration import NetMigration
from ..data.demography.rates import Rate
from ..data.rate_files import read_kind
from ..data.rate_files.meaning.plausibility import Figure
from ..data.reader import WORDS, Records, Source, SourceLike, Table
from ..data.reader.source import warn
from ..synthesis.rules.tables import Census, read_census

BIRTHS, RATE, EXPECTANCY = WORDS.births, WORDS.rate_column, WORDS.expectancy
SIGNS_OF_FERTILITY, SIGNS_OF_MORTALITY = WORDS.kinds["fertility"], WORDS.kinds["mortality"]


def _result(kind: str, given: SourceLike) -> Any:
    reading = read_kind(kind, source := Source.parse(given))
    warn(source, reading.notes)
    return reading.result


def read_mortality(source: SourceLike) -> Rate:
    return _result("mortality", source)


def read_fertility(source: SourceLike) -> Rate:
    return _result("fertility", source)


def read_marriage(source: SourceLike) -> Rate:
    """Per single man."""
    return _result("marriage", source)


def read_divorce(source: SourceLike) -> Rate:
    """Per married man."""
    return _result("divorce", source)


def read_migration(source: SourceLike) -> NetMigration:
    return _result("migration", source)


def read_density(source: SourceLike) -> Floats:
    """12 rows of 8 relative densities, north first."""
    return _result("density", source)


def read_date_weights(source: SourceLike) -> list[float]:
    """One for each of 12 months or 365 days."""
    return _result("dates", source)


def read_persons(source: SourceLike, characteristics: Mapping[str, Collection[str]]) -> Census:
    return read_census("ages", source, characteristics)


def read_households(source: SourceLike, characteristics: Mapping[str, Collection[str]]) -> Census:
    return read_census("sizes", source, characteristics)


def read_ages(source: SourceLike) -> Census:
    return read_census("shares", source, {})


def check_unique(self: Table, dimensions: list[str], remedy: str = "Keep one of them.") -> None:
    if repeat := self.repeat(dimensions):
        raise self.source.error(f"{repeat[0]} {remedy}", repeat[1])


@property
def source_of_records(self: Records) -> str:
    return str(self.origin)


def check(
    figure: Figure,
    values: Floats,
    first_year: int | None,
    source: Source,
    notes: list[str],
    suspect: str = "",
) -> None:
    """`Figure.check` does this for a table or a grid."""
    origin: Any = SimpleNamespace(source=source, notes=notes)
    figure.check(values, first_year, origin, suspect)
