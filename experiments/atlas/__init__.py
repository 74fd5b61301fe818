"""Any measures for every UN country at chosen dates: a sweep with a scenario for each of those."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.errors import InputError
from ...base.folders import output_folder
from ...data.demography.countries import FIRST_YEAR, PERIOD, PERIODS
from ...data.sources.wpp import country_names, un_country
from ...model import Settings
from ...model.measures.catalogue import MEASURES, find_measure
from ...model.measures.frames import COUNTS, EVENT_COLUMNS
from ...model.notes import family_notes
from ...model.plan import Plan
from ...model.settings.kinds import is_a_scale
from ..reports import means_with_margins, report_beside
from ..runner import Runner
from ..sweep import Sweep, SweepResult, run_scenarios

YEARS = (1950, 2000, 2050, 2100)
_COLUMNS = ["country", "code", "year", "measure", "unit", "value", "margin", "runs", "families"]
_LAST_YEAR = FIRST_YEAR + PERIOD * PERIODS


def run_atlas(
    measures: Sequence[str],
    folder: str | Path,
    years: Sequence[int] = YEARS,
    countries: Sequence[str] = (),
    replicates: int = 4,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    runner: Runner | None = None,
    overwrite: bool = False,
) -> SweepResult:
    """Estimate measures for UN countries at chosen dates, and write atlas.csv and report.html.

    Each date has runs of its own, which grow their people through the century before it, so that
    every figure rests on the same `initial_population`. An atlas resumes as a sweep does.

    Args:
        measures: Names of measures, from `list_measures`.
        folder: The folder for the results. If it holds some of these runs, they are kept.
        years: Calendar years from 1950 to 2100. Each figure is for 1 January.
        countries: Names of UN countries. By default, all are run.
        replicates: The number of runs for each figure, at least 2.
        seed: The seed of the first replicate. Each later one adds 1.
        settings: Settings for every run, other than `country`, `start`, `end` and `outcomes`.
        runner: Where the runs take place. By default, there is one process for each core.
        overwrite: Whether to discard the runs that the folder holds.

    Returns:
        A `SweepResult`, with a scenario for each country and year. The means and their 95% margins
        are in atlas.csv, where counts are of real people.
    """
    from .report import write_atlas_report  # Workers start sooner without its libraries.

    names = [find_measure(name).name for name in Settings.of({"outcomes": measures}).outcomes]
    if not names or not years or not FIRST_YEAR <= min(years) <= max(years) <= _LAST_YEAR:
        raise InputError(f"An atlas needs a measure, and years from {FIRST_YEAR} to {_LAST_YEAR}.")
    if replicates < 2 or seed < 0:
        raise InputError("An atlas needs 2 or more replicates for its errors, and a seed from 0.")
    shared = {"order": "calendar", **(settings or {})}
    for name in shared.keys() & {"country", "start", "end", "outcomes"}:
        raise InputError(f"An atlas sets {name} itself. Give its countries, years and measures.")
    for name in Settings.of(shared).given():
        if is_a_scale(name) or name in ("changes", "relative_risks", "without"):
            raise InputError(
                f"An atlas grows each date's people through a past, on which {name} has no effect. "
                "Leave it out, or run a sweep over countries from one start."
            )
    sweep = Sweep(seed=seed, replicates=replicates, settings=shared | {"outcomes": names})
    revision = Settings.of(shared).revision
    places = [un_country(name, revision=revision).name for name in countries]
    scenarios = [  # One step gives the year's events and rates.
        {"country": place, "start": max(year - 1, FIRST_YEAR), "end": year}
        for place in sorted(set(places or country_names(revision).values()))
        for year in sorted(set(years))
    ]
    sweep.check(len(scenarios))

    def report(result: SweepResult) -> None:
        tables = {"atlas": _table(sweep, result, names)}
        with output_folder(result.folder, True) as draft, report_beside(draft, tables) as page:
            write_atlas_report(page, tables["atlas"], sweep, _with_shared_notes(result))

    result = run_scenarios(sweep, scenarios, Path(folder), runner, overwrite, report)
    return _with_shared_notes(result)


def _with_shared_notes(result: SweepResult) -> SweepResult:
    """Keep only the notes that hold for every country. The table has each country's own."""
    return replace(result, notes=[note for note in result.notes if note.startswith("Note: ")])


def _table(sweep: Sweep, result: SweepResult, names: list[str]) -> pd.DataFrame:
    runs = result.outcomes.reindex(columns=["scenario", *names]).astype(float)
    planned, rows = range(len(result.scenarios)), []
    means = means_with_margins(runs, "scenario").reindex(planned)
    counts = runs.groupby("scenario").count().reindex(planned, fill_value=0)
    for number, scenario in enumerate(result.scenarios):
        sources = Plan.of(sweep.settings | scenario).sources
        basis = " ".join(note.fact for note in family_notes(sources)) or "They are the preset's."
        place = scenario["country"], sources.country and sources.country.code, scenario["end"]
        for name in names:
            has_value = name not in EVENT_COLUMNS or scenario["start"] < scenario["end"]
            scale = (sources.scale if name in COUNTS else 1) if has_value else float("nan")
            value, margin = (means[each][number] * scale for each in (name, f"{name}_margin"))
            figures = value, margin, counts[name][number] * has_value
            rows.append((*place, name, MEASURES[name].unit, *figures, basis))
    return pd.DataFrame(rows, columns=_COLUMNS)
