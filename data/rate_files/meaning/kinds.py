"""Which kind of table the headings speak of."""

import re
from dataclasses import replace

from ....base.errors import InputError
from ...reader import WORDS, Table, names_part_of_place, names_places, parse_age
from ...reader.labels import mentions, words
from ...reader.layout import socsim
from .life_measures import radix_rows, survivors_in, with_functions_found


def kind_of_table(table: Table) -> str:
    """Tell the kind from the headings and titles. It is `table` if they name none."""
    if "measure" in table.source.options:
        return "mortality"
    if "age" not in table.roles:
        return "table"
    texts = [said_within(table), table.above, " ".join(table.titles), table.sheet]
    texts += [table.source.path.name] if table.publisher else []
    is_whole, subject = (table.frame["value"].dropna() % 1 == 0).all(), subject_of(table)
    for text in texts:
        if text == table.above and is_whole and subject == "people" and _spans_ages(table):
            break  # The title of a projection may name its fertility, and footnotes anything.
        kinds = [kind for kind, sign in WORDS.kinds.items() if mentions(text, sign)]
        if len(kinds) == 1 or (kinds and table.publisher == socsim.NAME):
            return kinds[0]
    if mentions(" ".join([*table.dropped_totals, table.source.path.stem]), "tfr|asfr"):
        return "fertility"
    alive = survivors_in(table)
    # One of several areas may have a round number of infants.
    is_alone = alive and len(alive.frame) == len(table.frame)
    if is_alone or with_functions_found(replace(table, notes=[])):
        return "mortality"
    if subject:
        return "ages" if subject == "people" else "table"
    is_counts = (is_whole and _spans_ages(table)) or mentions(" ".join(texts[:2]), "persons")
    return "ages" if is_counts and not starts_as_survivors(table) else "table"


def likeliest_kind(table: Table) -> str:
    """Guess the kind from the ages and values alone."""
    if not table.ages():
        return "table"
    values = table.frame["value"]
    held = table.keeping(values > 0).ages()  # Rates may be padded with zeros.
    ages = sorted((held or table.ages()).values())
    if ages[0].last >= 10 and ages[-1].first <= 55:
        return "fertility"
    return "ages" if values.median() > 1 and not starts_as_survivors(table) else "mortality"


def is_plainly_rates(table: Table, kind: str) -> bool:
    """Return whether a table that reads as this kind also has that kind's shape and words."""
    if kind != "fertility":
        return kind == "mortality"
    by_age = table.frame.groupby(table.roles["age"])["value"].max()
    oldest = max(by_age.index, key=lambda label: parse_age(label) or (0, 0))
    is_other = mentions(f"{said_within(table)} {table.above}", r"marri\w+|divorc\w+|\w*migra\w+")
    return bool((by_age % 1).any() and 4 * by_age[oldest] < by_age.max()) and not is_other


def subject_of(table: Table) -> str:
    """Return `people`, or the word for what else is counted, or "" if nothing tells."""
    if mentions(within := said_within(table), WORDS.people):
        return "people"
    age, values = table.roles["age"], table.frame["value"]
    is_old = values[table.first_ages() >= 65].sum() > 0.55 * values.sum()
    by_ages = "deaths" if is_old and _spans_ages(table) else ""
    subjects = rf"\b(({WORDS.people})|{WORDS.other_than_people})\b"
    for text in (within, table.above, age, by_ages, table.sheet, table.source.path.name):
        if found := re.search(subjects, " ".join(words(text))):
            return "people" if found[2] else found[0]
    return ""


def said_within(table: Table) -> str:
    """Return the heading, with the labels that are not ages, sexes, years or places."""
    others = [name for name in table.without_role if not names_places(name)]
    return " ".join([table.heading, *(k for name in others for k in table.labels(name)[:30])])


def _spans_ages(table: Table) -> bool:
    ages = sorted(table.ages().values())
    return bool(ages) and ages[0].first == 0 and ages[-1].first >= 60


def starts_as_survivors(table: Table) -> bool:
    """Tell whether age 0 has a power of ten, as the survivors of a life table do."""
    return not radix_rows(table, [10**4, 10**5, 10**6]).empty


def reject_other_kind(table: Table, kind: str) -> None:
    """Reject advice that leads to another kind of table, such as a sheet of births for people."""
    if any(names_part_of_place(value) for _, value in table.source.tried):
        raise InputError("The table is a part of the population.")
    if table.source.is_trying("sheet", "file"):
        is_plain = kind not in ("mortality", "fertility", "ages")
        if kind_of_table(table) not in (kind, *("table", "ages") * is_plain):
            raise InputError("The table is of another kind.")
