import pytest

from tests.data import invented


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return invented.write_all(tmp_path_factory.mktemp("downloads"))


@pytest.fixture
def file(tmp_path):
    def write(content, options="", name="t.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return f"{tmp_path / name}{options}"

    return write
