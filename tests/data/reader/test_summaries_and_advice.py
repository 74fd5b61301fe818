"""Survivors, summary rows and the advice in errors. All the numbers are invented."""

import io
import re
import struct
import zipfile
from datetime import date

import numpy as np
import pytest

from kintown.data import InputError
from kintown.data.check_files import check_file
from tests.data.invented import text, workbook

STARTS = [0, 1, *range(5, 101, 5)]
GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
RATES = [10, 40, 90, 110, 60, 15, 1]  # A total fertility of 1.63.


def alive(age, level=2e-4, radix=100_000):
    return round(radix * np.exp(-level * np.expm1(0.1 * age) - 0.003 * (age > 0)), 4)


def lived(level):
    return sum(alive(age / 10 + 0.05, level) for age in range(1200)) / 1e6


def said(source, kind=None):
    return " ".join(check_file(source, kind))


def refusal(source, kind):
    with pytest.raises(InputError) as error:
        check_file(source, kind)
    return str(error.value)


def expectancies(source, kind="mortality"):
    found = re.search(r"women ([\d.]+), men (\d+\.\d+)", said(source, kind))
    assert found
    return [float(found[1]), float(found[2])]


@pytest.mark.parametrize("options", ["", "#measure=lx"])
@pytest.mark.parametrize("is_blank", [False, True])
def test_survivors_in_unknown_words_with_an_outgrown_open_group(file, options, is_blank):
    rows = [[age, alive(age, 3e-4), alive(age, 4e-4), alive(age)] for age in STARTS]
    rows[-1][0] = "100이상"
    rows.insert(-2, ["95이상", *(["-"] * 3 if is_blank else rows[-2][1:])])
    header = ["연령별", "생존자(전체)", "생존자(남자)", "생존자(여자)"]
    found = expectancies(file(text([header, *rows]), options), "mortality" if options else None)
    assert found == pytest.approx([lived(2e-4), lived(4e-4)], abs=0.1)


@pytest.mark.parametrize("heading", ["생존자", "probability", "Lx"])
@pytest.mark.parametrize("radix", [1, 100, 100_000])
def test_survivors_under_any_heading_beside_one_place(file, heading, radix):
    rows = [["North", age, alive(age, radix=radix)] for age in STARTS]
    found = expectancies(file(text([["area", "age", heading], *rows])))
    assert found == pytest.approx([lived(2e-4)] * 2, abs=0.1)


def test_survivors_of_two_places_need_a_choice(file):
    rows = [[age, alive(age), alive(age, 4e-4)] for age in STARTS]
    content = text([["age", "North", "South"], *rows])
    assert "Append #column=North " in refusal(file(content), "mortality")
    assert expectancies(file(content, "#column=South"))[0] == pytest.approx(lived(4e-4), abs=0.1)


def test_survivors_beside_other_columns_are_read_with_a_caution(file):
    rows = [[age, alive(age), 5 * alive(age + 2.5)] for age in STARTS]
    source = file(text([["age", "생존자", "정지인구"], *rows]))
    assert "'생존자' is read as survivors" in said(source, "mortality")
    assert expectancies(source)[0] == pytest.approx(lived(2e-4), abs=0.1)


def test_a_download_of_years_lived_asks_for_another_indicator(file):
    name = "nLx - person-years lived between ages x and x+n"
    rows = [[name, f"{a}-{a + 4} years", *[5 * alive(a + 2.5)] * 2] for a in range(0, 90, 5)]
    header = [["", "", 2019, 2019], ["Indicator", "Age Group", "Male", "Female"]]
    message = refusal(file(text([*header, *rows])), "mortality")
    assert re.search(r"\(nqx\).*\(nMx\)\. Download one of those\.$", message)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("mortality", [["age", "value"], *([age, 70_000 + age] for age in STARTS)]),
        ("mortality", [["age", "sex", "qx"], *([a, s, 7000] for a in STARTS for s in "12")]),
        ("fertility", [["age", "asfr"], ["15-19", 7e6], ["20-24", 8e6], []] * 2),
    ],
)
def test_no_option_is_named_where_none_works(file, kind, rows):
    message = refusal(file(text(rows)), kind).partition("t.csv")[2]
    assert not re.search("option|Append|=", message)


