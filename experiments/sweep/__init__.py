"""Many runs over settings and seeds, which can be stopped and resumed."""

import math
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.errors import InputError
from ...base.folders import output_folder, write_csv
from ...base.results import results_in
from ...model import Settings, TownModel
from ...model.checkpoints import Checkpoint
from ...model.measures.catalogue import MEASURES, Measure, own_measures
from ...model.measures.reporters import EVENT_COLUMNS
from ...model.plan import Plan
from ...model.relative_risks import RelativeRisks
from ..runner import Failure, Runner
from .groups import by_group, empty_groups
from .spec import Sweep
from .store import FILE_NAME, Store, inputs_and_code, open_store

_RUNS_WRITTEN_AT_ONCE = 100
_NOT_A_CELL = list | tuple | dict | Path
_DERIVED = ("summary", "differences", "futures", "spread", "sensitivity", "report")


@dataclass(frozen=True)
class SweepResult:
    """The runs of a sweep, as `run_sweep` and `run_atlas` return them.

    Args:
        folder: The folder that holds the tables and the report.
        scenarios: For each scenario, the values of the settings that vary.
        outcomes: A row for each run that succeeded, with its `scenario` and `iteration`. Events are
            totals over the run, and other measures are at its end. Counts are of agents.
        failures: The error message of each run that failed, by RunId.
        resumed: The number of runs that the folder held already.
        other_version: The version of Kintown that made the runs, if it is not this one.
        notes: The scenarios' known biases, and any settings that have no effect.
        finding: The sentences with which the report opens.
    """

    folder: Path
    scenarios: list[dict[str, Any]]
    outcomes: pd.DataFrame
    failures: dict[int, str]
    resumed: int
    other_version: str | None = None
    notes: Sequence[str] = ()
    finding: str = ""

    def results(self) -> pd.DataFrame:
        """Read results.csv.

        Returns:
            A row for each run and recorded step, in the layout that `mesa.batch_run` gives.
        """
        return pd.read_csv(self.folder / "results.csv")


def run_sweep(
    sweep: Sweep, folder: str | Path, runner: Runner | None = None, overwrite: bool = False
) -> SweepResult:
    """Make the runs that a folder does not hold yet, then write the tables and the report.

    Args:
        sweep: The scenarios and seeds to run.
        folder: The folder for the results. Each run is stored as it finishes, so a sweep that was
            stopped resumes from the same folder.
        runner: Where the runs take place. By default, there is one process for each core.
        overwrite: Whether to discard the runs that the folder holds.

    Returns:
        A `SweepResult`. A run that fails raises no error, and is listed in its `failures`.
    """
    from .report import write_sweep_report  # Workers start sooner without its libraries.

    def report(result: SweepResult) -> str:
        found = result.scenarios, result.outcomes, result.failures, result.other_version
        with output_folder(result.folder, overwrite=True) as draft:
            results = result.folder / "results.csv"
            return write_sweep_report(draft, sweep, *found, results, result.notes)

    return run_scenarios(sweep, sweep.scenarios(), Path(folder), runner, overwrite, report)


