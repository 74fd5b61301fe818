"""The examples run, and the lessons' explanations are true."""

import json
import runpy

import matplotlib
import numpy as np
import solara
from matplotlib.figure import Figure
from mesa.visualization import draw_space

from kintown.model import TownModel
from tests.helpers import ROOT, Z


def run(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_momentum():
    found = run("lesson_momentum")
    assert found["small_families_from"] <= 2040
    assert 2060 <= found["largest_in"] <= 2080


def test_order():
    deaths = run("lesson_order")["deaths"]
    assert deaths["death first"] < deaths["calendar"] < deaths["ageing first"]


def test_split_fertility():
    gaps = run("lesson_split_fertility")["gaps"]
    assert gaps["intuitive"] < -0.1 < -0.01 < gaps["split-fertility"] < 0.01


def test_old_age():
    shares = run("lesson_old_age")["shares"]
    childless, alone = shares["no_child"], shares["no_close_kin"]
    assert childless[2045] - childless[2025] < 0.04
    assert childless[2090] - childless[2045] > 0.1
    assert alone[2120] / alone[2090] > childless[2120] / childless[2090]


def test_inherited_disadvantage():
    found = run("inherited_disadvantage")
    table = found["results"][["life_expectancy_women", "life_expectancy_men"]]
    gaps = table.xs("other", level="group") - table.xs("poor", level="group")
    hazards = found["equal"].rates.mortality.hazards(2095)
    others, poor = (np.exp(-np.cumsum(hazards * k / 1.3, axis=1)).sum(axis=1) for k in (1, 2))
    error = 9 * np.sqrt(1 / 850 + 1 / 2000)  # The spread of ages at death, and each group's deaths.
    assert (abs(gaps.loc["unequal"] - (others - poor)) < Z * error).all()
    assert (abs(gaps.loc["equal"]) < Z * error).all()


def test_epidemic_orphans():
    notebook, found = json.loads((ROOT / "examples/epidemic_orphans.ipynb").read_text("utf-8")), {}
    matplotlib.use("agg")
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), found)
    deaths, extra = found["deaths"], found["orphans"].eval("epidemic - usual")
    assert deaths.eval("epidemic > 2 * usual").loc[lambda rows: rows].index.tolist() == [2026, 2027]
    assert extra[2025] == 0
    assert extra[2027] > 2 * abs(extra[2046])


def test_mesas_stock_page_has_north_up():
    example = run("solara_viz")
    model = TownModel(**example["SETTINGS"])
    axes = draw_space(model.grid, example["portray"], ax=Figure().subplots(), draw_grid=False)
    example["north_up"](axes)
    x, y = np.concatenate([dots.get_offsets() for dots in axes.collections]).T
    rows, columns = np.transpose([agent.pos for agent in model.agents])
    assert sorted(zip(x // 1, y // 1, strict=True)) == sorted(zip(columns, 11 - rows, strict=True))
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 8), (0, 12))
    solara.render(example["Page"](), handle_error=False)[1].close()
