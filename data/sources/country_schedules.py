"""Each country's family schedules, as examples/fitting/family_schedules.py fits them."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import unknown
from ..demography import family_curves, family_schedules
from ..demography.family_schedules import SHARES, FamilySchedules, Schedule
from .wpp import country_code

FILE = Path(__file__).with_suffix(".csv")
THE_UK, THE_WORLD = 826, 900
YEARS, COHORTS = (1970, 1985, 2000, 2010, 2020, 2030), (1930, 1945, 1960, 1975)
"""The dates of the parameters that change."""
_BESIDE = {
    "childless": ("completed_fertility", "narrowness", "two_child_preference"),
    "age_at_first_birth": ("total_fertility", "mean_age_of_childbearing"),
}
"""What else a schedule's row holds."""


def country_schedules(country: str | int | None = None, file: str | Path = FILE) -> FamilySchedules:
    """Get the family schedules that ship for a country.

    Args:
        country: A name, which needs the UN's data, or a UN code. The default is the UK, whose
            schedules the invented "example" borrows.
        file: The file of fitted parameters, if you have made another fit.

    Returns:
        Its `FamilySchedules`.
    """
    if str(country).lower() == "example":
        uk = country_schedules(THE_UK, file)
        return uk.with_schedules({n: replace(s, basis="prediction") for n, s in uk.schedules})
    code, rows = str(country or THE_UK).strip(), _rows(Path(file))
    code = int(code) if code.isdecimal() else country_code(code)
    if code not in rows or code == THE_WORLD:
        raise unknown("country", country, [], "List them with: kintown data countries")
    return _schedules_from(rows[code], rows[THE_WORLD])


def _schedules_from(own: dict[str, Any], world: dict[str, Any]) -> FamilySchedules:
    """From a country's rows of the file and the world's, each by the name of its schedule."""
    made, numbers = {}, {name: np.array(row["parameters"]) for name, row in own.items()}

    def add(name: str, row: str, years: Any, values: Any) -> None:
        content, error = Schedule.content_of(values, SHARES.get(name)), world[row]["error"]
        observed = int(own[row]["first_year"]), int(own[row]["last_year"])
        made[name] = Schedule(tuple(years), content, own[row]["basis"], observed, float(error))

    unions = numbers.pop("in_union").reshape(-1, 4)
    add("in_union", "in_union", YEARS, [[family_curves.in_union(each)] for each in unions])
    levels, pairs = numbers.pop("with_parent"), zip(unions, numbers["age_gap"], strict=True)
    add("with_parent", "with_parent", YEARS, [family_curves.with_parent(levels, *p) for p in pairs])
    completed = [cohort + family_schedules.COMPLETED_AT for cohort in COHORTS]
    cohorts = numbers["childless"].reshape(4, -1).T
    sizes = [family_curves.family_sizes(mean, {0: none}, *shape) for none, mean, *shape in cohorts]
    for n, name in enumerate(family_schedules.OF_FAMILY_SIZE[1:], 1):
        add(name, "family_sizes", completed, [each[n] for each in sizes])
    del numbers["family_sizes"]
    for row, values in numbers.items():
        if row in SHARES and row not in _BESIDE:
            add(row, row, [int(own[row]["last_year"])], [values])
            continue
        names = [row, *_BESIDE.get(row, ())]
        for name, each in zip(names, values.reshape(len(names), -1), strict=True):
            add(name, row, completed if row == "childless" else YEARS, each)
    slopes = (*world["childless"]["parameters"], *world["age_at_first_birth"]["parameters"])
    return FamilySchedules((), slopes).with_schedules(made)


@cache
def _rows(file: Path) -> dict[int, dict[str, Any]]:
    rows: dict[int, dict[str, Any]] = {}
    for row in csv.DictReader(file.read_text("utf-8").splitlines()):
        parameters = [float(each) for each in row["parameters"].split()]
        rows.setdefault(int(row["code"]), {})[row["schedule"]] = row | {"parameters": parameters}
    return rows
