"""What all census tables share: their unit, their sex, their areas, and sums that agree."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import prod
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from ...base.units import SEXES
from ..reader import Source, SourceLike, Table
from ..reader.advice import advised
from ..reader.labels import is_total, role_of_name, words
from ..reader.measures import in_thousands, mentions, own_words
from ..reader.pairs import sex_of
from ..reader.schedule import check_sex_codes
from ..reader.source import Caution, warn
from ..reader.table import open_table
from . import sense

Result = TypeVar("Result")


def read_counts(given: SourceLike, read: Callable[[Table], Result]) -> Result:
    def attempt(source: Source) -> tuple[Table, Result]:
        return (table := open_table(source)), read(table)

    table, result = advised(attempt, given)
    warn(table.source, table.notes)
    return result


def as_counts(table: Table, is_of_persons: bool = False, is_shares: bool = False) -> Table:
    """With what the titles say put into the table: thousands, or one sex."""
    check_sex_codes(table)
    table = table.complete()
    unit = int(table.source.options.get("unit", 1000 if in_thousands(own_words(table)) else 1))
    if unit > 1 and not is_shares:
        table.notes.append(f"The counts are in units of {unit:,}.")
        frame, totals = (
            f if f is None else f.assign(value=f["value"] * unit)
            for f in (table.frame, table.totals)
        )
        table = replace(table, frame=frame, totals=totals)
    if is_of_persons and (sex := sex_of(table)) is not None:
        fact = f"It covers the {SEXES[sex]} sex only."
        table.notes.append(Caution(fact, "Give the other sex's file in the option with."))
        if "sex" not in table.roles:
            table = table.with_labels("sex", SEXES[sex], "sex")
    return table


def area_dimension(table: Table, others: list[str], named: Sequence[str] = ()) -> str | None:
    """Of the dimensions that have no other meaning. Years are no areas, unless `named` as such."""
    varying = table.varying(
        others,
        beside=[
            name for name in table.dimensions if name not in others and name in table.roles.values()
        ],
    )
    year = table.roles.get("year")
    if year in varying and role_of_name(year) and not set(named) & set(table.labels(year)):
        cause = f"it has several years: {table.listed(year)}. Keep one."
        raise table.source.doubt(cause, "where", table.choices(year))
    if len(varying) > 1:
        name = min(varying, key=lambda name: (_is_place(name), len(table.labels(name))))
        raise table.source.doubt(
            f"it goes by {' and '.join(map(repr, varying))}, and only one can be the area. Keep "
            f"one "
            f"of {table.listed(name)}.",
            "where",
            table.choices(name),
        )
    spelled: dict[str, str] = {}
    for area in table.labels(varying[0]) if varying else ():
        first = spelled.setdefault(normalize("NFKC", area).casefold().rstrip("."), area)
        if first != area:
            cause = f"{first!r} and {area!r} look like one area. Spell them alike."
            raise table.error_at(varying[0], area, cause)
    single = [name for name in others if name != year and len(table.labels(name)) == 1]
    return next(iter(varying + sorted(single, key=lambda name: not _is_place(name))), None)


def _is_place(name: str) -> bool:
    return not {"area", "geo", "geography", "region", "location", "country"}.isdisjoint(words(name))


def check_people(table: Table) -> None:
    """The gate for a table of everyone by age."""
    source, counted = table.source, table.frame["value"].sum()
    said = own_words(table)[0]
    if table.publisher and mentions(said, "rates?|n?[qml] ?x|deaths|births|percent(age)?"):
        raise source.error(f"{said!r} is not a number of people. Give the population by age.")
    values = table.frame["value"]
    is_fine = ((values - values.round(1)).abs() > 1e-6).mean() > 0.7
    is_stated = "unit" in source.options or in_thousands(own_words(table))
    if is_fine and counted > 101 and not is_stated:  # Shares add up to 1 or 100.
        fact = "Its counts are not whole, so they may be thousands."
        if table.publisher:
            raise source.doubt(fact, "unit", ["1000", "1"])
        table.notes.append(Caution(fact, "If so, give the option unit=1000."))
    sense.check(
        sense.PEOPLE, np.array([counted]), None, source, table.notes, sense.suspicion(table)
    )
    keys = table.varying(table.dimensions, beside=[])
    for name in (name for name in keys if name not in table.roles.values()):
        sums = table.frame.groupby(name)["value"].sum().to_dict()
        largest = max(sums, key=sums.__getitem__)
        if len(sums) > 2 and np.isclose(2 * sums[largest], counted, rtol=1e-4):
            fact = f"{largest!r} has as many people as all the others, so it may be their total."
            table.notes.append(Caution(fact, "If so, choose it or the others."))
    if (lacking := prod(len(table.labels(name)) for name in keys) - len(table.frame)) > 0:
        fact = f"{lacking:,} combinations of {' and '.join(keys)} have no row, and count as 0."
        table.notes.append(Caution(fact, "Check that the file is whole."))
    if table.totals is None or not (age := table.roles.get("age")):
        return
    stated = table.totals.loc[
        table.totals[age].isin(list(filter(is_total, set(table.totals[age]))))
    ]
    for name in set(table.dimensions) & set(stated) - {age}:
        stated = stated.loc[stated[name].isin(table.labels(name))]
    total = stated["value"].sum(skipna=False)
    # Offices round or perturb small cells to hide individuals.
    if stated[age].nunique() == 1 and total > 0 and abs(counted - total) > max(0.02 * total, 20):
        fact = f"Its ages add up to {counted:,.0f}, but its total is {total:,.0f}."
        sense.caution(table, fact, "Check that no age is lost or counted twice.")
