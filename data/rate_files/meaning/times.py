"""Labels that are points or spans of time, which no count may be added over."""

import re

from ...reader import WORDS, mentions, names_places, plain

_YEAR = r"(?<!\d)(1[89]|2[01])\d\d((0[1-9]|1[0-2])([0-3]\d)?|[1-4])?(?!\d)"
_PERIOD = rf"\b({WORDS.periods})\b"
_SHORT_DATE = r"\d\d?([-/.])\d\d?\1\d\d|(fy ?)?\d\d/\d\d|fy ?\d\d"
_FILLER = r"\b(st|nd|rd|th|first|second|third|fourth|of|to|de|[a-z]|i+|iv)\b"


def are_times(heading: str, labels: list[str]) -> bool:
    """Return whether most labels name a time, and some differ in nothing else.

    `Leeds 2021` and `York 2021` are therefore not times.
    """
    if mentions(heading, "^(date|datum|month|mois|monat|quartal|trimestre|time|period|year)s?$"):
        return True
    rests = []
    for label in labels:
        named = f"{heading} {label}"
        may_be_code = names_places(named) or mentions(named, WORDS.area_codes)
        text = plain(label)
        letters, periods = re.subn(_PERIOD, " ", re.sub(r"[\W\d_]+", " ", text))
        rest = re.sub(_FILLER, " ", letters).split()
        is_dated = re.search(_YEAR, text) or re.fullmatch(_SHORT_DATE, text)
        if (is_dated and periods) or (not may_be_code and (is_dated or (periods and not rest))):
            rests.append(tuple(rest))
    return 2 * len(rests) > len(labels) and len(set(rests)) < len(rests)
