"""A table that covers one sex, where a run needs both."""

from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any

from ....base.errors import InputError
from ....base.units import SEXES
from ...reader import Table
from ...reader.labels import sexes_named, sexes_of_names


def caution_on_name(table: Table) -> None:
    """Warn if the file's name speaks of one sex, where the table is taken to be of both."""
    if len(sexes_named(table.source.path.name)) == 1:
        fact = "The file's name speaks of one sex, but its values are used for both."
        table.caution(fact, "Give the other sex's file in the option with.")


@dataclass(frozen=True)
class OneSex:
    """A result that holds for one sex. It can be described, but a run needs the other too."""

    result: Any
    sex: int


def one_sex_only(table: Table, sex: int) -> InputError:
    """Make the error for a table of one sex, which suggests a file beside it for the other."""
    source = table.source
    try:
        beside = [path.name for path in islice(source.path.parent.iterdir(), 2000)]
    except OSError:
        beside = []
    others = [name for name in beside if sexes_of_names(name, source.path.name)]
    ways = "a column for each sex, a column `sex`, or the other sex's file in the option `with`"
    likely = get_close_matches(source.path.name, others, 2, 0.7)
    cause = f"it covers the {SEXES[sex]} sex only. Give {ways}."
    return source.doubt(cause, "with", likely, lead="It may be in the same folder: ")
