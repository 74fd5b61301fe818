import io
import re

import numpy as np
import pandas as pd
import pytest

from kintown.data import InputError
from kintown.data.reader import read_records

CLEAN = "ID,Sex,Age,Partner\n1,female,34.5,2\n2,M,36,1\n3,Male,4,\n"
FRAME = pd.read_csv(io.StringIO(CLEAN))


@pytest.mark.parametrize(
    ("save", "lines"),
    [
        (lambda path: path.write_text(CLEAN), [2, 3, 4]),
        (lambda path: path.write_text("Town\n\n" + CLEAN + "\nSource: invented"), [4, 5, 6]),
        (lambda path: path.write_text(CLEAN.replace("\n", "\n\n")), [3, 5, 7]),
        (lambda path: FRAME.to_csv(path, sep=";", decimal=",", encoding="utf-16"), [2, 3, 4]),
        (lambda path: path.write_text(FRAME.to_string(index=False, na_rep="")), [2, 3, 4]),
        (lambda path: FRAME.to_excel(path, index=False, startrow=1), [3, 4, 5]),
        (lambda path: FRAME.to_parquet(path), [1, 2, 3]),
    ],
)
def test_ways_of_saving_give_the_same_records(tmp_path, save, lines):
    save(path := tmp_path / "persons.xlsx")  # The format goes by content.
    records = read_records(path, ["id", "sex"])
    assert records.names == ["id", "sex", "age", "partner"]
    assert records.lines.tolist() == lines
    assert records.text("id").tolist() == ["1", "2", "3"]
    assert records.sexes("sex").tolist() == [0, 1, 1]
    assert records.numbers("age").tolist() == [34.5, 36, 4]
    np.testing.assert_array_equal(records.numbers("partner"), [2, 1, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("Sex", "Kind"), ": no header row names sex"),
        (CLEAN.replace("Partner", "age"), ": two columns are named age"),
        (CLEAN.replace("36", "old"), ", row 3: under age, 'old' is not a number"),
        (CLEAN.replace("M,", "1,"), ", row 3: under sex, '1' is not a sex"),
        (CLEAN + "4,fem", ", row 5: it has 2 cells where the header has 4"),
        (CLEAN.replace(",2\n", ',"2\n'), ", row 2: a quotation is not closed"),
    ],
)
def test_bad_records_name_the_row_and_cause(tmp_path, text, message):
    def read():
        records = read_records(tmp_path / "p.csv", ["id", "sex"])
        return records.numbers("age"), records.sexes("sex")

    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=re.escape("p.csv" + message)):
        read()
