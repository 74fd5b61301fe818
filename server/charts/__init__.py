"""The dashboard's kinds of chart. Each function turns plain numbers into ECharts options."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...base.units import FEMALE, MALE, Floats, Ints
from ...experiments.reports import COLOURS
from ...model.measures.frames import PYRAMID_GROUPS
from ...space.towns import COLUMNS, ROWS
from ..widgets import Option

INK = "#1c2733"
_BLUES = ["#e3eef8", "#6baed6", "#08306b"]
_DASHES = ("solid", "dashed", "solid", "dashed", "dotted", "dotted")
"""Lines differ in their dashes too, so that colour is never the only cue."""
_SIDES = (("men", MALE, -1), ("women", FEMALE, 1))
_SMALL = {"fontSize": 13, "fontWeight": "normal", "color": INK}
_UNSIGNED = "{unsigned}"  # chart.vue makes this a formatter that drops the sign.


def chart(**options: Any) -> Option:
    base = {"color": COLOURS, "animation": False, "tooltip": {"trigger": "axis", "confine": True}}
    return base | {"textStyle": {"color": INK, "fontSize": 14}} | options


def _axis(name: str, gap: int = 26, **options: Any) -> Option:
    labels = {"fontSize": 13, "color": INK, "hideOverlap": True} | options.pop("axisLabel", {})
    return {"name": name, "nameLocation": "middle", "nameGap": gap, "axisLabel": labels, **options}


def _y_axis(name: str, **options: Any) -> Option:
    """A y axis. Its name is in the corner above, clear of any labels and of a narrow width."""
    return {"title": _corner_label(name), "yAxis": _axis("", **options)}


def _corner_label(text: str) -> Option:
    return {"text": text, "textStyle": _SMALL, "left": 0, "padding": [4, 0]}


def colour_key(low: float, high: float, labels: list[str], colours: list[str]) -> Option:
    """A heat map's scale of colours. The `labels` are for its high and its low end."""
    return {
        "min": low,
        "max": high,
        "text": labels,
        "inRange": {"color": colours},
        "hoverLink": False,
    }


def _grid(bottom: int = 26) -> Option:
    return {"left": 10, "right": 18, "top": 30, "bottom": bottom, "containLabel": True}


def _legend(names: Iterable[str]) -> Option:
    """A legend that the page draws as buttons. Marriages and divorces start hidden, for clarity."""
    names, hidden = list(names), {"marriages": False, "divorces": False}
    return {"show": False, "data": names if len(names) > 1 else [], "selected": hidden}


def _number(value: float) -> float | None:
    return round(float(value), 3) if math.isfinite(value) else None


def _numbers(values: Iterable[float]) -> list[float | None]:
    return list(map(_number, values))


def _by_year(points: Iterable[tuple[float, float]]) -> list[list[Any]]:
    return [[f"{x:g}", _number(y)] for x, y in points]


def _short(value: float) -> str:
    if value > 999:
        return f"{value / 1000:.0f}k" if value > 9949 else f"{value / 1000:.1f}k"
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"


