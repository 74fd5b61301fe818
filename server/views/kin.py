"""Households and kin."""

import numpy as np
import pandas as pd
import solara

from ...agents.state.households import TYPES
from ...experiments.family_report import family_sections
from ...experiments.reports import COLOURS
from ...model import TownModel
from ...model.measures.kin import USUAL_KINDS
from .. import charts
from ..choices import OLD_WITHOUT_KIN
from ..comparison import kin_by_age, kin_sample
from ..session import Session, view
from ..widgets import Option, box, draw, panel
from .population import series_chart

_UNKNOWN = "People who may have kin unknown to the run are left out."
_LOST = {"a grandparent": "grandparents", "a parent": "parents", "a sibling": "siblings"}
_LOST["a child"] = "children"
_SHADES = ["white", COLOURS[0], charts.INK]


@view
def Kin(session: Session) -> None:
    model, table = session.model, session.model.population.households
    homes = table.current()
    sizes = np.bincount(np.minimum(table.size[homes], 7), minlength=8)[1:]
    types = np.bincount(table.types(homes), minlength=len(TYPES))
    kin = kin_by_age(model).loc[:95]
    old = series_chart(model, list(OLD_WITHOUT_KIN), "% of those 65 or over", 100)
    losses, contacts = _losses(model).loc[:95], model.contacts(width=10, oldest=80)
    scorecards = family_sections(model)
    ages, lines = list(map(str, kin.index)), {kind: kin[kind] for kind in USUAL_KINDS}
    percent, unit = 100 / max(len(homes), 1), "% of households"
    with box("view"):
        with panel(f"Old without family, {session.since_the_start}"):
            draw(old)
            box("quiet", text=f"Close kin are a partner, child, sibling or parent. {_UNKNOWN}")
        with panel(f"Living kin by age in {session.when}"):
            draw(charts.by_category(ages, lines, "Age (years)", "Mean number", "line"))
            box("quiet", text=f"Kin who have emigrated are not counted. {_UNKNOWN}")
        with panel(f"Kin lost by age in {session.when}"):
            labels, shares = list(map(str, losses.index)), {each: losses[each] for each in _LOST}
            option = charts.by_category(labels, shares, "Age (years)", "% who have lost", "line")
            draw(option | {"yAxis": option["yAxis"] | {"max": 100, "interval": 25}})
            box("quiet", text=f"Shares are of those who have had such kin. {_UNKNOWN}")
        with panel(f"Who lives with whom in {session.when}"):
            draw(_age_mixing(contacts))
            box("quiet", text="Colour shows how many housemates of each age a person has.")
        with panel(f"Household sizes in {session.when}"):
            labels = [*"123456", "7+"]
            draw(charts.by_category(labels, {"share": sizes * percent}, "People", unit))
        with panel(f"Household types in {session.when}"):
            draw(charts.by_category(TYPES, {"share": types * percent}, "", unit))
        for card in scorecards:
            with panel(f"Family scorecard in {session.when}", "whole", "scorecard"):
                solara.HTML(unsafe_innerHTML=card.tables[0].to_html(index=False, border=0))
                box("quiet", text=" ".join(card.paragraphs))


def _losses(model: TownModel) -> pd.DataFrame:
    sample = kin_sample(model)
    tables = {label: model.kin.loss_by_age(kind, ids=sample) for label, kind in _LOST.items()}
    return pd.DataFrame({label: 100 * table["ever_lost"] for label, table in tables.items()})


def _age_mixing(contacts: pd.DataFrame) -> Option:
    ages = [*map(str, contacts.index[:-1]), f"{contacts.index[-1]}+"]
    means = contacts.to_numpy().round(2)
    cells = [[*map(int, at), float(mean)] for at, mean in np.ndenumerate(means) if mean >= 0]
    most = max((cell[2] for cell in cells), default=0) or 1
    option = charts.by_category(ages, {}, "Age (years)", "Housemate's age")
    option["yAxis"] |= {"type": "category", "data": ages}
    option["grid"]["right"] = 50
    key = charts.colour_key(0, most, [f"{most:g}", "0"], _SHADES)
    key |= {"right": 0, "top": "center", "itemHeight": 70}
    series = {"type": "heatmap", "name": "housemates", "data": cells}
    return option | {"series": series, "tooltip": {"confine": True}, "visualMap": key}
