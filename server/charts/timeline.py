"""A run's figures at one date, kept for the charts of its years."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ...base.units import FEMALE, MALE, YEAR, Floats, Ints
from ...data.demography.life_tables import LifeTable
from ...model import TownModel
from ...model.measures.frames import EVENT_COLUMNS
from ...space.towns import CELLS
from ..choices import OLD_WITHOUT_KIN

BY_TOWN = {
    "People": "people",
    "Mean age": "years",
    "Aged 65 or over (%)": "%",
    "Under 18 (%)": "%",
    "Household size": "people",
}
"""What the map can show, with its unit."""


@dataclass(frozen=True)
class Snapshot:
    year: float
    people: int
    households: int
    events: dict[str, int]
    """The number of each kind since the start."""
    pyramid: Ints
    towns: dict[str, Floats]
    fertility: float
    """The total fertility rate in force at this date. It has no sampling error."""
    life_expectancy: Floats
    """Life expectancy at birth by sex, at the death rates in force."""
    median_age: float
    dependency: float
    """People under 15 or over 64, for every 100 others."""

    @classmethod
    def of(cls, model: TownModel) -> Self:
        population = model.population
        ids = population.roster.living()
        ages = population.age(ids)
        younger_than = np.append(0, np.bincount(ages, minlength=65).cumsum())
        working_age = younger_than[65] - younger_than[15]
        median_age = np.interp(len(ids) / 2, younger_than, np.arange(len(younger_than)))
        return cls(
            model.year,
            len(ids),
            population.households.count,
            dict(population.events.totals),
            model.pyramid(),
            _by_town(population.town(ids), ages, population.houses.occupied),
            *_fertility_and_life_expectancy(model),
            float(median_age) if len(ids) else np.nan,
            100 * (len(ids) - working_age) / working_age if working_age else np.nan,
        )


def _fertility_and_life_expectancy(model: TownModel) -> tuple[float, Floats]:
    today, rates, scale = model.population.today, model.rates, model.settings.scale
    year = max(min(today // YEAR, model.clock.end - 1), model.clock.start)
    if rates.fertility.meaning == "frequency":
        fertility = rates.fertility.average(year).sum() * scale("fertility", today)
    else:  # A rate for wives alone implies no total, so the last five years' is measured.
        fertility = model.indicators()["total_fertility"] if model.steps else np.nan
    hazards = rates.mortality.hazards(year) * scale("mortality", today)
    return float(fertility), LifeTable.from_hazards(hazards).life_expectancy


def _by_town(towns: Ints, ages: Ints, homes: Ints) -> dict[str, Floats]:
    people = np.bincount(towns, minlength=CELLS).astype(float)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = [
            (np.bincount(towns, each, CELLS) / people).round()
            for each in (ages, 100 * (ages >= 65), 100 * (ages < 18))
        ]
        return dict(zip(BY_TOWN, [people, *means, (people / homes).round(1)], strict=True))


def series_as_charted(model: TownModel, years: list[Snapshot]) -> pd.DataFrame:
    """The series as the charts have them: in whole years and real people, with events a year."""
    table, scale = model.series().query("year % 1 == 0").astype({"year": int}), model.sources.scale
    events, totals = list(EVENT_COLUMNS), ["population", "households"]
    table[events] = (table[events][1:] * scale / max(model.clock.years, 1)).round()
    table[totals] = (table[totals] * scale).round()
    for label, name in OLD_WITHOUT_KIN.items():
        table[f"{label} (%)"] = 100 * table.pop(name)
    table["total fertility"] = [each.fertility for each in years]
    for name, sex in (("men", MALE), ("women", FEMALE)):
        table[f"life expectancy of {name}"] = [each.life_expectancy[sex] for each in years]
    if country := model.sources.country:
        projected = np.array(model.sources.projected(table.year.tolist()))
        table[country.projector] = np.round(scale * projected)
    return table.assign(**{"real people per agent": scale}).round(3).convert_dtypes()


def unit_for(largest: float) -> tuple[float, str]:
    """The unit in which to chart values of up to this size: its divisor and its name."""
    if largest >= 2e6:
        return 1e6, "Millions"
    return (1e3, "Thousands") if largest >= 2e4 else (1, "Number")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def figure(value: float, digits: int = 1) -> str:
    return "–" if np.isnan(value) else f"{value:.{digits}f}"
