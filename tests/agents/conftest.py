import pytest


@pytest.fixture(autouse=True)
def _short_past(short_past):
    pass
