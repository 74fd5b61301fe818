"""The files and the report of a validation."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import setp

from ...base.results import results_folder
from ..reports import COLOURS, Section, paragraphs, report_beside, write_page
from . import DESIGNS, MEASURES, Validation

_MOST_DRAWN = 6
_WHOLE_RUN = "1950-2099"
_COLOUR = dict(zip(DESIGNS, COLOURS, strict=False))


def write_validation(validation: Validation, folder: str | Path, overwrite: bool = False) -> None:
    """Write periods.csv, divergence.csv and report.html, and years.csv where there are any."""
    divergence = validation.divergence()
    years = {"years": validation.years} if len(validation.years) else {}
    tables = {"periods": validation.periods, "divergence": divergence, **years}
    with results_folder(Path(folder), overwrite) as draft, report_beside(draft, tables) as report:
        periods, worst = validation.periods, _worst(validation)
        drawn = worst.groupby("country", sort=False)["worst"].min().nlargest(_MOST_DRAWN).index
        clocks = divergence["design"].str.partition("/")[2]
        write_page(
            report,
            "validation.html",
            periods=periods,
            findings=findings(validation),
            by_design=worst.groupby("design", sort=False)["worst"],
            by_clock={clock: _wide(rows) for clock, rows in divergence.groupby(clocks)},
            yearly=validation.yearly_divergence(),
            sections=[_figures(periods[periods["country"] == country]) for country in drawn],
        )


def findings(validation: Validation) -> list[str]:
    """For each design: in how many countries it is within 1% of the UN, and its worst."""
    large, yearly = validation.large_countries(), validation.yearly_divergence()
    values = {"worst": _worst(validation), "yearly": yearly[yearly["country"].isin(large)]}
    return paragraphs("text/validation.html", large=large, **values)


def _worst(validation: Validation) -> pd.DataFrame:
    """Each run's largest divergence, among births, deaths and population, as `worst`."""
    whole = validation.divergence().query(f"period == '{_WHOLE_RUN}'")
    return whole.assign(worst=whole[MEASURES].max(axis=1))


def _wide(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(design=rows["design"].str.partition("/")[0])
    table = rows.pivot_table(MEASURES, ["country", "period"], "design", sort=False)
    table.columns = [f"{measure}: {design}" for measure, design in table.columns]
    return table.map("{:.2f}".format).reset_index().sort_values("country", kind="stable")


def _figures(periods: pd.DataFrame) -> Section:
    """The paper's figures 1-3, and its box plots A1-A3 as differences from the UN."""
    section = Section(f"{periods['country'].iloc[0]}, from {periods['agents'].iloc[0]:,} agents")
    by_quota, by_chance = (periods[periods["selection"] == how] for how in ("quota", "chance"))
    target = periods.drop_duplicates("year")
    for measure in MEASURES:
        unit = "Millions" if measure == "population" else "Millions in five years"
        with section.chart(measure.capitalize(), "End of period", unit) as axes:
            axes.plot(target["year"], target[f"un_{measure}"] / 1e6, "0.8", lw=6, label="target")
            for design, run in by_quota.groupby("design", sort=False):
                colour = _COLOUR[str(design)]
                axes.plot(run["year"], run[measure] / 1e6, color=colour, lw=1.2, label=design)
            axes.legend(loc="lower center", bbox_to_anchor=(0.45, 0.99), ncols=3, fontsize=8)
        if by_chance.empty:
            continue
        title = f"{measure.capitalize()} at random, {by_chance['seed'].nunique()} runs of each"
        with section.chart(title, "End of period", "Difference from the target (%)") as axes:
            axes.axhline(0, color="0.8")
            for place, (design, runs) in enumerate(by_chance.groupby("design", sort=False)):
                runs = runs.assign(gap=100 * (runs[measure] / runs[f"un_{measure}"] - 1))
                shown = runs[runs["year"] % 25 == 0]
                gaps = shown.pivot(index="seed", columns="year", values="gap")
                boxes: Any = {"widths": 3, "whis": (0, 100), "manage_ticks": False}
                places = np.array(gaps.columns) + 3.6 * (place - 2)
                for lines in axes.boxplot(gaps.to_numpy(), positions=places, **boxes).values():
                    setp(lines, color=_COLOUR[str(design)])
    return section
