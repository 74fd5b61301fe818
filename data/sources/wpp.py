"""Countries from the UN's World Population Prospects, in its 2019 or 2024 revision."""

import io
import re
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.errors import InputError, unknown
from ...base.units import Floats
from ..demography.countries import GROUPS, PERIOD, PERIODS, Country
from ..demography.futures import Future
from . import wpp2019, wpp2024
from .wpp_files import BOUNDS, LOCATIONS, checked_file, command, wpp_folder

PUBLISHED_EVENTS = wpp2019.PUBLISHED_EVENTS
_READERS = {2019: wpp2019, 2024: wpp2024}
_VARIANTS = ("medium", "high", "low")
_FIRST_FERTILE_GROUP = 3
# The package's list gives these areas' remaining countries no sub-region.
_UNLISTED_REGIONS = {"Northern America": "Northern America", "Oceania": "Australia/New Zealand"}


def country_names(revision: int = 2019) -> dict[int, str]:
    """Return the names of the countries and areas by UN code: 201 in 2019, and 236 in 2024."""
    if revision not in _READERS:
        raise unknown("revision", revision, map(str, _READERS))
    return dict(_READERS[revision].names(wpp_folder(revision)))


def un_country(name_or_code: str | int, variant: str = "medium", revision: int = 2019) -> Country:
    """Read a country by name, common alias or UN code, in the medium, high or low variant."""
    if variant not in _VARIANTS:
        raise unknown("variant", variant, _VARIANTS)
    folder, code = wpp_folder(revision), _code_of(str(name_or_code), revision)
    figures = _READERS[revision].figures(folder, code, variant)
    by_age = figures["total_fertility"][:, None] * figures["percent_by_age"] / 100 / PERIOD
    fertility = np.zeros((PERIODS, GROUPS))
    fertility[:, _FIRST_FERTILE_GROUP:][:, : by_age.shape[1]] = by_age
    # A folder that release 0.1.0 fetched has no list of locations.
    places = _places(folder, revision) if (folder / LOCATIONS).exists() else {}
    region, area = places.get(code, (None, None))
    return Country(
        name=country_names(revision)[code],
        code=code,
        people=figures["thousands"] * 1000,
        death_rates=figures["death_rates"],
        fertility=fertility,
        boys_per_girl=figures["boys_per_girl"],
        files=tuple(map(str, figures["files"])),
        revision=revision,
        region=region,
        area=area,
    )


def un_future(country: Country, number: int) -> Future:
    """Draw a random path of fertility, mortality and migration, from the 2024 revision.

    The path depends only on the `number` and the country.
    """
    if country.code is None or country.revision != 2024:
        raise InputError(
            "Random futures need the UN's bounds, which come with its 2024 revision. "
            "Set country to one of the UN's, and revision=2024."
        )
    return Future.numbered(number, country, wpp2024.bounds(wpp_folder(2024), country.code))


def future_files() -> list[Path]:
    """List the files that `un_future` reads, besides the country's own."""
    return [wpp_folder(2024) / name for name in BOUNDS]


def published_events(country: Country) -> tuple[Floats, Floats] | None:
    """Return the UN's medium-variant births and deaths by period, or None if they are absent."""
    if country.code is None:
        return None
    return _READERS[country.revision].events(wpp_folder(country.revision), country.code)


def published_yearly_events(country: Country) -> tuple[Floats, Floats] | None:
    """Return the UN's births and deaths by single year. Only the 2024 revision has them."""
    if country.code is None or country.revision != 2024:
        return None
    return wpp2024.yearly_events(wpp_folder(country.revision), country.code)


def country_code(name: str) -> int:
    """Find the UN code for a name or alias in either revision."""
    with suppress(InputError):
        return _code_of(name, 2024)
    return _code_of(name, 2019)


def _code_of(text: str, revision: int) -> int:
    names = country_names(revision)
    if text.strip().isdecimal() and int(text) in names:
        return int(text)
    codes = {name: code for code, name in names.items()}
    codes |= {alias: code for alias, code in _aliases().items() if code in names}
    for name, code in codes.items():
        if _plain(name) == _plain(text):
            return code
    hint = f"List them with: {command('countries', revision)}"
    if revision == 2019:
        hint = f"Kosovo and the smallest countries need revision=2024. {hint}"
    raise unknown("country", text, [*codes, "example"], hint)


def _plain(name: str) -> str:
    """Remove case, accents, spaces and punctuation from a name."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()).removeprefix("the "))


@cache
def _aliases() -> dict[str, int]:
    """Return the UN code for each common name that is not the UN's own."""
    table = pd.read_csv(Path(__file__).with_name("country_aliases.csv"))
    return dict(zip(table["alias"], table["code"].tolist(), strict=True))


@cache
def _places(folder: Path, revision: int) -> dict[int, tuple[str, str]]:
    """Return each country's sub-region and continent, by UN code."""
    table = pd.read_csv(io.BytesIO(checked_file(LOCATIONS, folder, revision)), sep="\t")
    table = table.dropna(subset="area_name")
    regions = table["reg_name"].fillna(table["area_name"].map(_UNLISTED_REGIONS))
    places = zip(regions, table["area_name"], strict=True)
    return dict(zip(table["country_code"].tolist(), places, strict=True))
