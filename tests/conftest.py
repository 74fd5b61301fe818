import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background jobs ignore Ctrl-C, and so would every test and command started here.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Resolved now, because some tests change directory.
DATA = Path(os.environ["KINTOWN_DATA"]).resolve() if os.environ.get("KINTOWN_DATA") else None
if DATA:
    os.environ["KINTOWN_DATA"] = str(DATA)


def pytest_collection_modifyitems(items):
    """The readers need no kernels, so one worker tests them while another compiles."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/data/reader/"))
    gc.freeze()  # The modules and tests last, so looking among them for garbage is wasted.


@pytest.fixture
def short_past(monkeypatch):
    """Ten years try the same code as a hundred. Tests of the past itself set `history`."""
    monkeypatch.setattr("kintown.model.presets.Preset.years_of_history", 10)


@pytest.fixture
def blank_charts(monkeypatch):
    """For tests that write reports by the way. Rendering a chart takes most of their time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


@pytest.fixture(scope="session")
def public_data():
    """Finds a file of public data, or skips the test."""

    def find(name):
        if DATA is None or not (DATA / name).exists():
            pytest.skip(f"needs {name} in the folder that KINTOWN_DATA names")
        return DATA / name

    return find
