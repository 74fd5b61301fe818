"""Upload census tables, build households, see the fit and run from them."""

from functools import partial

import solara

from ...experiments.census import Census as Synthesis
from .. import charts
from ..controls import dropdown
from ..session import Session
from ..uploads import LARGEST_UPLOAD, METHODS, MOST_SYNTHESISED, receive, synthesise
from ..widgets import Chart, Option, Upload, box, button, empty_panel, panel

_MOST_POINTS = 600


def _fit(census: Synthesis, table: str) -> Option:
    cells = census.cells[census.cells["table"] == table]
    cells = cells[:: 1 + len(cells) // _MOST_POINTS]
    return charts.against_diagonal(
        cells[["raw", "made"]].to_numpy(), "Count in the census", "Count made"
    )


@solara.component
def Census(session: Session) -> None:
    choice, set_choice = solara.use_state(next(iter(METHODS)))
    area, set_area = solara.use_state("")
    method, uploads, result = METHODS[choice], session.uploads.value, session.census.value

    def run_from_it() -> None:
        with session.showing_errors():
            kept = {"country": None, "initial_population": None, "people": str(result[1])}
            session.start(session.settings.peek() | kept)
            session.tab.set("Population")

    with box("view", "with-form"):
        with panel("Census tables", "tall"):
            dropdown("Method", list(METHODS), choice, set_choice)
            for table, label in method.tables.items():
                chosen = uploads[table][0] if table in uploads else ""
                Upload(
                    label=label,
                    chosen=chosen,
                    limit=LARGEST_UPLOAD,
                    event_upload=partial(receive, session, table),
                ).key(table)
            solara.v.TextField(
                label="One area only (optional)",
                v_model=area,
                on_v_model=set_area,
                dense=True,
                outlined=True,
                hide_details=True,
            )
            button(
                "Synthesise",
                partial(synthesise, session, method, area or "", False),
                color="primary",
            )
            button("Try invented tables", partial(synthesise, session, method, "", True))
            limits = f"Up to {LARGEST_UPLOAD >> 20} MB a file, and {MOST_SYNTHESISED:,} people."
            box("quiet", tag="p", text=limits)
        if result is None:
            empty_panel("Fit", "Upload CSV, Excel or Parquet tables, as they were published.")
        else:
            for table in result[0].cells["table"].unique()[:2]:
                with panel(f"Fit of {table}: one dot for each cell"):
                    Chart(option=_fit(result[0], table))
            with panel("Result", "broad"):
                with box("choices"):
                    for line in result[0].summary():
                        box(text=line)
                with box("row"):
                    button("Run from these people", run_from_it, color="primary")
