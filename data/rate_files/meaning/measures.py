"""What a table's values measure, and in which unit."""

import re
from dataclasses import replace

from ...reader import UNITS, WORDS, Table, captions
from ...reader.labels import mentions, parse_sex, plain, sexes_named
from ...reader.phrases import leaves_sex_open

_STATES_UNIT = r"(?i)\W*(notes?\W+)?(units?|(all )?(figures|numbers|data)( are)? in|in)\b"
_NOT_A_UNIT = re.compile(r"\b(per|nearest|rounded to|rounded in|je|pro) (one )?\S+")


def with_measure(table: Table, pattern: str) -> Table | None:
    """Keep the column or label that matches `pattern`, or all of the table if its heading does.

    The result is None if nothing matches.
    """
    for name in filter(table.holds_measures, table.dimensions):
        found = [label for label in table.labels(name) if mentions(label, pattern)]
        found = [label for label in found if not mentions(label, WORDS.beside_a_measure)]
        if len(found) > 1 and len(set(map(plain, found))) == 1:
            cause = f"{found[0]!r} and {found[1]!r} look like one measure. Spell them alike."
            raise table.error_at(name, found[1], cause)
        if len(found) == 1:
            if len(table.labels(name)) > 1:
                table.notes.append(f"Of {name}, {found[0]!r} is read.")
            part = table.reduced_to(name, found)
            return replace(part, heading=f"{table.heading} {found[0]}".strip())
    is_named = mentions(table.heading, pattern) and not mentions(table.heading, "surviv\\w+")
    return table if is_named else None


def unit_of_counts(table: Table, texts: list[str]) -> int:
    """Return how many persons a value of 1 stands for, by the option `unit` or these `texts`."""
    notes = [line for line in table.titles if re.match(_STATES_UNIT, line)]
    said = _NOT_A_UNIT.sub("", plain(" ; ".join([*texts, *table.dimensions, *notes])))
    found = (unit for unit, pattern in WORDS.multiples.items() if re.search(plain(pattern), said))
    return int(table.source.options.get("unit", next(found, 1)))


def stated_unit(table: Table) -> int | None:
    """Return the number of persons to which a rate refers, if the user or the file says."""
    source = table.source
    if "unit" in source.options:
        return int(source.options["unit"])
    for caption in captions(table):
        text = plain(caption.replace("_", " "))
        units = [unit for unit, pattern in UNITS.items() if re.search(pattern, text)]
        # A cell shown as 5% holds 0.05, so a heading with % does not tell which is meant.
        if re.search(r"%|\bper ?cent", text) and not table.frame["cell"].str.endswith("%").any():
            units = [*(units or [1] * int(table.frame["value"].max() <= 1)), 100]
        if len(units) > 1:
            cause = "the unit is in doubt. Let the heading say per how many the rates are."
            raise source.doubt(cause, "unit", map(str, units))
        if units:
            return units[0]
    return None


def sex_in_captions(table: Table) -> int | None:
    """Return the one sex that the heading, the titles or the sheet's name speak of."""
    for caption in [*captions(table), table.sheet]:
        if len(sexes := sexes_named(caption)) == 1:
            refuse_open_sex(table, caption)
        if sexes:
            return min(sexes) if len(sexes) == 1 else None
    return parse_sex(table.sheet)


def refuse_open_sex(table: Table, caption: str) -> None:
    """Refuse to take the whole table's sex from a `caption` that may mean both sexes."""
    for line in (table.heading, *table.titles, *table.dimensions):
        if line in caption and leaves_sex_open(line):
            cause = f"{' '.join(line.split())[:120]!r} does not say which sex the values are for."
            remedy = "Give a column `sex`, or a title that names just one sex, or both in full."
            raise table.source.error(f"{cause} {remedy}")
