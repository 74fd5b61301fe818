"""What a dimension of a table classifies by: age, sex, year, parity, place or variant."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from .labels import (
    has_age_word,
    is_both_sexes,
    is_total,
    mentions,
    parse_age,
    parse_sex,
    parse_years,
    plain,
)

Role = Literal["age", "sex", "year", "parity"]
_HEADINGS: dict[Role, str] = {
    "age": "age[sp]?|age5p|agegroup|alter|altersgruppen?|altersjahre?|alder|edad|eta|idade|leeftijd"
    "|ika|wiek|vek|aldur|vanus|vecums|amzius|edades|etari[ao]|starost|varsta|eletkor|yas|^x$",
    "sex": "sex[eop]?|gender|geschlecht|sesso|geslacht|kon|kjonn|sukupuoli|pohlavi|sexos|p ?ec",
    "parity": "parity|(earlier|previous) births",
    "year": "^(calendar |reference )?(years?( id)?|period|periode|time|time period|annee|jahr|ano"
    "|ar|stichtag|periodo|perioden|anno|jaar|vuosi|rok|tid)$",
}
_PLACES = (
    r"area|geo|geography|region[ei]?|location|country|place|state|iso3|provinc(e|ias?)|municipio"
    r"|entidad|departamento|kommune?|gemeente|county|district|municipality|territor(y|io)|pays|land"
    r"|pais|[ck]anton|gemeinde|commune|comune|regio|omrade|alue|town|city"
)
# With these words, a heading such as `Mean age` or `Both sexes` stands over values.
_OF_VALUES = "rates?|per|by|specific|mean|median|ratio|span|width|taux|unknown|stated|all|both|same"
_OF_VALUES += r"|opposite|^parity \d+$"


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
    if parse_age(name) or parse_sex(name) is not None or mentions(name, _OF_VALUES):
        return None
    return next((role for role, pattern in _HEADINGS.items() if mentions(name, pattern)), None)


def names_places(name: str) -> bool:
    return mentions(name, _PLACES)


def parts_of(dimension: str) -> str:
    """Return what a message calls the labels of a dimension that is read as areas."""
    is_area = mentions(dimension, f"{_PLACES}|column|label|name")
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
    has_words = any(map(has_age_word, labels))
    has_groups = any(age.first < age.last and age.first >= 15 for age in ages)
    return "age" if 2 * len(ages) > len(labels) and (has_words or has_groups) else None
