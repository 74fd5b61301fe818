"""The kinds of census table: what their labels must say, and their cells by area."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.units import AGES, Mask
from ..reader import WORDS, Count, Table, parse_age, parse_count, parse_sex
from ..reader.labels import is_both_sexes, mentions, words
from .counts import as_counts, check_people, check_totals, with_areas
from .meaning import check_meaning, reject_other_kind
from .schedule import as_groups

LARGEST_HOUSEHOLD = 100
FAMILY_TYPES = ("couple without children", "couple with children", "lone father", "lone mother")


@dataclass(frozen=True)
class Cell:
    """One value of a table. `who` marks the sexes and ages that it is about."""

    label: str
    value: float
    who: Mask
    kind: Any
    """The meaning of the cell's other labels: a size, an age gap or a type."""


def _gap(label: str) -> int | None:
    found = re.fullmatch(r"([-+]?\d{1,2})(\.0+)?( years?| ans?)?", label.replace("−", "-").strip())
    return int(found[1]) if found else None


def _is_couple(label: str) -> bool | None:
    """Read a type of household as a couple (True) or a lone parent (False)."""
    if mentions(label, WORDS.couple):
        return True
    is_lone = {mentions(word, WORDS.lone) for word in words(label)}
    return False if is_lone == {True, False} else None  # `Single` alone may be one person.


def _in_couple(label: str) -> bool | None:
    return not mentions(label, WORDS.negations) if mentions(label, WORDS.partnership) else None


def _family_type(label: str) -> int | None:
    if mentions(label, WORDS.couple):
        return 0 if mentions(label, WORDS.negations) else 1
    if mentions(label, WORDS.lone) and mentions(label, f"{WORDS.father}|{WORDS.mother}"):
        return 2 if mentions(label, WORDS.father) else 3
    return None


def _children(label: str) -> tuple[Count, int] | None:
    """Read a number of children, and the age under which they count."""
    count, limit = parse_count(label), re.search(r"(?:under|moins de) (\d+)", label.lower())
    return count and (count, int(limit[1]) if limit else AGES)


_SIZE = ("household sizes, such as '2 people' or '6 or more'", parse_count)
_FAMILY = (", ".join(FAMILY_TYPES), _family_type)
# For each table: whether it must go by age, and what its other labels must say.
LAYOUTS: dict[str, tuple[bool, list[tuple[str, Callable[[str], Any]]]]] = {
    "ages": (True, []),
    "sizes": (False, [_SIZE]),
    "heads": (True, [_SIZE]),
    "types": (False, [("'couple' and 'single parent'", _is_couple)]),
    "couples": (True, [("'in a couple' and 'not in a couple'", _in_couple)]),
    "gaps": (False, [("his age less hers, such as -2 or 3", _gap)]),
    "mothers": (True, []),
    "at_home": (True, []),
    "families": (False, [_FAMILY, ("numbers of children", _children)]),
}


def cells_by_area(table: Table, name: str, areas: Sequence[str] = ()) -> dict[str, list[Cell]]:
    """Read the table as the one of LAYOUTS with this `name`. `areas` are the user's choice."""
    reject_other_kind(table, name)
    is_shares = name == "at_home"
    table = as_counts(table, is_shares or name in ("ages", "couples"), is_shares)
    if name in ("ages", "sizes"):  # The other tables serve only as weights.
        check_meaning(table, name)
    needs_age, kinds = LAYOUTS[name]
    others, meanings = list(table.dimensions), []
    for described, parse in kinds:
        candidates = [each for each in others if name == "gaps" or each not in table.roles.values()]
        understood = {each: table.share_parsed(each, parse) for each in candidates}
        if not any(understood.values()):
            raise table.source.error(f"the table of {name} needs labels for {described}.")
        dimension = max(understood, key=understood.__getitem__)
        meanings.append((dimension, _meanings(table, dimension, parse, described)))
        others.remove(dimension)
    ages, sexes = (table.roles.get(role) for role in ("age", "sex"))
    if needs_age and ages not in others:
        raise table.source.error(f"the table of {name} needs ages. Head their column 'age'.")
    by_age = ages in others
    age_of = _meanings(table, ages, parse_age, "ages, such as 20-24 or 85+") if by_age else {}
    ordered = sorted(set(filter(None, age_of.values())))
    groups = dict(zip(ordered, as_groups(ordered, table), strict=True))
    age_of |= {label: groups[age] for label, age in age_of.items() if age}
    by_sex = sexes and sexes in others and not all(map(is_both_sexes, table.labels(sexes)))
    sex_of = _meanings(table, sexes, parse_sex, "female and male") if by_sex else {}
    others = [each for each in others if each not in (ages, sexes)]
    table, area = with_areas(table, others, areas, is_shares)
    if ages and age_of:
        _check_age_groups(table, ages, age_of, from_birth=name == "ages")
    if name == "ages":
        check_people(table)
    if not is_shares:
        check_totals(table, [*others, *filter(None, [sexes])], named=area if areas else None)

    by_area: dict[str, list[Cell]] = {}
    for row in table.frame.to_dict("records"):
        cells = by_area.setdefault(row[area] if area else "all", [])
        kind = [meaning[row[dimension]] for dimension, meaning in meanings]
        age, sex = age_of.get(row.get(ages), (0, AGES)), sex_of.get(row.get(sexes), slice(None))
        if row["value"] < 0 or (is_shares and row["value"] > 1):
            raise table.source.error(f"{row['cell']} is not a possible count or share.", row["row"])
        if kinds == [_SIZE] and row["value"] and not 0 < kind[0].number <= LARGEST_HOUSEHOLD:
            cause = f"a household has 1 to {LARGEST_HOUSEHOLD} people. Remove this row."
            raise table.source.error(cause, row["row"])
        if None in (*kind, age, sex) or (kinds == [_SIZE] and not kind[0].number):
            continue
        who = np.zeros((2, AGES), bool)
        who[sex, age[0] : age[1] + 1] = True
        label = ", ".join(row[each] for each in table.dimensions if each not in others)
        cells.append(Cell(label, row["value"], who, kind[0] if len(kind) == 1 else kind))
    return by_area


def _meanings(table: Table, dimension: Any, parse: Callable[[str], Any], known: str) -> dict:
    """Parse each label. One that is not understood is refused, unless its counts are all 0."""
    meanings = {label: parse(label) for label in table.labels(dimension)}
    for label, meaning in meanings.items():
        if meaning is None and table.only(dimension, label).frame["value"].any():
            raise table.error_at(dimension, label, f"unknown label {label!r}. Use {known}.")
    return meanings


def _check_age_groups(table: Table, dimension: str, ages: dict[str, Any], from_birth: bool) -> None:
    ordered = sorted((age, label) for label, age in ages.items() if age)
    expected = 0 if from_birth else ordered[0][0].first
    for age, label in ordered:
        if expected >= AGES:
            raise table.error_at(dimension, label, f"{label!r} overlaps an open group. Keep one.")
        if age.first != expected or age.first >= AGES:
            cause = f"ages must go on from {expected} with no gap or overlap, not from {label!r}."
            raise table.error_at(dimension, label, cause)
        expected = age.last + 1
    if from_birth and expected < 85:
        table.caution(f"Nobody is older than {expected - 1}.", "Check that the file is whole.")
