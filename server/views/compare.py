"""Two or three orders or scenarios, side by side."""

from functools import partial
from typing import Any

import solara

from ...experiments.reports import COLOURS
from .. import charts
from ..comparison import NO_THIRD, Comparison
from ..controls import ORDERS, dropdown
from ..session import Session
from ..widgets import Chart, Option, box, button, empty_panel, panel

_SCENARIOS: dict[str, dict[str, float]] = {
    "as set": {},
    "fertility -20%": {"fertility_scale": 0.8},
    "fertility +20%": {"fertility_scale": 1.2},
    "mortality -20%": {"mortality_scale": 0.8},
    "mortality +20%": {"mortality_scale": 1.2},
    "no migration": {"migration_scale": 0},
    "double migration": {"migration_scale": 2},
}
_SEEDS = [3, 5, 10]


@solara.component
def Form(session: Session) -> None:
    form = session.compare_form.value

    def choose(name: str, value: Any) -> None:
        session.compare_form.set(form | {name: value})

    def run() -> None:
        variants = {}
        for letter in "ABC":
            order, rates = form[letter], form[f"{letter} rates"]
            if order != NO_THIRD:
                named = "list" if "," in order else order
                label = f"{letter}: {named if rates == 'as set' else rates}"
                variants[label] = {"order": order, **_SCENARIOS[rates]}
        session.compare(variants, form["Seeds"])

    with panel("Compare", "tall"):
        box("quiet", tag="p", text="From the settings on the left, and the same first people.")
        for letter in "ABC":
            orders = [NO_THIRD, *ORDERS] if letter == "C" else ORDERS
            dropdown(f"{letter}: order", orders, form[letter], partial(choose, letter))
            if form[letter] != NO_THIRD:
                name = f"{letter} rates"
                dropdown(f"{letter}: rates", list(_SCENARIOS), form[name], partial(choose, name))
        dropdown("Seeds", _SEEDS, form["Seeds"], partial(choose, "Seeds"))
        button("Run comparison", run, color="primary")


def _outcome(comparison: Comparison, outcome: str) -> Option:
    runs, is_event = comparison.runs, outcome != "population"
    years = int(runs["year"].min()), int(runs["year"].max())
    lines: dict[str, Any] = {}
    bands: dict[str, Any] = {}
    for name, rows in runs[runs["year"] >= years[0] + is_event].groupby("variant", sort=False):
        by_year = rows.groupby("year")[outcome].agg(["mean", "min", "max"])
        lines[str(name)] = by_year["mean"].round().items()
        bands[str(name)] = by_year[["min", "max"]].astype(float).itertuples()
    dotted = []
    if comparison.projection and not is_event:
        dotted = [comparison.projection[0]]
        lines[dotted[0]] = comparison.projection[1]
    per_step = runs["year"].drop_duplicates().diff().max()
    unit = "People" if not is_event else "Events in 5 years" if per_step > 1 else "Events in a year"
    return charts.over_time(lines, unit, years, dotted, bands=bands, from_zero=False)


@solara.component
def Compare(session: Session) -> None:
    comparison = session.comparison.value
    with box("view", "with-form"):
        Form(session)
        if comparison is None:
            empty_panel("Results", "Lines will be means over the seeds, and bands their range.")
        else:
            for outcome in ("population", "deaths", "births"):
                with panel(f"{outcome.capitalize()}: mean and range"):
                    Chart(option=_outcome(comparison, outcome))
            orders = comparison.phases.items()
            with panel("Phases of a step"):
                with box("phases"):
                    for colour, (name, phases) in zip(COLOURS, orders, strict=False):
                        with box(style=f"--colour: {colour}"):
                            box(tag="b", text=name)
                            with box(tag="ol"):
                                for phase in phases[: len(phases) - len(comparison.common_end)]:
                                    box(tag="li", text=phase)
                if comparison.common_end:
                    box("quiet", text=f"Then, in each: {', '.join(comparison.common_end)}.")
