"""What one label of a table means: an age, a sex, a count, a year or a total.

Ages are written as `7`, `0-4`, `85+`, `<1 year`, `5 à 9 ans`, `1-Jährige` or `Women aged 15 to 19`.
The ages `0, 1, 5, 10, ...` are the starts of groups.

Years are written as `2020`, `31.12.2020`, `mid-2020`, `2020-2024`, `2020/22`, `2024p`, or
`2020-2025` followed by `2025-2030`. Years 4 to 10 apart each hold until the next. Periods that
overlap, such as `2019-2021` and `2020-2022`, stand for their middle years. A column of cohorts is
not one of years.
"""

import html
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from ...base.units import AGES, FEMALE, MALE
from .vocabulary import WORDS


class AgeRange(NamedTuple):
    """Completed years, inclusive. An open range ends at the model's last age."""

    first: int
    last: int

    @property
    def is_open(self) -> bool:
        return self.last >= AGES - 1


class Count(NamedTuple):
    number: int
    or_more: bool


@lru_cache(2**12)
def plain(label: str) -> str:
    """Return the label in lower case, without accents, footnote marks or odd spaces and dashes."""
    label = re.sub(r"\[note[^\]]*\]|[*†¹²³]+$|\\[\d,]+$", "", html.unescape(label).casefold())
    label = re.sub("[\u2010-\u2015\u2212~\u301c]", "-", unicodedata.normalize("NFKD", label))
    return " ".join("".join(c for c in label if not unicodedata.combining(c)).split())


_FEMALE, _MALE = (plain(each).split("|") for each in (WORDS.female, WORDS.male))
_SEXES = dict.fromkeys(_FEMALE, FEMALE) | dict.fromkeys(_MALE, MALE)
_BOTH_SEXES = re.compile(WORDS.both_sexes)
_BESIDE_A_SEX = re.compile(r" \((persons?|number)\)$| (population|geschlecht)$|^sex[eo] |[+:]$")
_NUMBERS = {word: int(n) for n, names in WORDS.numbers.items() for word in names.split("|")}

_AGE_WORDS, _OR_MORE, _TOTALS = map(plain, (WORDS.beside_an_age, WORDS.or_more, WORDS.totals))
# Each way to write an age group, with @ for a number, and the first and last ages that it means.
_AGE_FORMS: dict[str, Callable[..., tuple[int, int]]] = {
    "@": lambda age: (age, age),
    r"@(?:-|to|bis)? ?(?:under|unter|less than|tot|<)@|\[@[,;]@[)\[]": lambda a, b: (a, b - 1),
    "@(?:-|--|to|a|bis|do|till?)@": lambda a, b: (a, b),
    "@and@": lambda a, b: (a, b if b == a + 1 else -1),  # Only neighbours make a group.
    f"@(?:{_OR_MORE})|(?:>=|≥|ge)@": lambda age: (age, max(age, AGES - 1)),
    f"(?:{WORDS.under})@": lambda age: (0, age - 1),
    "@(?:(?:and|or|&) (?:under|younger|less)|(?:et|ou) moins)|(?:<=|≤|fino a)@": lambda a: (0, a),
}
_FOOTNOTE = re.compile(r"(?<=[^,; ])( \d\)| ?\([a-z\d]\))$")
# Offices date a count, and a rate for a year, by its first, middle or last day. A mark
# after it says revised or provisional, and is `?` if a code page lacked the raised letter.
_DAY = re.compile(
    r"^((31[./]12|0?1[./]0?1|30[./]06)[./]|mid[- ]"
    r"|(1 (de )?(jan|enero|jul)|30 jun|31 de[cz])[a-z]* (de )?)"
    r"|(-(12-31|01-01|07-01|06-30)|(?<=\d{4}) ?(\?|[rpe]|\[([a-z\d]|yr\d+)\]|year|年|jj00))$"
)


def words(label: str) -> list[str]:
    """Split a label into plain words. `AgeGroup` and `age_group` are two each."""
    return re.findall(r"[a-z0-9]+", plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label)))


def mentions(text: str, pattern: str) -> bool:
    """Tell whether the text has `pattern` as whole words. `q(x)` counts as `q x`."""
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words(text))))


