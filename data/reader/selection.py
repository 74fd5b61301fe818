"""The part of a table that is wanted: by the user's options, and without totals."""

import re
from dataclasses import replace

from ...base.errors import unknown
from ...base.units import AGES, SEXES
from .labels import (
    Role,
    is_both_sexes,
    is_total,
    parse_age,
    parse_years,
    plain,
    role_of_labels,
    role_of_name,
    words,
)
from .long_table import Table

_JUST_TOTAL = re.compile(r"total|_t|insgesamt|ensemble|all [a-z ]+|total[ ,-]+all .*")
# A code before it, and a remark or footnotes after it.
_ROUND_A_NAME = re.compile(
    r"^[a-z]{0,3}\d+ (- )?(?=[a-z]{3})|(, | ?[(\[]| - ).*|(?<=[a-z])( \d\d?)+$"
)
_MEASURES = {"rate", "rates", "per", "asfr", "qx", "mx", "net", "probability"}


def chosen(table: Table, usual: dict[str, str]) -> Table:
    """The part that the options `column` and `where` name, and otherwise the `usual` one."""
    options, by_label = table.source.options, {}
    for name in table.dimensions:
        for label in table.labels(name)[::-1]:
            by_label[plain(label)] = by_label[plain(f"{name}:{label}")] = (name, label)
    year = roles_of(table).get("year")
    for option in filter(None, (options.get("column"), options.get("where"))):
        for wanted in [option] if plain(option) in by_label else option.split("|"):
            if plain(wanted) in by_label:
                table = table.only(*by_label[plain(wanted)])
            elif year and (span := parse_years(wanted)) and (within := _within(table, year, span)):
                table = table.keeping(table.frame[year].isin(within))
            elif plain(wanted) not in (plain(table.heading), "value", "obs_value"):
                table = _by_short_name(table, wanted, list(dict.fromkeys(by_label.values())))
    if table.frame.empty:
        raise table.source.error("no value has all the labels that are named. Name fewer.")
    for name in filter(usual.__contains__, table.dimensions):
        kept = [label for label in table.labels(name) if re.fullmatch(usual[name], label, re.I)]
        if 0 < len(kept) < len(table.labels(name)):
            table.notes.append(f"Of {name} {table.listed(name)}, {' and '.join(kept)} is used.")
            table = table.without(name, set(table.labels(name)) - set(kept))
    return table


def _by_short_name(table: Table, wanted: str, labels: list[tuple[str, str]]) -> Table:
    """`Canada` for `Canada, place of residence`, but never `Ireland` for `Northern Ireland`."""
    found = [each for each in labels if plain(wanted) == _ROUND_A_NAME.sub("", plain(each[1]))]
    if len(found) == 1:
        table.notes.append(f"{wanted!r} is taken as {found[0][1]!r}.")
        return table.only(*found[0])
    if found:
        listed = ", ".join(repr(label) for _, label in sorted(found)[:8])
        raise table.source.error(f"{wanted!r} could be any of {listed}. Write one in full.")
    hint = "Without this option, `kintown data check --as table` lists the labels."
    raise table.source.error(str(unknown("label", wanted, [label for _, label in labels], hint)))


def _within(table: Table, year: str, span: tuple[int, int]) -> list[str]:
    spans = {label: parse_years(label) for label in table.labels(year)}
    return [label for label, own in spans.items() if own and span[0] <= own[0] <= own[1] <= span[1]]


def roles_of(table: Table) -> dict[Role, str]:
    """By the options, then by name where a name says so, and otherwise by the labels."""
    roles: dict[Role, str] = {}
    by_name = {plain(name): name for name in table.dimensions}
    for role in ("age", "sex"):
        if wanted := table.source.options.get(role):
            if plain(wanted) not in by_name:
                raise table.source.error(str(unknown("column", wanted, table.dimensions)))
            roles[role] = by_name[plain(wanted)]
    # Of a column of codes and one of labels, the one whose labels agree is of use.
    by_labels: dict[str, Role | None] = {
        name: role_of_labels(table.labels(name)) for name in table.dimensions
    }
    for name in sorted(table.dimensions, key=lambda name: by_labels[name] is None):
        if (role := role_of_name(name)) and name not in roles.values():
            roles.setdefault(role, name)
    for name in table.dimensions:
        if (role := by_labels[name]) and name not in roles.values() and "code" not in words(name):
            roles.setdefault(role, name)
    for name in {"label"} & set(table.dimensions) - set(roles.values()):
        ages = [parse_age(label) for label in table.labels(name)]
        if all(ages) and {(0, 0), (5, 5), (80, 80)} <= set(ages) and len(ages) <= AGES:
            roles.setdefault("age", name)  # A life table's, with no heading.
    return roles


def with_sexes_decoded(table: Table) -> Table:
    name = table.roles.get("sex")
    if not name or not (codes := table.source.sex_codes(table.labels(name))):
        return table
    sexes = {
        label: SEXES[codes[label]] if label in codes else "Total" for label in table.labels(name)
    }
    return table.with_labels(name, table.frame[name].map(sexes))


def without_repeats(table: Table) -> Table:
    """Publishers' exports repeat a row where two parts of the query overlap."""
    again = table.frame.duplicated([*table.dimensions, "cell"])
    if again.any():
        table.notes.append(
            f"{again.sum():,} values come twice under the same labels, and count once."
        )
    return table.keeping(~again)


def without_empty(table: Table) -> Table:
    """Publishers list years and places for which they have nothing."""
    has_value = table.frame["value"].notna() | ~table.frame["cell"].str.fullmatch(r"[:.…]*")
    if not table.frame["value"].notna().any():
        raise table.source.error("it has no values for this choice. Choose another place or year.")
    for name in table.dimensions:
        known = set(table.frame[name][has_value])
        empty = [label for label in table.labels(name) if label not in known]
        if empty and name not in (table.roles.get("age"), table.roles.get("sex")):
            table.notes.append(f"Left out for having no values: {name} {', '.join(empty[:8])}.")
            table = table.keeping(table.frame[name].isin(known))
    return table


def without_totals(table: Table, of_rates: bool) -> Table:
    """Rates do not add up, so where they go by something else, such as race, its total is kept."""
    whole, dropped = table.frame, []
    for name in table.dimensions:
        labels = table.labels(name)
        is_sex = name == table.roles.get("sex") or role_of_labels(labels) == "sex"
        totals = list(filter(is_both_sexes if is_sex else is_total, labels))
        if name == table.roles.get("age") and not totals:
            totals = _total_by_another_name(table, name)
        if not 0 < len(totals) < len(labels):  # A total that stands alone is the data.
            continue
        is_other = "age" in table.roles and name not in table.roles.values()
        is_whole = len(totals) == 1 and _JUST_TOTAL.fullmatch(plain(totals[0]))
        if of_rates and is_other and is_whole and _MEASURES.isdisjoint(words(" ".join(labels))):
            table.notes.append(f"Of {name} {table.listed(name)}, {totals[0]} is used.")
            table = table.without(name, set(labels) - set(totals))
        else:
            table = table.without(name, totals)
            dropped += [f"{total} ({name})" for total in totals]
    frame, totals = table.frame.reset_index(drop=True), whole.drop(table.frame.index)
    return replace(table, frame=frame, dropped_totals=dropped, totals=totals)


def _total_by_another_name(table: Table, age: str) -> list[str]:
    """The row for all ages may bear the name of the place."""
    odd = [k for k in table.labels(age) if not parse_age(k) and not re.search(r"\d", k)]
    found = table.sum_of_others(age) if odd else None
    return [found[0]] if found and found[0] in odd else []
