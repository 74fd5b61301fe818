"""Countries from the UN's World Population Prospects 2019."""

import io
import re
import unicodedata
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.errors import InputError, unknown
from ...base.units import Floats
from ..demography.countries import GROUPS, PERIOD, PERIODS, Country
from .wpp_files import checked_file, wpp_folder

_VARIANTS = {"medium": "Med", "high": "High", "low": "Low"}
_FIRST_REGION_CODE = 900
_FIRST_FERTILE_GROUP = 3
PUBLISHED_EVENTS = "WPP2019_Period_Indicators_Medium.csv"

_ALIASES = {
    826: ("UK", "Britain", "Great Britain", "GB"),
    840: ("USA", "US", "United States", "America"),
    784: ("UAE",),
    643: ("Russia",),
    410: ("South Korea", "Korea"),
    408: ("North Korea",),
    180: ("DR Congo", "DRC", "Democratic Republic of the Congo"),
    178: ("Republic of the Congo",),
    834: ("Tanzania",),
    384: ("Ivory Coast",),
    132: ("Cape Verde",),
    748: ("Swaziland",),
    275: ("Palestine",),
    760: ("Syria",),
    792: ("Türkiye",),
    364: ("Iran",),
    344: ("Hong Kong",),
    446: ("Macao", "Macau"),
    158: ("Taiwan",),
    96: ("Brunei",),
    418: ("Laos",),
    104: ("Burma",),
    626: ("East Timor",),
    68: ("Bolivia",),
    862: ("Venezuela",),
    583: ("Micronesia",),
    498: ("Moldova",),
    203: ("Czech Republic",),
    807: ("Macedonia",),
    528: ("Holland",),
    670: ("Saint Vincent and the Grenadines",),
}


def country_names() -> dict[int, str]:
    """The 201 countries and areas, by UN code."""
    return dict(_read("tfr.txt", wpp_folder())[0])


def un_country(name_or_code: str | int, variant: str = "medium") -> Country:
    """A country by name, common alias or UN code, in the medium, high or low variant."""
    if variant not in _VARIANTS:
        raise unknown("variant", variant, _VARIANTS)
    folder, suffix, code = wpp_folder(), _VARIANTS[variant], _code_of(str(name_or_code))
    files = []

    def table(*stems: str) -> Floats:
        """By date or period, then by age. Estimates and projections are joined."""
        files.extend(str(folder / f"{stem}.txt") for stem in stems)
        return np.hstack([_read(f"{stem}.txt", folder)[1][code] for stem in stems]).T

    people = np.stack([table(f"pop{sex}", f"pop{sex}proj{suffix}") for sex in "FM"], axis=1)
    death_rates = np.stack([table(f"mx{sex}") for sex in "FM"], axis=1)
    by_age = table("tfr", f"tfrproj{suffix}") * table("percentASFR") / 100 / PERIOD
    fertility = np.zeros((PERIODS, GROUPS))
    fertility[:, _FIRST_FERTILE_GROUP:][:, : by_age.shape[1]] = by_age
    boys_per_girl = table("sexRatio")[:, 0]
    name = country_names()[code]
    return Country(name, code, people * 1000, death_rates, fertility, boys_per_girl, tuple(files))


def published_events(country: Country) -> tuple[Floats, Floats] | None:
    """The UN's own medium-variant births and deaths by period, if their file is with the others."""
    path = wpp_folder() / PUBLISHED_EVENTS
    if country.code is None or not path.exists():
        return None
    rows = _read_published(path).query(f"LocID == {country.code}")
    rows = rows.drop_duplicates("MidPeriod").sort_values("MidPeriod")
    if len(rows) != PERIODS or rows.isna().any(axis=None):
        raise InputError(f"{path} lacks figures for {country.name}. Replace or remove the file.")
    return rows["Births"].to_numpy() * 1000, rows["Deaths"].to_numpy() * 1000


def _code_of(text: str) -> int:
    names = country_names()
    if text.strip().isdecimal() and int(text) in names:
        return int(text)
    codes = {name: code for code, name in names.items()}
    codes |= {alias: code for code, aliases in _ALIASES.items() for alias in aliases}
    for name, code in codes.items():
        if _plain(name) == _plain(text):
            return code
    raise unknown("country", text, [*codes, "example"], "List them with: kintown data countries")


def _plain(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()).removeprefix("the "))


@cache
def _read(name: str, folder: Path) -> tuple[dict[int, str], dict[int, Floats]]:
    """Each country's name, and its rows of numbers."""
    table = pd.read_csv(io.BytesIO(checked_file(name, folder)), sep="\t", dtype={"age": str})
    table = table[table["country_code"] < _FIRST_REGION_CODE]
    codes, numbers = table["country_code"].to_numpy(), table.filter(regex=r"^\d").to_numpy(float)
    names = dict(zip(codes.tolist(), table["name"], strict=True))
    return names, {code: numbers[codes == code] for code in names}


@cache
def _read_published(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path, usecols=["LocID", "MidPeriod", "Births", "Deaths"], dtype=float)
    except ValueError as error:
        raise InputError(f"Cannot read {path}: {error}. Replace or remove the file.") from None
