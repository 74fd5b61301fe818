"""Times are not areas, and codes are not rates. All data is invented."""

import pytest

from kintown.data import InputError
from kintown.data.check_files import check_file


def counts(heading, labels):
    return f"{heading},0-14,15-64,65+\n" + "".join(f"{k},10,20,5\n" for k in labels.split("|"))


@pytest.mark.parametrize(
    "labels",
    [
        "2020Q1|2020Q2",
        "2020M01|2020M02",
        "June 2020|July 2020",
        "2019/20|2020/21",
        "2020-03-31|2020-06-30",
        "Mar-20|Jun-20",
        "Census 2011|Census 2021",
        "January|February",
    ],
)
def test_times_are_not_added(file, labels):
    with pytest.raises(InputError, match=f"several .*where={labels.split('|')[1]}"):
        check_file(file(counts("when", labels)), "ages")


@pytest.mark.parametrize(
    ("heading", "labels"),
    [("name", "March|Ely"), ("name", "Leeds 2021|York 2021"), ("district", "2001|2002")],
)
def test_areas_that_resemble_times_are_added(file, heading, labels):
    assert "70 persons in 2 areas." in check_file(file(counts(heading, labels)), "ages")


@pytest.mark.parametrize("wrong", ["0.02 0.02 0.02", "0.001 0.002 0.005"], ids=["flat", "extreme"])
def test_advice_passes_over_a_column_that_is_no_rate(file, wrong):
    rows = zip(["0-59", "60-79", "80+"], wrong.split(), ["0.001", "0.02", "0.12"], strict=True)
    content = "age,aa,bb\n" + "\n".join(map(",".join, rows))
    with pytest.raises(InputError, match="column=bb"):
        check_file(file(content, "#measure=mx"), "mortality")


def test_a_repeat_may_come_from_codes_taken_for_values(file):
    with pytest.raises(InputError, match="labels may have been taken for values"):
        check_file(file("age,aa,bb\n0,0,5\n0,1,6\n1,0,7\n1,1,8\n"), "ages")
