"""Rules from a built-in name, a TOML file or Python."""

import os
from pathlib import Path

from ...base.documents import read_toml
from ...base.errors import errors_in, unknown
from .language.checks import check_rules
from .language.growth import legal_shapes
from .language.schema import Rules

RulesLike = Rules | str | os.PathLike[str]

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def load_rules(given: RulesLike) -> Rules:
    """Load rules, and check that all their names are known and that each rule can be met."""
    document = {}
    if not isinstance(given, Rules):
        path = BUILT_IN.get(str(given), Path(given))
        if not path.exists():
            hint = f"Name a TOML file, or one of: {', '.join(BUILT_IN)}."
            raise unknown("rules", str(given), BUILT_IN, hint)
        document = read_toml(path)
    with errors_in("Rules" if isinstance(given, Rules) else given):
        rules = given if isinstance(given, Rules) else Rules(**document)
        check_rules(rules)
        legal_shapes(rules)
    return rules
