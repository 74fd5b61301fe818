"""ECharts options from plain numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..base.units import FEMALE, MALE, Floats, Ints
from ..experiments.reports import COLOURS
from ..model.measures.frames import PYRAMID_GROUPS
from ..space.towns import COLUMNS, ROWS
from .widgets import Option

INK = "#1c2733"
_BLUES = ["#e3eef8", "#6baed6", "#08306b"]
_DASHES = ("solid", "solid", "dashed", "dashed", "dotted", "dotted")
"""Colour is never the only cue."""


def chart(**options: Any) -> Option:
    base = {"color": COLOURS, "animation": False, "tooltip": {"trigger": "axis", "confine": True}}
    return base | {"textStyle": {"color": INK, "fontSize": 14}} | options


def _axis(name: str, gap: int = 28, **options: Any) -> Option:
    labels = {"fontSize": 13, "color": INK, "hideOverlap": True, "margin": 10}
    labels |= options.pop("axisLabel", {})
    return {"name": name, "nameLocation": "middle", "nameGap": gap, "axisLabel": labels, **options}


def _legend(names: Iterable[str]) -> Option:
    """Couples' events would crowd the births and deaths, so they wait for a click."""
    layout = {"top": 0, "itemGap": 10, "itemWidth": 20, "textStyle": {"fontSize": 13}}
    return {"data": list(names), "selected": {"marriages": False, "divorces": False}, **layout}


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [None if np.isnan(value) else round(float(value), 3) for value in values]


