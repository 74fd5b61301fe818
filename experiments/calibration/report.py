"""A calibration's files: the scenario, the tables and the report."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...model import Settings
from ...model.settings.scenarios import scenario_text
from ..reports import COLOURS, Section, report_beside, write_page
from .result import Fit
from .scales import Scales
from .spec import Calibration

_MOST_DRAWN = 20


def write_fit(folder: Path, calibration: Calibration, fit: Fit) -> None:
    (folder / "scenario.toml").write_text(scenario_text(Settings.of(fit.scenario)), "utf-8")
    with report_beside(folder, {"fit": fit.targets, "settings": fit.ranges}) as report:
        sections = {"targets": _targets(calibration, fit), "settings": _settings(calibration, fit)}
        write_page(report, "calibration.html", fit=fit, checks=calibration.checks, **sections)


def _targets(calibration: Calibration, fit: Fit) -> Section:
    table, seeds = fit.targets, calibration.checks
    shown = table.drop(columns=["missing", "missing_in_search"])
    section = Section("Targets", tables=[_readable(shown)])
    errors = table["error"] / table["tolerance"]
    worst = errors.abs().dropna().nlargest(_MOST_DRAWN).index.sort_values()
    title = "Errors" if len(table) <= _MOST_DRAWN else f"The {_MOST_DRAWN} largest errors"
    with section.chart(title, "Fitted minus target, in tolerances", "") as axes:
        axes.axvspan(-1, 1, color="0.9")
        margins = (table["margin"] / table["tolerance"]).fillna(0)
        names = [str(calibration.targets[index]) for index in worst]
        axes.errorbar(errors[worst], names, xerr=margins[worst], fmt="o")
        axes.set_ylim(len(names) - 0.5 if names else 1, -0.5)
        axes.figure.subplots_adjust(left=0.45)

    values = np.array([trial.values for trial in fit.trials])[:, None]
    misfit = pd.DataFrame(calibration.errors(values) ** 2).mean(axis=1) ** 0.5
    misfit.index += 1
    with section.chart("Each run's misfit", "Run", "Root mean square, in tolerances") as axes:
        axes.plot(misfit.iloc[:-seeds], ".", label="Search")
        axes.plot(misfit.iloc[-seeds:], "o", label="Fresh seeds")
        axes.set_ylim(0, 1.05 * max(1, misfit.max()))
        axes.locator_params("x", integer=True)
    return section


def _settings(calibration: Calibration, fit: Fit) -> Section:
    scales = Scales(calibration.ranges)
    section = Section("Settings", tables=[_readable(fit.ranges)])
    for name in calibration.ranges:
        with section.chart(name, "Run", "") as axes:
            tried = [trial.settings[name] for trial in fit.trials[: -calibration.checks]]
            axes.plot(range(1, len(tried) + 1), tried, ".", label="Tried")
            axes.axhline(fit.settings[name], color=COLOURS[1], label="Fitted")
            axes.locator_params("x", integer=True)
            for end in calibration.ranges[name]:
                axes.axhline(end, color="0.6", linestyle=":")
            if scales.is_log(name):
                axes.set_yscale("log")
                axes.set_yticks(np.geomspace(*calibration.ranges[name], 5))
                axes.yaxis.set_major_formatter("{x:.3g}")
                axes.minorticks_off()
    return section


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    words = table.map(lambda cell: ("no", "yes")[cell] if isinstance(cell, bool) else cell)
    return words.rename(columns=str.capitalize)
