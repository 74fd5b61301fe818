"""Which settings matter: one at a time, by Morris's method, or by Sobol's.

For k settings, `one-at-a-time` takes 2k points, `morris` (k + 1) * samples with 10 samples by
default, and `sobol` (k + 2) * samples with 64. Effects are of the mean over replicates, and need
every run to have finished. Those that rest on a run with no value are blank: all of the outcome's
under `morris` and `sobol`, and that setting's under `one-at-a-time`.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError, unknown
from ...base.folders import output_folder
from ...base.units import Floats
from ...model import Settings
from ...model.measures.catalogue import find_measure, recorded
from ...model.measures.frames import COUNTS
from ..reports import Section, paragraphs, report_beside, row_means, write_page
from ..runner import Runner
from . import SweepResult, run_scenarios
from .groups import check_grouped, parts_of
from .report import sweep_sources
from .spec import Sweep

METHODS = {
    "one-at-a-time": "the change from the low to the high end, with the others at their middles",
    "morris": "mu*, the mean absolute change over a setting's whole range",
    "sobol": "the total index: the share of variance that involves the setting",
}
_SAMPLES = {"one-at-a-time": 1, "morris": 10, "sobol": 64}


@dataclass(frozen=True)
class Sensitivity:
    runs: SweepResult
    effects: pd.DataFrame
    """By outcome and setting: `effect`, its 95% `margin`, and `rank`. Empty if runs failed.

    An effect is NaN if a run that it rests on gave no value. `missing` counts such runs.
    """
    seed_shares: dict[str, float]
    """For each outcome: the share of the runs' variance that is sampling error."""

    def findings(self) -> list[str]:
        """For each outcome: the settings' effects, and the share of sampling error."""
        return paragraphs("text/sensitivity.html", **vars(self))


