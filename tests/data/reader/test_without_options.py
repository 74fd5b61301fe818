"""What a file leaves in no doubt needs no option, and what it leaves open still does."""

import numpy as np
import pytest

from kintown.data import InputError
from kintown.data.check_files import check_file
from kintown.data.rate_files import read_fertility, read_kind, read_mortality
from kintown.data.rate_files.fertility import total_fertility
from kintown.data.rate_files.mortality import life_expectancy

GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
RATES = [20.5, 80.5, 110.5, 90.5, 40.5, 10.5, 1.0]
BIRTHS = [2050, 8050, 11050, 9050, 4050, 1050, 100]
HAZARDS = 0.0005 + 0.00003 * np.exp(0.095 * np.arange(101))


def csv(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_the_one_column_that_can_be_rates_is_read(file):
    path = file(csv(age=GROUPS, rij=range(1, 8), gebied=[30] * 7, cijfer=RATES, aantal=BIRTHS))
    reading = read_kind("fertility", path)
    assert total_fertility(reading.result) == pytest.approx([1.77])
    assert any("Column 'cijfer' is read" in note for note in reading.notes)


@pytest.mark.parametrize(
    "columns",
    [
        {"North": RATES, "South": [10, 30, 50, 40, 20, 5, 0]},
        {"North": RATES, "South": [21, 81, 1110, 91, 41, 11, 1]},
        {"Nacimientos": RATES, "Mujeres": BIRTHS},
    ],
)
def test_a_choice_of_column_is_left_to_the_user(file, columns):
    with pytest.raises(InputError, match="more than one column"):
        read_fertility(file(csv(age=GROUPS, **columns)))


def test_the_ages_of_mothers_need_no_heading_unless_they_are_places(file):
    rows = {"ASFR": np.repeat(RATES, 5)}
    assert total_fertility(read_fertility(file(csv(leto=range(15, 50), **rows)))) == pytest.approx(
        1.77
    )
    with pytest.raises(InputError, match="no ages"):
        read_fertility(file(csv(region=range(15, 50), **rows)))


def test_the_name_of_the_file_may_give_the_measure(file):
    rows = csv(age=range(101), female=HAZARDS, male=HAZARDS)
    assert read_mortality(file(rows, name="all_qx.csv")).values[0, 0, 90] == pytest.approx(
        HAZARDS[90]
    )
    assert "Measure: mx, per 1." in read_kind("mortality", file(rows, name="all_mx.csv")).notes
    for name in ("deaths_MX.csv", "qx_or_mx.csv"):
        with pytest.raises(InputError, match="does not say whether"):
            read_mortality(file(rows, name=name))
    with pytest.raises(InputError, match="does not say whether"):
        read_mortality(file(csv(age=range(0, 101, 5), all=HAZARDS[::5]), name="nmx.csv"))


@pytest.mark.parametrize("measure", ["qx", "mx"])
def test_the_files_own_ex_settles_the_measure(file, measure):
    named = read_mortality(file(csv(age=range(101), **{measure: HAZARDS})))
    left = np.linspace(life_expectancy(named, 2020)[0], 2, 101).round(2)
    reading = read_kind("mortality", file(csv(age=range(101), rate=HAZARDS, ex=left)))
    assert f"Measure: {measure}, per 1." in reading.notes


def test_an_abridged_life_table_rises_within_groups_and_bare_steps_do_not(file):
    ages = [0, 1, *range(5, 101, 5)]
    dying = -np.expm1(-np.add.reduceat(HAZARDS, ages))
    bare = read_mortality(file(rows := csv(age=ages, qx=dying))).values[0, 0, 80:85]
    titled = read_mortality(file(f"Life table\n{rows}")).values[0, 0, 80:85]
    assert np.ptp(bare) == 0
    assert (np.diff(titled) > 0).all()
    assert (1 - titled).prod() == pytest.approx((1 - bare).prod())


def test_a_gap_between_periods_suggests_one(file):
    rows = csv(age=GROUPS, **{"1990-1992": RATES, "2005-2007": RATES})
    with pytest.raises(InputError, match="Append #where=2005-2007"):
        read_fertility(file(rows))


def test_an_empty_column_is_left_out_unless_it_is_a_sex(file):
    counts = {"age": ["0-49", "50+"], "female": [30, 20]}
    lines = check_file(file(csv(age=counts["age"], spare=["", ""], people=[30, 20])), "ages")
    assert {"50 persons in 1 area.", "Caution: Empty columns are left out: 'spare'."} <= set(lines)
    with pytest.raises(InputError, match="blank"):
        check_file(file(csv(**counts, male=["", ""])), "ages")


def test_groups_are_not_called_areas_and_none_is_invented(file):
    sexes = np.repeat(["female", "male", "overall_sex"], 2)
    rows = csv(age=["0+"] * 6, sex=sexes, ethnicity=["a", "b"] * 3, people=[1, 2, 3, 4, 4, 6])
    lines = check_file(file(rows), "ages")
    assert "10 persons in 2 groups by ethnicity." in lines
    assert not any(line.startswith("Dimension group") for line in lines)


@pytest.mark.parametrize(
    ("rows", "kind", "cause"),
    [
        ("GISJOIN,PCI,AJWBE001,AJWBE002\nG1,,30,14", "ages", "NHGIS codes"),
        ("SERIAL,PERNUM,SEX,AGE\n1,1,1,40\n,2,2,38", "persons", "row 3.*Fill in SERIAL"),
    ],
)
def test_a_refusal_names_the_cause(file, rows, kind, cause):
    with pytest.raises(InputError, match=cause):
        check_file(file(rows), kind)
