"""Published figures on families, under the names of `model.families()`.

A few are quoted in family_figures.csv. The others are read from the publishers' tables, in the
folder that KINTOWN_DATA names: docs/files.md credits them.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ..demography.family_schedules import COMPLETED_AT, OF_FAMILY_SIZE, OF_THE_OLD
from .country_schedules import THE_UK

QUOTED = Path(__file__).with_suffix(".csv")
SIZES = [f"women_{name}" for name in (*OF_FAMILY_SIZE, "four_or_more_children")]
_HOUSEHOLDS = {
    **{5: "share_one_person", 8: "share_six_or_more", 18: "share_with_someone_old"},
    **{33: "share_lone_parent", 41: "share_three_generations"},
}
# These files do not state their years. Their numbers of women are those of these surveys.
_DHS_SURVEYS = {"kenya": (404, 2022), "niger": (562, 2012), "senegal": (686, 2017)}
_WHO = {"Females": "women", "Males": "men", "Total": "people"}
_Tables = Iterator[tuple[str, Any]]


def figures_folder() -> Path | None:
    """The folder that KINTOWN_DATA names, if it has the tables on families."""
    folder = Path(os.environ.get("KINTOWN_DATA", "")).expanduser()
    return folder if os.environ.get("KINTOWN_DATA") and (folder / "families").is_dir() else None


def family_figures(folder: Path) -> pd.DataFrame:
    """A row for each figure: `code, measure, year, value, source`. Shares run from 0 to 1."""
    world = folder / "families"
    try:
        tables = [*_households(world), *_births(world), *_uk(folder / "uk")]
    except (OSError, KeyError, ValueError) as error:
        message = f"A published table in {folder} is missing or changed ({error}). Restore it."
        raise InputError(message) from None
    tidy = [t.melt(["code", "year"], var_name="measure").assign(source=s) for s, t in tables]
    table = pd.concat([*tidy, pd.read_csv(QUOTED)], ignore_index=True).dropna()
    return table.astype({"code": int, "year": int, "value": float})


def un_households(folder: Path) -> pd.DataFrame:
    """The UN's table, with its columns numbered, and with `code` and `year`."""
    cells = _sheet(folder / "un_households_2019.xlsx", "UN HH Size and Composition 2019")[5:]
    years = cells[3].astype(str).str.extract(r"(\d{4})")[0].astype(float)
    numbers = cells.apply(pd.to_numeric, errors="coerce")
    return numbers.assign(code=numbers[1], year=years).dropna(subset=["code", "year"])


def _households(folder: Path) -> _Tables:
    def shares(table: Any, names: dict[Any, str]) -> Any:
        chosen = table[list(names)].rename(columns=names) / 100
        return chosen.assign(code=table["code"], year=table["year"])

    def read(name: str) -> Any:
        return pd.read_csv(folder / f"{name}.csv").rename(columns={"country_code": "code"})

    homes = un_households(folder)
    yield "UN, households", shares(homes, _HOUSEHOLDS).assign(mean_household_size=homes[4])
    for age in range(15, 50, 5):
        women = read(f"number_of_women_{age}-{age + 4}").set_index("ISO code")
        counts = women.select_dtypes("number").rename_axis(index="code", columns="year")
        united = counts[women["In union"]] / counts.groupby(level=0).sum()
        yield "UN, unions", united.stack().rename(f"women_in_union_{age}").reset_index()
    columns = ("one_person", "with_partner", "couple_only", "with_children_20_plus")
    for sex, rows in read("older_persons").groupby("sex"):
        names = [name.replace("old", f"old_{_WHO[sex]}") for name in OF_THE_OLD]
        yield "UN, older persons", shares(rows, dict(zip(columns, names, strict=True)))
    for sex, rows in read("young_adults_at_home").groupby("sex"):
        yield "Eurostat", shares(rows, {"percent_with_parents": f"{_WHO[sex]}_with_parent_20_29"})
    same = ("children_with_both_parents", "children_with_neither_parent", "women_widowed")
    names = {f"{who}_never_married": f"{who}_never_in_union" for who in ("women", "men")}
    yield "DHS", shares(read("dhs_children_and_unions"), {name: name for name in same} | names)
    names = {name: f"mothers_{name}" for name in ("lost_an_infant", "lost_a_child_under_5")}
    names["lost_any_child"] = "mothers_lost_a_child"
    yield "Smith-Greenaway et al. 2021", shares(read("mothers_who_lost_a_child"), names)


def _births(folder: Path) -> _Tables:
    un_codes = pd.read_csv(QUOTED.with_name("hfd_countries.csv"), index_col="hfd")["code"]

    def hfd(name: str) -> Any:
        table = pd.read_csv(folder / "hfd" / name, sep=r"\s+", skiprows=2, na_values=".")
        return table.assign(code=table["Code"].map(un_codes))

    source, ratios, ages = "Human Fertility Database", hfd("pprVHbo.txt"), hfd("mabRRbo.txt")
    reaching = ratios.filter(like="PPR").to_numpy().cumprod(axis=1)
    sizes = pd.DataFrame(-np.diff(reaching, prepend=1, append=0), columns=SIZES)
    yield source, sizes.assign(code=ratios["code"], year=ratios["Cohort"] + COMPLETED_AT)
    yield source, ages[["code"]].assign(year=ages["Year"], mean_age_at_first_birth=ages["MAB1"])
    for name, (code, year) in _DHS_SURVEYS.items():
        women = pd.read_csv(folder / f"dhs_parity/{name}_age_by_parity.csv").query("age == '45-49'")
        counts = np.bincount(np.minimum(women["parity"], 4), women["Freq"])
        sizes = pd.DataFrame([counts / counts.sum()], columns=SIZES)
        yield "DHS", sizes.assign(code=code, year=year)


def _uk(folder: Path) -> _Tables:
    cells = _sheet(folder / "cohortfertility2014v2_tcm77-422295.xls", "Table 3").loc[84:94]
    sizes = (cells.loc[:, 2:6] / 100).set_axis(SIZES, axis=1)
    yield "ONS, England and Wales", sizes.assign(code=THE_UK, year=cells[0] + COMPLETED_AT)
    by_age = _sheet(folder / "youngadults20221.xlsx", "2020").loc[17:31]
    for age in (20, 25, 30):
        sums = by_age[by_age[0].astype(int).between(age, age + 4)].sum()
        name = f"with_parent_{age}_{age + 4}"
        shares = {f"men_{name}": sums[4] / sums[1], f"women_{name}": sums[7] / sums[2]}
        yield "ONS", pd.DataFrame([shares]).assign(code=THE_UK, year=2020)


def _sheet(path: Path, name: str) -> Any:
    return pd.read_excel(path, name, header=None, engine="calamine")
