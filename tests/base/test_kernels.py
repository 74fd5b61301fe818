import copy
import os
import subprocess
import sys

import numpy as np
import pytest

from kintown.agents.dependants import lives_with_an_elder
from kintown.agents.state.people import People
from kintown.base.kernels import Kernel
from kintown.base.units import Column
from kintown.model import TownModel
from tests.invariants import check_columns


@pytest.fixture(params=[float("inf"), 0], ids=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(Kernel, "patience", request.param)


def python(code, folder, **variables):
    result = subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize(
    "settings",
    [
        {"order": "calendar"},
        {"clock": "month", "end": 2025},
        {"preset": "paper"},
        {"order": "continuous", "country": "example", "relative_risks.birth.parity.1": 2},
        {"country": "example", "clock": "5-year", "order": "split-fertility", "start": 1950},
    ],
)
def test_a_run_is_the_same_compiled_or_not(monkeypatch, settings):
    models = []
    for patience in (float("inf"), 0):
        monkeypatch.setattr(Kernel, "patience", patience)
        models.append(model := TownModel(initial_population=2_000, rng=1, **settings))
        model.run_model()
        check_columns(model)
    plain, compiled = models
    assert len(plain.events) > 500
    assert plain.events.equals(compiled.events)
    assert plain.persons().equals(compiled.persons())
    assert plain.households().equals(compiled.households())


@pytest.mark.usefixtures("either_way")
def test_an_id_past_the_end_is_an_error_and_not_a_crash():
    population = TownModel(initial_population=50, rng=1).population
    with pytest.raises(IndexError):
        lives_with_an_elder(population, np.array([population.people.rows]))


def _last_dates(people: People, column: Column):
    return people.born[len(column) - 1] + column[len(column) - 1] if len(column) else 0


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("copied", [False, True])
def test_a_kernel_first_given_a_short_table_reads_a_long_one_rightly(monkeypatch, first, copied):
    """Numba takes a short array to have no gaps, but columns that lie side by side do."""
    monkeypatch.setattr(Kernel, "patience", 0)
    kernel, people = Kernel(_last_dates), People()
    people.append(first)
    people = copy.deepcopy(people) if copied else people
    assert kernel(people, people.gone[:0]) == 0
    people.append(100, born=np.arange(100), status_since=1000 * np.arange(100))
    assert kernel(people, people.status_since) == 99 + 99_000


def test_a_small_run_does_not_load_numba(tmp_path):
    code = """
import sys
from kintown.base.kernels import kernel
from kintown.model import TownModel
kernel.perf_counter = lambda: 0  # A busy machine would use up the kernels' patience.
TownModel(initial_population=200).run_model()
print("numba" in sys.modules)"""
    assert python(code, tmp_path).stdout.split() == ["False"]


def test_numbas_switch_keeps_kernels_plain(tmp_path):
    code = """
from kintown.base.kernels import Kernel
from kintown.model import TownModel
Kernel.patience = 0
TownModel(initial_population=200).run_model()"""
    assert python(code, tmp_path, NUMBA_DISABLE_JIT="1").stderr == ""


@pytest.mark.thorough
@pytest.mark.parametrize("has_a_cache", [True, False])
def test_only_a_change_is_compiled_again_even_in_another_file(tmp_path, has_a_cache):
    (tmp_path / "loops.py").write_text("""
from kintown.base.kernels import Kernel
from kintown.base.units import Ints
from helper import scaled

@Kernel
def first_scaled(values: Ints):
    return sum([scaled(value) for value in values[:1]])""")
    code = "from loops import *; print(first_scaled([7] * 100_000))"
    variables = {"NUMBA_CACHE_DIR": ""}
    if not has_a_cache:  # No folder can be made where there is a file.
        (tmp_path / "__pycache__").touch()
        variables |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "__pycache__"))
    for factor, compiles in [(2, True), (3, True), (3, False)][: 3 if has_a_cache else 1]:
        (tmp_path / "helper.py").write_text(f"N = {factor}\ndef scaled(x): return N * x")
        result = python(code, tmp_path, **variables)
        assert int(result.stdout) == 7 * factor
        assert ("Compiling" in result.stderr) == compiles
    assert len(list(tmp_path.rglob("*.nbc"))) == 2 * has_a_cache