def _short(value: float) -> str:
    if value > 9999:
        return f"{value / 1000:.0f}k"
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def town_map(
    values: Floats,
    towns: Ints,
    unit: str,
    chosen: int | None,
    name: Callable[[int], str] = "Town {}".format,
) -> Option:
    known = values[towns][~np.isnan(values[towns])]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)

    def cell(town: int) -> Option:
        value, text = (0, "-") if np.isnan(values[town]) else (values[town], _short(values[town]))
        is_dark = value > low + 0.6 * (high - low)
        border, width = (COLOURS[1], 3) if town == chosen else ("white", 1)
        return {
            "name": name(town),
            "value": [town % COLUMNS, town // COLUMNS, round(float(value), 2)],
            "pick": town,
            "label": {"formatter": text, "color": "white" if is_dark else INK},
            "itemStyle": {"borderColor": border, "borderWidth": width},
        }

    cells = [cell(town) for town in sorted(towns.tolist(), key=lambda town: town == chosen)]
    small = {"fontSize": 13, "fontWeight": "normal"}
    return chart(
        grid={"left": 2, "right": 2, "top": 22, "bottom": 48},
        title={"text": "↑ North", "textStyle": small, "right": 0},
        xAxis={"type": "category", "data": list(range(COLUMNS)), "show": False},
        yAxis={"type": "category", "data": list(range(ROWS)), "show": False, "inverse": True},
        visualMap={
            "min": float(low),
            "max": float(max(high, low + 1e-6)),
            "text": [f"more {unit}", "less"],
            "orient": "horizontal",
            "left": "center",
            "itemHeight": 70,
            "hoverLink": False,
            "inRange": {"color": _BLUES},
        },
        series={"type": "heatmap", "label": {"show": True, "fontSize": 12}, "data": cells},
        tooltip={"confine": True},
    )


def pyramid(counts: Ints, first: Ints, first_year: int) -> Option:
    """Two plots back to back, so that neither axis shows negative people."""
    widest, series = max(int(counts.max()), int(first.max()), 1), []
    for side, (name, sex) in enumerate([("men", MALE), ("women", FEMALE)]):
        on_side = {"xAxisIndex": side, "yAxisIndex": side}
        bars = {"type": "bar", "name": name, "barCategoryGap": "12%", "color": COLOURS[side]}
        outline = {"type": "line", "name": str(first_year), "symbol": "none", "color": INK}
        series += [bars | on_side | {"data": counts[sex].tolist()}]
        series += [outline | on_side | {"data": first[sex].tolist(), "lineStyle": {"width": 1.5}}]
    ages = {"type": "category", "data": PYRAMID_GROUPS, "axisTick": {"show": False}}
    people = {"max": widest, "splitNumber": 2, "minInterval": 1}
    labels = {"showMaxLabel": False}
    return chart(
        legend=_legend(["men", "women", str(first_year)]),
        grid=[
            {"left": 72, "right": "40%", "top": 32, "bottom": 46},
            {"left": "60%", "right": 6, "top": 32, "bottom": 46},
        ],
        xAxis=[
            _axis("Men", inverse=True, axisLabel=labels, **people),
            _axis("Women", gridIndex=1, axisLabel=labels, **people),
        ],
        yAxis=[
            _axis("Age (years)", 56, axisLine={"show": False, "onZero": False}, **ages),
            ages | {"gridIndex": 1, "show": False},
        ],
        series=series,
    )


def over_time(
    lines: Mapping[str, Iterable[tuple[float, float]]],
    unit: str,
    years: tuple[int, int],
    dotted: Sequence[str] = (),
    marks: Sequence[tuple[float, str]] = (),
    bands: Mapping[str, Iterable[tuple[float, float, float]]] | None = None,
    from_zero: bool = True,
) -> Option:
    """Lines by year. `marks` are labelled moments, and `bands` give each line's low and high."""
    series: list[Option] = []
    for number, (name, points) in enumerate(lines.items()):
        data = [[f"{year:g}", *_numbers([value])] for year, value in points]
        colour, dash = (INK, "dotted") if name in dotted else (COLOURS[number], _DASHES[number])
        style = {"lineStyle": {"type": dash, "width": 2.5}, "color": colour}
        symbols = {"symbol": "circle", "showSymbol": len(data) < 2}
        series.append({"type": "line", "name": name, "data": data, **symbols, **style})
    for number, (name, rows) in enumerate((bands or {}).items()):
        rows, colour = list(rows), COLOURS[number]
        hidden = {"type": "line", "stack": name, "stackStrategy": "all", "symbol": "none"}
        hidden |= {"lineStyle": {"opacity": 0}, "tooltip": {"show": False}, "color": colour}
        series.append(hidden | {"data": [[f"{year:g}", low] for year, low, _ in rows]})
        widths = [[f"{year:g}", high - low] for year, low, high in rows]
        series.append(hidden | {"data": widths, "areaStyle": {"opacity": 0.2}})
    if marks:
        halo = {"textBorderColor": "white", "textBorderWidth": 3}
        moments = [{"xAxis": f"{year:.0f}", "label": {"formatter": text}} for year, text in marks]
        series[0]["markLine"] = {
            "symbol": "none",
            "silent": True,
            "lineStyle": {"color": INK, "type": "dashed"},
            "label": {"position": "insideStartBottom", "fontSize": 12, **halo},
            "data": moments,
        }
    span = years[1] - years[0]
    every = next(step for step in (1, 2, 5, 10, 20, 50, 100) if span <= 6 * step)
    all_years = [str(year) for year in range(years[0], years[1] + 1)]
    labels = {"interval": every - 1}
    return chart(
        legend=_legend(lines),
        grid={"left": 76, "right": 20, "top": 34 if len(lines) < 4 else 50, "bottom": 44},
        xAxis=_axis("Year", type="category", data=all_years, boundaryGap=False, axisLabel=labels),
        yAxis=_axis(unit, 60, scale=not from_zero, splitNumber=4),
        series=series,
    )


def by_category(
    labels: Sequence[str], values: Mapping[str, Iterable[float]], x: str, y: str, kind: str = "bar"
) -> Option:
    series = []
    for (name, each), dash in zip(values.items(), _DASHES, strict=False):
        style = {"type": kind, "symbol": "none", "lineStyle": {"type": dash, "width": 2.5}}
        series.append({"name": name, "data": _numbers(each), **style})
    wrapped = {"interval": 0, "width": 80, "overflow": "break", "lineHeight": 15}
    text, gap, bottom = (wrapped, 42, 58) if len(labels) < 9 else ({}, 28, 44)
    return chart(
        legend=_legend(values) | {"show": len(values) > 1},
        grid={"left": 64, "right": 12, "top": 50 if len(values) > 3 else 30, "bottom": bottom},
        xAxis=_axis(x, gap, type="category", data=list(labels), axisLabel=text),
        yAxis=_axis(y, 48, splitNumber=4),
        series=series,
    )


def against_diagonal(points: Floats, x: str, y: str) -> Option:
    most = float(points.max(initial=1))
    return chart(
        grid={"left": 76, "right": 24, "top": 12, "bottom": 44},
        xAxis=_axis(x, splitNumber=4),
        yAxis=_axis(y, 60, splitNumber=4),
        series=[
            {"type": "line", "data": [[0, 0], [most, most]], "color": "#9aa6b2", "symbol": "none"},
            {"type": "scatter", "data": points.tolist(), "color": COLOURS[0], "symbolSize": 7},
        ],
        tooltip={"confine": True},
    )
