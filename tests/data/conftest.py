import pytest

from kintown.data.reader import advice
from tests.data import invented


@pytest.fixture(autouse=True)
def advice_at_any_speed(monkeypatch):
    monkeypatch.setattr(advice, "_MOST_SECONDS", float("inf"))


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return invented.write_all(tmp_path_factory.mktemp("downloads"))


@pytest.fixture
def file(tmp_path):
    def write(content, options="", name="t.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return f"{tmp_path / name}{options}"

    return write
