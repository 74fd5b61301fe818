"""Rule files and tables: other spellings give the same, and mistakes are named."""

from pathlib import Path

import numpy as np
import pytest

from kintown.base.errors import InputError
from kintown.synthesis.rules import EXAMPLE, LinkType, Rules, build_area, load_rules, plan_areas

RULES = """format = 1
largest = 4
link_rules = [
  { reference = "man", link = "wed", target = "woman", age_gap = [0, 5] },
  { reference = ["man", "woman"], link = "rears", target = "minor", age_gap = [20, 40] },
]
dependent_links = [{ new = "reared_by", existing = "wed", forms = "reared_by" }]
reconcile = [{ name = "total", do = "match" }]
[roles]
man = { sex = "male", age = "18+" }
woman = { sex = "female", age = "18+" }
minor = { age = "0-17" }
[links]
wed = { min = 1, max = 1, inverse = "wed", means = "partner" }
rears = { max = 2, inverse = "reared_by", means = "parent" }
reared_by = { min = 1, max = 2 }
[subgroups]
family = { man = 1, woman = 1, minor = [0, 2] }
[groups.kind]
nuclear = { primary = "family" }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_rule_file_and_python_say_the_same(tmp_path, encoding):
    (tmp_path / "rules.toml").write_text(RULES, encoding, newline="\r\n")
    rules = load_rules(tmp_path / "rules.toml")
    assert rules.links["reared_by"] == LinkType(min=1, max=2)
    assert load_rules(Rules(**rules.model_dump())) == rules


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format is 2"),
        ("largest = 4", "largest = ", "not valid TOML.*line 2"),
        ("largest = 4", "", "largest: This key is required"),
        ("largest = 4", "largest = 400", "largest.*30"),
        ("largest = 4", "largest = 2", r"link_rules 2 \(rears\) can never be met.*largest = 2"),
        ("max = 2, inv", "maxi = 2, inv", "links.rears: Unknown key 'maxi'.*min, max, inverse"),
        ('target = "minor"', 'target = "miner"', "link_rules 2: Unknown role.*man, woman, minor"),
        ('sex = "male"', 'sex = "boy"', "roles.man: Unknown sex 'boy'.*female, male"),
        ('age = "0-17"', 'age = "young"', "roles.minor: write age as one range"),
        ('do = "match"', 'do = "mend"', "reconcile 1: do.*'clear', 'match'"),
        ('do = "match"', 'do = "balance"', "reconcile 'total': balance needs two roles"),
        ("[0, 5]", "[5, 0]", "link_rules 1: age_gap: Nothing lies in"),
        ("[0, 5]", "[120, 125]", r"link_rules 1 \(wed\): no man aged"),
        ("[0, 5]", "[30, 35]", r"link_rules 2 \(rears\) can never be met: no ages meet"),
        ("[20, 40]", "[5, 40]", r"link_rules 2 \(rears\): a parent is at least 10"),
        ("min = 1, max = 2", "min = 3, max = 2", "links.reared_by: min is above max"),
        ("min = 1, max = 2", "min = 1, max = 1", "never be met.*max of links.reared_by"),
        ('forms = "reared_by"', 'forms = "rears"', "dependent_links 1 forms 'minor rears"),
        ('sex = "male", ', "", "a man and a woman"),
        ('"male", age = "18+"', '"male", age = "16+"', "partners are adults"),
        ('"family" }', '"family" }\nbig = { subgroups = 2 }', "groups.kind.'big' can never be met"),
        ("[groups.kind]", "[groups.size]", "'size' is built in"),
    ],
)
def test_a_mistake_in_the_rules_is_named(tmp_path, old, new, message):
    assert RULES.count(old) == 1
    (tmp_path / "rules.toml").write_text(RULES.replace(old, new))
    with pytest.raises(InputError, match=rf"rules\.toml: .*{message}"):
        load_rules(tmp_path / "rules.toml")


def changed_example(folder, table, old, new):
    text = Path(EXAMPLE[table]).read_text("utf-8")
    assert old in text
    (folder / f"{table}.csv").write_text(text.replace(old, new))
    return {**EXAMPLE, table: folder / f"{table}.csv"}


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("persons", "Student{2011}", "Pupil", r"row 10: Unknown relationship 'Pupil'.*Student\{"),
        ("persons", "{2011}", "", r"row 4: Unknown relationship 'Married'.*Married\{2011"),
        ("persons", ",male", ",other", "row 5: Unknown sex 'other'.*female, male"),
        ("persons", "25-39", "20-39", "'20-39' overlap '15-24'"),
        ("households", "Brookfield", "Brookfeld", "Unknown area 'Brookfield'. Did you mean"),
        ("households", "household,150", "household,-150", "row 4: '-150' is not a count"),
        ("households", "household,150", "household,1.5", "1.5 households.*give a population"),
        ("households", "household,150", "household,9000000", "limit for an area is 5,000,000"),
        ("households", "Ashby,7", "ASHBY,7", "'Ashby' and 'ASHBY' look like one area"),
        ("households", "Ashby,7", "Ashby,many", "Unknown size 'many'"),
        ("households", "Ashby,6", "Ashby,6+", "'7' overlaps '6\\+'"),
        ("households", "Ashby,3,Group", "Ashby,2,GROUP", "row 6: .*given twice"),
    ],
)
def test_a_mistake_in_a_table_is_named(tmp_path, table, old, new, message):
    with pytest.raises(InputError, match=rf"{table}\.csv.*{message}"):
        plan_areas(**changed_example(tmp_path, table, old, new))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rules": "melborne"}, "Did you mean 'melbourne'"),
        ({"areas": ["Ashbee"]}, "Unknown area 'Ashbee'. Did you mean 'Ashby'"),
        ({"persons": EXAMPLE["households"]}, "no column holds relationship"),
        ({"seed": -1}, "seed is -1"),
        ({"population": 0}, "population is 0"),
    ],
)
def test_a_mistake_in_the_arguments_is_named(change, message):
    with pytest.raises(InputError, match=message):
        plan_areas(**{**EXAMPLE, **change})


def test_labels_match_in_any_case_and_come_out_as_the_file_spells_them(tmp_path):
    changed = changed_example(tmp_path, "persons", "Married", "MARRIED")
    (task,), (plain,) = (
        plan_areas(**given, areas=["cold harbour"]) for given in (changed, EXAMPLE)
    )
    assert np.array_equal(task.persons, plain.persons)
    assert "MARRIED{2011}" in set(build_area(task).persons["relationship"])
