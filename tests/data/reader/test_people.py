"""People as surveys and other programs list them. All are invented."""

import gzip
import re

import pytest

from kintown.data import InputError
from kintown.data.reader import read_records
from kintown.model import TownModel
from kintown.space.towns import TownMap
from kintown.synthesis.own_people import OwnPeople
from tests.data.invented import zipped
from tests.invariants import check_columns

IPUMS = """YEAR,SERIAL,PERNUM,PERWT,SEX,AGE,MOMLOC,POPLOC,SPLOC
2019,7,1,80,2,35,0,0,2
2019,7,2,80,1,36,0,0,1
2019,7,3,80,1,5,1,2,0
2019,9,1,95,2,70,0,0,0
"""
PUMS = """SERIALNO,SPORDER,AGEP,SEX,RELSHIPP
2019HU07,1,35,2,20
2019HU07,2,36,1,21
2019HU07,3,5,1,25
2019HU09,1,70,2,20
"""
OPOP = """1 1 1 0 480 4 0 0 0 3 1 4 0 1.0
2 0 1 0 468 0 5 0 0 3 1 4 0 1.0
3 0 1 0 840 1 2 0 0 0 0 1 0 1.0
4 1 1 0 60 0 0 0 0 1 0 3 0 1.0
5 0 1 0 50 0 0 0 0 2 0 1 700 1.0
"""
OWN = "dwelling,no,g,years,wife,mum\n7,1,0,35,2,\n7,2,1,36,1,\n7,3,1,5,,1\n9,1,0,70,,\n"
MAPPING = "#household=dwelling&id=no&sex=g&female=0&age=years&partner=wife&mother=mum"


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("usa.csv", IPUMS, ""),
        ("usa.csv.gz", gzip.compress(IPUMS.encode()), ""),
        ("usa.csv", IPUMS + "2018,7,1,80,2,50,0,0,0\n", "#where=year:2019"),
        ("pums.zip", zipped({"psam.csv": PUMS, "README.pdf": ""}), ""),
        ("result.opop", OPOP, "#month=900"),
        ("own.csv", OWN, MAPPING),
    ],
    ids=range(6),
)
def test_the_same_family_under_other_names_and_codes(file, name, content, options):
    model = TownModel(people=file(content, options, name), end=2022, rng=1)
    mother, father, child, old = map(model.person, range(4))
    assert [int(person.age) for person in (mother, father, child, old)] == [35, 36, 5, 70]
    assert model.persons()["sex"].tolist() == ["female", "male", "male", "female"]
    assert (mother.partner, child.mother) == (father, mother)
    assert child.household == father.household != old.household
    model.run_model()
    check_columns(model)


@pytest.mark.parametrize(
    ("rows", "lacking"),
    [
        (["0,f,40,0,,", "1,m,9,0,,"], ["partner or parent"]),
        (["0,f,40,0,,", "1,m,9,0,,0"], ["partner"]),
        (["0,f,40,0,2,", "1,m,9,0,,0", "2,m,40,0,0,"], []),
        (["0,f,40,0,,", "1,m,50,1,,"], []),
    ],
)
def test_people_who_share_homes_without_links_get_a_note(file, rows, lacking):
    people = file("\n".join(["id,sex,age,household,partner,mother", *rows]))
    notes = " ".join(map(str, TownModel(people=people, rng=1).notes))
    assert re.findall("Nobody has a (.*) on record", notes) == lacking


def test_a_surveys_impossible_links_are_left_out_with_a_note(file):
    model = TownModel(people=file(IPUMS.replace(",2,35,", ",2,14,")), rng=1)
    check_columns(model)
    assert (model.person(1).partner, model.person(2).mother) == (None, None)
    assert model.person(2).father == model.person(1)
    notes = " ".join(map(str, model.notes))
    for fact in ("partner are left out for 2", "mother are left out for 1", "perwt are not"):
        assert fact in notes


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,sex,age,household\n", "", "lists nobody"),
        (OWN, "", "no header row names sex, age, household"),
        (OWN, MAPPING.replace("&female=0", ""), "Append &female=0 to"),
        (OWN, MAPPING.replace("&id=no", ""), "partner needs ids"),
        (IPUMS + "2018,7,1,80,2,50,0,0,0\n", "", "Append #where=year:2019"),
        (OPOP, "#month=3", "#month=840"),
        (OPOP + "6 1 1\n", "#month=900", "row 6: a row needs 14 numbers"),
    ],
    ids=range(7),
)
def test_bad_people_are_refused(file, content, options, message):
    with pytest.raises(InputError, match=message):
        TownModel(people=file(content, options))


def test_a_mistyped_serial_does_not_split_a_household(file):
    with pytest.raises(InputError, match="row 3: under household, 'x7' is not a number"):
        TownModel(people=file(IPUMS.replace("2019,7,2", "2019,x7,2")))


FAMILY = """id,sex,age,household,partner,mother,wave
11,female,35,H7,12,,w1
12,male,36,H7,11,,w1
13,male,5,H7,,11,w1
14,female,70,H9,,,w1
"""


@pytest.mark.parametrize(
    ("content", "usual", "typed", "options"),
    [
        (FAMILY, ",5,H7", ",5,H７", ""),
        (FAMILY, ",5,H7", ",5,Ｈ７\u3000", ""),
        (FAMILY, ",5,H7", ",5,H\u0667", ""),  # An Arabic-Indic 7.
        (FAMILY, ",5,H7", ",5,H7\u200b", ""),
        (FAMILY.replace("H7", "é7"), ",5,é7", ",5,e\u03017", ""),
        (FAMILY, "11,female", "１１,female", ""),
        (FAMILY, "H7,12", "H7,１２．０", ""),
        (FAMILY, ",,11,w1", ",,１１,w１", "#where=wave:w1"),
        (IPUMS, "7,3,80,1,5,1,2,0", "７,３,80,1,5,１,２,０", ""),
        (PUMS, "2019HU07,3", "２０１９HU０７,３", ""),
    ],
    ids=range(10),
)
def test_an_id_is_the_same_from_any_keyboard(file, content, usual, typed, options):
    assert content.count(usual) == 1
    people = OwnPeople.read(file(content.replace(usual, typed), options), TownMap()).people
    assert people.household.tolist() == [0, 0, 0, 1]
    assert (people.partner.tolist(), people.mother.tolist()) == ([1, 0, -1, -1], [-1, -1, 0, -1])


def test_households_and_the_departed_are_found_by_ids_in_full_width(file, tmp_path):
    file(FAMILY.replace("H7,12,,", "H7,12,10,"), name="persons.csv")
    file("id\nH９\nH７\n", name="households.csv")
    file("id,sex,born,gone\n１０,female,1950,2010\n", name="departed.csv")
    people = OwnPeople.read(tmp_path, TownMap()).people
    assert (people.household.tolist(), people.mother[0]) == ([1, 1, 1, 0, -1], 4)


def test_ids_that_look_different_stay_different(file):
    ids = ["12", "012", "1²", "⑫", "a", "A"]
    assert read_records(file("\n".join(["id", *ids])), ["id"]).ids("id").tolist() == ids
