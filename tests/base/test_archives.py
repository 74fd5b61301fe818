import datetime
import zipfile
from collections import Counter, OrderedDict

import numpy as np
import pandas as pd
import pytest

from kintown.base.archives import read_archive, write_archive
from kintown.base.errors import InputError


def test_a_damaged_archive_is_refused_or_reads_the_same(tmp_path):
    path, rng = tmp_path / "a.npz", np.random.default_rng(1)
    contents = {"small": np.arange(5), "large": np.arange(9000) % 7, "text": ("a", 1.5)}
    write_archive(path, contents)
    raw, messages = path.read_bytes(), set()
    for at in range(len(raw)):
        flipped = raw[:at] + bytes([raw[at] ^ 1 << rng.integers(8)]) + raw[at + 1 :]
        for damaged in (flipped, raw[:at]):
            path.write_bytes(damaged)
            try:
                np.testing.assert_equal(read_archive(path, 1e8), contents)
            except InputError as error:
                messages.add(str(error))
    assert messages == {f"{path} is damaged, or not a checkpoint. Use another copy."}


@pytest.mark.parametrize(
    "value",
    [
        {1: 2, "1": 3, None: 4, 2.5: [True], (1, "a"): {False: ()}},
        {np.int64(1): np.float32(0.1), np.str_("a"): np.bool_(True)},
        [(1, [2, (3,)]), {4}, frozenset("a"), float("nan"), -np.inf, np.float64("nan"), 10**30],
        [[(1, "a"), (), (None, 2.5)], [(1, (2,)), (np.int8(3),)]],
        [{"$array": 0}, {"$array": "tuple", "of": [1]}, {0: np.eye(2)}],
        [Counter([1, 1, "a"]), OrderedDict(b=1, a=2), np.uint64(2**64 - 1)],
        [np.datetime64("2020-01-02"), np.datetime64(5, "ns"), np.timedelta64("NaT", "D")],
    ],
)
def test_values_come_back_as_they_were(tmp_path, value):
    write_archive(tmp_path / "a", {"x": value})
    assert repr(read_archive(tmp_path / "a", 1e6)["x"]) == repr(value)


def endless():
    (value := []).append(value)
    return value


@pytest.mark.parametrize(
    "value",
    [
        {datetime.date(2020, 1, 1): 1},
        pd.DataFrame({"a": [1]}),
        np.ma.masked_equal([1, 2], 1),
        np.array([None]),
        np.complex128(1j),
        endless(),
    ],
)
def test_other_values_are_refused_by_their_reporters_name(tmp_path, value):
    with pytest.raises(InputError, match=r"Cannot save .* under mesa/model_vars/mine\."):
        write_archive(tmp_path / "a", {"mesa": {"model_vars": {"mine": [value]}}})
    assert not list(tmp_path.iterdir())


def test_a_header_of_plain_json_reads_as_it_is(tmp_path):
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        archive.writestr("header.json", '{"x": {"1": [2, NaN], "of": "tuple"}}')
    assert repr(read_archive(tmp_path / "a", 1e6)) == "{'x': {'1': [2, nan], 'of': 'tuple'}}"
