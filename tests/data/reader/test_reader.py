import csv
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from kintown.data import InputError
from kintown.data.reader import Source, parse_age, parse_count, parse_sex, read_table


@pytest.fixture
def read(tmp_path):
    def read_text(text, options=""):
        (tmp_path / "t.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_table(f"{tmp_path / 't.csv'}{options}")

    return read_text


def by_age_and_sex(table):
    ages, sexes = (table.frame[table.roles[role]] for role in ("age", "sex"))
    keys = zip(map(parse_age, ages), map(parse_sex, sexes), strict=True)
    return dict(zip(keys, table.frame["value"], strict=True))


def test_labels():
    ages = {
        "7": (7, 7),
        "0–4": (0, 4),
        "85+": (85, 130),
        "Aged 4 years and under": (0, 4),
        "Aged 85 years and over": (85, 130),
        "5 à 9 ans": (5, 9),
        "Moins de 5 ans": (0, 4),
        "100 ans ou plus": (100, 130),
        "5 bis unter 10 Jahre": (5, 9),
        "[5,10)": (5, 9),
        "9-5": None,
        "2020": None,
        "1 personne": None,
    }
    assert {label: parse_age(label) for label in ages} == ages
    counts = {
        "One person": (1, False),
        "6 personnes ou plus": (6, True),
        "8 or more people in household": (8, True),
        "Eight or more persons": (8, True),
        "Aucun enfant de moins de 25 ans": (0, False),
        "3-4 people": None,
        "Does not apply": None,
    }
    assert {label: parse_count(label) for label in counts} == counts
    assert [parse_sex(label) for label in ("F", "Hommes", "MÄNNLICH", "1")] == [0, 1, 1, None]


def test_a_source_names_a_sheet_or_options(tmp_path):
    assert Source.parse("a.xlsx#Births & deaths").options == {"sheet": "Births & deaths"}
    assert Source.parse("a.xlsx#S&decimal=Comma").options == {"sheet": "S", "decimal": "comma"}
    (path := tmp_path / "a#1.csv").touch()
    assert Source.parse(path) == Source(path)
    assert Source.parse(f"{path}#unit=1000") == Source(path, {"unit": "1000"})
    with pytest.raises(InputError, match="Did you mean 'decimal'"):
        Source.parse("a.csv#decimel=comma")


@pytest.mark.parametrize(
    "text",
    [
        "AGE,SEX,N\n0-4,F,1200\n0-4,M,1.5\n5+,F,3\n5+,M,4\n",
        "count,sex,age\n1200,F,0-4\n1.5,M,0-4\n3,F,5+\n4,M,5+\n",
        'Census, 2020\n\nage,sex,n,\n0-4,women,"1,200",\n,men,1.5,\n\n5+,women,3,\n,men,4,\n'
        "Source: invented, 2020\n",
        ";Femmes;Hommes;Ensemble\nMoins de 5 ans;1.200;1,5;..\n5 ans ou plus;3;4;7\nTotal;0;0;0",
        "sex\t0-4\t5 years and over\nf\t1 200\t3\nm\t1.5\t4\nBoth sexes\t1\t1\n",
        ",2020,,\nage,Females,Males,Persons\n0-4,1200,1.5,0\n5+,3,4,0\n",
        "Age group        Female   Male\n------------------------------\n"
        "0 to 4            1,200    1.5\n5 and over            3      4\n",
        "age sex  n\n0-4 F 1200\n0-4 M 1,5\n5+ F 3\n5+ M 4\n",
        "age  sex     n\n0-4  F    1200\n     M     1.5\n5+   F       3\n     M       4\n",
        ",Sex,\nage,Female,Male\n0-4,1200,1.5\n5+,3,4\n",
        "age,count_f,count_m,notes\n0-4,1200,1.5,\n5+,3,4,revised\n",
    ],
)
def test_layouts_give_the_same_table(read, text):
    young, old = (0, 4), (5, 130)
    expected = {(young, 0): 1200, (young, 1): 1.5, (old, 0): 3, (old, 1): 4}
    assert by_age_and_sex(read(text)) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "utf-32"])
def test_encodings(read, encoding):
    table = read("âge;n\r\n5 à 9 ans;1\r\n10 à 14 ans;2\r\n".encode(encoding))
    assert table.labels("âge") == ["5 à 9 ans", "10 à 14 ans"]


