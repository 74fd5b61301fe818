"""A country's families beside their schedules, for a run's report and for the scorecard."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.units import AGES
from ..data.demography.countries import GROUPS, PERIOD, Country
from ..data.demography.family_schedules import SCHEDULE_OF
from ..data.sources.country_schedules import country_schedules
from ..data.sources.family_figures import SIZES
from ..model import TownModel
from ..model.measures.catalogue import MEASURES
from .reports import Section, paragraphs

HEADLINES = {
    "Childless women": SIZES[:1],
    "Family sizes, largest error": SIZES,
    "Mothers of 45-49 who have lost a child": ["mothers_lost_a_child"],
    "Older people living alone": ["old_women_alone", "old_men_alone"],
    "Older people with a partner": ["old_women_with_partner", "old_men_with_partner"],
    "Older people with an adult child": ["old_women_with_adult_child", "old_men_with_adult_child"],
    "Children with both parents": ["children_with_both_parents"],
    "Children with neither parent": ["children_with_neither_parent"],
    "People of 20-29 with their parents": ["women_with_parent_20_29", "men_with_parent_20_29"],
    "Women in a union": [f"women_in_union_{age}" for age in range(15, 50, 5)],
    "One-person households": ["share_one_person"],
}
_ALWAYS_SHOWN = [name for names in HEADLINES.values() for name in names]
_ALWAYS_SHOWN += ["mean_household_size", "mean_age_at_first_birth", "share_three_generations"]
_SCHEDULE_USED = SCHEDULE_OF | {
    "children_with_two_parents": "with_both_parents",
    "children_with_lone_mother": "with_both_parents",
    "median_age_at_first_birth": "age_at_first_birth",
}
"""The schedule that each figure is used for, whether or not the two are defined alike."""


def with_basis(country: Country, figures: pd.DataFrame, years: tuple[int, int]) -> pd.DataFrame:
    """The `figures` and the headline measures, each with its `schedule` and `basis`.

    A measure with no figure is dated when its schedule was last observed, within these `years`.
    """
    schedules = country_schedules(country.code)
    rows: list[Any] = figures.to_dict("records")
    lacking = [name for name in dict.fromkeys(_ALWAYS_SHOWN) if name not in set(figures["measure"])]
    rows += [{"measure": name, "observed": np.nan, "source": ""} for name in lacking]
    for row in rows:
        schedule = schedules[_SCHEDULE_USED.get(row["measure"], "household_size")]
        year = row.setdefault("year", int(np.clip(schedule.observed[1], *years)))
        people = country.pyramid(year)[:, np.minimum(np.arange(AGES) // PERIOD, GROUPS - 1)]
        people[:, GROUPS * PERIOD :] = 0
        row["schedule"] = schedules.expected(row["measure"], year, people)
        row["basis"] = schedule.basis
        if row["measure"] not in _SCHEDULE_USED:
            row["basis"] = "prediction" if row["source"] else "unknown"
    rows.sort(key=lambda row: list(MEASURES).index(row["measure"]))
    return pd.DataFrame(rows)[["measure", "year", "observed", "schedule", "basis", "source"]]


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `with_basis` in words, with their `simulated` values."""
    measures = [MEASURES[name] for name in table["measure"]]
    columns = {"Measure": [each.definition.rstrip(".") for each in measures]}
    columns["Year"] = table["year"].astype(str).tolist()
    for name in ("observed", "schedule", "simulated"):
        columns[name.capitalize()] = [
            "" if np.isnan(value) else f"{value:.1%}" if each.unit == "share" else f"{value:.2f}"
            for value, each in zip(table[name], measures, strict=True)
        ]
    return pd.DataFrame(columns).assign(Basis=list(table["basis"]), Source=list(table["source"]))


def family_sections(model: TownModel) -> list[Section]:
    """A UN country's scorecard at the end of a run."""
    country, year = model.sources.country, int(model.year)
    if not (country and country.code and model.population.size):
        return []
    table = with_basis(country, pd.DataFrame({"measure": []}), (year, year))
    table = readable(table.assign(simulated=table["measure"].map(model.families())))
    notes = paragraphs("text/families.html", year=year, country=country)
    shown = table.drop(columns=["Year", "Observed", "Source"])
    return [Section("Families", notes, tables=[shown])]
