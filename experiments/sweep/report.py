"""A sweep's means, intervals and paired differences."""

from pathlib import Path
from typing import Any

import pandas as pd

from ...base.folders import write_csv
from ..reports import Section, report_may_fail, write_report
from ..reports.intervals import means_with_margins
from .spec import Sweep

_SHOWN = ["population", "births", "deaths", "households"]
_MOST_DRAWN, _MOST_ROWS = 24, 200


def write_sweep_report(
    folder: Path,
    sweep: Sweep,
    scenarios: list[dict[str, Any]],
    outcomes: pd.DataFrame,
    failures: dict[int, str],
    other_version: str | None = None,
) -> None:
    """Write summary.csv, differences.csv and report.html."""
    design = [
        f"Scenarios: {len(scenarios):,}. Replicates of each: {sweep.replicates:,}. Finished runs: "
        f"{len(outcomes):,}. Failed runs: {len(failures):,}. Events are totals over the run; the "
        "rest are at its end. Margins are half of a 95% interval over the replicates."
    ]
    if other_version:
        design.append(f"Kintown {other_version} made these runs.")
    tables = []
    if len(outcomes):
        varied = pd.DataFrame(scenarios).map(lambda v: str(v) if isinstance(v, list | dict) else v)
        varied = varied.rename_axis("scenario")
        keys = ["scenario", "iteration"]
        # A run that is not there counts as one that gave no value.
        planned = pd.MultiIndex.from_product([varied.index, range(sweep.replicates)], names=keys)
        runs = outcomes.set_index(keys).drop(columns="year").astype(float).reindex(planned)
        baseline = outcomes["scenario"].min()
        paired = runs.sub(runs.loc[baseline], level="iteration")
        paired = paired.drop(index=baseline, level="scenario")
        pairing = (
            f"Each scenario less scenario {baseline}, replicate by replicate. Both have the same "
            "seed, so some of their luck cancels."
        )
        for file, section, values in (
            ("summary", Section("Means", _gaps(runs)), runs),
            ("differences", Section("Paired differences", [pairing]), paired),
        ):
            table = varied.join(means_with_margins(values, "scenario"), how="inner")
            write_csv(table.reset_index(), folder / f"{file}.csv")
            tables.append((section, table))

    with report_may_fail(report := folder / "report.html"):
        settings = _table_of(sweep.settings, "Setting", "Value")
        sections = [Section("Design", design, tables=[settings])]
        if failures:
            sections.append(Section("Failed runs", tables=[_table_of(failures, "RunId", "Error")]))
        for section, table in tables:
            if len(table):
                sections.append(_section(section, sweep, table, list(scenarios[0])))
        write_report(report, "Kintown sweep", sections)


def _gaps(runs: pd.DataFrame) -> list[str]:
    counts = ", ".join(f"{name} {n:,}" for name, n in runs.isna().sum().items() if n)
    note = (
        f"Of {len(runs):,} runs, these many gave no value: {counts}. Means and differences leave "
        "them out, and the CSV files count them in columns that end in _missing."
    )
    return [note] if counts else []


def _table_of(values: dict[Any, Any], *columns: str) -> pd.DataFrame:
    return pd.DataFrame(values.items(), columns=list(columns), dtype=object)[:_MOST_ROWS]


def _section(section: Section, sweep: Sweep, table: pd.DataFrame, varied: list[str]) -> Section:
    for outcome in _SHOWN[:2] if sweep.ranges else _SHOWN:
        means, margins = table[outcome], table[f"{outcome}_margin"].fillna(0)
        for name in list(sweep.ranges)[:6] or ["scenario"]:
            with section.chart(outcome.capitalize(), name, outcome) as axes:
                places = table[name] if sweep.ranges else table.index
                axes.errorbar(places, means, margins, fmt="o", markersize=4, elinewidth=1)
                if not sweep.ranges and len(table) <= _MOST_DRAWN:
                    axes.set_xticks(table.index)
    shown = [column for name in _SHOWN for column in (name, f"{name}_margin")]
    listed = table[varied].join(table[shown].map("{:,.1f}".format)).replace("nan", "")
    section.tables.append(listed.reset_index()[:_MOST_ROWS])
    if len(table) > _MOST_ROWS:
        section.paragraphs.append(f"The first {_MOST_ROWS} are listed; the CSV file has them all.")
    return section
