"""The layout, the packaging and the docs."""

import ast
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from typer.main import get_command

from kintown.cli import app
from kintown.experiments.calibration import Calibration
from kintown.model import Settings
from kintown.model.presets import PRESETS
from kintown.synthesis.rules import Rules
from tests.helpers import ROOT, Z, kintown

LAYERS = ["base", "data", "space", "agents", "synthesis", "model", "experiments", "server", "cli"]
LAYERS += ["legacy"]  # It is last, so nothing imports it.
SOURCES = [file for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]


def module_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@pytest.fixture(scope="module")
def imports():
    """Which module imports which, within functions and for annotations too."""
    graph = nx.DiGraph()
    graph.add_nodes_from(map(module_of, SOURCES))
    for file in SOURCES:
        package = file.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                parts = [*package[: len(package) + 1 - node.level], node.module]
                source = ".".join(filter(None, parts))
                for inner in (f"{source}.{each.name}" for each in node.names):
                    graph.add_edge(module_of(file), inner if inner in graph else source)
            elif isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] not in ["kintown", *LAYERS], file
    return graph


def test_a_folder_imports_only_from_those_above_it(imports):
    for edge in imports.edges:
        importer, imported = (LAYERS.index(each.split(".")[0]) for each in edge)
        assert imported <= importer, edge


def test_only_the_table_of_moved_names_leads_to_legacy():
    for file in SOURCES:
        if file != ROOT / "base/moved.py" and ROOT / "legacy" not in file.parents:
            assert not re.search(r"[.\"']legacy\b", file.read_text("utf-8")), file


@pytest.mark.parametrize("layer", LAYERS)
def test_no_folder_has_over_15_loose_files(layer):
    counts = Counter(file.parent for file in (ROOT / layer).rglob("*.py"))
    assert not [folder for folder, n in counts.items() if n > 15 and folder.name != "formats"]


def test_a_stage_of_the_reader_is_entered_by_its_init_and_only_from_later_ones(imports):
    stages = ["files", "cells", "layout", "tidy", "records", "people"]
    offered = ["data.reader.cells.text", "data.reader.people.opop"]  # Their `__init__` has them.

    def stage_of(module):
        return next((s for s in stages if f"{module}.".startswith(f"data.reader.{s}.")), None)

    for importer, imported in imports.edges:
        stage, own = stage_of(imported), stage_of(importer)
        if stage and stage != own and not importer.startswith("legacy"):
            assert imported == f"data.reader.{stage}" or imported in offered, (importer, imported)
            if own:
                assert stages.index(stage) < stages.index(own), (importer, imported)
            else:
                assert not importer.startswith("data.reader."), (importer, imported)
                assert importer.startswith("data.") or stage in stages[-2:], (importer, imported)


def test_only_person_and_household_import_each_other(imports):
    circles = [each for each in nx.strongly_connected_components(imports) if len(each) > 1]
    assert circles == [{"agents.person", "agents.household"}]


def test_only_presets_know_of_the_uk_and_the_paper(imports):
    for source in ("uk", "paper"):
        assert list(imports.predecessors(f"data.sources.{source}")) == [f"model.presets.{source}"]
    assert not [file for file in SOURCES if re.search(r"preset [!=]=", file.read_text("utf-8"))]


