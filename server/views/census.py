"""Upload census tables, build households, see the fit and run from them."""

from functools import partial

import solara

from ...experiments.census import Census as Synthesis
from .. import charts
from ..session import Session
from ..state import State
from ..uploads import LARGEST_UPLOAD, METHODS, most_synthesised, receive, remove, synthesise
from ..widgets import Field, Option, Upload, box, button, draw, dropdown, empty_panel, panel

_MOST_POINTS = 600
_KEPT = ("preset", "clock", "seed", "start", "end")


def _fit(census: Synthesis, table: str) -> Option:
    cells = census.cells[census.cells["table"] == table]
    points = cells[:: 1 + len(cells) // _MOST_POINTS][["raw", "made"]].to_numpy()
    return charts.against_diagonal(points, "Count in the census", "Synthetic count")


@solara.component
def Census(session: Session) -> None:
    choice, set_choice = session.kept("method", next(iter(METHODS)))
    area, set_area = session.kept("area", "")
    method, uploads, result = METHODS[choice], session.uploads.value, session.census.value

    def run_from_it() -> None:
        state = session.state.peek()
        kept = {k: v for k, v in state.settings.items() if k in _KEPT}
        settings = kept | {"people": str(result[1])}
        session.show(State(settings, before_lesson=state.before_lesson, before_run=state))

    with box("view", "with-form"):
        with panel("Census tables", "tall"):
            dropdown("Method", list(METHODS), choice, set_choice)
            for table, label in method.tables.items():
                chosen = uploads[table][0] if table in uploads else ""
                keep = partial(receive, session, table)
                field = Upload(label=label, chosen=chosen, limit=LARGEST_UPLOAD, event_upload=keep)
                field.key(table)
                if chosen:
                    options = {"small": True, "attributes": {"aria-label": f"Remove {chosen}"}}
                    button("Remove", partial(remove, session, table), **options).key(f"no {table}")
            Field("One area only (optional)", area, set_area).key("area")
            build = partial(synthesise, session, method)
            button("Synthesise", partial(build, area or "", False), color="primary")
            button("Try invented tables", partial(build, "", True))
            limits = f"Up to {LARGEST_UPLOAD >> 20} MB a file, and {most_synthesised():,} people."
            box("quiet", tag="p", text=limits)
        if result is None:
            empty_panel("Fit", "Upload CSV, Excel or Parquet tables, as they were published.")
        else:
            for table in result[0].cells["table"].unique()[:2]:
                with panel(f"Fit of {table}: one dot for each cell"):
                    draw(_fit(result[0], table))
            with panel("Result", "broad", "synthesised"):
                for line in result[0].summary():
                    box(tag="p", text=line)
                with box("row"):
                    button("Run from these people", run_from_it, color="primary")
