"""What studies used before the catalogue of measures, and before each report had a template."""

from collections.abc import Sequence
from pathlib import Path

from ..experiments.reports import Section
from ..experiments.reports.pages import write_page
from ..model.measures.frames import COUNTS

COLUMNS = tuple(COUNTS)


OUTCOMES = ["population", "births", "deaths"]


def write_report(
    path: Path,
    title: str,
    sections: Sequence[Section],
    result: str = "",
    sources: Sequence[str] = (),
) -> None:
    """Write a page that opens with the `result` and ends with the `sources`. Text is escaped."""
    write_page(path, "report.html", title=title, sections=sections, result=result, sources=sources)
