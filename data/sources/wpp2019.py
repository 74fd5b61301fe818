"""The text tables of the R package wpp2019."""

import io
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.units import Floats
from ..demography.countries import PERIODS
from .wpp_files import FIRST_REGION_CODE, LOCATIONS, checked_file

PUBLISHED_EVENTS = "WPP2019_Period_Indicators_Medium.csv"
_SUFFIXES = {"medium": "Med", "high": "High", "low": "Low"}


def names(folder: Path) -> dict[int, str]:
    return _read("tfr.txt", folder)[0]


def figures(folder: Path, code: int, variant: str) -> dict[str, Any]:
    """Return a country's tables, by date or period first, and the files that they come from."""
    suffix, files = _SUFFIXES[variant], list(folder.glob(LOCATIONS))

    def table(*stems: str) -> Floats:
        """Join the estimates and the projection."""
        files.extend(folder / f"{stem}.txt" for stem in stems)
        return np.hstack([_read(f"{stem}.txt", folder)[1][code] for stem in stems]).T

    return {
        "thousands": np.stack([table(f"pop{s}", f"pop{s}proj{suffix}") for s in "FM"], axis=1),
        "death_rates": np.stack([table(f"mx{sex}") for sex in "FM"], axis=1),
        "total_fertility": table("tfr", f"tfrproj{suffix}")[:, 0],
        "percent_by_age": table("percentASFR"),
        "boys_per_girl": table("sexRatio")[:, 0],
        "files": files,
    }


def events(folder: Path, code: int) -> tuple[Floats, Floats] | None:
    """Return births and deaths by period, or None. Their file is not in the R package."""
    path = folder / PUBLISHED_EVENTS
    if not path.exists():
        return None
    rows = _read_published(path).query(f"LocID == {code}")
    rows = rows.drop_duplicates("MidPeriod").sort_values("MidPeriod")
    if len(rows) != PERIODS or rows.isna().any(axis=None):
        country = names(folder)[code]
        raise InputError(f"{path} lacks figures for {country}. Replace or remove the file.")
    return rows["Births"].to_numpy() * 1000, rows["Deaths"].to_numpy() * 1000


@cache
def _read(name: str, folder: Path) -> tuple[dict[int, str], dict[int, Floats]]:
    """Return each country's name, and its rows of numbers, by UN code."""
    table = pd.read_csv(io.BytesIO(checked_file(name, folder)), sep="\t", dtype={"age": str})
    table = table[table["country_code"] < FIRST_REGION_CODE]
    codes, numbers = table["country_code"].to_numpy(), table.filter(regex=r"^\d").to_numpy(float)
    names = dict(zip(codes.tolist(), table["name"], strict=True))
    return names, {code: numbers[codes == code] for code in names}


@cache
def _read_published(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=["LocID", "MidPeriod", "Births", "Deaths"], dtype=float)
    except ValueError as error:
        raise InputError(f"Cannot read {path}: {error}. Replace or remove the file.") from None
