"""A run's rates, built in layers from its preset, its country and the user's tables."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ...base.errors import InputError
from ...data import rate_files
from ...data.demography.countries import Country
from ...data.demography.family_hazards import PRESENT, FamilyHazards
from ...data.demography.rates import Rates
from ...data.demography.seasons import Season
from ...data.sources.uk_communal import communal_rates
from ...space.towns import TownMap
from ..presets import PRESETS
from ..regions import tables
from ..settings import Settings
from ..settings.kinds import THE_UKS
from ..settings.resolution import as_drawn
from .files import Inputs, described, read_table_of, record_table

TABLES = {*rate_files.RATES, "flows", *(n for n in Settings.model_fields if n.endswith("_dates"))}
TABLES.add("communal_homes")
"""The settings that name a table of rates."""
_GOES_WITH = {"survival": "mortality", "willingness": "marriage"}
"""The rates that belong with another, and are dropped when a user's table replaces that."""


def years_later(settings: Settings) -> int:
    """How many years the run's calendar is after the schedules'. An undated start is today."""
    return 0 if settings.dated_start else settings.present - PRESENT


def preset_rates(settings: Settings, hazards: FamilyHazards | None, since: int) -> Rates:
    """The preset's rates from the year `since`, shaped by the family hazards."""
    rates = PRESETS[settings.preset].rates(settings, since)
    return hazards.rates(rates, settings, since, years_later(settings)) if hazards else rates


def build_rates(
    settings: Settings, country: Country | None, town_map: TownMap, hazards: FamilyHazards | None
) -> tuple[Rates, Inputs]:
    """The rates, and the files read. The country replaces the preset's, and a table both."""
    rates, inputs = preset_rates(*as_drawn(settings, hazards, country), settings.start), {}
    if country:
        rates, files = _of_country(settings, country, rates)
        rates.check_years(settings.start, settings.start)
        inputs = {file.name: described(file) for file in files}
    elif settings.future:
        raise InputError("A random future is a UN country's. Set country too, and revision=2024.")
    if settings.pyramid:  # A whole country's counts of migrants mean nothing for these people.
        rates = replace(rates, migration=None)
    for name in rate_files.RATES:
        if source := getattr(settings, name):
            reading = tables.read_rates(name, source, town_map.regions, town_map.region_shares)
            rates = replace(rates, **{name: record_table(name, source, reading, inputs)})
    if source := settings.flows:
        if not town_map.regions:
            raise InputError("Flows go between regions. Set regions, or give pyramid that column.")
        reading = tables.read_flows(source, town_map.regions)
        rates = replace(rates, flows=record_table("flows", source, reading, inputs))
    if settings.communal_homes == THE_UKS:
        rates = replace(rates, communal_homes=communal_rates())
    elif source := settings.communal_homes:
        own = record_table("communal_homes", source, tables.read_communal_rates(source), inputs)
        rates = replace(rates, communal_homes=own)
    dropped = {name: None for name, table in _GOES_WITH.items() if getattr(settings, table)}
    return replace(rates, **dropped), inputs


def unchanged_rates(now: Rates, then: Rates, before: Settings, same: set[str]) -> Iterator[str]:
    """The rates that new settings leave alone. A script or another version may have made them.

    `now` and `then` are what the new and the old settings give, without their unchanged tables.
    """
    for name in vars(now):
        table = _GOES_WITH.get(name, name)
        if table in TABLES and table not in same:
            continue
        has_table = table in TABLES and getattr(before, table)
        if has_table or _are_equal(getattr(now, name), getattr(then, name)):
            yield name


def _are_equal(one: Any, other: Any) -> bool:
    if not (is_dataclass(one) and is_dataclass(other)):
        return np.array_equal(cast(Any, one), cast(Any, other))
    return all(_are_equal(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))


def read_seasons(settings: Settings, inputs: Inputs) -> dict[str, Season]:
    """The spread of each event over the year, where a setting gives one."""
    seasons = {}
    for name, weights in settings:
        if name.endswith("_dates") and weights is not None:
            if isinstance(weights, str):
                weights = read_table_of("dates", name, weights, inputs)
            seasons[name.removesuffix("_dates")] = Season.of(weights, f"The setting {name}")
    return seasons


def _of_country(settings: Settings, country: Country, others: Rates) -> tuple[Rates, list[Path]]:
    """The rates of its variant or its future, and the files that they come from."""
    files = list(map(Path, country.files))
    if settings.future is None:
        return country.rates(others), files
    from ...data.sources.wpp import future_files, un_future

    if settings.variant != "medium":
        raise InputError("Random futures spread about the medium variant. Leave out variant.")
    return un_future(country, settings.future).rates(others), [*files, *future_files()]
