"""What a dimension of a table classifies by: age, sex, year, parity, place or variant."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from .labels import is_both_sexes, is_total, mentions, parse_age, parse_sex, parse_years, plain
from .vocabulary import WORDS

Role = Literal["age", "sex", "year", "parity"]


def span_a_life(labels: Iterable[str], or_motherhood: bool = False) -> bool:
    """Whether the labels run from birth to old age, in steps of one year or five.

    With `or_motherhood`, the ages of childbearing count too.
    """
    distinct = [label for label in dict.fromkeys(labels) if not is_total(label)]
    firsts = [age.first for age in map(parse_age, distinct) if age]
    if not 0 <= len(distinct) - len(firsts) < 3 < len(firsts):
        return False
    steps = {b - a for a, b in pairwise(firsts)}
    if or_motherhood and 12 <= firsts[0] <= 15 and 44 <= firsts[-1] <= 55:
        return steps in ({1}, {5})
    return not firsts[0] and 80 <= firsts[-1] <= 130 and steps <= {1, 4, 5}


@lru_cache(2**12)
def role_of_name(name: str) -> Role | None:
    """Tell what a column with this heading classifies by.

    `Age 0-4` and `Sexe masculin` are labels, so they give None.
    """
    if parse_age(name) or parse_sex(name) is not None or mentions(name, WORDS.over_values):
        return None
    return next((role for role, pattern in WORDS.roles.items() if mentions(name, pattern)), None)


def names_places(name: str) -> bool:
    return mentions(name, WORDS.places)


def parts_of(dimension: str) -> str:
    """Return what a message calls the labels of a dimension that is read as areas."""
    is_area = mentions(dimension, f"{WORDS.places}|column|label|name")
    return "areas" if is_area else f"groups by {dimension}"


def names_part_of_place(text: str) -> bool:
    """Tell whether the text names the urban or the rural part of a place, but not both."""
    return mentions(text, "urban[aoe]?") != mentions(text, "rural")


def names_variants(name: str) -> bool:
    return mentions(name, "(variant|scenario|projection|alternative?)s?")


def role_of_labels(labels: Iterable[str]) -> Role | None:
    """Tell what these labels classify by, or return None if unclear, as bare numbers are."""
    labels = [label for label in dict.fromkeys(labels) if not is_both_sexes(label)]
    if not labels:
        return None
    if all(parse_sex(label) is not None for label in labels):
        return "sex"
    if all(map(parse_years, labels)):
        return "year"
    if all(plain(label).startswith("parity ") for label in labels):
        return "parity"
    ages = [age for age in map(parse_age, labels) if age]
    # `1, 2, 3+` could count anything.
    has_words = any(re.search(plain(WORDS.beside_an_age), plain(label)) for label in labels)
    has_groups = any(age.first < age.last and age.first >= 15 for age in ages)
    return "age" if 2 * len(ages) > len(labels) and (has_words or has_groups) else None
