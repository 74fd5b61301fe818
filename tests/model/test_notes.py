"""A rare note must not fail on the day that it first applies."""

import ast
import tomllib
from pathlib import Path
from string import Formatter

from kintown.model import TownModel, notes


def test_every_note_has_its_wording_and_fills_exactly_its_blanks():
    source, asked = Path(notes.__file__), {}
    for path in source.parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "note":
                for name in ast.walk(call.args[0]):
                    if isinstance(name, ast.Constant):
                        asked[name.value] = {keyword.arg for keyword in call.keywords}
    wording = tomllib.loads(source.with_suffix(".toml").read_text("utf-8"))
    blanks = {
        name: {part[1] for part in Formatter().parse(each["fact"] + each["remedy"]) if part[1]}
        for name, each in wording.items()
    }
    assert asked == blanks


def test_an_empty_start_says_that_its_table_gives_almost_no_migrants():
    table = Path(__file__).parents[2] / "examples/tables/migration.csv"
    for people in (0, 100):
        model = TownModel(initial_population=people, history=0, migration=table)
        assert any("almost no migrants" in each.fact for each in model.notes) == (people == 0)
