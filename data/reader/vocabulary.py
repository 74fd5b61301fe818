"""The reader's words in every language, which vocabulary.toml lists and explains."""

import re
import tomllib
from pathlib import Path
from types import SimpleNamespace
from typing import Any

_LISTS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _patterns(entries: Any) -> Any:
    if isinstance(entries, dict):
        return {name: _patterns(each) for name, each in entries.items()}
    return re.sub(r"@(\w+)", lambda other: _patterns(_LISTS[other[1]]), "|".join(entries))


WORDS = SimpleNamespace(**_patterns(_LISTS))
"""Each list as one pattern, such as `qx|mx`, and each table of lists as a dictionary of those."""
