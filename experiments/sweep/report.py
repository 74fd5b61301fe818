"""A sweep's means, intervals, paired differences and bands, as tables and a report."""

import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from ...model import Settings
from ...model.measures.catalogue import MEASURES
from ...model.measures.frames import COUNTS
from ..reports import COLOURS, Section, charts, paragraphs, report_beside, sources_of, write_page
from ..reports.intervals import SOURCES, effect_in_words
from ..reports.words import file_names, heading, shown, style_of, with_margins
from .analysis import Analysis
from .spec import Sweep

_SHOWN = ["population", "births", "deaths", "households"]
_OVER_TIME = ["population", "households"]
_MOST_DRAWN, _MOST_ROWS, _MOST_MEASURES, _MOST_EFFECTS = 24, 200, 6, 3


def write_sweep_report(
    folder: Path,
    sweep: Sweep,
    scenarios: list[dict[str, Any]],
    outcomes: pd.DataFrame,
    failures: dict[int, str],
    other_version: str | None = None,
    results: Path | None = None,
    notes: Sequence[str] = (),
) -> str:
    """Write the tables and report.html, and return the finding that it opens with.

    `results` is the sweep's results.csv.
    """
    found = Analysis(outcomes, pd.DataFrame(sweep.draws()), len(scenarios))
    tables = {"summary": found.means, "differences": found.effects} if len(outcomes) else {}
    if tables and sweep.futures and results:
        tables |= {"spread": found.spread, "futures": found.bands_by_year(results)}
    varied: Any = pd.DataFrame(scenarios).map(lambda v: str(v) if isinstance(v, list | dict) else v)
    label = partial(varied.rename_axis("scenario").join, how="inner")

    finding, labels = "", [_label(each) for each in scenarios]
    with report_beside(folder, {k: label(v).reset_index() for k, v in tables.items()}) as report:
        measures = [name for name in outcomes.columns if name in MEASURES and name not in COUNTS]
        measures = measures[-_MOST_MEASURES:]  # Measures that the user named come last.
        page: dict[str, Any] = {"found": found, "labels": labels, "measures": measures}
        if tables:
            page["means"] = _means(found.means, sweep, scenarios, measures, is_paired=False)
            missing = found.runs.isna().sum()
            page["missing"] = ", ".join(f"{name} {n:,}" for name, n in missing.items() if n)
            if len(effects := found.effects):
                page["differences"] = _means(effects, sweep, scenarios, measures, is_paired=True)
        if "spread" in tables:
            page["spread"] = _spread(found, [*measures, *_SHOWN])
        if tables and results and len(scenarios) <= _MOST_DRAWN:
            page["over_time"] = _over_time(results, labels, measures, tables.get("futures"))
        finding = _finding(sweep, found, labels) if tables else "No run finished."
        page |= {"result": finding, "notes": notes, "other_version": other_version}
        page["errors"] = pd.DataFrame(failures.items(), columns=["RunId", "Error"])
        page["sources"] = sweep_sources(sweep, scenarios)
        write_page(report, "sweep.html", sweep=sweep, MOST_ROWS=_MOST_ROWS, **page)
    return finding


def sweep_sources(sweep: Sweep, scenarios: list[dict[str, Any]]) -> list[str]:
    if sweep.checkpoint:
        name = file_names(sweep.checkpoint)
        return [f"The run saved in {name}, whose report names its sources."]
    return sources_of({"future": sweep.futures} | sweep.settings | each for each in scenarios)


def _label(scenario: dict[str, Any]) -> str:
    parts = (f"no {k}" if v in ("", []) else f"{k} {shown(k, v)}" for k, v in scenario.items())
    return ", ".join(parts) or "the settings given"


def _finding(sweep: Sweep, found: Analysis, labels: list[str]) -> str:
    """The effects on the first measure named, or on the population, and then the levels."""
    name = [*Settings.of(sweep.settings).outcomes, "population"][0]
    pairs = (sweep.futures, "futures") if sweep.futures else (sweep.replicates, "replicates")
    known = found.effects[[name, f"{name}_margin"]].dropna(subset=name)
    effects = {
        scenario: effect_in_words(mean, margin, *pairs, style_of(name))
        for scenario, mean, margin in known[: 0 if sweep.ranges else _MOST_EFFECTS].itertuples()
    }
    values = {"sweep": sweep, "found": found, "labels": labels, "name": name, "effects": effects}
    return " ".join(paragraphs("text/sweep.html", **values))


