import gc
import io
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from kintown.agents import Residents
from kintown.base.units import NONE, SEXES, YEAR
from kintown.cli import main
from kintown.model import TownModel

ROOT = Path(__file__).parent.parent
Z = 4.0
"""Standard errors allowed in a statistical test: a right model fails one in 16,000."""

NO_EVENTS = {f"{rate}_scale": 0 for rate in ("mortality", "fertility", "marriage", "divorce")}


paper_model = partial(TownModel, preset="paper")


def village(*people, towns=None, **settings):
    """A model of hand-made people: (sex, age, household) and then any links by position."""
    model = paper_model(**{"initial_population": 0, "rng": 1, **settings})
    links = [person[3] if len(person) > 3 else {} for person in people]
    partner = np.array([link.get("partner", NONE) for link in links])
    for one, other in enumerate(partner.copy()):
        if other != NONE:
            partner[other] = one
    homes = np.array([person[2] for person in people])
    model.population.settle(
        Residents(
            sex=np.array([SEXES.index(person[0]) for person in people]),
            born=np.array([model.population.today - round(person[1] * YEAR) for person in people]),
            household=homes,
            partner=partner,
            mother=np.array([link.get("mother", NONE) for link in links]),
            father=np.array([link.get("father", NONE) for link in links]),
            towns=np.array(towns or [77] * (homes.max() + 1)),
        )
    )
    return model


def assert_count(observed, chances):
    """A sum of independent draws lies within Z standard deviations of its mean."""
    chances = np.asarray(chances, float)
    spread = np.sqrt((chances * (1 - chances)).sum())
    assert abs(observed - chances.sum()) <= Z * spread, (observed, chances.sum(), spread)


def assert_same_mean(one, other, label=""):
    error = np.sqrt(np.var(one, ddof=1) / len(one) + np.var(other, ddof=1) / len(other))
    assert abs(np.mean(one) - np.mean(other)) <= Z * error, (label, np.mean(one), np.mean(other))


def kintown(*arguments, cwd="."):
    """Run the command in this process, which saves two seconds of imports each time."""
    command, out, errors, status = (
        ["kintown", *map(str, arguments)],
        io.StringIO(),
        io.StringIO(),
        0,
    )
    thresholds = gc.get_threshold()
    with chdir(cwd), patch("sys.argv", command), redirect_stdout(out), redirect_stderr(errors):
        try:
            main()
        except SystemExit as exit:
            status = exit.code or 0
    gc.set_threshold(*thresholds)
    return subprocess.CompletedProcess(command, status, out.getvalue(), errors.getvalue())


def kintown_apart(*arguments, **options):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "kintown.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def assert_same_run(one, other):
    """Both run to the end, and have the same tables and events."""
    for model in (one, other):
        model.run_model()
    for table in ("series", "persons", "households"):
        assert getattr(one, table)().equals(getattr(other, table)()), table
    assert one.events.equals(other.events)
