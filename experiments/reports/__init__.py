"""Self-contained HTML reports: Matplotlib charts in a Jinja page."""

import base64
import html
import io
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from cycler import cycler
from jinja2 import Environment, FileSystemLoader
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .tables import Table

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""

_STYLE: Any = {
    "svg.hashsalt": "kintown",  # The same run then gives the same bytes.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 10,
    "axes.titley": 1,  # A fixed place saves measuring.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 10),
    "legend.frameon": False,
    "legend.columnspacing": 1,
}
_DRAWING = threading.RLock()  # Matplotlib's settings are global, so threads take turns.
_NO_REPORT = '<!doctype html>\n<meta charset="utf-8">\n<title>No report</title>\n'


@dataclass
class Section:
    """A heading with paragraphs, charts and tables under it."""

    heading: str
    paragraphs: list[str] = field(default_factory=list)
    charts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[pd.DataFrame] = field(default_factory=list)

    @contextmanager
    def chart(self, title: str, x: str, y: str) -> Iterator[Axes]:
        """Axes to draw on. The chart joins the section when the block ends."""
        with _DRAWING, mpl.rc_context(_STYLE):
            figure = Figure(figsize=(5.4, 4))
            figure.subplots_adjust(left=0.17, right=0.97, top=0.88, bottom=0.13)
            axes = figure.add_subplot(xlabel=x, ylabel=y)
            if x == "Year":
                axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
            yield axes
            if axes.get_legend_handles_labels()[0] and axes.get_legend() is None:
                axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0)
            svg = io.BytesIO()
            figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        self.charts.append((title, base64.b64encode(svg.getvalue()).decode()))


def write_report(
    path: Path,
    title: str,
    sections: Sequence[Section],
    result: str = "",
    sources: Sequence[str] = (),
) -> None:
    """It opens with the `result` and ends with the `sources`. Users' text stays text."""
    sections = [*sections, Section("Sources", list(sources))] if sources else sections
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    templates = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page = templates.get_template("report.html")
    tables = [[Table.of(each) for each in section.tables if len(each)] for section in sections]
    parts = {"title": title, "result": result, "sections": sections, "tables": tables}
    path.write_text(page.render(**parts, version=version("kintown")), "utf-8")


@contextmanager
def report_may_fail(path: Path) -> Iterator[None]:
    """An error in the block costs only the report: it is logged, and `path` says what it was."""
    try:
        yield
    except Exception as error:
        # `path` may be in a draft folder, so only its name is worth giving.
        message = (
            f"{path.name} could not be made ({type(error).__name__}: {error}). "
            "The results are still written as tables."
        )
        logging.getLogger("kintown").warning(message)
        with suppress(OSError):
            path.write_text(f"{_NO_REPORT}<p>{html.escape(message)}</p>\n", "utf-8", "replace")


def where_to_look(folder: Path) -> str:
    """A command's last line, which offers the report only if there is one."""
    path = folder / "report.html"
    with suppress(OSError), path.open(encoding="utf-8", errors="replace") as page:
        if not _NO_REPORT.startswith(page.read(len(_NO_REPORT))):
            return f"Open {path}"
    return f"The tables are in {folder}, without a report."