def town_map(
    values: Floats,
    towns: Ints,
    unit: str,
    chosen: int | Sequence[int] | None,
    name: Callable[[int], str] = "Town {}".format,
    labels: Mapping[int, str] | None = None,
) -> Option:
    """A map with an outline around the `chosen` towns. Each cell shows its label or its value."""
    outlined = chosen if isinstance(chosen, Sequence) else [chosen]
    known = values[towns][~np.isnan(values[towns])]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)

    def cell(town: int) -> Option:
        value, text = (0, "-") if np.isnan(values[town]) else (values[town], _short(values[town]))
        is_dark = value > low + 0.6 * (high - low)
        border, width = (COLOURS[1], 3) if town in outlined else ("white", 1)
        return {
            "name": name(town),
            "value": [town % COLUMNS, town // COLUMNS, round(float(value), 2)],
            "pick": town,
            "label": {
                "formatter": labels[town] if labels else text,
                "color": "white" if is_dark else INK,
            },
            "itemStyle": {"borderColor": border, "borderWidth": width},
        }

    cells = [cell(town) for town in sorted(towns.tolist(), key=outlined.__contains__)]
    rows, columns = np.divmod(towns, COLUMNS)

    def spanning(used: Ints, count: int) -> Option:
        ends = {"min": int(used.min()), "max": int(used.max())}
        return {"type": "category", "data": list(range(count)), "show": False, **ends}

    key = colour_key(float(low), float(max(high, low + 1e-6)), ["more", "less"], _BLUES)
    return chart(  # chart.vue keeps the cells square, within the grid's margins.
        grid={"left": 2, "right": 2, "top": 22, "bottom": 34, "squareCells": True},
        title=_corner_label(f"{unit.capitalize()}. North is up."),
        xAxis=spanning(columns, COLUMNS),
        yAxis=spanning(rows, ROWS) | {"inverse": True},
        visualMap=key | {"orient": "horizontal", "left": "center", "itemHeight": 50},
        series={"type": "heatmap", "label": {"show": True, "fontSize": 11}, "data": cells},
        tooltip={"confine": True},
    )


def pyramid(
    counts: Ints | Floats, first: Ints | Floats, first_year: int | str, unit: str = "People"
) -> Option:
    """A pyramid of `counts`, with `first` drawn as an outline whose label is `first_year`."""
    series = []
    for side, (name, sex, sign) in enumerate(_SIDES):
        bars = {"type": "bar", "stack": "ages", "barCategoryGap": "12%", "color": COLOURS[side]}
        series.append(bars | {"name": name, "data": _numbers(sign * counts[sex])})
    series += _outline(str(first_year), first, INK, "solid")
    return _back_to_back(series, unit)


def outlines(pyramids: Mapping[str, Floats], unit: str) -> Option:
    styled = zip(pyramids.items(), COLOURS, _DASHES, strict=False)
    return _back_to_back([s for each, *style in styled for s in _outline(*each, *style)], unit)


def _outline(name: str, counts: Any, colour: str, dash: str) -> list[Option]:
    style = {"symbol": "none", "color": colour, "lineStyle": {"width": 2, "type": dash}}
    line = {"type": "line", "name": name, **style}
    return [line | {"data": _numbers(sign * counts[sex])} for _, sex, sign in _SIDES]


def _back_to_back(series: list[Option], unit: str) -> Option:
    """A pyramid. Men are negative on the same axis as women, so both have one scale."""
    widest = max(abs(value or 0) for each in series for value in each["data"]) or 1
    power = 10 ** math.floor(math.log10(widest / 2))
    half = round(math.ceil(widest / 2 / power) * power, 6)
    scale = {"min": -2 * half, "max": 2 * half, "interval": half}
    ages: Option = {"axisTick": {"show": False}, "axisLine": {"show": False, "onZero": False}}
    ages["axisLabel"] = {"interval": 1}
    return chart(
        legend=_legend(dict.fromkeys(each["name"] for each in series)),
        grid=_grid(),
        tooltip={"trigger": "axis", "confine": True, "valueFormatter": _UNSIGNED},
        xAxis=_axis(f"← men   {unit}   women →", axisLabel={"formatter": _UNSIGNED}, **scale),
        **_y_axis("Age (years)", type="category", data=PYRAMID_GROUPS, **ages),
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
        data = _by_year(points)
        colour, dash = (INK, "dotted") if name in dotted else (COLOURS[number], _DASHES[number])
        style = {"lineStyle": {"type": dash, "width": 2.5}, "color": colour}
        symbols = {"symbol": "circle", "showSymbol": len(data) < 2}
        series.append({"type": "line", "name": name, "data": data, **symbols, **style})
    for number, (name, rows) in enumerate((bands or {}).items()):
        rows, colour = list(rows), COLOURS[number]
        hidden = {"type": "line", "name": name, "stack": name, "stackStrategy": "all"}
        hidden |= {"symbol": "none", "silent": True}
        hidden |= {"lineStyle": {"opacity": 0}, "tooltip": {"show": False}, "color": colour}
        series.append(hidden | {"data": _by_year((year, low) for year, low, _ in rows)})
        widths = _by_year((year, high - low) for year, low, high in rows)
        series.append(hidden | {"data": widths, "areaStyle": {"opacity": 0.2}})
    if marks:
        moments = [{"xAxis": f"{year:.0f}", "label": {"formatter": text}} for year, text in marks]
        series[0]["markLine"] = {
            "symbol": "none",
            "lineStyle": {"color": INK, "type": "dashed"},
            "label": {"show": False, "fontSize": 12},  # The page lists them, clear of the lines.
            "emphasis": {"label": {"show": True}},
            "data": moments,
        }
    span = years[1] - years[0]
    every = next(step for step in (1, 2, 5, 10, 20, 50, 100) if span <= 5 * step)
    all_years = [str(year) for year in range(years[0], years[1] + 1)]
    labels = {"interval": every - 1}
    # A chart with no values has no labels on its left, so the first year needs a margin.
    is_empty = all(value is None for each in series for _, value in each["data"])
    return chart(
        legend=_legend(lines),
        grid=_grid(bottom=6) | ({"left": 24} if is_empty else {}),
        xAxis=_axis("", type="category", data=all_years, boundaryGap=False, axisLabel=labels),
        **_y_axis(unit, scale=not from_zero, splitNumber=3),
        series=series,
    )


def by_category(
    labels: Sequence[str], values: Mapping[str, Iterable[float]], x: str, y: str, kind: str = "bar"
) -> Option:
    series = []
    for (name, each), colour, dash in zip(values.items(), COLOURS, _DASHES, strict=False):
        style = {"type": kind, "symbol": "none", "lineStyle": {"type": dash, "width": 2.5}}
        series.append({"name": name, "data": _numbers(each), "color": colour, **style})
    # Words are too wide to stand side by side on a phone, so their bars are horizontal.
    are_words = max(map(len, labels), default=0) > 5
    categories = {"type": "category", "data": list(labels)}
    if are_words:
        axes = {"xAxis": _axis(y, splitNumber=3), "yAxis": _axis("", inverse=True, **categories)}
        axes["yAxis"]["axisLabel"]["interval"] = 0
    else:
        axes = {"xAxis": _axis(x, **categories), **_y_axis(y, splitNumber=4)}
    grid = _grid() | ({"top": 4} if are_words else {})
    return chart(legend=_legend(values), grid=grid, series=series, **axes)


def against_diagonal(points: Floats, x: str, y: str) -> Option:
    most = float(points.max(initial=1))
    return chart(
        grid=_grid(),
        xAxis=_axis(x, splitNumber=4),
        **_y_axis(y, splitNumber=4),
        series=[
            {"type": "line", "data": [[0, 0], [most, most]], "color": "#9aa6b2", "symbol": "none"},
            {"type": "scatter", "data": points.tolist(), "color": COLOURS[0], "symbolSize": 7},
        ],
        tooltip={"confine": True},
    )
