"""The part of a table that is wanted, by the user's options.

`where=Canada` also finds `Canada, place of residence` or `01 Canada`, and `where=2020` finds
`平成32(2020)年`, if only one label fits. Rates for several places or variants need `where`, even if
their years differ.
"""

import re
from collections.abc import Callable, Collection
from typing import Any

from ....base.errors import InputError, unknown
from ..labels import is_total, mentions, parse_age, parse_years, plain, sexes_named, some_of
from ..roles import Role, names_places, role_of_labels, role_of_name, span_a_life
from ..vocabulary import WORDS
from .table import Table

# A code before it, and a remark or footnotes after it.
_ROUND_A_NAME = re.compile(
    r"^[a-z]{0,3}\d+ (- )?(?=[a-z]{3})|(, | ?[(\[]| - ).*|(?<=[a-z])( \d\d?)+$"
)
_Label = tuple[str, str]
"""A dimension, and one of its labels."""


class UnknownLabel(InputError):
    """An option names a label that the table does not have."""


def chosen(table: Table, usual: dict[str, str], understood: Callable[[Table], Table]) -> Table:
    """Keep the part that the options `column` and `where` name, and otherwise the `usual` one.

    An option may name a label as the file has it, or as it is listed once it is `understood`.
    """
    options, later = table.source.options, []
    for option in filter(None, (options.get("column"), options.get("where"))):
        table, unknown_yet = _narrowed(table, option)
        later += unknown_yet
    if later:
        table, unknown_yet = _narrowed(understood(table), "|".join(later))
        if unknown_yet:
            labels = [label for name in table.dimensions for label in table.labels(name)]
            hint = "Without this option, `kintown data check --as table` lists the labels."
            raise UnknownLabel(f"{table.source}: {unknown('label', unknown_yet[0], labels, hint)}")
    for name in filter(usual.__contains__, table.dimensions):
        kept = [label for label in table.labels(name) if re.fullmatch(usual[name], label, re.I)]
        if 0 < len(kept) < len(table.labels(name)):
            table.notes.append(f"Of {name} {table.listed(name)}, {' and '.join(kept)} is used.")
            table = table.reduced_to(name, kept)
    return table if later else understood(table)


def _narrowed(table: Table, option: str) -> tuple[Table, list[str]]:
    """Keep the labels that the option names. Also return the names that fit no label."""
    by_label: dict[str, _Label] = {}
    year, left = roles_of(table).get("year"), []
    # `Switzerland` may be a citizenship too, and `2020` a code. The place or year is meant.
    meant = [name for name in table.dimensions if name == year or names_places(name)]
    for name in sorted(table.dimensions, key=meant.__contains__):
        for label in table.labels(name)[::-1]:
            by_label[plain(label)] = by_label[plain(f"{name}:{label}")] = (name, label)
    kept: dict[str, list[str]] = {}
    for wanted in [option] if plain(option) in by_label else option.split("|"):
        if plain(wanted) in by_label:
            name, label = by_label[plain(wanted)]
            if plain(wanted) == plain(label) and not (name in meant or is_total(label)):
                _refuse_two_meanings(table, name, label)
            kept.setdefault(name, []).append(label)
        elif year and (span := parse_years(wanted)) and (within := _within(table, year, span)):
            kept.setdefault(year, []).extend(within)
        elif plain(wanted) in (plain(table.heading), "value", "obs_value"):
            continue
        elif found := _by_short_name(table, wanted, set(by_label.values())):
            kept.setdefault(found[0], []).append(found[1])
        else:
            left.append(wanted)
    for name, labels in kept.items():
        table = table.among(name, labels)
    if table.frame.empty:
        raise table.source.error("no value has all the labels that are named. Name fewer.")
    return table, left


def _refuse_two_meanings(table: Table, name: str, label: str) -> None:
    rows = table.frame[name] == label
    for other in table.dimensions:
        if (also := table.frame[other] == label).any() and (also != rows).any():
            cause = f"{label!r} is a label of both {other} and {name}. Write it as {name}:{label}."
            raise table.source.error(cause)


