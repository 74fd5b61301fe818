"""The one place where settings are resolved.

Every route (the constructor, a branch, a checkpoint, run.json, a scenario, a sweep or a link)
supplies only the values that the user gave. The rest are derived here, from those values and the
run's inputs. A resolved `Settings` remembers which were given, so that a later override derives
the others again.
"""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ...base.errors import InputError
from ...data.demography.countries import Country
from ...data.demography.family_hazards import FamilyHazards
from ...data.sources.country_schedules import THE_UK, country_schedules
from ...data.sources.family_steps import with_errors
from ..presets import PRESETS
from . import Settings
from .kinds import NO_SCHEDULES, THE_COUNTRYS, THE_STARTS, THE_UKS, with_risks_gathered
from .of_presets import NO_TRENDS, TRENDS

_MOST_FROM_A_PYRAMID = 1_000_000
_SHIFTED = ("mean_age_gap", "partnering_peak_age", "kin_care_rate")
"""A family draw adds to these settings, and multiplies the others."""
_SHARES = ("lone_mother_weight", "staying_with_parents")
_OF_FAMILIES = 1  # In the seed, it makes a draw independent of the future of that number.


class PeopleGiven(NamedTuple):
    """What a user's own people or pyramid say about the settings."""

    size: int
    year: int | None
    is_a_census: bool = False


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """The given values of several sources, such as a file and then flags. The later source wins.

    A single relative risk is added to the table of the sources before it.
    """
    values: dict[str, Any] = {}
    for layer in layers:
        values = dict(with_risks_gathered(values | dict(layer)))
    return values


def resolve(
    given: Settings,
    country: Country | None,
    people: PeopleGiven | None,
    recorded: Settings | None = None,
    families: FamilyHazards | None = None,
) -> Settings:
    """The given settings, with every other value derived.

    `recorded` holds the settings of a stored run. Another version may have derived them
    differently, so each is kept unless the given settings change what it is derived from.
    `families` are the hazards that were derived from the user's own schedules or people, if any.
    """
    given.check_preset()
    values = _derived(given, country, people, families)
    if recorded and _has_same_basis(given, recorded):
        before = _derived(Settings.of(recorded.given()), country, people)
        not_derived = given.given().keys() | recorded.given().keys()
        values |= {
            name: value
            for name, value in recorded
            if name not in not_derived and before.get(name) == values.get(name)
        }
    return given.with_derived(values)


def overridden(
    settings: Settings, overrides: Mapping[str, Any], country: Country | None
) -> Settings:
    """The settings of a run that is under way, once a branch or a change has given these."""
    is_own = settings.people or settings.pyramid
    people = PeopleGiven(settings.initial_population, settings.start) if is_own else None
    return resolve(Settings.of(layered(settings.given(), overrides)), country, people, settings)


def usual_families(settings: Settings, country: Country | None) -> FamilyHazards | None:
    """The hazards that ship for this run. The user's own schedules begin from them."""
    if settings.family_schedules == NO_SCHEDULES:
        return None
    if settings.family_schedules == THE_COUNTRYS and not country:
        raise InputError("family_schedules=country takes a country's. Set country too, or use uk.")
    if settings.family_schedules == THE_STARTS and not settings.people:
        raise InputError("family_schedules=start follows your own people. Set people too.")
    place = None if settings.family_schedules == THE_UKS else country
    return PRESETS[settings.preset].family_hazards(place)


def as_drawn(
    settings: Settings, hazards: FamilyHazards | None, country: Country | None
) -> tuple[Settings, FamilyHazards | None]:
    """The settings and hazards, with the random errors of `family_draw`.

    A draw depends on its number and country alone. It gives each schedule one independent normal
    error, as large as when a country is left out of the fit. The hazards take one step towards the
    new schedules, from the start of the run, which is a first-order approximation. A value that was
    given moves as much as the derived one does.
    """
    if not (settings.family_draw and hazards):
        return settings, hazards
    code = (country and country.code) or THE_UK
    rng = np.random.default_rng([code, settings.family_draw, _OF_FAMILIES])
    drawn, values = with_errors(hazards, country_schedules(code), rng), {}
    for name, usual in hazards.settings.items():
        own, new = getattr(settings, name), drawn.settings[name]
        moved = own + new - usual if name in _SHIFTED or not usual else own * new / usual
        values[name] = min(moved, 1.0) if name in _SHARES else moved
    values["kin_care_rate"] = max(values["kin_care_rate"], 0.0)
    return settings.with_derived(values), drawn


def _has_same_basis(given: Settings, recorded: Settings) -> bool:
    """Whether both runs have the same preset, people and family schedules."""
    schedules = recorded.given().get("family_schedules"), recorded.family_schedules
    place = attrgetter("preset", "country", "people", "pyramid")
    return given.family_schedules in schedules and place(given) == place(recorded)


def _derived(
    settings: Settings,
    country: Country | None,
    people: PeopleGiven | None,
    families: FamilyHazards | None = None,
) -> dict[str, Any]:
    """The values that were not given, where they differ from the declared defaults."""
    given, values = settings.given(), _from_people(settings, people) if people else {}
    settings = settings.with_derived({k: v for k, v in values.items() if k not in given})
    values |= {"end": settings.last_year, "history": _years_of_history(settings)}
    if families := families or usual_families(settings, country):
        values |= _from_families(settings, families)
    return {name: value for name, value in values.items() if name not in given}


def _from_people(settings: Settings, people: PeopleGiven) -> dict[str, Any]:
    """The size, start and family schedules that the user's own people imply."""
    if settings.pyramid:
        return {"initial_population": min(people.size, _MOST_FROM_A_PYRAMID)}
    given = settings.given()
    if given.get("initial_population", people.size) != people.size:
        raise InputError(
            f"{settings.people} holds {people.size:,} people. Leave out initial_population."
        )
    start = {"start": people.year} if people.year and "start" not in given else {}
    values = Settings.of({"initial_population": people.size, **start}).given()
    is_usual = Settings.preset_of("family_schedules") == settings.preset and people.is_a_census
    return values | ({"family_schedules": THE_STARTS} if is_usual else {})


def _from_families(settings: Settings, families: FamilyHazards) -> dict[str, Any]:
    """A family setting that was given holds throughout the run, unless its trend was given too."""
    values = dict(families.settings)
    if settings.start < settings.present:
        given = settings.given()
        values |= {trend: NO_TRENDS[trend] for trend, name in TRENDS.items() if name in given}
    return values


def _years_of_history(settings: Settings) -> int:
    """The default length of the past. It is 0 where there is no pyramid to grow towards."""
    preset = PRESETS[settings.preset]
    can_grow = not settings.people and (settings.country or preset.pyramid() is not None)
    if settings.history and not can_grow:
        raise InputError(
            "A past is grown towards a country's or the UK's pyramid, and this run starts from "
            f"{'your own people' if settings.people else 'the people of its preset'}. "
            "Leave out history."
        )
    return preset.years_of_history if can_grow else 0
