"""The lists of words are sound, and are those that the code asks for."""

import re
from pathlib import Path

from kintown.data.reader import vocabulary

SOURCE = Path(vocabulary.__file__)


def patterns_in(lists):
    for each in lists.values():
        yield from patterns_in(each) if isinstance(each, dict) else [each]


def test_no_list_matches_every_label():
    """An empty entry or a stray bar would do so."""
    for pattern in patterns_in(vars(vocabulary.WORDS)):
        assert not re.fullmatch(pattern, ""), pattern


def test_the_lists_are_those_that_are_used():
    code = "".join(file.read_text("utf-8") for file in SOURCE.parents[1].rglob("*.py"))
    lists = re.sub(r"(?m)^#.*", "", SOURCE.with_suffix(".toml").read_text("utf-8"))
    within_others = re.findall(r"@(\w+)", lists)
    assert {*re.findall(r"\bWORDS\.(\w+)", code), *within_others} == set(vars(vocabulary.WORDS))
