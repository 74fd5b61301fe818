"""Publishers' formats, in invented imitations."""

import csv
import re

import numpy as np
import pytest

from kintown.data import InputError, rate_files
from kintown.data.check_files import check_file
from tests.data import invented

FIGURES = {
    "mortality": ([invented.life_expectancy(sex) for sex in ("Female", "Male")], 0.03),
    "fertility": ([1.8], 0),
    "ages": ([10100, 9700], 0),
}
OPTIONS = {
    "hmd_fltper_1x1.txt": "#with=hmd_mltper_1x1.txt",
    "ssa_PerLifeTables_F.csv": "#with=ssa_PerLifeTables_M.csv",
    "socsim.opop": "#month=300",
    "coded_sex_fertility.csv": "#where=AAA&female=2",
}


def figures(lines, start):
    line = next(line for line in lines if re.match(start, line)).replace(",", "")
    return [float(n) for n in re.findall(r"\d+(?:\.\d+)?", line.split(":", 1)[-1])]


@pytest.mark.parametrize("name", invented.FILES)
def test_a_format_is_named_and_gives_its_figure(downloads, name):
    kind, publisher, _ = invented.FILES[name]
    lines = check_file(f"{downloads}/{name}", kind)
    assert publisher in lines[1]
    expected, within = FIGURES[kind]
    assert figures(lines, "Life exp|Total fert|Female") == pytest.approx(expected, abs=within)


def test_the_kind_goes_by_the_headings(downloads):
    for name in ("Mx.txt", "asfr.txt", "mort", "acs.csv", "table.px", "wpp_people.csv"):
        assert check_file(downloads / name)[0].endswith(invented.FILES[name][0])


@pytest.mark.parametrize(
    "options", ["", "#missing=zero", "#measure=mx&unit=1&header=3&missing=zero"]
)
def test_cohort_rates_are_refused_whatever_the_options(file, options):
    rows = [[1990, age, *[0.001 if age < 30 else "."] * 3] for age in range(101)]
    content = invented.hmd("Death rates (cohort 1x1)", "Year Age Female Male Total", rows)
    with pytest.raises(InputError, match=r"birth cohort|life expectancy at birth is 12"):
        rate_files.read_mortality(file(content, options))


def test_an_abridged_table_has_the_life_expectancy_that_the_un_publishes(public_data):
    path = public_data("wpp2019/life_table_India.csv")
    rows = [row for row in csv.DictReader(path.open()) if row["AgeGrpStart"] == "0"]
    published = [float(row["ex"]) for row in rows if row["Time"] == "2095-2100"][1::-1]
    lines = check_file(path)
    assert figures(lines, "Life expectancy at birth in 2099") == pytest.approx(published, abs=0.03)


def test_the_shared_cases_give_their_figures(public_data):
    listing = public_data("../cases/files/expected.tsv")
    for name, kind, options, right in list(csv.reader(listing.open(), delimiter="\t"))[1:]:
        stated = f"#{options}" if re.fullmatch(r"(where|sheet)=[^;]*", options) else ""
        source = f"{listing.parent / name}{OPTIONS.get(name, stated)}"
        if right.startswith("refuse"):
            with pytest.raises(InputError, match=r"cohort|shares"):
                check_file(source, kind)
            continue
        found = figures(check_file(source, kind), r"Life exp|Total fert|[\d,]+ (persons|families)")
        wanted = re.findall(r"\b\d+(?:\.\d+)?", re.split(r"[;(]", right)[0])
        within = {"mortality": 0.055, "fertility": 0.011}.get(kind, 0)
        np.testing.assert_allclose(
            found[: len(wanted)], np.array(wanted, float), 0, within, err_msg=name
        )