def test_a_moved_name_is_the_same_thing_by_its_old_path():
    script = """
from kintown.base.arrays import is_among
import kintown.experiments.order_study, kintown.data.kernels.kernel, kintown.model
from kintown.base import columns, kernels
from kintown.data.table import Table
from kintown.experiments.orders import study
from kintown.model.measures import frames
assert (Table, kintown.data.kernels.kernel.Kernel) == (columns.Columns, kernels.Kernel)
assert (kintown.experiments.order_study, kintown.model.frames) == (study, frames)
assert not hasattr(kintown.model, "framez")
from kintown.data.reader.formats import ipums
from kintown.data.reader.totals import is_borne_out, parts_sum_to_total
assert is_borne_out is parts_sum_to_total
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_any_layer_prepares_the_old_names_before_its_own_modules_load(layer):
    """A class that is defined earlier would never get its old members."""
    tree = ast.parse((ROOT / layer / "__init__.py").read_text("utf-8"))
    first = next(node for node in tree.body if isinstance(node, ast.ImportFrom) and node.level)
    assert layer == "base" or first.module.startswith("base.")


def test_every_data_file_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    shipped = {
        file
        for package, patterns in listed["package-data"].items()
        for pattern in patterns
        for file in ROOT.joinpath(*package.split(".")[1:]).glob(pattern)
    }
    files = (file for layer in LAYERS for file in (ROOT / layer).rglob("[!.]*.*"))
    assert {f for f in files if f.suffix != ".py" and "__pycache__" not in f.parts} == shipped


def test_every_package_is_listed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    found = {".".join(["kintown", *file.relative_to(ROOT).parts[:-1]]) for file in SOURCES}
    assert set(listed["packages"]) == found


@pytest.mark.parametrize("route", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
@pytest.mark.thorough
def test_an_install_outside_the_checkout_runs(tmp_path, route):
    def run(*command, cwd=tmp_path):
        result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr
        return result.stdout

    copy, target = tmp_path / "copy", tmp_path / "installed"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, copy / layer, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", copy)
        source = next((copy / "dist").iterdir())
    else:
        run("git", "init", cwd=copy)
        run("git", "add", ".", cwd=copy)
        run("git", "-c", "user.name=t", "-c", "user.email=t@t.test", "commit", "-m", "t", cwd=copy)
        source = f"git+{copy.as_uri()}"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, source)
    assert {path.name.split("-")[0] for path in target.iterdir()} == {"kintown", "bin"}

    # -S keeps the checkout's editable install out of sight.
    paths = [str(target), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    script = f"import sys; sys.path[:0] = {paths}; exec(open('{target}/bin/kintown').read())"
    assert "went from 50" in run(sys.executable, "-S", "-c", script, "run", "--population", "50")


@pytest.fixture(scope="module")
def update():
    return runpy.run_path(str(ROOT / "docs/update.py"))


def test_the_pages_that_come_from_the_source_are_current(update):
    for path, text in update["pages"]().items():
        assert path.read_text("utf-8") == text, "run: make docs"


def test_every_argument_of_every_offered_name_is_explained(update):
    everything = list(update["offered"]())
    assert {"TownModel", "Person.marry", "KinMeasures.count"} < {each.name for each in everything}
    unmatched = {}
    for each in everything:
        taken = {parameter.name for parameter in each.parameters or ()}
        if names := taken ^ {name.lstrip("*") for name in each.explained()}:
            unmatched[each.name] = sorted(names)
    assert not unmatched, "List exactly each one's arguments under `Args:` in its docstring."


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python" in page.read_text("utf-8") and page.stem != "tutorial"],
    ids=lambda p: p.name,
)
def test_the_code_in_the_docs_runs(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    (tmp_path / "page.py").write_text("\n".join(blocks), "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    runpy.run_path("page.py", run_name="__main__")


def test_the_commands_in_the_docs_parse():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    found = re.findall(r"`(kintown [^`]+)`|^ *(kintown .+)", text, re.MULTILINE)
    assert len(found) > 50
    for line in map("".join, found):
        command, words = get_command(app), shlex.split(line, comments=True)[1:]
        while words and words[0][0] != "-" and hasattr(command, "commands"):
            assert words[0] in command.commands, line
            command = command.commands[words.pop(0)]
        flags = {"--help", *(flag for each in command.params for flag in each.opts)}
        assert {word for word in words if word.startswith("--")} <= flags, line
        for flag, value in pairwise(words):
            assert flag != "--set" or value.partition("=")[0] in Settings.model_fields, line


def test_the_toml_in_the_docs_is_accepted():
    readers = {"calibration": Calibration.model_validate, "rules": Rules.model_validate}
    for page in PAGES:
        for block in re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            document = {k: v for k, v in tomllib.loads(block).items() if k != "format"}
            readers.get(page.stem, Settings.of)(document)


def test_every_built_in_process_is_described():
    page = (ROOT / "docs/processes.md").read_text("utf-8")
    for process in (each for preset in PRESETS.values() for each in preset.processes):
        file = type(process).__module__.removeprefix("kintown.model.processes.")
        assert f"`{file.replace('.', '/')}.py`" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_point_to_files_and_headings_that_exist(page):
    text = page.read_text("utf-8")
    for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]
    folders = ["", "tests", "model/processes"]
    for name in re.findall(r"`(?:python )?([\w/]+\.py)`", text):
        assert any((ROOT / folder / name).exists() for folder in folders), name


@pytest.mark.thorough
def test_the_tutorials_answer_is_what_its_code_finds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    page, found = (ROOT / "docs/tutorial.md").read_text("utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), found)
    rows = re.findall(r"^\| (2\d{3}) \| (\d+)% \| (\d+)% \|$", page, re.MULTILINE)
    assert len(rows) > 2
    for year, *stated in rows:
        shares = found["shares"].loc[int(year)].to_numpy() / 100
        # The table and this run each have the error of a share among 9,000 or more old people.
        allowed = Z * (2 * shares * (1 - shares) / 9_000) ** 0.5 + 0.005
        assert (abs(shares - [int(each) / 100 for each in stated]) < allowed).all(), year


def test_the_citation_has_the_packages_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize(
    ("flag", "answer"), [("--help", "sweep"), ("--version", f"kintown {VERSION}\n")]
)
def test_help_and_version_answer_without_importing_mesa(flag, answer):
    command = [sys.executable, "-X", "importtime", "-m", "kintown.cli", flag]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert answer in result.stdout
    assert "typer" in imported
    assert "mesa" not in imported


def test_a_missing_argument_is_named():
    result = kintown("sweep")
    assert result.returncode == 2
    assert "SWEEP.toml" in result.stderr
