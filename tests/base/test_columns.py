"""Tables keep their values wherever their memory comes from."""

import copy
import errno
import mmap
import os

import numpy as np
import pytest

from kintown.base import columns
from kintown.base.columns import Columns


@pytest.fixture
def table(monkeypatch):
    monkeypatch.setattr(columns, "_MANY_ROWS", 10)
    monkeypatch.setattr(columns, "_ROOM_FOR_MANY", 12_000)
    return Columns(number=(np.int32, 0), note=(object, "none"))


def test_a_table_keeps_its_values_from_small_to_very_large(table):
    while table.rows < 3_000:
        table.append(7, number=table.rows + np.arange(7))
        assert (table["number"] == np.arange(table.rows)).all()
    assert set(table["note"]) == {"none"}


def test_a_copy_of_a_large_table_is_its_own(table):
    table.append(100, number=1)
    copy.deepcopy(table).views["number"][0] = 2
    assert (table["number"] == 1).all()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Only forked processes can share memory.")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_cannot_change_its_parents_table(table):
    table.append(100, number=1)
    if not (child := os.fork()):
        table["number"][:] = 2
        os._exit(0)
    os.waitpid(child, 0)
    assert (table["number"] == 1).all()


def test_a_table_grows_when_the_system_refuses_a_mapping(table, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(mmap, "mmap", refuse)
    table.append(100, number=1)
    assert table["number"].sum() == 100
