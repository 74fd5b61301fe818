"""The one reader behind every table that a user supplies.

A file becomes a grid of cells (`files`, `packed`, `text`, `grid`). A publisher's format (`formats`)
or the general reader (`general`, `stacks`, `layout`) finds its labels and values (`block`). Those
become a tidy table (`table`, `selection`, `ages`, `sexes`, `totals`, `pairs`). `advice` tries the
options that an error could suggest. Lists of persons go through `records` and `people`.
"""

from .labels import AgeRange, Count, parse_age, parse_count, parse_sex, parse_years
from .records import Records, read_records
from .source import Source, SourceLike
from .table import Table, read_table

__all__ = [
    "AgeRange",
    "Count",
    "Records",
    "Source",
    "SourceLike",
    "Table",
    "parse_age",
    "parse_count",
    "parse_sex",
    "parse_years",
    "read_records",
    "read_table",
]
