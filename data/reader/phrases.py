"""What longer labels, headings and titles say: a sex, a legend for its codes, or a unit.

Counts are multiplied out where a title, heading or note says `thousands`, `in 1 000`, `1,000人`,
`in millions` or the like.
"""

import re

from ...base.units import FEMALE, MALE, SEXES
from .labels import is_both_sexes, is_ratio, parse_sex, plain, sex_of_short_word, sexes_named
from .roles import role_of_labels
from .vocabulary import WORDS

_BETWEEN_WORDS = re.compile(r"[\s_:(),;]+|\.(?!\d)")
_BOTH = re.compile(r"\b(both sexes|ambos( os)? sexos|les deux sexes)\b", re.I)
_WORD, _CODE = r"(?P<word>[^\W\d_]+)", r"(?<!\w)(?P<code>\d)(?!\d)"
_PAIRS = (rf"{_CODE}[ =:.)-]*{_WORD}", rf"\b{_WORD}[ =:.(-]*{_CODE}")
_AND = rf"( ?[/&+] ?| ({WORDS.conjunctions}) )"
# In these, @ stands for the name of a sex.
_BESIDE_A_CODE = r"\b\d( ?= ?|-)@|@ ?= ?\d\b|\b[012]\W+(@\W+[012]\W+\w|\w+\W+[012]\W+@)"
_BESIDE_A_CODE += r"|@\W+[012]\W+\w+\W+[012]\b|\w\W+[012]\W+@\W+[012]\b"
_BESIDE_A_WORD = rf"[^\W\d]\.?{_AND}@|@{_AND}[^\W\d]"
UNITS: dict[int, str] = {int(persons): pattern for persons, pattern in WORDS.units.items()}


def split_off_sex(labels: list[str]) -> tuple[list[str], list[str]] | None:
    """Return each label's sex, and the rest of it. A label that names neither is for both."""
    if role_of_labels([label for label in labels if not is_ratio(label)]) == "sex":
        return None
    rests = [_without_sex(label) for label in labels]
    found = [sexes_named(label, initials=True) for label in labels]
    of_women = {plain(rest) for rest, own in zip(rests, found, strict=True) if own == {FEMALE}}
    of_men = {plain(rest) for rest, own in zip(rests, found, strict=True) if own == {MALE}}
    # Unless two labels differ by sex alone, `Malé` may be a town and `M` anything.
    if not of_women & of_men:
        found = [sexes_named(label) for label in labels]
        unnamed = [label for label, sexes in zip(labels, found, strict=True) if len(sexes) != 1]
        if len(labels) - len(unnamed) < 2 or not all(map(is_both_sexes, unnamed)):
            return None
    sexes = [SEXES[min(own)] if len(own) == 1 else "Total" for own in found]
    # `Total Malays` may be a subtotal, as `Total Male Malays` shows, or only say both sexes.
    in_full = {
        plain(rest): _without_sex(label, but_total=True)
        for rest, label, sex in zip(rests, labels, sexes, strict=True)
        if sex != "Total"
    }
    rests = [in_full.get(plain(rest), rest) for rest in rests]
    if not of_women & of_men and any(rests):  # `Males` beside `Mujeres Females` is no total.
        return sexes, [rest or label for rest, label in zip(rests, labels, strict=True)]
    return sexes, [rest or "Total" * any(rests) for rest in rests]


def _without_sex(label: str, but_total: bool = False) -> str:
    label = re.sub(r"(?<=\d)( - |_)(?=\d)", "-", _BOTH.sub("", label))
    parts = [part.strip("-") for part in _BETWEEN_WORDS.split(label)]
    spare = ("", "persons") if but_total else ("", "persons", "total", plain("전체"))
    return " ".join(part for part in parts if parse_sex(part) is None and plain(part) not in spare)


def _marked(text: str) -> str:
    text = re.sub(r"\btab\w*\.? ?[\d.]+|@", "", plain(text))
    return re.sub(_WORD, lambda word: "@" if sexes_named(word[0]) else word[0], text)


def leaves_sex_open(text: str) -> bool:
    """Return whether the text names one sex, but beside a code or word that may be the other."""
    if len(sexes := sexes_named(text)) != 1:
        return False
    shortened = set(map(sex_of_short_word, re.findall(r"(\w+)\.", plain(text))))
    is_beside = re.search(f"{_BESIDE_A_CODE}|{_BESIDE_A_WORD}", _marked(text))
    return bool(is_beside or shortened - sexes - {None})


def has_sex_code(text: str) -> bool:
    """Tell whether the name of a sex stands beside a digit, as it does in a legend."""
    return bool(re.search(_BESIDE_A_CODE, _marked(text)))


def parse_legend(text: str) -> dict[str, str]:
    """Read a legend such as `1 = male, 2 = female`, with codes before or after their words."""
    readings: list[dict[str, str]] = []
    for pattern in _PAIRS:
        pairs = [(p["code"], _meaning(p["word"])) for p in re.finditer(pattern, plain(text))]
        known = {pair for pair in pairs if pair[1]}
        is_sound = len(known) == len(dict(known)) and set(SEXES) <= {word for _, word in known}
        readings.append(dict(known) if is_sound else {})
    return {} if len(readings[0]) == len(readings[1]) else max(readings, key=len)


def _meaning(word: str) -> str:
    sex = sex_of_short_word(word)
    return "Total" * is_both_sexes(word) if sex is None else SEXES[sex]