def run_scenarios(
    sweep: Sweep,
    scenarios: list[dict[str, Any]],
    folder: Path,
    runner: Runner | None,
    overwrite: bool,
    report: Callable[[SweepResult], str | None] = lambda result: None,
) -> SweepResult:
    """Run each scenario with each of the sweep's draws, write results.csv, and call `report`.

    `report` may return the result's `finding`. RunId counts through the scenarios first, and then
    through the draws. Runs that another version of Kintown made are written and reported, and it
    is an error if some are lacking.
    """
    (checked, files, notes, own), draws = _check(sweep, scenarios), sweep.draws()
    design = sweep.model_dump(exclude={"settings", "grid", "checkpoint"})
    identity = {"settings": [design, checked], **inputs_and_code(files, own)}
    function = partial(_run, own=own) if own else _run
    with open_store(folder, identity, overwrite) as store:
        done = {run for run, _ in store.finished("outcomes")}
        runs = [run for run in range(len(scenarios) * len(draws)) if run not in done]
        if store.other_version:  # This version may sample other points than those that were run.
            scenarios = [
                scenario | {name: stored[name] for name in sweep.ranges}
                for scenario, stored in zip(scenarios, store.other_scenarios, strict=True)
            ]
        tasks = [
            checked[run % len(checked)] | draws[run // len(checked)] | {"every": sweep.every}
            for run in runs
            if not store.other_version
        ]
        for index, result in (runner or Runner()).as_finished(function, tasks, files):
            if isinstance(result, Failure):
                store.keep(runs[index], None, None, str(result))
            else:
                store.keep(runs[index], *result)

        failures = store.failures()
        measured = list({name: None for _, values in store.finished("outcomes") for name in values})
        outcomes = pd.DataFrame(
            {"scenario": run % len(scenarios), "iteration": run // len(scenarios)}
            | dict.fromkeys(measured, math.nan)
            | values
            | empty_groups(values, measured)
            for run, values in store.finished("outcomes")
        )
        errors = pd.DataFrame(failures.items(), columns=["RunId", "error"])
        # Summaries of fewer runs are removed now, in case the new ones are never written.
        derived = [f for f in results_in(folder, [folder / FILE_NAME]) if f.stem in _DERIVED]
        with output_folder(folder, True, derived) as draft:
            _write_results(draft / "results.csv", store, sweep, scenarios, measured)
            write_csv(errors, draft / "failures.csv")
    found = scenarios, outcomes, failures, len(done), store.other_version, notes
    result = SweepResult(folder, *found)
    result = replace(result, finding=report(result) or "")
    if runs and store.other_version:
        raise InputError(
            f"{folder} holds {len(done):,} of {len(done) + len(runs):,} runs, made by Kintown "
            f"{store.other_version}, and their tables are now written. This version's runs may "
            f"differ, so none were added. Finish the sweep with Kintown {store.other_version}, or "
            "run all of it again: choose another folder, or pass --overwrite."
        )
    return result


def _check(
    sweep: Sweep, scenarios: list[dict[str, Any]]
) -> tuple[list[dict[str, Any]], list[Path], list[str], list[Measure]]:
    """Check the scenarios, and return their arguments, input files, notes and users' measures."""
    start, saved, files, checked, notes, named = {}, None, set(), [], Counter(), set()
    first_draw = sweep.draws()[0]
    if sweep.checkpoint:
        start = {"checkpoint": os.path.abspath(Checkpoint.file(sweep.checkpoint))}
        saved, files = Checkpoint.read(sweep.checkpoint), {Path(start["checkpoint"])}
    for scenario in scenarios:
        given = sweep.settings | scenario
        if sweep.futures and not saved:
            given = {"start_seed": sweep.seed} | given
        try:
            plan = Plan.of(given | first_draw, saved)
        except InputError as error:
            values = ", ".join(f"{name}={value!r}" for name, value in scenario.items())
            raise InputError(f"With {values}: {error}" if values else str(error)) from None
        has_saved_inputs = saved and plan.sources.inputs == saved.state["sources"]["inputs"]
        has_new_rates = any(Settings.stage(name) == "rates" for name in given | first_draw)
        if not has_saved_inputs or has_new_rates:
            files.update(plan.sources.files)
        RelativeRisks.of(plan.sources.settings, {})  # Workers are given no functions.
        checked.append(start | Settings.plain(given))
        notes.update(dict.fromkeys(plan.notes, 1))
        if sweep.futures:
            notes[f"Counts are of agents, each for {plan.sources.scale:,.0f} people."] += 1
        named.update(plan.sources.settings.outcomes)
    lines = [
        f"Note{f' on {count:,} of {len(checked):,} scenarios' * (count < len(checked))}: {note}"
        for note, count in notes.items()
    ]
    return checked, sorted(files), lines, own_measures(named)


def _run(
    task: dict[str, Any], own: Sequence[Measure] = ()
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    MEASURES.update({each.name: each for each in own})
    settings = {name: value for name, value in task.items() if name != "every"}
    model = TownModel(**settings)
    first = model.steps + 1
    model.run_model()
    columns = model.datacollector.model_vars
    steps = [*range(0, model.steps, task["every"]), model.steps]
    outcomes = {
        name: sum(each[first:]) if name in EVENT_COLUMNS else each[-1]
        for name, each in columns.items()
    }
    kept = {name: [each[n] for n in steps] for name, each in columns.items()}
    groups = by_group(model, columns["year"][first - 1], model.settings.outcomes)
    for name, value in groups.items():  # Groups are measured in the last row only.
        outcomes[name], kept[name] = value, [None] * (len(steps) - 1) + [value]
    return outcomes, {"Step": steps} | kept


def _write_results(
    path: Path, store: Store, sweep: Sweep, scenarios: Sequence[dict[str, Any]], measured: list[str]
) -> None:
    def rows(run: int, steps: dict[str, list[Any]]) -> list[dict[str, Any]]:
        iteration, scenario = divmod(run, len(scenarios))
        given = sweep.settings | scenarios[scenario]
        shared = {k: str(v) if isinstance(v, _NOT_A_CELL) else v for k, v in given.items()}
        draw = draws[iteration]
        shared |= {"RunId": run, "iteration": iteration, "rng": draw["seed"], **draw}
        by_step = zip(*steps.values(), strict=True)
        found = [shared | dict(zip(steps, row, strict=True)) for row in by_step]
        found[-1] |= empty_groups(found[-1], measured)
        return found

    draws = sweep.draws()
    settings = [*sweep.settings, *scenarios[0], *(name for name in draws[0] if name != "seed")]
    columns = ["RunId", "iteration", "Step", *settings, "rng", "seed", *measured]
    finished = store.finished("steps")
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(pd.DataFrame(columns=columns), file)
        while some := list(islice(finished, _RUNS_WRITTEN_AT_ONCE)):
            table = pd.DataFrame([row for run in some for row in rows(*run)], columns=columns)
            write_csv(table, file, header=False)
