import pytest

from kintown.base.folders import output_folder
from kintown.data import InputError
from tests.helpers import files_in


def write(folder, overwrite, fail=False):
    with output_folder(folder, overwrite) as draft:
        (draft / "series.csv").write_text("new")
        if fail:
            raise OSError(28, "No space left on device")


def test_a_failed_write_leaves_nothing_new_and_everything_old(tmp_path):
    (tmp_path / "series.csv").write_text("old")
    for folder in (tmp_path, tmp_path / "fresh"):
        with pytest.raises(InputError, match="No space left"):
            write(folder, overwrite=True, fail=True)
    assert [file.name for file in tmp_path.iterdir()] == ["series.csv"]
    assert files_in(tmp_path) == {"series.csv": b"old"}


def test_overwriting_must_be_asked_for_and_spares_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        write(tmp_path, overwrite=False)
    write(tmp_path, overwrite=True)
    assert files_in(tmp_path) == {"notes.txt": b"mine", "series.csv": b"new"}
