"""Which measure of mortality a table holds, by its words or by how its columns' values agree."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ....base.units import Floats, Ints
from ...reader import UNITS, WORDS, Table, captions, names_places, names_variants
from ...reader.labels import mentions, some_of
from ..schedule import check_one_label_each
from .measures import stated_unit, with_measure

MEASURES: dict[str, str] = WORDS.mortality_measures
_OTHER_FUNCTION = re.compile(r"(n?[Ld]|[Te]) ?\(?x\)?( - .*)?")
_MOST_FUNCTIONS, _FEWEST_AGES = 20, 15
_RADIXES = (1, 100, 1000, 10**4, 10**5, 10**6)


def names_measure_and_unit(table: Table) -> bool:
    """Tell whether the user or the headings name the measure, and its unit unless that is 1."""
    if {"measure", "unit"} & table.source.options.keys():
        return True
    parts = (with_measure(replace(table, notes=[]), pattern) for pattern in MEASURES.values())
    part = next(filter(None, parts), None)
    return bool(part and (part.frame["value"].median() < 1 or stated_unit(part)))


def names_life_table(table: Table) -> bool:
    """Tell whether the table is a published life table. Only those are smoothed within ages."""
    labels = (label for name in table.without_role for label in table.labels(name))
    signs = f"{WORDS.life_table}|{WORDS.expectancy}|{WORDS.survivors}|n?l ?x"
    return bool(table.publisher) or mentions(" ".join([table.above, table.sheet, *labels]), signs)


def choose_measure(table: Table) -> tuple[str, Table]:
    """Return the measure to read, which is qx, mx or lx, and the part of the table that has it."""
    if (stated := table.source.options.get("measure")) in MEASURES:
        return stated, with_measure(table, MEASURES[stated]) or table
    for measure, pattern in MEASURES.items() if not stated else ():
        if (part := with_measure(table, pattern)) and not survivors_in(part):
            return measure, part
    for name in filter(table.holds_measures, table.dimensions):
        if len(found := list(filter(_names_survivors, table.labels(name)))) == 1:
            return "lx", table.reduced_to(name, found)
    if part := survivors_in(table):
        table.notes.append("By their values, these are survivors, lx.")
        for name in [n for n in table.dimensions if len(part.labels(n)) < len(table.labels(n))][:1]:
            fact = f"Of {name} {table.listed(name)}, {part.listed(name)} is read as survivors."
            table.caution(fact, "Check that the others are not places or groups.")
        return "lx", part
    _refuse_other_functions(table)
    check_one_label_each(table, list(table.roles.values()), among=table.classifying())
    if stated or _names_survivors(table.heading):
        return "lx", table
    in_titles = [name for name in MEASURES if mentions(captions(table)[1], MEASURES[name])]
    is_bare = not table.heading and set(table.dimensions) == set(table.roles.values())
    names = " ".join([table.sheet, *(part.path.stem for part in table.source.parts)])
    # In capitals, MX is Mexico.
    in_names = {found.lower() for found in re.findall(r"(?<![^\W_])n?([qQmM]x)(?![^\W_])", names)}
    # Names can be wrong. That costs little by single ages, and decades in an abridged table.
    is_single = "age" in table.roles and len(table.labels(table.roles["age"])) > 60
    is_no_rate = mentions(table.heading, WORDS.not_death_rates)
    if is_single and len(in_names) == 1 and not (in_titles or is_no_rate):
        fact = f"The table is read as {min(in_names)}, by the name of its file or sheet."
        table.caution(fact, "If it is not, give the option measure.")
        return min(in_names), table
    for measure, title in (("qx", WORDS.life_table), ("mx", "mortality rates? .*per 10*")):
        if not in_titles and is_bare and mentions(table.above, title):
            fact = f"The table names no measure, and is read as {measure} by its title."
            table.caution(fact, "If it is not, give the option measure.")
            return measure, table
    if len(in_titles) != 1 or is_no_rate:
        cause = "it does not say whether it holds probabilities of dying or death rates."
        remedy = "If it holds either, head them qx or mx."
        raise table.source.doubt(f"{cause} {remedy}", "measure", MEASURES)
    return in_titles[0], table


def _names_survivors(text: str) -> bool:
    """Return whether the text names survivors. Only its case tells lx from Lx."""
    return bool(re.search(r"\bl ?\(?x\b", text)) or mentions(text, WORDS.survivors)


def _refuse_other_functions(table: Table) -> None:
    """Refuse a download that has only those columns of a life table which give no rates."""
    measures = filter(table.holds_measures, table.dimensions)
    for labels in ([table.heading], *map(table.labels, measures)):
        if all(map(_OTHER_FUNCTION.fullmatch, labels)):
            lacking = "no probabilities of dying (nqx) or death rates (nMx)"
            cause = f"it has only {some_of(map(repr, labels))}, and {lacking}."
            raise table.source.error(f"{cause} Download one of those.")


def with_functions_found(table: Table) -> Table | None:
    """Keep the column that is lx, and any qx and ex that agree with it, under those names."""
    if not (age := table.roles.get("age")):
        return None
    for name in table.without_role:
        if not 1 < len(table.labels(name)) <= _MOST_FUNCTIONS:
            continue
        if len(names := _functions(*_one_table(table, name, age))) > 1:
            told = ", ".join(f"{label!r} is {symbol}" for label, symbol in names.items())
            part = table.among(name, names)
            table.notes.append(f"By their values, {told}.")
            return part.with_labels(name, part.frame[name].map(names))
    return None


def survivors_in(table: Table) -> Table | None:
    """Find the one column that starts at a round radix and only falls, whatever its heading."""
    if not (age := table.roles.get("age")) or (starts := radix_rows(table, _RADIXES)).empty:
        return None
    for name in table.varying(table.without_role, beside=list(table.roles.values())):
        # A place or variant is for the user to choose, even if the others have a fault.
        if starts[name].nunique() > 1 or names_places(name) or names_variants(name):
            return None
        table = table.only(name, starts[name].iloc[0])
    return table if _functions(*_one_table(table.with_labels("lx", ""), "lx", age)) else None


def radix_rows(table: Table, radixes: Collection[int]) -> pd.DataFrame:
    """Return the rows for age 0 whose value is one of these `radixes`."""
    newborn = table.among(table.roles["age"], [k for k, a in table.ages().items() if a == (0, 0)])
    return newborn.frame.loc[newborn.frame["value"].isin(radixes)]


def _one_table(table: Table, name: str, age: str) -> tuple[Ints, dict[str, Floats]]:
    """Return the ages in order, and each label's values, for the first place, year and sex."""
    rows = table.frame
    for other in table.dimensions:
        if not (table.follows(other, name) or table.follows(other, age)):
            rows = rows.loc[rows[other] == rows[other].iloc[0]]
    by_age = rows.groupby([table.first_ages(), name])["value"].first().unstack()
    return by_age.index.to_numpy(int), {str(k): by_age[k].to_numpy(float) for k in by_age}