def _by_short_name(table: Table, wanted: str, labels: Collection[_Label]) -> _Label | None:
    """Find the label with this short name.

    `Canada` finds `Canada, place of residence`, but `Ireland` never finds `Northern Ireland`.
    """
    found = [each for each in labels if plain(wanted) == _ROUND_A_NAME.sub("", plain(each[1]))]
    if not found and parse_years(wanted):  # A year of an era may have ours in brackets.
        found = [each for each in labels if f"({wanted})" in plain(each[1])]
    if not found:
        return None
    listed = some_of(repr(label) for _, label in sorted(found))
    if len(found) > 1:
        raise table.source.error(f"{wanted!r} could be any of {listed}. Write one in full.")
    table.notes.append(f"{wanted!r} is taken as {listed}.")
    return found[0]


def _within(table: Table, year: str, span: tuple[int, int]) -> list[str]:
    spans = {label: parse_years(label) for label in table.labels(year)}
    return [label for label, own in spans.items() if own and span[0] <= own[0] <= own[1] <= span[1]]


def roles_of(table: Table) -> dict[Role, str]:
    """Find the dimensions of age, sex, year and parity: by the options, names, then labels."""
    roles: dict[Role, str] = {}
    by_name = {plain(name): name for name in table.dimensions}
    for role in ("age", "sex"):
        if wanted := table.source.options.get(role):
            if plain(wanted) not in by_name:
                raise table.source.unknown("column", wanted, table.dimensions)
            roles[role] = by_name[plain(wanted)]
    # Where a column of codes and one of words have the same role, the words are preferred.
    by_labels = {name: role_of_labels(table.labels(name)) for name in table.dimensions}
    words_first = sorted(table.dimensions, key=lambda name: by_labels[name] is None)
    free = [name for name in table.dimensions if not mentions(name, WORDS.without_role)]
    guesses: list[tuple[Any, str]] = [(role_of_name(name), name) for name in words_first]
    guesses += [(by_labels[name], name) for name in free]
    guesses += [("age", n) for n in free if span_a_life(table.labels(n), not names_places(n))]
    for role, name in guesses:
        if role and name not in roles.values():
            roles.setdefault(role, name)
    return roles


def without_bounds(table: Table) -> Table:
    """Drop the columns that give an estimate's interval or standard error."""
    for name in [name for name in table.dimensions if name.startswith("column")]:
        bounds = [label for label in table.labels(name) if re.fullmatch(WORDS.bounds, plain(label))]
        table = table.without_extras(name, bounds, "uncertainty")
    return table


def without_blank_columns(table: Table) -> Table:
    """Drop the unused columns of an export. One for a sex, age or year stays, as it is a fault."""
    if "column" not in table.dimensions or "missing" in table.source.options:
        return table
    used = set(table.frame["column"][table.frame["cell"] != ""])
    blank = [k for k in table.labels("column") if k not in used]
    is_needed = any(sexes_named(k) or parse_age(k) or parse_years(k) for k in blank)
    if not (used and blank) or is_needed or "column" in table.roles.values():
        return table
    table.caution(f"Empty columns are left out: {some_of(map(repr, blank))}.")
    return table.among("column", used)


def without_repeats(table: Table) -> Table:
    """Count a repeated row once. Publishers repeat one where two parts of a query overlap."""
    again = table.frame.duplicated([*table.dimensions, "cell"])
    if count := again.sum():
        table.notes.append(f"{count:,} values come twice under the same labels, and count once.")
    return table.keeping(~again)


def without_empty(table: Table) -> Table:
    """Drop the years and places that a publisher lists without any values."""
    is_number = table.frame["value"].notna()
    has_value = is_number | ~table.frame["cell"].str.fullmatch(r"[:.…]*|NaN|#N/A")
    if not is_number.any():
        raise table.source.error("it has no values for this choice. Choose another place or year.")
    for name in table.dimensions:
        known = set(table.frame[name][has_value])
        empty = [label for label in table.labels(name) if label not in known]
        if empty and name not in (table.roles.get("age"), table.roles.get("sex")):
            table.notes.append(f"Left out for having no values: {name} {some_of(empty)}.")
            table = table.among(name, known)
    return table
