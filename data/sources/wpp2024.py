"""The R tables of the package wpp2024, converted once to arrays.

The five-year tables regroup the UN's yearly figures from mid-year to mid-year. They are not
official UN data sets.
"""

import io
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...base.archives import read_archive, write_archive
from ...base.errors import InputError
from ...base.units import Floats
from ..demography.countries import PERIOD, PERIODS
from ..demography.futures import Bounds
from . import wpp_files
from .wpp_files import BOUNDS, FIRST_REGION_CODE, LOCATIONS, checked_file, checksums, needed_files

FORMAT = 1
_REVISION = 2024
_SUFFIXES = {"medium": "", "high": "_high", "low": "_low"}
_MOST_BYTES = 10**8
_WANTED = r"^(pop[FM]|mx[FM]|tfr|pasfr|srb|births|deaths|e0[FM]|mig)(_high|_low|_80.|_95.)?$"
_PERCENTILES = ("_95l", "_80l", "", "_80u", "_95u")


def names(folder: Path) -> dict[int, str]:
    return _tables(folder, False)["names"]


def figures(folder: Path, code: int, variant: str) -> dict[str, Any]:
    """Return a country's tables, by date or period first, and the files that they come from."""
    own, suffix = _of_country(folder, code), _SUFFIXES[variant]
    people = [(own[f"popAge5dt pop{s}"], own[f"popprojAge5dt pop{s}{suffix}"]) for s in "FM"]
    return {
        "thousands": np.stack([np.vstack(dates) for dates in people], axis=1),
        "death_rates": np.stack([own[f"mx5dt mx{sex}"] for sex in "FM"], axis=1),
        "total_fertility": np.append(own["tfr5dt tfr"], own[f"tfrproj5dt tfr{suffix}"]),
        "percent_by_age": own["percentASFR5dt pasfr"],
        "boys_per_girl": own["sexRatio5dt srb"][:, 0],
        "files": [folder / name for name in needed_files(_REVISION)],
    }


def yearly_events(folder: Path, code: int) -> tuple[Floats, Floats]:
    """Return births and deaths from each mid-year to the next, as half of two calendar years."""
    own = _of_country(folder, code)
    births = np.append(own["misc1dt births"], own["miscproj1dt births"])
    deaths = np.append(own["misc1dt deaths"], own["miscproj1dt deaths"])
    halves = [500, 500]  # The tables are in thousands.
    return np.convolve(births, halves, "valid"), np.convolve(deaths, halves, "valid")


def events(folder: Path, code: int) -> tuple[Floats, Floats]:
    """Return births and deaths by five-year period."""
    births, deaths = np.reshape(yearly_events(folder, code), (2, PERIODS, PERIOD)).sum(axis=2)
    return births, deaths


def bounds(folder: Path, code: int) -> Bounds:
    """Return a country's median projections, with their 80% and 95% prediction intervals."""
    own = _of_country(folder, code, of_bounds=True)
    fertility, women, men, migration = (
        np.stack([own[column + suffix][:, 0] for suffix in _PERCENTILES])
        for column in ("tfrproj1dt tfr", "e0proj1dt e0F", "e0proj1dt e0M", "migproj1dt mig")
    )
    return Bounds(fertility, np.stack([women, men], axis=-1), migration * 1000)


def yearly_table(name: str) -> pd.DataFrame:
    """Read the countries' rows in one of the package's tables, such as popproj1dt."""
    folder = wpp_files.wpp_folder(_REVISION)
    return _countries_in(name, checked_file(f"{name}.rda", folder, _REVISION))


def _of_country(folder: Path, code: int, of_bounds: bool = False) -> dict[str, Floats]:
    tables = _tables(folder, of_bounds)
    row = list(tables["names"]).index(code)
    return {name: values[row].copy() for name, values in tables["columns"].items()}


@cache
def _tables(folder: Path, of_bounds: bool = False) -> dict[str, Any]:
    """Return the converted tables. They are kept in the cache, since `folder` may be read-only."""
    names = (LOCATIONS, *BOUNDS) if of_bounds else needed_files(_REVISION)
    files = {name: checked_file(name, folder, _REVISION) for name in names}
    kind = "bounds" if of_bounds else "converted"
    path = wpp_files.cache_folder(_REVISION).with_name(f"wpp{_REVISION}-{kind}.npz")
    identity = {"format": FORMAT, "from": {name: checksums(_REVISION)[name] for name in names}}
    with suppress(InputError):  # One that is absent or damaged is made again.
        if (kept := read_archive(path, _MOST_BYTES)).get("identity") == identity:
            return kept
    print("Converting the UN's 2024 tables, which takes up to a minute.", file=sys.stderr)
    tables = {"identity": identity, **_converted(files)}
    try:
        write_archive(path, tables)
    except InputError:
        if not path.exists():  # Otherwise another process has just done the same.
            print(f"Cannot keep them in {path.parent}, so each run does this.", file=sys.stderr)
    return tables


def _converted(files: dict[str, bytes]) -> dict[str, Any]:
    """Return the countries' names, and each table's figures by country, year and age."""
    columns, codes = {}, []
    for name, content in files.items():
        if name.endswith(".rda"):
            stem = name.removesuffix(".rda")
            table = _countries_in(stem, content)
            codes = table["country_code"].unique().tolist()
            shape = len(codes), table["year"].nunique(), -1
            for column in table.filter(regex=_WANTED):
                columns[f"{stem} {column}"] = table[column].to_numpy(float).reshape(shape)
    places = pd.read_csv(io.BytesIO(files[LOCATIONS]), sep="\t", index_col="country_code")
    return {"names": {code: places["name"][code] for code in codes}, "columns": columns}


def _countries_in(name: str, content: bytes) -> pd.DataFrame:
    table = _read_r(content)[name].query(f"country_code < {FIRST_REGION_CODE}")
    # Ages are text, and in order within a year. In one table the year is text too.
    return table.astype({"year": int}).sort_values(["country_code", "year"], kind="stable")


def _read_r(content: bytes) -> dict[str, pd.DataFrame]:
    import rdata  # It is slow to import, and needed once.

    classes = rdata.conversion.DEFAULT_CLASS_MAP
    tables: Any = {**classes, "data.table": classes["data.frame"]}
    return rdata.conversion.convert(rdata.parser.parse_data(content, extension=".rda"), tables)