def _functions(ages: Ints, columns: dict[str, Floats]) -> dict[str, str]:
    """Name the column that is lx, and any that agree with it as qx or ex."""
    survivors = [label for label, values in columns.items() if _are_survivors(values)]
    # Two would be of two sexes or places, which only their names could tell apart.
    if len(survivors) != 1 or ages[0]:
        return {}
    alive, names = columns[survivors[0]], {survivors[0]: "lx"}
    known = alive > alive[0] / 100  # Later, rounding hides the rates.
    share = alive[known] / alive[0]
    dying = 1 - share[1:] / share[:-1]
    lived = (np.diff(ages[known]) * (share[1:] + share[:-1]) / 2).sum()
    for label, values in columns.items():
        own = values[known]
        for unit in UNITS:
            if np.abs(own[:-1] / unit - dying).sum() < 0.005 * dying.sum():
                names[label] = f"qx per {unit if unit > 1 else 'person'}"
        if abs(lived + share[-1] * own[-1] - own[0]) < 0.5 and own[0] > 1:
            names[label] = "ex"
    return names if len(set(names.values())) == len(names) else {}


def _are_survivors(values: Floats) -> bool:
    if len(values) < _FEWEST_AGES or values[0] not in _RADIXES:
        return False
    known = values[values > values[0] / 100]
    return len(set(known)) >= _FEWEST_AGES and bool((np.diff(known) <= 0).all())
