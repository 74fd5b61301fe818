"""The one reader behind every table that a user supplies. `read_table` is the way in.

A table passes through these stages once, in order. Each is a folder, entered by its `__init__`.

1. `files`: a path becomes bytes, unpacked and within their limits.
2. `cells`: the bytes become a `Grid` of cells.
3. `layout`: the grid becomes a `Block` of values with their labels.
4. `tidy`: the block becomes a `Table` with one row for each value.
5. `kintown.data.rate_files` gives the table its meaning, as a rate or as counts.

A list with one row for each person leaves after stage 2, through `records` and `people`.

The loose files serve every stage. `source` and `frames` say where a table is. `labels`, `phrases`
and `numbers` read the text of one cell, and `roles` tells what a dimension classifies by. Their
words are in `vocabulary`. `advice` tries an option before an error suggests it.
"""

from .advice import advised
from .cells import Grid, read_grids
from .labels import AgeRange, Count, mentions, parse_age, parse_count, parse_sex, parse_years, plain
from .phrases import UNITS
from .records import Records, read_records
from .roles import names_part_of_place, names_places, names_variants, role_of_name
from .source import PEOPLES_COLUMNS, Caution, Doubt, Source, SourceLike, warn
from .tidy import Table, captions, own_words, sex_of, table_of
from .vocabulary import WORDS


def read_table(source: SourceLike) -> Table:
    """Read a statistical table, in a publisher's format or any common layout.

    Args:
        source: A path to a CSV, text, workbook, PC-Axis or Parquet file, which may be zipped and
            may end in options, as `FILE#sheet=2021&where=Leeds`. It may also be a DataFrame, or
            a pair of tables with one for each sex.

    Returns:
        A `Table`. Its `frame` is a DataFrame with a row for each value: a column of labels for
        each dimension, and the number in `value`, in the file's own unit. Totals are set aside,
        and `notes` says how the file was understood.

    Raises:
        InputError: If a value is missing or a label is repeated. The message names the row.
    """
    table = advised(lambda source: open_table(source).complete(), source)
    warn(table.source, table.notes)
    return table


def open_table(source: Source, of_rates: bool = False) -> Table:
    """Run stages 1 to 4. Missing values stay as NaN, and errors carry no advice."""
    return table_of(read_grids(source), source, of_rates)
