"""Tables that read cleanly and mean something else. All data is invented."""

import re

import numpy as np
import pytest

from kintown.data import InputError, rate_files
from kintown.data.check_files import check_file
from kintown.synthesis.iterative import plan_areas
from kintown.synthesis.rules.tables import read_census
from tests.data.invented import BIRTHS, DYING, HAZARDS, text, workbook

ALIVE = np.exp(-np.r_[0, HAZARDS["Male"][:-1]].cumsum())
DEATHS = ALIVE * DYING["Male"]
FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
ADULTS = FIVES[4:12]
FLOW = [30, 20, 25, 60, 140, 160, 110, 70, 50, 35, 25, 20, 15, 10, 6, 4, 2, 1]
SIZES = ["1", "2", "3", "4", "5+"]
PEOPLE = text([["age", "female", "male"], *([age, 100, 100] for age in FIVES)])


def table(title, heading, labels, values, by="age", sexes=False):
    """One column of values under its heading, or the same for each sex under none."""
    header = [by, "female", "male"] if sexes else [by, heading]
    rows = ([k, *[v] * (1 + sexes)] for k, v in zip(labels, values, strict=True))
    return text([*[[title]] * bool(title), header, *rows])


def single(title, heading, values):
    return table(title, heading, range(101), values)


def grouped(values):
    return np.add.reduceat(values, range(0, 90, 5))


