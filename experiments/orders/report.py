"""The files and the report of the order study. Every conclusion is computed from the runs."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...base.results import results_folder
from ..reports import COLOURS, Section, charts, report_may_fail, write_tables
from ..reports.pages import paragraphs, write_page
from .analysis import Analysis, is_before
from .study import REFERENCE, OrderStudy

_COLOUR = {"class 1": COLOURS[0], "class 2": COLOURS[1], "calendar": COLOURS[2], REFERENCE: "black"}


def write_order_study(
    study: OrderStudy, folder: str | Path, overwrite: bool = False, keep: Sequence[Path] = ()
) -> list[str]:
    """Write the tables and report.html, and return the conclusions.

    Overwriting removes the folder's earlier results, apart from inputs and the files to `keep`.
    """
    keep = [*keep, *study.files]
    tables, lines = {"runs": study.runs, "years": study.years}, []
    with results_folder(Path(folder), overwrite, keep) as draft:
        with report_may_fail(report := draft / "report.html"):
            analysis = Analysis(study.runs, study.years)
            tables |= _tables(analysis)
            lines = conclusions(analysis)
            classes = {kind: _classes(analysis, kind) for kind in analysis.classes}
            page = {"classes": classes, "bands": _bands(analysis), "bias": _bias(analysis)}
            page |= {"study": study, "analysis": analysis, "conclusions": lines}
            write_page(report, "orders.html", **page)
        write_tables(draft, tables)
    return lines


def _tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    precedence = pd.concat(c.precedence.assign(kind=kind) for kind, c in analysis.classes.items())
    return {
        "runs": analysis.runs,
        "bands": analysis.bands,
        "anova": analysis.variance,
        "precedence": precedence,
        "tests": analysis.comparisons,
        "bias": analysis.bias_by_order,
    }


def conclusions(analysis: Analysis) -> list[str]:
    """Sentences on what explains the classes, and on each kind of order's bias, spread and cost."""
    seconds = analysis.runs.groupby("kind")["seconds"].mean()
    return paragraphs(
        "text/orders.html",
        precedences={kind: _best_precedence(analysis, kind) for kind in analysis.classes},
        variance=analysis.variance.query("outcome == 'population'"),
        bias=analysis.bias_by_group.set_index("group").sort_index(),
        test=analysis.comparisons.set_index("against").loc["all fixed"],
        cost=seconds / max(seconds["fixed"], 1e-3),
        runs=analysis.runs,
    )


def _best_precedence(analysis: Analysis, kind: str) -> tuple[str, float, float, float]:
    """The rule, its agreement with the classes, and its effects on the size and the mean age."""
    first, second, agreement = analysis.classes[kind].precedence.iloc[0]
    runs = analysis.runs[analysis.runs["kind"] == kind]
    means = runs.groupby(is_before(runs["order"], first, second))[["population", "mean_age"]].mean()
    effects = means["population"].pct_change().iloc[-1], means["mean_age"].diff().iloc[-1]
    return f"{first} before {second}", agreement, *effects


def _classes(analysis: Analysis, kind: str) -> Section:
    classes, section = analysis.classes[kind], Section(f"Classes of {kind} orders")
    shares = enumerate(classes.explained, 1)
    x, y = (f"Component {n} ({share:.0%} of variance)" for n, share in shares)
    with section.chart("K-means classes on the principal components", x, y) as axes:
        for label, marker in ((1, "o"), (2, "^")):
            points = classes.components[classes.labels.to_numpy() == label]
            axes.plot(points[:, 0], points[:, 1], marker, markersize=3, label=f"class {label}")
    with section.chart("How many classes?", "Classes", "Share of variance within classes") as axes:
        axes.plot(range(1, len(classes.spread_left) + 1), classes.spread_left, "o-")
        axes.set_ylim(bottom=0)
    section.tables.append(classes.precedence)
    if kind == "calendar":
        runs = analysis.runs[analysis.runs["kind"] == kind]
        counts = pd.crosstab(runs["order"], runs["class"])
        section.tables.append(counts.add_prefix("class ").reset_index())
    return section


def _bands(analysis: Analysis) -> Section:
    section = Section("By year")
    for outcome in ("population", "deaths", "births"):
        unit = "People" if outcome == "population" else "Events a year"
        with section.chart(outcome.capitalize(), "Year", unit) as axes:
            for group, rows in analysis.bands.groupby("group"):
                rows, colour = rows if outcome == "population" else rows[1:], _COLOUR[str(group)]
                (line,) = axes.plot(rows["year"], rows[outcome], color=colour, label=group)
                charts.shade(axes, line, rows[f"{outcome}_low"], rows[f"{outcome}_high"])
    return section


def _bias(analysis: Analysis) -> Section:
    section = Section("Bias against daily steps")
    table = analysis.bias_by_order.merge(analysis.runs[["order", "group"]].drop_duplicates())
    with section.chart("Each order", "Bias in deaths (%)", "Bias in final population (%)") as axes:
        axes.axhline(0, color="0.8")
        axes.axvline(0, color="0.8")
        for group, rows in table.groupby("group"):
            colour = _COLOUR[str(group)]
            axes.plot(rows["deaths"], rows["population"], "o", color=colour, label=group)
    section.tables.append(table.filter(regex="^(order|group|population|births|deaths)").round(2))
    return section
