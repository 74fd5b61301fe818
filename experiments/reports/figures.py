"""The reports' style of chart, in Matplotlib."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .colours import COLOURS

_FILE = Path(__file__).with_suffix(".mplstyle")
_STYLE = mpl.rc_params_from_file(_FILE, fail_on_error=True, use_default_template=False)
_STYLE["axes.prop_cycle"] = cycler(color=COLOURS)
_DRAWING = threading.RLock()  # Matplotlib's settings are global, so threads take turns.


@contextmanager
def drawing(x: str, y: str, keep: Callable[[str], None]) -> Iterator[Axes]:
    """Give axes to draw on. When the block ends, `keep` gets the chart as SVG."""
    with _DRAWING, mpl.rc_context(_STYLE):
        figure = Figure(figsize=(5.4, 4))
        figure.subplots_adjust(left=0.17, right=0.97, top=0.88, bottom=0.13)
        axes = figure.add_subplot(xlabel=x, ylabel=y)
        if x == "Year":
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        yield axes
        if axes.get_legend_handles_labels()[0] and axes.get_legend() is None:
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderaxespad=0)
        svg = io.StringIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    keep(svg.getvalue())