COUNTED = (DEATHS * 5000).round()
MISTAKES = {
    "deaths": ("mortality", single("", "deaths", COUNTED), "counts"),
    "mean deaths": ("mortality", single("Deaths, 3-year mean", "n", DEATHS * 900), "counts"),
    "deaths under a title of rates": (
        "mortality",
        table("Deaths and death rates", "Deaths", FIVES, grouped(COUNTED)),
        "counts",
    ),
    "deaths in Finnish": ("mortality", single("Kuolleet", "Miehet ja naiset", COUNTED), "fall"),
    "deaths headed mx": ("mortality", single("", "mx", COUNTED), "fall"),
    "shares of deaths": ("mortality", single("", "share", DEATHS / DEATHS.sum()), "add up to 1,"),
    "surviving": ("mortality", single("", "Probability of surviving", 1 - DYING["Male"]), "surviv"),
    "surviving as qx": ("mortality", single("", "qx", 1 - DYING["Male"]), "surviv"),
    "births": ("fertility", table("", "Live births", FIVES[3:10], BIRTHS.values()), "counts"),
    "fathers": (
        "fertility",
        table("Fertility by age of father", "per 1000", FIVES[3:10], BIRTHS.values()),
        "father",
    ),
    "cumulative": (
        "fertility",
        table("", "Cumulative fertility", FIVES[3:6], [0.02, 0.1, 0.2]),
        "births so far",
    ),
    "marriages": ("marriage", table("Marriages by age", "men", ADULTS, FLOW[4:12]), "counts"),
    "ever married": (
        "marriage",
        table("", "Proportion ever married", ADULTS, np.linspace(0.1, 0.9, 8)),
        "shares married",
    ),
    "another rate": ("marriage", table("", "divorce rate", ADULTS, [0.01] * 8), "about divorce"),
    "duration": ("divorce", table("", "rate", ADULTS, [0.01] * 8, by="duration"), "duration"),
    "duration in the title": (
        "divorce",
        table("Divorces by years since marriage", "rate", ADULTS, [0.01] * 8, by="years"),
        "duration",
    ),
    "duration headed age": ("divorce", table("", "rate", FIVES[:6], [0.01] * 6), "duration"),
    "SOCSIM": ("divorce", "divorce 1 F married\n15 0 0\n30 0 0.001\n100 0 0\n", "duration"),
    "age at marriage": (
        "divorce",
        table("", "rate", ADULTS, [0.01] * 8, by="age at marriage"),
        "age at marriage",
    ),
    **{
        title: ("migration", table(title, "", FIVES, FLOW, sexes=True), "not net")
        for title in ("Immigrants", "Departures", "Zuzüge", "Out-migration", "Population by age")
    },
    "migration rates": (
        "migration",
        table("Net migration per 1,000", "", FIVES, np.array(FLOW) / 8, sexes=True),
        "or rates",
    ),
    "rates with no name": (
        "migration",
        table("", "", FIVES, np.array(FLOW) / 8000, sexes=True),
        "or rates",
    ),
    "whole migration rates": (
        "migration",
        table("Net migration rate", "", FIVES, FLOW, sexes=True),
        "or rates",
    ),
    "short stays": (
        "migration",
        table("Arrivals for less than a year", "", FIVES, FLOW, sexes=True),
        "not net",
    ),
    "deaths in thousands": (
        "mortality",
        table("Deaths (thousands)", "n", FIVES, 2 * grouped(DEATHS)),
        "counts",
    ),
    "one cause": ("mortality", single("Cancer", "mx", HAZARDS["Male"] / 4), "one cause"),
    "marital fertility": (
        "fertility",
        table("", "Marital fertility", ADULTS[:5], [0.15] * 5),
        "some women",
    ),
    "first births": (
        "fertility",
        table("First births", "rate", ADULTS[:5], [0.035] * 5),
        "one birth order",
    ),
    "rounded shares of births": (
        "fertility",
        table("", "% of births", ADULTS[:5], [17, 31, 33, 15, 3]),
        "add up to 100",
    ),
    "grooms": ("marriage", table("", "grooms", ADULTS, FLOW[4:12]), "counts"),
    "marriages per head": (
        "marriage",
        table("Per 1,000 population", "men", ADULTS, FLOW[4:12]),
        "all men",
    ),
    "percent of people": ("ages", table("", "%", FIVES, [5] * 16 + [10, 10]), "percentages"),
    "shares of people": ("ages", table("", "n", FIVES, np.array(FLOW) / sum(FLOW)), "shares"),
    "survivors": ("ages", single("", "n", (ALIVE * 1e5).round()), "survivors"),
    "percent": ("sizes", table("", "percent", SIZES, [30, 35, 17, 12, 6], "size"), "percentages"),
    "percent in the title": (
        "sizes",
        table("Households (%)", "n", SIZES, [30, 35, 17, 12, 6], "size"),
        "percentages",
    ),
    "shares": ("sizes", table("", "n", SIZES, [0.3, 0.35, 0.17, 0.12, 0.06], "size"), "shares"),
    "persons": (
        "sizes",
        table("Population by household size", "n", SIZES, FLOW[3:8], "size"),
        "holds persons",
    ),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_the_cause_is_named_and_no_option_is_offered(file, name):
    kind, content, cause = MISTAKES[name]
    for options in ("", "#measure=mx") if kind == "mortality" else ("",):
        with pytest.raises(InputError, match=rf"t\.csv.*: .*{cause}") as error:
            check_file(file(content, options), kind)
        assert "Append" not in str(error.value)


@pytest.mark.parametrize("name", ["deaths", "deaths in Finnish", "births", "marriages"])
def test_a_unit_does_not_turn_counts_into_rates(file, name):
    kind, content, cause = MISTAKES[name]
    options = "#unit=1000" + "&measure=mx" * (kind == "mortality")
    with pytest.raises(InputError, match=cause):
        check_file(file(content, options), kind)


def flows(*labels):
    signs = dict(zip(labels, (3, 2, 1), strict=False))
    rows = [
        [k, age, n * times, n * times]
        for k, times in signs.items()
        for age, n in zip(FIVES, FLOW, strict=True)
    ]
    return text([["flow", "age", "female", "male"], *rows])


@pytest.mark.parametrize("labels", [("Arrivals", "Departures"), ("Tulleet", "Lähteneet")])
def test_one_direction_is_never_advised(file, labels):
    with pytest.raises(InputError, match="not net migrants") as error:
        check_file(file(flows(*labels)), "migration")
    assert "Append" not in str(error.value)


def test_net_migrants_are_found_beside_the_flows(file):
    migration = rate_files.read_migration(file(flows("Arrivals", "Departures", "Net")))
    assert migration.counts.sum() == pytest.approx(2 * sum(FLOW))


@pytest.mark.parametrize(
    ("households", "cause"),
    [([30, 35, 17, 12, 6], "percentages"), ([480, 1100, 820, 750, 450], "count persons")],
)
def test_sizes_that_name_nothing_are_judged_by_the_ages(file, households, cause):
    sizes = file(table("", "n", SIZES, households, "size"), name="sizes.csv")
    with pytest.raises(InputError, match=rf"sizes\.csv.*{cause}"):
        plan_areas(file(PEOPLE), sizes)


def test_a_village_may_have_100_households(file):
    sizes = file(table("", "households", SIZES, [30, 35, 17, 12, 6], "size"), name="sizes.csv")
    (area,) = plan_areas(file(table("", "persons", FIVES, [13] * 18)), sizes)
    assert sum(cell.value for cell in area.sizes) == 100


def test_the_rules_method_refuses_percentages_too(file):
    with pytest.raises(InputError, match="percentages"):
        read_census("sizes", file(MISTAKES["percent"][1]), {})


def sdmx(year, action="R", value=None):
    return [
        [
            "dataflow",
            "X:F(1.0)",
            action,
            f"Y{a}T{a + 4}",
            year,
            value or n / 1000,
            "New" * (a == 20),
        ]
        for a, n in BIRTHS.items()
    ]


def test_sdmx_remarks_gaps_and_deleted_rows_are_no_data(file):
    header = ["STRUCTURE", "STRUCTURE_ID", "ACTION", "AGE", "TIME_PERIOD", "OBS_VALUE", "REMARK"]
    rows = [header, *sdmx(2020), *sdmx(2021, value="NaN"), *sdmx(2022, "D")]
    lines = check_file(file(text(rows)), "fertility")
    assert [line for line in lines if "Total fert" in line] == ["Total fertility in 2020: 1.80."]


def test_px_rows_may_start_with_their_codes(file):
    ages, codes = (",".join(f'"{k}"' for k in labels) for labels in (FIVES[3:10], "abcdefg"))
    rows = [f'"{code}",{n} {2 * n}' for code, n in zip("abcdefg", BIRTHS.values(), strict=True)]
    content = (
        'CHARSET="ANSI";\nCONTENTS="Births per 1000";\nSTUB="age";\nHEADING="year";\n'
        f'VALUES("age")={ages};\nVALUES("year")="2020","2021";\nCODES("age")={codes};\n'
        'KEYS("age")=CODES;\nDATA=\n' + "\n".join(rows[::-1]) + ";"
    )
    said = " ".join(check_file(file(content), "fertility"))
    assert re.findall(r"in 202.: ([\d.]+)\.", said) == ["1.80", "3.60"]


def test_an_ipums_household_with_an_unknown_age_or_sex_is_left_out(file):
    rows = [[1, 1, 40, 1], [2, 1, 30, 2], [2, 2, 999, 1], [3, 1, 50, 9], [4, 1, 60, 2]]
    said = " ".join(check_file(file(text([["SERIAL", "PERNUM", "AGE", "SEX"], *rows])), "persons"))
    assert "2 persons in 2 households" in said
    assert "unknown age or sex are left out: 2." in said


def test_a_header_may_run_on_and_number_only_some_columns(file):
    header = [
        ["Area", "Age", "Rural", "", "Urban", ""],
        ["Name", "group", "", "", "", ""],
        ["", "", "Males", "Females", "Males", "Females"],
        ["", "", 1, 2, 3, 4],
    ]
    rows = [["Ava", age, n, n + 1, 900 - n, 902 - n] for age, n in zip(FIVES, FLOW, strict=True)]
    lines = check_file(file(workbook(A=header + rows), "#where=Rural"), "ages")
    assert f"Female: {sum(FLOW) + 18}. Male: {sum(FLOW)}." in lines
