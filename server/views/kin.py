"""Households and kin."""

import numpy as np
import solara

from ...agents.state.households import TYPES
from ...model.measures.kin import USUAL_KINDS
from .. import charts
from ..session import Session
from ..widgets import Chart, box, panel
from .population import series_chart

_SAMPLE = 5_000  # Enough for a smooth chart, and quick at any size.


@solara.component
def Kin(session: Session) -> None:
    session.version.get()
    with session.lock:
        model, table = session.model, session.model.population.households
        homes, people = table.current(), model.population.living()
        sizes = np.bincount(np.minimum(table.size[homes], 7), minlength=8)[1:]
        types = np.bincount(table.types(homes), minlength=len(TYPES))
        kin = model.kin.by_age(USUAL_KINDS, ids=people[:: 1 + len(people) // _SAMPLE]).loc[:95]
        old = series_chart(model, ["no child", "no close kin"], "% of those 65 or over", 100)
    ages, lines = list(map(str, kin.index)), {kind: kin[kind] for kind in USUAL_KINDS}
    percent, unit = 100 / max(len(homes), 1), "% of households"
    with box("view", "halves"):
        with panel("Old without family"):
            Chart(option=old)
        with panel("Living kin by age"):
            Chart(option=charts.by_category(ages, lines, "Age (years)", "Mean number", "line"))
            box("quiet", text="People who may have kin unknown to the run are left out.")
        with panel("Household sizes"):
            labels = [*"123456", "7+"]
            Chart(option=charts.by_category(labels, {"share": sizes * percent}, "People", unit))
        with panel("Household types"):
            Chart(option=charts.by_category(TYPES, {"share": types * percent}, "", unit))
