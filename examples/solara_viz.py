"""Kintown in Mesa's stock SolaraViz, with north up: solara run examples/solara_viz.py"""

import solara
from matplotlib.axes import Axes
from mesa.visualization import SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle

from kintown.agents import Household, Person
from kintown.model import TownModel
from kintown.space.towns import COLUMNS, ROWS

SETTINGS = {"initial_population": 500, "end": 2100, "history": 0, "rng": 1}


def portray(agent: Person | Household) -> AgentPortrayalStyle:
    """Mesa would draw a cell's (row, column) as (x, y). Rows count from the north."""
    home = agent if isinstance(agent, Household) else agent.household
    (row, column), (across, up) = home.pos, home.location
    return AgentPortrayalStyle(
        x=column + across,
        y=ROWS - 1 - row + up,
        color="tab:orange" if home.size == 1 else "tab:blue",
        size=4 * home.size if agent is home else 0,  # A dot for each household.
    )


def north_up(axes: Axes) -> None:
    axes.set(xlim=(0, COLUMNS), ylim=(0, ROWS), aspect="equal", xticks=[], yticks=[])


@solara.component
def Page() -> None:
    model = solara.use_memo(lambda: TownModel(**SETTINGS), [])
    births = {"type": "SliderFloat", "label": "Fertility", "value": 1.0, "min": 0, "max": 2}
    SolaraViz(
        model,
        components=[
            make_space_component(portray, post_process=north_up, draw_grid=False),
            make_plot_component(["population", "households"]),
        ],
        model_params={**SETTINGS, "fertility_scale": births | {"step": 0.1}},
        name="Kintown",
    )
