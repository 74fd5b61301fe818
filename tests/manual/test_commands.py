"""Every `kintown ...` command in the manual runs, at the sizes in SMALL.

A page's commands run in order, in a folder that has examples/ and the reader's own files. A command
that is only named, with no arguments, runs once for the whole manual.
"""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from typer.main import get_command

from kintown.cli import app
from tests.helpers import ROOT, kintown
from tests.manual.own_files import write_own_files
from tests.server.conftest import serving

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("short_past")]

SMALL = {"population": 200, "replicates": 2, "seeds": 2, "futures": 2, "runs": 25}
"""The most that an option, or a key in a TOML file, may ask for. Pasts are short too."""
ONE_COUNTRY = "Italy"
"""It stands for all countries."""
LARGE_DEFAULTS = {
    "run": "--population 10000",
    "orders": "--population 10000 --seeds 20",
    "validate": "--population 100000 --replicates 5",
    "atlas": "--population 10000 --replicates 4 --country all",
}
"""An example that leaves these out is given them, so that they are made small too."""

EXAMPLE = re.compile(r"`(kintown\s[^`]+)`|^ *((?:kintown|cd) .+)", re.MULTILINE)


def subcommand(words):
    """The command that the words name, and the arguments that are left."""
    command, arguments = get_command(app), words[1:]
    while arguments and arguments[0] in getattr(command, "commands", ()):
        command = command.commands[arguments.pop(0)]
    return command, arguments


PAGES, NAMED = {}, set()
for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))):
    for line in map("".join, EXAMPLE.findall(page.read_text("utf-8"))):
        if subcommand(words := shlex.split(line, comments=True))[1]:
            PAGES.setdefault(page.name, []).append(words)
        else:
            NAMED.add(shlex.join(words))


def made_small(words):
    has_own_people = "--from" in words or any(word.endswith("run.json") for word in words)
    for option, value in re.findall(r"(\S+) (\S+)", LARGE_DEFAULTS.get(words[1], "")):
        if option not in words and "--help" not in words and not has_own_people:
            words = [*words, option, value]
    small = list(words)
    for n, (option, value) in enumerate(pairwise(words), 1):
        if option.startswith("--") and option[2:] in SMALL:
            small[n] = str(min(int(value), SMALL[option[2:]]))
        elif (option, value) == ("--country", "all"):
            small[n] = ONE_COUNTRY
    return small


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, public_data):
    """The reader's folder, on a computer with one core that already has the UN's data."""
    for name in ("wpp2019", "wpp2024", "families"):
        public_data(name)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    write_own_files(tmp_path)
    for file in tmp_path.rglob("*.toml"):
        text = file.read_text("utf-8")
        for key, most in SMALL.items():
            for found in re.findall(rf"{key} = (\d+)", text):
                text = text.replace(f"{key} = {found}", f"{key} = {min(int(found), most)}")
        file.write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("kintown.experiments.runner.usable_cores", lambda: 1)
    monkeypatch.setattr("kintown.data.sources.wpp_files._download", refuse_to_download)


def refuse_to_download(name, *_):
    pytest.fail(f"KINTOWN_DATA should have {name} already.")


def run(words):
    if words[1] == "serve":
        serve(words[2:])
    elif "--scheduler" in words:
        from distributed import LocalCluster

        local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
        with LocalCluster(n_workers=1, threads_per_worker=1, protocol="tcp", **local) as cluster:
            words[words.index("--scheduler") + 1] = cluster.scheduler_address
            succeed([*words, "--overwrite"])  # An earlier example may have made the same runs.
    else:
        succeed(words)


def succeed(words):
    result = kintown(*words[1:])
    assert result.returncode == 0, (shlex.join(words), result.stderr)
    assert result.stdout.strip(), shlex.join(words)
    for report in Path().rglob("report.html"):
        assert "could not be made" not in (page := report.read_text("utf-8")), page


def serve(options):
    """Start the dashboard on loopback, whichever address the example has, and ask for its page."""
    if "--host" in options:
        options[options.index("--host") + 1] = "127.0.0.1"
    with serving(Path.cwd(), *options) as link:
        browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        with browser.open(link, timeout=120) as page:
            assert b"Kintown" in page.read()


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_commands_run(page, monkeypatch):
    if page == "files.md":  # It goes on from the README's run.
        run(made_small(PAGES["README.md"][0]))
    for words in PAGES[page]:
        if words[0] == "cd":
            monkeypatch.chdir(words[1])
        else:
            run(made_small(words))


@pytest.mark.parametrize("line", sorted(NAMED))
def test_a_command_that_is_only_named_runs_with_its_defaults(line):
    words = line.split()
    needs_arguments = any(each.required for each in subcommand(words)[0].params)
    run(made_small(words + ["--help"] * needs_arguments))
