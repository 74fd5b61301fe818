import gc
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
import solara
from playwright.sync_api import expect, sync_playwright

from kintown.server import Dashboard
from kintown.server.session import Session

SMALL = {"initial_population": 300, "history": 0, "start": 2020, "end": 2100, "seed": 1}


@pytest.fixture(scope="package", autouse=True)
def quick_collections():
    """As in the server, a new run's collection of garbage skips the libraries."""
    gc.freeze()
    yield
    gc.unfreeze()


@contextmanager
def serving(folder, *options):
    """A real `kintown serve` on loopback, by the link that it prints. It may log no traceback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    command = [sys.executable, "-m", "kintown.cli", "serve", "--port", port, "--no-browser"]
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(
            [*command, *options], cwd=folder, stdout=subprocess.PIPE, stderr=log, encoding="utf-8"
        )
    try:
        printed = ""
        while "Ctrl-C" not in printed:
            printed += (line := server.stdout.readline())
            assert line, (folder / "log").read_text()
        yield re.search(r"http://\S+", printed)[0]
        logged = (folder / "log").read_text()
    finally:
        server.terminate()
        server.communicate()
    assert "Traceback" not in logged, logged


@pytest.fixture(scope="session")
def link(tmp_path_factory):
    """A class's link, with its key."""
    with serving(tmp_path_factory.mktemp("server"), "--host", "127.0.0.1") as link:
        yield link


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def profile(browser):
    """One for all tests, whose cache spares them loading the page's scripts again."""
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def page(profile):
    """A tab. Any console error, or request beyond loopback, fails the test."""
    page, problems = profile.new_page(), []
    page.set_default_timeout(60_000)
    own = ("http://127.0.0.1:", "data:", "blob:")
    page.on("request", lambda asked: asked.url.startswith(own) or problems.append(asked.url))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", problems.append)
    yield page
    page.close()
    assert problems == []


@pytest.fixture
def session(caplog):
    """Displayed as Jupyter would display it, with no server. No view may fail."""
    session = Session(SMALL)
    _, session.display = solara.render(Dashboard(session), handle_error=False)
    yield session
    session.display.close()
    assert not [each for each in caplog.get_records("call") if each.exc_info]
