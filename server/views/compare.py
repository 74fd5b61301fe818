"""A run beside its baseline, or two or three orders or scenarios side by side."""

from functools import partial
from typing import Any

import solara

from ...experiments.reports import COLOURS
from ...experiments.reports.intervals import what_is_covered
from ...model.measures.kin import USUAL_KINDS
from .. import charts
from ..charts.timeline import unit_for
from ..choices import WORDS
from ..comparison import BASELINE, NO_THIRD, SCENARIOS, SHARES_OF_THE_OLD, Comparison
from ..controls import ORDERS
from ..session import Session
from ..widgets import Option, box, button, draw, dropdown, panel
from .population import marks_of

_SEEDS = [3, 5, 10]
_TITLES: dict[str, str] = WORDS["compared"]


@solara.component
def Form(session: Session) -> None:
    form = session.compare_form.value

    def choice(label: str, name: str, items: list[Any]) -> None:
        keep = session.compare_form.set
        dropdown(label, items, form[name], lambda value: keep(form | {name: value}), wide=True)

    def run() -> None:
        variants = {}
        for letter in "ABC":
            order, rates = form[letter], form[f"{letter} rates"]
            if order != NO_THIRD:
                named = "list" if "," in order else order
                label = f"{letter}: {named if rates == 'as set' else rates}"
                variants[label] = {"order": order, **SCENARIOS[rates]}
        session.compare(variants, form["Seeds"])

    baseline = partial(session.compare, BASELINE, 3)
    with panel("Compare", "tall"):
        box("quiet", text="Your run to its end, beside the same with every rate at 100%.")
        button("Compare my run with its baseline", baseline, color="primary")
        box(tag="h3", text="Or other orders and rates")
        with box("fields"):
            for letter in "ABC":
                orders = [NO_THIRD, *ORDERS] if letter == "C" else ORDERS
                choice(f"{letter}: order", letter, orders)
                if form[letter] != NO_THIRD:
                    choice(f"{letter}: rates", f"{letter} rates", list(SCENARIOS))
        choice("Seeds", "Seeds", _SEEDS)
        button("Run comparison", run)
        box("quiet", text="All use your settings. A line is the seeds' mean, a band their range.")


def _over_time(comparison: Comparison, outcome: str, marks: list[tuple[float, str]]) -> Option:
    runs, is_event = comparison.runs, outcome in ("births", "deaths")
    years = int(runs["year"].min()), int(runs["year"].max())
    if is_share := outcome in SHARES_OF_THE_OLD:
        unit, values = "% of those 65 or over", 100 * runs[outcome]
    elif outcome == "household_size":
        unit, values = "People", runs["population"] / runs["households"]
    else:  # Counts are of real people, in the units of the Population tab.
        size, unit = unit_for(
            (runs["population"] * runs["scale"]).iloc[0] / (50 if is_event else 1)
        )
        step = runs["year"].drop_duplicates().diff().max() if is_event else 1
        unit, values = unit + " a year" * is_event, runs[outcome] * runs["scale"] / size / step
    runs = runs.assign(**{outcome: values})
    lines: dict[str, Any] = {}
    bands: dict[str, Any] = {}
    for name, rows in runs[runs["year"] >= years[0] + is_event].groupby("variant", sort=False):
        by_year = rows.groupby("year")[outcome].agg(["mean", "min", "max"]).astype(float)
        lines[str(name)] = by_year["mean"].items()
        bands[str(name)] = by_year[["min", "max"]].itertuples()
    dotted = []
    if comparison.projection and outcome == "population":
        dotted = [comparison.projection[0]]
        times = values.iloc[0] / comparison.runs["population"].iloc[0]
        lines[dotted[0]] = [(year, people * times) for year, people in comparison.projection[1]]
    return charts.over_time(lines, unit, years, dotted, marks, bands, from_zero=is_share)


def _chart(comparison: Comparison, name: str, marks: list[tuple[float, str]]) -> Option:
    if name == "pyramid":
        shares = {k: 100 * each / max(each.sum(), 1) for k, each in comparison.pyramids.items()}
        return charts.outlines(shares, "%")
    if name == "kin":
        return charts.by_category(USUAL_KINDS, comparison.kin, "", "Mean number, where known")
    return _over_time(comparison, name, marks)


def _phases(comparison: Comparison) -> None:
    with box("phases"):
        for colour, (name, phases) in zip(COLOURS, comparison.phases.items(), strict=False):
            with box(style=f"--colour: {colour}"):
                box(tag="b", text=name)
                with box(tag="ol"):
                    for phase in phases[: len(phases) - len(comparison.common_end)]:
                        box(tag="li", text=phase)
    if comparison.common_end:
        box("quiet", text=f"Then, in each: {', '.join(comparison.common_end)}.")


@solara.component
def Compare(session: Session) -> None:
    state, comparison = session.state.value, session.comparison.value
    lesson = state.lesson
    if lesson and not (state.compared and state.compared.variants == lesson.variants):
        lesson = None
    with box("view", "" if lesson else "with-form"):
        if not lesson:
            Form(session)
        if comparison is None:
            same = "Your run is its own baseline so far. Move one of the rates first."
            with panel("Results", "broad", "results"):
                text = same if state.is_its_own_baseline else "The charts will be here."
                box("quiet", tag="p", text=text)
                if state.compared and not (session.work.value or state.is_its_own_baseline):
                    button("Compare again", partial(session.compare, *state.compared))
            return
        years = comparison.runs["year"]
        if not lesson:
            with panel(f"Difference in population in {int(years.max())}", "results"):
                for effect in comparison.effects("population"):
                    box(tag="p", text=effect)
                box("quiet", text=what_is_covered(subject="The intervals and bands"))
        for name in lesson.charts if lesson and lesson.charts else _TITLES:
            title = _TITLES[name].format(start=int(years.min()), end=int(years.max()))
            if name != "phases":
                with panel(title, "results", "ages" * (name == "pyramid")):
                    draw(_chart(comparison, name, marks_of(session.model)))
            elif len(set(map(tuple, comparison.phases.values()))) > 1:
                with panel(title, "broad"):
                    _phases(comparison)