def test_choices_that_all_fail_are_said_to(file):
    rows = [[age, 900 * rate, 800 * rate] for age, rate in zip(GROUPS, RATES, strict=True)]
    message = refusal(file(text([["age", "North", "South"], *rows])), "fertility")
    assert "another fault" in message
    assert "Append" not in message


def region(total, more=0):
    rows = [["Specification", "Males", "Females"], [total, 8600 + more, 9460]]
    for age in range(85):
        rows += [[f"{age}-{age + 4}", 500, 550]] * (age % 5 == 0) + [[age, 100, 110]]
    rows += [["85 lat i więcej 85 and more", 100, 110], ["Working age", 4700, 4620]]
    return text(
        [*rows, ["18-64 - men", 4700, "x"], ["18-59 - women", "x", 4620], ["3-6", 400, 440]]
    )


@pytest.mark.parametrize("total", ["Northland", "Total"])
def test_summary_rows_are_left_out_only_if_the_ages_make_up_the_total(file, total):
    assert "Female: 9,460. Male: 8,600." in said(file(region(total)), "ages")
    refusal(file(region(total, more=500)), "ages")


def test_rates_among_other_measures_with_an_unpublished_year(file):
    names, units = ["Population", "Births", *GROUPS, "Median age"], ["persons", "no."]
    rows = [
        ["", *(cell for year in (2012, 2013, 2014) for cell in [year, *[""] * 9])],
        ["", *["", "", "Age-specific fertility rates", *[""] * 7] * 3],
        ["Area", *names * 3],
        ["Area", *[*units, *["rate"] * 7, "years"] * 3],
        *([k, 9000, 120, *["np"] * 8, *[9000, 120, *RATES, 30.5] * 2] for k in ("North", "South")),
    ]
    message = refusal(file(text(rows)), "fertility")
    assert "'np'" in message
    assert "Append #where=North|2013-2014 " in message
    found = said(file(text(rows), "#where=North|2013-2014"), "fertility")
    assert "Total fertility in 2014: 1.63." in found


@pytest.mark.parametrize(("offsets", "advised"), [((-5, -1, 1, 30), -1), ((5, 10, 30), 5)])
def test_the_advised_year_is_the_present_and_not_the_last_projected(file, offsets, advised):
    now = date.today().year
    rows = [[now + n, age, 500 + n] for n in offsets for age in ("0-39", "40-84", "85+")]
    message = refusal(file(text([["year", "age", "population"], *rows])), "ages")
    assert f"Append #where={now + advised} " in message


def test_a_cut_list_says_so(file):
    rows = [["freq,unit,age,geo\\TIME_PERIOD", *range(1960, 2020)]]
    for age, rate in zip(GROUPS, RATES, strict=True):
        rows.append([f"A,NR,Y{age},AD", *[":"] * 59, rate / 1000])
    content = "\n".join("\t".join(map(str, row)) for row in rows)
    assert "1967 and 51 more." in said(file(content), "fertility")


def test_a_workbook_with_odd_time_stamps_is_not_damaged(file):
    rows = [["age", "asfr"], *map(list, zip(GROUPS, RATES, strict=True))]
    odd = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(rates=rows))) as book,
        zipfile.ZipFile(odd, "w") as out,
    ):
        for name in book.namelist():
            part = zipfile.ZipInfo(name)
            part.extra = struct.pack("<HHB3I", 0x5455, 13, 2, 0, 0, 0)
            out.writestr(part, book.read(name))
    assert "Total fertility: 1.63." in said(file(odd.getvalue(), name="t.xlsx"), "fertility")


def test_the_ages_of_childbearing_are_found_among_more_other_series(file):
    ages = [[f"{group} Years", rate] for group, rate in zip(GROUPS, RATES, strict=True)]
    others = [[f"Births in {town}", 900] for town in "ABCDEFGH"]
    lines = said(file(text([["Series", 2020], ["Total (TFR)", 1.63], *ages, *others])))
    assert "Total fertility in 2020: 1.63" in lines
    assert "Caution: 'Births in H' has no age" in lines


def test_a_spanish_row_label_names_mortality_and_its_unit_is_advised(file):
    rows = [["Tasa de mortalidad", age, round(0.2 * 1.09**age, 3)] for age in range(95)]
    source = file(text([["Funciones", "Edad", "Total"], *rows]))
    assert "#unit=1000" in refusal(source, None)
    assert "read as: mortality" in said(f"{source}#unit=1000")
