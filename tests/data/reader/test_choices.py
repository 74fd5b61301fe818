"""No place or variant is chosen, mixed with another or counted twice unless the user says so."""

import re
from itertools import product
from random import Random

import numpy as np
import pytest

from kintown.data import InputError
from kintown.data.check_files import check_file
from kintown.data.rate_files import read_fertility, read_kind, read_mortality
from kintown.data.rate_files.census import cells_by_area
from kintown.data.rate_files.counts import read_counts
from tests.data.invented import text, workbook

# Some spell a measure: fx, mx, per, rate.
LABELS = {
    "geo": ["FX", "MX", "PER", "SE", "DE"],
    "variant": ["Constant rate", "High", "Low", "Hazard"],
    "group": ["FX", "MX", "AT", "BE"],
}
AGES = {
    "fertility": [(15, 24), (25, 34), (35, 44)],
    "mortality": [(0, 39), (40, 79), (80, 99)],
}


def random_rows(random, kind, label):
    """In groups, single ages or both, for some years, and perhaps with a gap."""
    rate, groups = random.uniform(0.03, 0.06), AGES[kind]
    singles = [(age, age) for age in range(groups[0][0], groups[-1][1] + 1)]
    ages = random.choice([groups, groups, singles, groups + singles])
    years = random.choice([[2000, 2001], [2002, 2003], [2000, 2001, 2002, 2003]])
    rows = [
        [label, year, f"Y{first}-{last}".removesuffix(f"-{first}"), f"{rate:.4f}"]
        for year, (first, last) in product(years, ages)
    ]
    if random.random() < 0.3:
        random.choice(rows)[-1] = ":"
    return rows


@pytest.mark.parametrize("seed", range(40))
def test_several_labels_are_refused_and_a_chosen_one_reads_as_it_does_alone(file, seed):
    random = Random(seed)
    kind, name = random.choice(list(AGES)), random.choice(list(LABELS))
    parts = {k: random_rows(random, kind, k) for k in random.sample(LABELS[name], 2 + seed % 2)}
    header = [name, *random.choice([["TIME_PERIOD", "age", "OBS_VALUE"], ["year", "age", "value"]])]

    def read(rows, *where):
        options = "#measure=mx&unit=1" if kind == "mortality" else "#unit=1"
        options += f"&where={'|'.join(where)}" if where else ""
        try:
            rate = read_kind(kind, file(text([header, *rows]), options)).result
        except InputError:
            return None
        return rate.first_year, rate.values.tolist()

    whole, label = [row for rows in parts.values() for row in rows], next(iter(parts))
    assert read(whole) is None
    assert read(whole, "2000-2003") is None
    alone = read(parts[label])
    assert alone or any(":" in row for row in parts[label])
    assert read(whole, label) == alone


def test_a_place_is_asked_for_before_missing_values(file):
    rows = [[r"unit,age,geo\TIME_PERIOD", 2020, 2021]]
    for age in ("Y15-24", "Y25-34", "Y35-44"):
        rows += [[f"NR,{age},DE", 0.05, 0.05], [f"NR,{age},FX", 0.06, ":"]]
    for options in ("", "#where=2020"):
        with pytest.raises(InputError, match=r"Choose one geo .* Append #where=(2020\|)?DE"):
            read_fertility(file(text(rows, "\t"), options))


def test_a_place_is_not_lost_for_lacking_what_another_has(file):
    rates = "country,measure,age,value\nA,qx,0+,0.02\nB,mx,0+,0.03\n"
    with pytest.raises(InputError, match="'B' has only measure 'mx'"):
        read_mortality(file(rates))
    counts = "area,sex,age,n people\nA,female,0+,5\nA,male,0+,6\nB,total,0+,30\n"
    with pytest.raises(InputError, match="'B' has only sex 'total'"):
        check_file(file(counts), "ages")


def test_estimates_and_their_projection_are_one_series(file):
    years = [(2020, "Estimates"), (2021, "Estimates"), (2022, "Medium")]
    rows = [[*year, "20-39", 0.09] for year in years]
    assert len(read_fertility(file(text([["year", "variant", "age", "asfr"], *rows]))).values) == 3


def test_an_area_that_is_the_sum_of_the_others_is_left_out_unless_named(file):
    source = file("age,North,Land,South\n0-64,50,90,40\n65+,10,30,20\n")
    lines = check_file(source)
    assert {"120 persons in 2 areas.", "Values: 4, with a sum of 120."} <= set(lines)
    assert any(line.startswith("Caution: 'Land' is the sum") for line in lines)
    assert "Land" in read_counts(source, lambda table: cells_by_area(table, "ages", ["Land"]))
    by_chance = file("age,North,Land,South\n0-64,50,60,40\n65+,10,60,20\n")
    assert "240 persons in 3 areas." in check_file(by_chance)


@pytest.mark.parametrize(
    "content",
    [
        "age,Land,North,a,b,South,c,d\n0-64,90,50,20,30,40,25,15\n65+,30,10,4,6,20,9,11\n",
        "age,EU27_2020,DE,FR\n0-64,900,50,40\n65+,300,10,20\n",
    ],
)
def test_areas_within_areas_need_a_choice(file, content):
    with pytest.raises(InputError, match="contains other areas"):
        check_file(file(content), "ages")


@pytest.mark.parametrize(
    "content",
    [
        "age,estimate,min\n0-64,90,80\n65+,30,20\n",
        "variant,age,people\nHigh,0+,90\nLow,0+,80\n",
    ],
)
def test_versions_of_a_count_are_not_added_up_as_areas(file, content):
    with pytest.raises(InputError, match=r"cannot be added up.*Append"):
        check_file(file(content), "ages")


def test_the_census_bureaus_nation_is_not_added_to_some_of_its_parts(file):
    content = "NAME,SEX,AGE,POPEST2024\nUnited States,0,0,900\nOhio,0,0,40\n"
    with pytest.raises(InputError, match="'United States' contains other areas"):
        check_file(file(content), "ages")


def test_stacked_tables_with_tall_headers_and_totals_named_after_the_place(file):
    rows = []
    for place, n in (("Inventia", 30), ("North", 10)):
        rows += [["Age in single years", "Urban", "", "Rural", ""], ["", *["Male", "Female"] * 2]]
        rows += [[place, *[3 * n] * 4], *([age, *[n] * 4] for age in ("0-14", "15-64", "65+")), []]
    with pytest.raises(InputError, match=r"holds 2 tables.*table=1"):
        check_file(file(workbook(Data=rows)), "ages")
    assert "120 persons in 2 areas." in check_file(file(workbook(Data=rows), "#table=2"), "ages")
    with pytest.raises(InputError, match="further table starts here"):
        check_file(file(text([row for row in rows if row]), "#header=1-2"), "ages")


@pytest.mark.parametrize("mark", ["?", "ᵖ", " r", " (a)"])
def test_years_with_gaps_and_footnote_marks_can_be_listed_and_chosen(file, mark):
    content = f"age,2021,2022,2023{mark}\n15-29,0.05,0.05,0.06\n30-44,na,0.05,0.06\n"
    with pytest.raises(InputError, match=re.escape("Append #where=2022-2023 ")):
        read_fertility(file(content))
    assert np.max(read_fertility(file(content, "#where=2023")).values) == 0.06
    lines = check_file(file(content), "table")
    assert {f"Dimension year (3): 2021 | 2022 | 2023{mark}", "Missing values: 1."} <= set(lines)