@lru_cache(2**12)
def parse_age(label: str) -> AgeRange | None:
    """Read a label such as `7`, `0-4`, `85+`, `Aged 4 years and under` or `5 à 9 ans`."""
    text = re.sub(r"\.0+\b", "", _FOOTNOTE.sub("", plain(label)))
    text = re.sub(r"(?<=\d)_(?=\d)", "-", text).replace("_", " ")
    text = re.sub(r"^in 1st year$", "0", re.sub(r"^\.+(?=.*[a-z])", "", text))
    text = " ".join(re.sub(_AGE_WORDS, " ", text.replace(" y mas", "+")).split())
    for pattern, ends in _AGE_FORMS.items():
        if found := re.fullmatch(pattern.replace("@", r" ?(\d{1,3}) ?"), text):
            first, last = ends(*(int(number) for number in found.groups() if number))
            return AgeRange(first, last) if first <= last else None
    return None


def parse_sex(label: str) -> int | None:
    """Read FEMALE or MALE. Codes such as 1 and 2 give None, as offices use them both ways round."""
    return _SEXES.get(_BESIDE_A_SEX.sub("", plain(label)))


def sex_of_short_word(word: str) -> int | None:
    """Read a sex from a word, or from its first three letters or more, as `masc` or `weibl`."""
    sexes = {sex for name, sex in _SEXES.items() if len(word) > 2 and name.startswith(word)}
    return sexes.pop() if len(sexes) == 1 else _SEXES.get(word)


def sexes_named(text: str, initials: bool = False) -> set[int]:
    text = re.sub(r"(?i)isle of man", "", text)
    said = words(text) + re.findall(r"[^\W\x00-\x7f]+", plain(text))  # In any script.
    return {_SEXES[word] for word in said if word in _SEXES and (initials or len(word) > 1)}


def sexes_of_names(first: str, second: str) -> tuple[int, int] | None:
    """Return the sexes of two files or sheets whose names differ by sex, as `mxF` and `mxM`."""
    own = [sexes_named(name) for name in (first, second)]
    if len(own[0]) == len(own[1]) == 1:
        return (min(own[0]), min(own[1])) if own[0] != own[1] else None
    letters = "".join(a + b for a, b in zip(first, second, strict=False) if a != b).lower()
    if len(first) != len(second) or sorted(letters) not in (["f", "m"], ["m", "w"], ["f", "h"]):
        return None
    return _SEXES[letters[0]], _SEXES[letters[1]]


def parse_count(label: str) -> Count | None:
    """Read a label such as `One person`, `6 personnes ou plus` or `8 or more people`."""
    found = re.fullmatch(r"(?:parity |size )?(\d{1,4}|[a-z]+)(?:\.0+)?\b(.*)", plain(label))
    if not found or re.match(r" ?(-|to|or|a|ou|[.,]) ?(\d|(two|three|four|five|six)\b)", found[2]):
        return None
    number = int(found[1]) if found[1].isdigit() else _NUMBERS.get(found[1])
    or_more = bool(re.match(rf" ?([a-z()]+ )?({_OR_MORE})", found[2]))
    return None if number is None else Count(number, or_more)


def parse_years(label: str) -> tuple[int, int] | None:
    """Read the first and last year of `2020`, `2020-2025` or `2020/22`."""
    year = r"(1[5-9]\d\d|2[0-4]\d\d)"
    text = _DAY.sub("", _FOOTNOTE.sub("", plain(label)))
    found = re.fullmatch(rf"[xy]?{year}(?:\.0+)?(?: ?(?:[-/:]|to|a) ?(?:{year}|(\d\d)))?", text)
    if not found:
        return None
    first, last = int(found[1]), int(found[2] or found[1])
    if found[3] and (last := first + (int(found[3]) - first) % 100) - first not in range(1, 6):
        return None
    return (first, last) if first <= last else None


def some_of(labels: Iterable[str], most: int = 8) -> str:
    """List the first few labels for a message, and say how many more there are."""
    labels = list(labels)
    return ", ".join(labels[:most]) + f" and {len(labels) - most:,} more" * (len(labels) > most)


def is_total(label: str) -> bool:
    return bool(re.fullmatch(_TOTALS, plain(label)))


def is_ratio(label: str) -> bool:
    return bool(re.search(rf"%|\b({WORDS.ratios})\b", plain(label)))


def is_both_sexes(label: str) -> bool:
    return is_total(label) or bool(_BOTH_SEXES.fullmatch(_BESIDE_A_SEX.sub("", plain(label))))
