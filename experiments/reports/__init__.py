"""Self-contained HTML reports: sections of SVG charts and tables, which `pages` lays out."""

import base64
import html
import logging
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...base.folders import write_csv
from .colours import COLOURS
from .intervals import listed, means_with_margins, row_means
from .pages import paragraphs, sources_of, write_page
from .words import defined, heading, shown, with_margins

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_NO_REPORT = '<!doctype html>\n<meta charset="utf-8">\n<title>No report</title>\n'


@dataclass
class Section:
    """A heading with paragraphs, charts and tables under it."""

    heading: str
    paragraphs: list[str] = field(default_factory=list)
    charts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[pd.DataFrame] = field(default_factory=list)

    def add_chart(self, title: str, svg: str) -> None:
        self.charts.append((title, base64.b64encode(svg.encode()).decode()))

    def chart(self, title: str, x: str, y: str) -> AbstractContextManager["Axes"]:
        """Give Matplotlib axes to draw on. The chart joins the section when the block ends."""
        from .figures import drawing  # Workers start sooner without Matplotlib.

        return drawing(x, y, partial(self.add_chart, title))


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write each table in the folder, as a CSV file of its name."""
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


@contextmanager
def report_may_fail(path: Path) -> Iterator[None]:
    """Keep the tables if the report fails: the error is logged, and written at `path`."""
    try:
        yield
    except Exception as error:
        message = (  # `path` may be in a draft folder, so only its name is given.
            f"{path.name} could not be made ({type(error).__name__}: {error}). "
            "The results are still written as tables."
        )
        logging.getLogger("kintown").warning(message)
        with suppress(OSError):
            path.write_text(f"{_NO_REPORT}<p>{html.escape(message)}</p>\n", "utf-8", "replace")


@contextmanager
def report_beside(folder: Path, tables: Mapping[str, pd.DataFrame]) -> Iterator[Path]:
    """Write the tables, and yield the path of their report. They are kept if the block fails."""
    write_tables(folder, tables)
    with report_may_fail(report := folder / "report.html"):
        yield report


def where_to_look(folder: Path) -> str:
    """A command's last line, which offers the report only if there is one."""
    path = folder / "report.html"
    with suppress(OSError), path.open(encoding="utf-8", errors="replace") as page:
        if not _NO_REPORT.startswith(page.read(len(_NO_REPORT))):
            return f"Open {path}"
    return f"The tables are in {folder}, without a report."
