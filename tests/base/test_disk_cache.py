import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from kintown.base.kernels.compiling import _dispatcher


def double(number):
    return 2 * number


@pytest.fixture
def was_cached(tmp_path, monkeypatch):
    """Compiles as a new process would, and checks the result."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        dispatcher = _dispatcher.__wrapped__(double)
        assert dispatcher(21) == 42
        return bool(dispatcher.stats.cache_hits)

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_mended(tmp_path, was_cached, suffix):
    assert not was_cached()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    raw = file.read_bytes()
    at = len(raw) // 2
    for damaged in (b"", raw[:at], raw[:at] + bytes(64) + raw[at + 64 :]):
        file.write_bytes(damaged)
        assert [was_cached(), was_cached()] == [False, True]


def test_a_full_disk_costs_only_the_cache(was_cached, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [was_cached(), was_cached()] == [False, False]
