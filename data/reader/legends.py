"""Headings and titles that explain codes for the sexes, such as `1 = male, 2 = female`."""

import re

from ...base.units import SEXES
from .labels import is_both_sexes, plain, role_of_name, sex_of_short_word, sexes_named
from .long_table import Table

_WORD, _CODE = r"(?P<word>[^\W\d_]+)", r"(?<!\w)(?P<code>\d)(?!\d)"
_PAIRS = (rf"{_CODE}[ =:.)-]*{_WORD}", rf"\b{_WORD}[ =:.(-]*{_CODE}")
_AND = r"( ?[/&+] ?| (and|or|et|ou|und|oder|y|e|i|og|och|en|ja|и) )"
# In these, @ stands for the name of a sex.
_BESIDE_A_CODE = r"\b\d( ?= ?|-)@|@ ?= ?\d\b|\b[012]\W+(@\W+[012]\W+\w|\w+\W+[012]\W+@)"
_BESIDE_A_CODE += r"|@\W+[012]\W+\w+\W+[012]\b|\w\W+[012]\W+@\W+[012]\b"
_BESIDE_A_WORD = rf"[^\W\d]\.?{_AND}@|@{_AND}[^\W\d]"


def _marked(text: str) -> str:
    text = re.sub(r"\btab\w*\.? ?[\d.]+|@", "", plain(text))
    return re.sub(_WORD, lambda word: "@" if sexes_named(word[0]) else word[0], text)


def leaves_sex_open(text: str) -> bool:
    """It names one sex, but beside a code, or beside a word that may be the other sex."""
    if len(sexes := sexes_named(text)) != 1:
        return False
    shortened = set(map(sex_of_short_word, re.findall(r"(\w+)\.", plain(text))))
    is_beside = re.search(f"{_BESIDE_A_CODE}|{_BESIDE_A_WORD}", _marked(text))
    return bool(is_beside or shortened - sexes - {None})


def refuse_open_sex(table: Table, caption: str) -> None:
    """For a `caption` that is about to give the sex of the whole table."""
    for line in (table.heading, *table.titles, *table.dimensions):
        if line in caption and leaves_sex_open(line):
            raise table.source.error(
                f"{' '.join(line.split())[:120]!r} does not say which sex the values are for. "
                "Give a column `sex`, or a title that names just one sex, or both in full."
            )


def find_legend(table: Table) -> tuple[str, dict[str, str]] | None:
    """The dimension that a legend is for, and its labels in words if all are explained."""
    named = [name for name in table.dimensions if role_of_name(name) == "sex" or sexes_named(name)]
    coded = [
        name
        for name in named or {"label", "column"} & set(table.dimensions)
        if all(len(label) == 1 and label.isdigit() for label in table.labels(name))
        and len(table.labels(name)) < 4
    ]
    if len(coded) != 1 or "sex" in table.source.options:
        return None
    lines = [coded[0], *table.titles]
    found = [codes for codes in map(_explained, lines) if codes]
    if found and found.count(found[0]) == len(found) and {*table.labels(coded[0])} <= {*found[0]}:
        return coded[0], found[0]
    return (coded[0], {}) if any(re.search(_BESIDE_A_CODE, _marked(k)) for k in lines) else None


def _explained(text: str) -> dict[str, str]:
    """Codes stand before their words or after them. The way that explains more is meant."""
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
