"""Store small files with the installed release: python -m tests.promises.write_files FOLDER

FOLDER holds the inputs that a user would write. Its path ends up in the files, so choose a neutral
one. What the release itself made of each file is recorded in `expected`.
"""

import json
import os
import sqlite3
import sys
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from shutil import copy

from typer.testing import CliRunner

from kintown.cli import app
from kintown.experiments.run_files import write_run
from kintown.model import TownModel, read_scenario
from kintown.synthesis.rules.rule_files import load_rules
from tests.promises.own_code import CODE
from tests.promises.views import plain, tables_of

SMALL = {"initial_population": 60, "rng": 4}
OWN_TABLE = {"mortality": "life-table.csv", "rng": 4}  # The UK's tables make large files.
CHECKPOINTS = {
    "uk": {**SMALL, "indicators": True, "mortality_scale": 2},
    "country": {**SMALL, "country": "example", "order": "split-fertility", "migration_scale": 20},
    "paper": {**SMALL, "preset": "paper", "clock": "month", "end": 2022},
    "calendar": {
        **SMALL,
        **OWN_TABLE,
        "order": "calendar",
        "birth_dates": "1,1,1,2,2,2,3,3,3,1,1,1",
    },
    "own-columns": {"people": "village", **OWN_TABLE},
    "reporters": {"initial_population": 20, **OWN_TABLE},
}
STUDIES = {
    "finished": ["sweep", "grid.toml"],
    "sampled": ["sweep", "ranges.toml"],
    "from-checkpoint": ["sweep", "branches.toml"],
    "morris": ["sensitivity", "ranges.toml", "--method", "morris"],
}


def kintown(*arguments):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output


def expect(name, value):
    text = json.dumps(plain(value), separators=(",", ":"))
    Path("expected", f"{name}.json").write_text(text + "\n", "utf-8")


def stepped(model, steps):
    for _ in range(steps):
        model.step()
    return model


def write_checkpoints():
    models = {
        name: stepped(TownModel(**settings, **CODE.get(name, {})), 3)
        for name, settings in CHECKPOINTS.items()
    }
    branch = models["calendar"].branch(seed=2, divorce_scale=3, end=2028)
    branch.change(fertility_scale=2)
    models["branched"] = stepped(branch, 2)
    for name, model in models.items():
        model.save(f"checkpoints/{name}.npz")
        expect(f"checkpoint-{name}", tables_of(model))
    return models


def write_runs(models):
    kintown("run", "scenario.toml", "--out", "runs/plain")
    for name in ("branched", "own-columns"):
        models[name].run_model()
        write_run(models[name], f"runs/{name}")
    tables = ["--persons", "census/persons.csv", "--households", "census/sizes.csv"]
    kintown("synth", "rules", "--rules", "rules.toml", *tables, "--out", "runs/rules")
    tables = ["--ages", "census/persons.csv", "--sizes", "census/sizes.csv"]
    kintown("synth", "iterative", *tables, "--out", "runs/iterative")
    for folder in Path("runs").iterdir():
        model = TownModel(people=folder, rng=1)
        expect(f"from-{folder.name}", {"start": model.year, "persons": model.persons()})


def write_studies():
    for name, command in STUDIES.items():
        kintown(*command, "--jobs", "1", "--out", f"sweeps/{name}")
    # As a sweep is left when one run fails, and it is killed before the last two.
    Path("sweeps/unfinished").mkdir()
    store = copy("sweeps/finished/progress.sqlite", "sweeps/unfinished")
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("DELETE FROM runs WHERE run > 5")
        failed = "outcomes = 'null', steps = 'null', error = 'MemoryError: no room'"
        database.execute(f"UPDATE runs SET {failed} WHERE run = 5")


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    Path("expected").mkdir()
    write_runs(write_checkpoints())
    write_studies()
    scenario = TownModel(**read_scenario("scenario.toml")).settings
    expect("scenario", scenario.model_dump(mode="json", exclude_defaults=True))
    expect("rules", load_rules("rules.toml").model_dump(mode="json"))
    expect("release", {"version": version("kintown"), "folder": os.getcwd(), "studies": STUDIES})
    for report in Path().rglob("report.html"):  # Nothing reads them, and they are large.
        report.unlink()
