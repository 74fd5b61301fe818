"""Many synthesised areas as one population, with its files and its report of fit."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...agents import Population, Residents
from ...agents.state.events import nullable
from ...agents.state.households import TYPES
from ...base.results import results_folder
from ...base.units import NONE, SEXES, YEAR, Ints
from ...data.reader.source import with_frames_kept
from ...space.towns import TownMap
from ...synthesis.areas import Area
from ..reports import Section, paragraphs, report_beside, write_page

FORMAT = 1
_LINKS = ("partner", "mother", "father")
_TARGETS = ("raw", "reconciled")
_MOST_POINTS, _MOST_ROWS = 3_000, 60


class Census:
    """The areas' people and households in the layout that `--from` reads, and their fit."""

    def __init__(self, areas: Sequence[Area], town_map: TownMap | None = None) -> None:
        self.areas = areas
        self.towns = towns_for([len(area.persons) for area in areas], town_map or TownMap())
        self.cells = pd.concat(
            pd.DataFrame({"area": area.name, **asdict(fit)}).rename(columns={"cells": "cell"})
            for area in areas
            for fit in area.fits
        )
        self.adjustments = pd.DataFrame(
            [{"area": area.name, **asdict(each)} for area in areas for each in area.adjustments],
            columns=["area", "step", "table", "change", "detail"],
        )
        self.fit = pd.DataFrame(
            {"area": area.name, "table": fit.table, "against": target, "total": expected.sum()}
            | dict(zip(("freeman_tukey", "p"), fit.freeman_tukey(expected), strict=True))
            | {"absolute_error": fit.absolute_error(expected)}
            for area in areas
            for fit in area.fits
            for target, expected in zip(_TARGETS, (fit.raw, fit.reconciled), strict=True)
        )

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Persons and households, numbered across the areas."""
        persons, households, first_person, first_home = [], [], 0, 0
        for area, town in zip(self.areas, self.towns.tolist(), strict=True):
            own, homes = area.persons, len(area.households)
            common = {
                "id": first_person + np.arange(len(own)),
                "sex": pd.Categorical.from_codes(own["sex"].to_numpy(int), pd.Index(SEXES)),
                "age": own["age"].to_numpy(int),
                "household": first_home + own["household"].to_numpy(int),
            }
            for link in _LINKS:
                rows = own[link].to_numpy(int)
                common[link] = nullable(np.where(rows == NONE, NONE, rows + first_person))
            persons.append(_with_labels(common, area.name, own))
            common = {"id": first_home + np.arange(homes), "town": town, **_sizes_and_types(area)}
            households.append(_with_labels(common, area.name, area.households))
            first_person, first_home = first_person + len(own), first_home + homes
        return pd.concat(persons, ignore_index=True), pd.concat(households, ignore_index=True)

    def summary(self) -> list[str]:
        """Sentences on what was made, how well it fits each table, and what was adjusted."""
        fits = {}
        for table, rows in self.fit.query("total > 0").groupby("table", sort=False):
            cells = self.cells[self.cells["table"] == table]
            for target in _TARGETS[: 1 if cells["raw"].equals(cells["reconciled"]) else 2]:
                fits[table, target] = rows[rows["against"] == target]
        changes = self.adjustments.groupby(["step", "table"], sort=False)["change"].sum()
        return paragraphs("text/census.html", areas=self.areas, fits=fits, changes=changes)

    def write(
        self, folder: str | Path, overwrite: bool = False, options: Mapping[str, Any] | None = None
    ) -> None:
        persons, households = self.tables()
        tables = {"persons": persons, "households": households, "fit": self.fit}
        tables |= {"cells": self.cells, "adjustments": self.adjustments}
        options = {name: with_frames_kept(value) for name, value in (options or {}).items()}
        record = {"format": FORMAT, "version": version("kintown"), "options": options}
        with results_folder(Path(folder), overwrite) as draft:
            (draft / "synth.json").write_text(json.dumps(record, indent=2, default=str), "utf-8")
            with report_beside(draft, tables) as report:
                self._write_report(report, options)

    def _write_report(self, path: Path, options: Mapping[str, Any]) -> None:
        raw = self.fit.query("total > 0 and against == 'raw'")
        largest = self.adjustments.sort_values("change", key=abs, ascending=False)[:_MOST_ROWS]
        write_page(
            path,
            "census.html",
            summary=self.summary(),
            errors=raw.groupby("table")["absolute_error"].median(),
            has_areas=len(self.areas) > 1,
            sections=[self._table_section(str(table)) for table in self.cells["table"].unique()],
            adjustments=largest.round({"change": 1}),
            files={k: v for k, v in options.items() if isinstance(v, str | Path) and k != "areas"},
        )

    def _table_section(self, table: str) -> Section:
        section, cells = Section(table.capitalize()), self.cells[self.cells["table"] == table]
        with section.chart("Each cell of each area", "Census count", "Synthesised") as axes:
            shown = cells.sample(min(len(cells), _MOST_POINTS), random_state=1)
            axes.axline((0, 0), slope=1, color="0.8")
            for target, marker in zip(_TARGETS, "o+", strict=True):
                axes.plot(shown[target], shown["made"], marker, markersize=4, label=target)
        fits = self.fit[(self.fit["table"] == table) & (self.fit["total"] > 0)]
        if fits["area"].nunique() > 1 and fits["absolute_error"].any():
            with section.chart("Error by area", "Error (%)", "Share of areas with less") as axes:
                for target, rows in fits.groupby("against"):
                    axes.ecdf(100 * rows["absolute_error"].to_numpy(), label=target)
                axes.set_xscale("symlog", linthresh=1)
                axes.set_xlim(0, max(axes.get_xlim()[1], 1))
                axes.xaxis.set_major_formatter("{x:g}")
        totals = cells.groupby("cell", sort=False)[[*_TARGETS, "made"]].sum()
        if len(totals) <= _MOST_ROWS:
            shares = (100 * totals[["raw", "made"]] / totals[["raw", "made"]].sum()).round(1)
            table_of_cells = totals.round().astype(int).join(shares.add_suffix(" %"))
            section.tables.append(table_of_cells.reset_index())
        return section


def towns_for(sizes: Sequence[int], town_map: TownMap) -> Ints:
    """A town for each area. The largest go first, each to the town furthest below its share."""
    room, towns = town_map.shares[town_map.towns] * sum(sizes), np.zeros(len(sizes), int)
    for area in np.argsort(sizes, stable=True)[::-1]:
        towns[area] = room.argmax()
        room[towns[area]] -= sizes[area]
    return town_map.towns[towns]


def _with_labels(common: dict[str, Any], area: str, own: pd.DataFrame) -> pd.DataFrame:
    labels = {name: own[name].to_numpy() for name in own if name not in common}
    return pd.DataFrame(common | {"area": area} | labels)


def _sizes_and_types(area: Area) -> dict[str, Any]:
    """Each household's size and type, as the model classifies them."""
    today = 2000 * YEAR  # Any date will do.
    population = Population(TownMap(), today, np.random.default_rng(0))
    sex, age, household, partner, mother, father = (
        area.persons[name].to_numpy(int) for name in ("sex", "age", "household", *_LINKS)
    )
    towns = np.full(len(area.households), population.town_map.towns[0])
    born = today - age * YEAR
    population.settle(Residents(sex, born, household, partner, mother, father, towns))
    homes = population.households
    types = pd.Categorical.from_codes(homes.types(np.arange(len(towns))), pd.Index(TYPES))
    return {"size": homes.size, "type": types}
