"""The reports' words and layout, which are Jinja templates in templates/.

A study's page extends report.html. Sentences that are also printed or shown elsewhere are in text/.
Templates escape every value, so users' text stays text.
"""

import html
import re
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from . import words
from .intervals import listed, what_is_covered
from .tables import Table

_LOADER = FileSystemLoader(Path(__file__).parent / "templates")
_JINJA = Environment(loader=_LOADER, autoescape=True, undefined=StrictUndefined)
_JINJA.add_extension("jinja2.ext.do")
_JINJA.filters["fmt"] = format
_JINJA.tests["missing"] = pd.isna
_PARAGRAPH = re.compile(r"<p>(.*?)</p>", re.DOTALL)


def write_page(path: Path, template: str, /, **values: Any) -> None:
    """Write a report from its template, which has these `values` as variables."""
    page = _render(template, version=version("kintown"), **values)
    page = _PARAGRAPH.sub(lambda found: f"<p>{_unwrapped(found[1])}</p>", page)
    path.write_text(re.sub(r"\n\s+", "\n", page).lstrip(), "utf-8")


def paragraphs(template: str, /, **values: Any) -> list[str]:
    """Each paragraph of a template, as a line of plain text."""
    found = _PARAGRAPH.findall(_render(template, **values))
    return [html.unescape(_unwrapped(each)) for each in found]


def sources_of(runs: Iterable[Mapping[str, Any]]) -> list[str]:
    """The sources of data for runs with these settings, each listed once."""
    lines = (line for run in runs for line in paragraphs("text/sources.html", settings=run))
    return list(dict.fromkeys(lines))


def _render(template: str, /, **values: Any) -> str:
    helpers = {"words": words, "listed": listed, "what_is_covered": what_is_covered, "Table": Table}
    return _JINJA.get_template(template).render(helpers, sources_of=sources_of, **values)


def _unwrapped(text: str) -> str:
    return re.sub(r"\s*\n\s*", " ", text).strip()
