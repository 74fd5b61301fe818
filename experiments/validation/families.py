"""The UK's families in 2020, beside published figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.results import results_folder
from ...model import TownModel
from ...model.measures.families import family_sizes
from ..reports import means_with_margins, report_beside, write_page
from ..runner import Runner


class Figure(NamedTuple):
    name: str
    meaning: str
    published: float
    fitted: bool
    source: str


_PUBLISHED = pd.read_csv(Path(__file__).with_name("uk_figures.csv"), comment="#")
FIGURES = [Figure(*row) for row in _PUBLISHED.itertuples(index=False)]


def measure(model: TownModel) -> dict[str, float]:
    """All the FIGURES, by name."""
    measures = model.families()
    for year in {int(e.name.split("_")[1]) for e in FIGURES if e.name.startswith("born_")}:
        shares, measures[f"born_{year}_mean"] = family_sizes(model.population, year)
        measures |= {f"born_{year}_with_{n}": share for n, share in enumerate(shares.tolist())}
    return measures


def validate_families(
    population: int = 200_000, replicates: int = 5, seed: int = 1, runner: Runner | None = None
) -> pd.DataFrame:
    """Each figure, with its mean over the replicates and half of a 95% interval."""
    tasks = [{"initial_population": population, "seed": seed + n} for n in range(replicates or 1)]
    runs, table = pd.DataFrame((runner or Runner()).map(_run, tasks)), pd.DataFrame(FIGURES)
    means = means_with_margins(runs, np.zeros(len(runs))).iloc[0]
    table.insert(3, "kintown", [means[each.name] for each in FIGURES])
    table.insert(4, "margin", [means[f"{each.name}_margin"] for each in FIGURES])
    return table


def lines(table: pd.DataFrame) -> list[str]:
    return _readable(table).drop(columns="Source").to_string(index=False).splitlines()


def write_families(table: pd.DataFrame, folder: str | Path, overwrite: bool = False) -> None:
    """Write families.csv and report.html."""
    tables = {"families": table}
    with results_folder(Path(folder), overwrite) as draft, report_beside(draft, tables) as report:
        shares = table.query("published < 1")
        points = 100 * (shares["kintown"] - shares["published"]).abs()
        errors = points.groupby(shares["fitted"]).mean()
        write_page(report, "uk_families.html", errors=errors, figures=_readable(table))


def _run(settings: Mapping[str, Any]) -> dict[str, float]:
    return measure(TownModel(**settings))


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    def shown(column: str) -> list[str]:
        pairs = zip(table[column], table["published"] < 1, strict=True)
        texts = [f"{value:.1%}" if is_share else f"{value:.2f}" for value, is_share in pairs]
        return ["too few people" if text.startswith("nan") else text for text in texts]

    columns = {"Measure": table["meaning"], "Published": shown("published")}
    columns |= {"Kintown": shown("kintown"), "Fitted?": np.where(table["fitted"], "yes", "no")}
    return pd.DataFrame(columns | {"Source": table["source"]})