def _band(row: pd.Series, percent: int, style: str) -> str:
    return f"{row[f'low_{percent}']:{style}} to {row[f'high_{percent}']:{style}}"


def _spread(found: Analysis, names: list[str]) -> pd.DataFrame:
    spread: Any = found.spread
    return pd.DataFrame(
        {"scenario": scenario, "measure": heading(name), "median": format(row["median"], style)}
        | {f"{percent}% band": _band(row, percent, style) for percent in (80, 95)}
        | {
            f"from {SOURCES[source]}": "" if pd.isna(share) else f"{share:.0%}"
            for source, share in zip(found.draws.columns, row.filter(like="_share"), strict=True)
        }
        for (scenario, name), row in spread.iterrows()
        if name in names and (style := style_of(name))
    )


def _over_time(
    results: Path, labels: list[str], measures: list[str], bands: pd.DataFrame | None
) -> Section:
    section, measures = Section("Over time"), [*measures, *_OVER_TIME]
    if bands is None:
        steps = pd.read_csv(results, usecols=["RunId", "year", *measures])
        means = steps.groupby([steps["RunId"] % len(labels), "year"]).mean()
    else:
        means = bands["median"].unstack("measure")
    if len(labels) > len(COLOURS):
        section.paragraphs.append("The highest and the lowest at the end are named.")
    for outcome in means.dropna(axis=1, how="all").columns.intersection(measures, sort=False):
        lines: dict[Any, Any] = dict(list(means[outcome].dropna().groupby(level=0)))
        by_end = sorted(lines, key=lambda scenario: lines[scenario].iloc[-1])
        named = list(lines) if len(labels) <= len(COLOURS) else [by_end[0], by_end[-1]]
        with section.chart(heading(outcome), "Year", heading(outcome)) as axes:
            for scenario, line in lines.items():
                style: dict[str, Any] = {"color": "0.8", "zorder": 1}
                if scenario in named:
                    style = {"label": textwrap.shorten(labels[scenario], 60, placeholder="…")}
                (drawn,) = axes.plot(line.index.get_level_values("year"), line, **style)
                if bands is not None and scenario in named:
                    own = bands.xs(scenario).xs(outcome, level="measure")
                    for n in (80, 95):
                        charts.shade(axes, drawn, own[f"low_{n}"], own[f"high_{n}"])
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
            charts.fit_to_labels(axes, 3.6 + 0.22 * len(named))
    return section


def _means(
    table: Any, sweep: Sweep, scenarios: list[dict[str, Any]], measures: list[str], is_paired: bool
) -> Section:
    """List the means. Draw a row for each of a few scenarios, or plot them against each setting."""
    first = table[:_MOST_ROWS]
    cells = {"scenario": [f"{n}: {_label(scenarios[n])}" for n in first.index]}
    for name in (*measures, *_SHOWN):
        cells[name] = with_margins(name, first[name], first[f"{name}_margin"])
    section = Section("Paired differences" if is_paired else "Means", tables=[pd.DataFrame(cells)])

    own, dots = [scenarios[n] for n in table.index], {"fmt": "o", "markersize": 4, "elinewidth": 1}
    has_rows = not sweep.ranges and len(scenarios) <= _MOST_DRAWN
    for outcome in [*measures, *(_SHOWN if has_rows else _SHOWN[:2])]:
        means, margins = table[outcome], table[f"{outcome}_margin"].fillna(0)
        title = heading(f"difference in {outcome}" if is_paired else outcome)
        if has_rows:
            labels = [textwrap.fill(_label(each), 28, max_lines=4) for each in own]
            with section.chart(title, title, "") as axes:
                axes.errorbar(means, range(len(own)), xerr=margins, **dots)
                axes.set_yticks(range(len(own)), labels)
                axes.set_ylim(len(own) - 0.5, -0.5)
                axes.xaxis.set_major_locator(MaxNLocator(4))
                if is_paired:
                    axes.axvline(0, color="0.4", linewidth=1)
                lines = 2 + max(each.count("\n") for each in labels)
                charts.fit_to_labels(axes, 0.9 + len(own) * 0.2 * lines)
            continue
        for name in list(own[0])[-6:]:
            places = [each[name] for each in own]
            if not all(isinstance(each, int | float) for each in places):
                places = [shown(name, each) for each in places]
            with section.chart(f"{title}, by {name}", name, title) as axes:
                axes.errorbar(places, means, margins, **dots)
                if is_paired:
                    axes.axhline(0, color="0.4", linewidth=1)
    return section
