"""The census tables of each area, read and checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.errors import InputError, unknown
from ...base.units import AGES, Floats
from ...data.rate_files.census import LAYOUTS, Cell, cells_by_area
from ...data.rate_files.counts import read_counts
from ...data.reader import Caution, Source, SourceLike, warn

LARGEST_AREA = 20_000_000


@dataclass(frozen=True)
class Tables:
    """The tables of one area. One that the user lacks is empty, and a default stands in for it."""

    name: str
    seed: int
    ages: list[Cell]
    sizes: list[Cell]
    heads: list[Cell]
    types: list[Cell]
    couples: list[Cell]
    gaps: list[Cell]
    mothers: list[Cell]
    at_home: list[Cell]
    families: list[Cell]

    @property
    def people(self) -> float:
        return sum(cell.value for cell in self.ages)


def plan_areas(
    ages: SourceLike,
    sizes: SourceLike,
    areas: Sequence[str] = (),
    seed: int = 1,
    **optional: SourceLike | None,
) -> list[Tables]:
    """Read each area's tables. An optional table with no areas of its own serves them all."""
    sources = {"ages": ages, "sizes": sizes} | {k: v for k, v in optional.items() if v is not None}
    for name in sources.keys() - LAYOUTS.keys():
        raise unknown("table", name, LAYOUTS)
    sources = {name: Source.parse(source) for name, source in sources.items()}
    read = {
        name: read_counts(source, partial(cells_by_area, name=name, areas=areas))
        for name, source in sources.items()
    }
    for area in areas:
        if area not in read["ages"]:
            raise unknown("area", area, read["ages"], f"{sources['ages']} lists the areas.")

    plans = []
    for area in dict.fromkeys(areas or read["ages"]):
        cells: dict[str, list[Cell]] = {name: [] for name in LAYOUTS}
        for name, by_area in read.items():
            serves_all = len(by_area) == 1 and (name in optional or len(read["ages"]) == 1)
            serves_all |= len(set(areas)) == 1 and list(by_area) == ["all"]  # It names no area.
            if area not in by_area and not serves_all:
                raise InputError(f"{sources[name]} lacks the area {area!r}. Add it, or use --area.")
            cells[name] = by_area.get(area) or next(iter(by_area.values()))
        for name in ("ages", "sizes"):
            if sum(cell.value for cell in cells[name]) > LARGEST_AREA:
                raise InputError(f"{sources[name]} counts over {LARGEST_AREA:,}. Split it by area.")
        plans.append(Tables(area, seed, **cells))
    _check_sizes_fit_ages(plans, sources["ages"], sources["sizes"])
    return plans


def _check_sizes_fit_ages(plans: list[Tables], ages: Source, sizes: Source) -> None:
    """Refuse percentages, or persons by household size, which only the other table reveals."""
    people = sum(plan.people for plan in plans)
    households = sum(cell.value for plan in plans for cell in plan.sizes)
    places = sum(cell.value * cell.kind.number for plan in plans for cell in plan.sizes)
    counted = f"its households have {places:,.0f} places, and {ages} has {people:,.0f} persons."
    if abs(households / len(plans) - 100) <= 2 and people > 2 * places:
        raise sizes.error(f"{counted} It seems to hold percentages. Give numbers of households.")
    if abs(people / len(plans) - 100) <= 2 and places > 5 * people:
        raise sizes.error(f"{counted} Those seem to be percentages. Give numbers of persons.")
    if people > 200 and abs(households - people) < 0.05 * people and places > 1.5 * people:
        raise sizes.error(f"{counted} It seems to count persons. Divide each by the size.")
    if not people / 2 <= places <= 2 * people:
        warn(sizes, [Caution(f"In all, {counted}", "Check that both are for the same area.")])


def by_sex_and_age(cells: list[Cell]) -> Floats:
    """Spread each count over its sexes and ages: evenly, but tapering off in an open age group."""
    spread = np.zeros((2, AGES))
    for cell in cells:
        weights = cell.who.astype(float)
        if cell.who[:, -1].any():
            first = int(cell.who.any(axis=0).argmax())
            weights *= np.exp(-(((np.arange(AGES) - min(first, 75)) / 13) ** 2)) + 1e-12
        spread += cell.value * weights / weights.sum()
    return spread