def run_sensitivity(
    sweep: Sweep,
    folder: str | Path,
    method: str = "morris",
    outcomes: Sequence[str] = ("population",),
    runner: Runner | None = None,
    overwrite: bool = False,
) -> Sensitivity:
    """Vary the sweep's `ranges`. Like a sweep, it resumes from what `folder` holds."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    sweep = _recording(sweep, outcomes)
    if not sweep.ranges or sweep.grid or sweep.futures or sweep.replicates < 2:
        raise InputError(
            "Sensitivity analysis needs [ranges], no [grid] or futures, and replicates = 2 or more "
            "to tell the seed's share."
        )
    samples = sweep.samples or _SAMPLES[method]
    is_power_of_2 = not samples & (samples - 1)
    if method != "one-at-a-time" and (samples < 4 or (method == "sobol" and not is_power_of_2)):
        raise InputError(f"samples must be at least 4, and for sobol a power of 2, not {samples}.")
    sweep.check(samples * (len(sweep.ranges) + 2))

    names = list(sweep.ranges)
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    scenarios = sweep.at(_design(method, problem, samples, sweep.seed))
    runs = run_scenarios(sweep, scenarios, Path(folder), runner, overwrite)
    if runs.failures:
        return Sensitivity(runs, pd.DataFrame(columns=["outcome"]), {})

    for outcome in filter(parts_of, set(outcomes) - set(runs.outcomes)):
        raise unknown("outcome", outcome, list(filter(parts_of, runs.outcomes.columns)))

    # This design has no random points, so the stored scenarios must be exactly these.
    is_other_design = method == "one-at-a-time" and runs.scenarios != scenarios
    if is_other_design or set(outcomes) - set(runs.outcomes):
        raise InputError(
            f"The runs in {folder} were not made for this method and these outcomes. Choose "
            "another folder, or pass --overwrite to start again."
        )

    low, high = np.transpose([sweep.ends(name) for name in names])
    points = (pd.DataFrame(runs.scenarios).to_numpy(float) - low) / (high - low)
    effects, seed_shares = [], {}
    for outcome in dict.fromkeys(outcomes):
        by_run = runs.outcomes.pivot(index="scenario", columns="iteration", values=outcome)
        values = by_run.to_numpy(float)
        measures = _analyse(method, problem, points, values, sweep.seed)
        table = pd.DataFrame({"outcome": outcome, "setting": names} | measures)
        table["rank"] = table["effect"].abs().rank(ascending=False, method="min")
        table["missing"] = np.isnan(values).sum()
        effects.append(table.sort_values("rank", kind="stable"))
        by_seed, by_settings = values.var(axis=1, ddof=1).mean(), values.mean(axis=1).var()
        # A scenario's mean still holds some sampling error.
        total = by_seed + max(by_settings - by_seed / sweep.replicates, 0)
        seed_shares[outcome] = float(by_seed / total) if total else 0.0
    result = Sensitivity(runs, pd.concat(effects, ignore_index=True), seed_shares)
    _write(result, method, sweep)
    return result


def _recording(sweep: Sweep, outcomes: Sequence[str]) -> Sweep:
    """The sweep, with any of these outcomes that its runs would lack added to its settings."""
    given, lacking = Settings.of(sweep.settings), []
    for outcome in outcomes:
        name, *group = parts_of(outcome) or (outcome,)
        if group and not sweep.checkpoint:  # A checkpoint may bring its own groups.
            check_grouped(outcome, given)
        present = (*COUNTS, *(given.outcomes if group else recorded(given)))
        if find_measure(name).name not in present:
            lacking.append(name)
    named = {"outcomes": [*given.outcomes, *lacking]} if lacking else {}
    return sweep.model_copy(update={"settings": sweep.settings | named})


def _design(method: str, problem: dict[str, Any], samples: int, seed: int) -> Floats:
    if method == "one-at-a-time":
        steps = np.eye(problem["num_vars"]) / 2
        return 0.5 + np.vstack([-steps, steps])
    from SALib.sample import morris, sobol

    if method == "morris":
        return morris.sample(problem, samples, seed=seed + 1)
    return sobol.sample(problem, samples, calc_second_order=False, seed=seed + 1)


def _analyse(
    method: str, problem: dict[str, Any], points: Floats, values: Floats, seed: int
) -> dict[str, Any]:
    """Estimate the effects. `values` has a row for each point and a column for each replicate."""
    if method == "one-at-a-time":
        low, high = np.split(values, 2)
        gaps = high - low
        gaps[np.isnan(gaps).any(axis=1)] = np.nan
        return row_means(gaps)
    from SALib.analyze import sobol

    means = values.mean(axis=1)
    if np.isnan(means).any():  # The settings decide which runs have none, so the rest are biased.
        return {"effect": np.nan, "margin": np.nan}
    if not np.ptp(means):
        return {"effect": 0.0, "margin": 0.0}
    if method == "morris":
        return _elementary_effects(points, means)
    with warnings.catch_warnings(action="ignore"):
        found = sobol.analyze(problem, means, calc_second_order=False, seed=seed + 1)
    names = {"effect": "ST", "margin": "ST_conf", "first_order": "S1"}
    names["first_order_margin"] = "S1_conf"
    return {ours: np.asarray(found[theirs]) for ours, theirs in names.items()}


def _elementary_effects(points: Floats, means: Floats) -> dict[str, Floats]:
    """Morris's statistics. Each change is divided by the step that was really taken.

    SALib would assume the design's own steps, but those of a whole number are rounded.
    """
    settings = points.shape[1]
    steps = np.diff(points.reshape(-1, settings + 1, settings), axis=1)
    changes = np.diff(means.reshape(-1, settings + 1), axis=1)
    effects = np.take_along_axis(changes, np.abs(steps).argmax(axis=1), 1) / steps.sum(axis=1)
    moments = {"mu": effects.mean(axis=0), "sigma": effects.std(axis=0, ddof=1)}
    return row_means(np.abs(effects).T) | moments


def _write(result: Sensitivity, method: str, sweep: Sweep) -> None:
    shares = result.effects["outcome"].map(result.seed_shares)
    tables = {"sensitivity": result.effects.assign(seed_share=shares)}
    with output_folder(result.runs.folder, True) as draft, report_beside(draft, tables) as report:
        measured = result.effects.dropna(subset="effect")
        by_size = measured.query("effect != 0").sort_values("effect", key=abs, ascending=False)
        page = {"study": result, "largest": by_size.drop_duplicates("outcome").sort_index()}
        page |= {"sections": _sections(measured), "sources": sweep_sources(sweep, [{}])}
        write_page(report, "sensitivity.html", method=method, METHODS=METHODS, **page)


def _sections(effects: pd.DataFrame) -> list[Section]:
    sections = []
    for outcome, rows in effects.groupby("outcome", sort=False):
        section = Section(str(outcome).capitalize(), tables=[rows.drop(columns="outcome")])
        sections.append(section)
        with section.chart(f"Effects on {outcome}", "Effect", "") as axes:
            axes.barh(rows["setting"], rows["effect"], xerr=rows["margin"])
            axes.invert_yaxis()
            axes.figure.subplots_adjust(left=0.36)
    return sections
