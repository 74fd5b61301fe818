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

_COHORTS = "ONS, cohort fertility in England and Wales, 2014"
_BIRTHS = "ONS, births by parents' characteristics, 2014"
_CENSUS = "2011 census of England and Wales"
_UN = "UN, household size and composition, the UK in 2011"
_SIZES = ("no child", "one child", "two children", "three children", "four or more")


class Figure(NamedTuple):
    name: str
    meaning: str
    published: float
    fitted: bool
    source: str


def _cohort(year: int, percent: tuple[int, ...], mean: float) -> list[Figure]:
    women = f"Women born in {year}"
    return [
        *(
            Figure(f"born_{year}_with_{n}", f"{women}: {_SIZES[n]}", each / 100, True, _COHORTS)
            for n, each in enumerate(percent)
        ),
        # The UK's past fertility was fitted to every cohort's mean.
        Figure(f"born_{year}_mean", f"{women}: children each", mean, True, _COHORTS),
    ]


FIGURES = [
    *_cohort(1940, (11, 13, 36, 22, 18), 2.36),
    *_cohort(1955, (16, 13, 41, 19, 11), 2.02),
    *_cohort(1969, (18, 17, 37, 18, 10), 1.91),
    Figure("young_men_at_home", "Men of 20-34 with a parent", 0.33, True, "ONS, 2020"),
    Figure("young_women_at_home", "Women of 20-34 with a parent", 0.22, True, "ONS, 2020"),
    Figure("childless_men", "Childless men of 50-59", 0.21, True, "Sweden's registers, roughly"),
    Figure("birth_interval", "Median months between births", 35, True, _BIRTHS),
    Figure("no_father_on_record", "Births with no father on record", 0.054, True, _BIRTHS),
    Figure("step_families", "Step-families, of couples with children", 0.11, True, _CENSUS),
    Figure("share_three_generations", "Three-generation households", 0.021, True, "2021 census"),
    Figure("mean_household_size", "People in a household", 2.35, True, _UN),
    Figure("share_one_person", "One-person households", 0.30, True, _CENSUS),
    Figure("share_couples", "Couples' households", 0.54, True, _CENSUS),
    Figure("share_lone_parent", "Lone parents' households", 0.12, True, _CENSUS),
    *_cohort(1930, (13, 18, 30, 19, 20), 2.35),
    *_cohort(1960, (19, 12, 38, 20, 11), 1.98),
    Figure("age_at_first_birth", "Mothers' age at first birth", 28.6, True, _BIRTHS),
    # Set aside before the fit.
    Figure("share_six_or_more", "Households of six or more", 0.022, False, _UN),
    Figure("share_with_someone_old", "Households with someone of 65 or over", 0.267, False, _UN),
]


def measure(model: TownModel) -> dict[str, float]:
    """All the FIGURES, by name."""
    measures = model.families()
    for year in {int(each.name.split("_")[1]) for each in FIGURES if each.source == _COHORTS}:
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