@pytest.mark.parametrize(
    ("text", "message", "option", "total"),
    [
        ("age;n\n0;1,234\n1;5\n", "row 2: in '1,234'", "#decimal=comma", 6.234),
        ("age;n\n0;1.234\n1;5\n", "row 2: in '1.234'", "#decimal=comma", 1239),
        ("age,n\n0,-\n1,5\n", "row 2: '-' stands in", "#missing=zero", 5),
        ("age,n\n0,\n1,5\n2,6\n", "row 2: a value is blank", "#missing=zero", 11),
        ("area,rooms,n\na,1,5\na,2,6\n", "row 3: area 'a'", "#labels=2", 11),
    ],
)
def test_an_ambiguity_shows_the_option_that_settles_it(read, text, message, option, total):
    with pytest.raises(InputError, match=f"t.csv, {re.escape(message)}.*{option}"):
        read(text)
    assert read(text, option).frame["value"].sum() == pytest.approx(total)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("0.0,0.0,0.0,0.\n0.0,0.0,0.0,0.", "row 1: there is no header"),
        ("a,1\nb,2\n", "row 1: there is no header"),
        ("age,n\n0,1\n1,2\n1,3\n", "row 4: age '1' is given twice, first in row 3"),
        ("age,n\n0,1\n1,=1+1\n2,3\n", "row 3: '=1+1' is not a number"),
        ("age,n\n0,1\n1,2\n2,oops\n", "row 4: 'oops' is not a number"),
        ("age,n\n0,oops\n1,2\n2,3\n", "row 2: 'oops' is not a number"),
        ("age,n\n0-4,oops\n5-9,2\n10+,3\n", "row 2: 'oops' is not a number"),
        ("age,n\n0-4,\n5-9,2\n10+,3\n", "row 2: a value is blank"),
        ("type,n\nCouple,\nSingle,2\nGroup,3\n", "row 2: a value is blank"),
        ("gap,n\n,50\n-1,120\n0,9\n", "row 2: the label under 'gap' is blank"),
        ("age,n\n0,1\n1,2\n2", "row 4: a value is blank"),
        ("age,n\n0,1\n1,1,234\n2,3\n", "row 3: '234' has no heading"),
        ("age;n\n0;0,5\n1;0.5\n2;0,5\n", "row 3: '0.5' has another decimal mark"),
        ('age,n\n0,1\n1,"2', "row 3: a quotation is not closed"),
        (b"PK\x03\x04cut", "damaged, cut short"),
        (b"PAR1cut", "damaged or cut short"),
        (b"\x89PNG\0\0\1", "not a table"),
    ],
)
def test_bad_input_names_the_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"t.csv.*{re.escape(message)}"):
        read(text)


def test_a_workbook_with_several_sheets_needs_one_named(tmp_path):
    book = openpyxl.Workbook()
    for name, value in (("North", 1.234), ("South", 2.345)):
        sheet = book.create_sheet(name)
        for row in (["age", "n"], [0, value], [1, 10]):
            sheet.append(row)
    book.save(path := tmp_path / "b.xlsx")
    with pytest.raises(InputError, match=r"North, South. Append #sheet=North"):
        read_table(path)
    assert read_table(f"{path}#south").frame["value"].tolist() == [2.345, 10]


def test_size_limits(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(21 * 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 2**30
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "corner.xlsx")
    pd.DataFrame({"n": False}, index=range(3_000_001)).to_parquet(tmp_path / "long.parquet")
    for name in ("big.csv", "bomb.xlsx", "corner.xlsx", "long.parquet"):
        with pytest.raises(InputError, match=f"{name}.*the limit of"):
            read_table(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "rows", "first_value", "end", "dimensions"),
    [
        ("melbourne-2011/persons.csv", slice(11, -7), 4, 5, 4),
        ("melbourne-2011/households.csv", slice(11, -7), 3, 4, 3),
        ("melbourne-2011/single_year_ages.csv", slice(12, -7), 1, 282, 2),
        ("newcastle-2021/age_group.csv", slice(1, None), 6, 7, 3),
        ("newcastle-2021/household_composition.csv", slice(1, None), 4, 5, 2),
        ("newcastle-2021/household_size.csv", slice(1, None), 4, 5, 2),
        ("rouen/rouen_age_couple.csv", slice(1, 8), 1, 3, 2),
        ("rouen/rouen_age_sex.csv", slice(1, 22), 1, 3, 2),
        ("rouen/rouen_family_type_by_children.csv", slice(1, 5), 1, 6, 2),
        ("rouen/rouen_household_size_by_head_sex_age.csv", slice(2, 9), 1, 13, 3),
    ],
)
def test_census_tables_load_untouched(public_data, name, rows, first_value, end, dimensions):
    lines = public_data(name).read_text("utf-8").splitlines()
    cells = list(csv.reader(lines, delimiter=";" if "rouen" in name else ","))[rows]
    values = [float(cell) for row in cells for cell in row[first_value:end]]
    table = read_table(public_data(name))
    assert (len(table.frame), len(table.dimensions)) == (len(values), dimensions)
    assert table.frame["value"].sum() == pytest.approx(sum(values))


def test_an_xls_workbook(public_data):
    path = public_data("uk/marital_status_2002_2015.xls")
    with pytest.raises(InputError, match="Table 1 Marital Status, Table 2 Living Arrangements"):
        read_table(path)
