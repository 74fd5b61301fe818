"""Settings that were given, and can have no effect in their run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...base.units import YEAR
from ...data.demography.futures import PARTING_YEAR
from ...data.rate_files import RATES
from ..sources import Sources
from . import Settings, declared
from .kinds import is_a_scale
from .of_presets import TRENDS, BirthSettings
from .stored import stage_ends

_FIRST_PROJECTED_YEAR = 2020
_PROCESS_OF_RATE = {rate: process for rate in RATES for process in declared(rate)["read_by"]}


def unused_settings(
    sources: Sources, earlier: Sequence[Mapping[str, Any]] = ()
) -> Iterator[tuple[str, str]]:
    """A fact and a remedy for each. `earlier` has the stages of a branched run."""
    settings = sources.settings
    stages = list(zip(stage_ends(earlier), (stage["settings"] for stage in earlier), strict=True))
    values = settings.model_dump(mode="json") if earlier else {}
    for name, value in settings.given().items():
        if value == Settings.model_fields[name].default:
            continue
        branches = [end for end, then in stages if then.get(name) != values[name]]
        made_people = not branches and not settings.people and Settings.shapes_past(name)
        since = branches[-1] if branches else settings.start
        if remedy := _never_read(name, sources, since, made_people):
            yield f"The setting {name} has no effect in this run.", remedy
        elif remedy := _why_overruled(name, settings) or _not_read_in_steps(name, sources):
            when = "after the start" if made_people else "in this run"
            yield f"The setting {name} has no effect {when}.", remedy
    yield from _unused_parts(sources)


def _never_read(name: str, sources: Sources, since: float, made_people: bool) -> str | None:
    """The remedy, if nothing reads this setting in a run that has held it `since` a year."""
    settings = sources.settings
    has_trends = made_people and settings.history and settings.history_rates == "historical"
    is_of_births = TRENDS.get(name, name) in BirthSettings.model_fields
    if name == "birthday_formula" and not settings.order.startswith("calendar"):
        return "Set order=calendar."
    if is_of_births and sources.rates.fertility.meaning != "frequency":
        return "Only married women give birth here."
    if name in ("history_rates", "history_population") and not settings.history:
        return "This run has no past."
    if name in TRENDS and since >= settings.present and not has_trends:
        return f"It describes the years before {settings.present}, which it does not reach here."
    if name == "start_married_rate" and (settings.country or not made_people):
        return "It shapes only the first people that the paper preset makes."
    if name == "dated_start" and (settings.country or sources.pyramid is None):
        return "It dates only the first people that the uk preset makes."
    if name == "alike_weight" and not settings.alike_in:
        return "Set alike_in to a column."
    if name == "variant" and settings.last_year <= _FIRST_PROJECTED_YEAR:
        return f"The variants part after {_FIRST_PROJECTED_YEAR}. Set a later end."
    if name == "future" and settings.last_year <= PARTING_YEAR:
        return f"Futures part after {PARTING_YEAR}. Set a later end."
    if name == "family_draw" and not sources.hazards:
        return "It needs family schedules, which the uk preset has unless they are set to none."
    return None


def _not_read_in_steps(name: str, sources: Sources) -> str | None:
    """The remedy, if no step reads this setting."""
    if is_a_scale(name):
        return _why_not_scaled(name, sources)
    uses = declared(TRENDS.get(name, name))  # A trend is read wherever its setting is.
    if rate := uses["of_rate"]:
        if getattr(sources.settings, rate) or (rate == "mortality" and sources.country):
            return f"Other rates replace it: use {rate}_scale."
        return _why_off(_PROCESS_OF_RATE[rate], sources)
    remedies = [_why_off(process, sources) for process in uses["read_by"]]
    return remedies[0] if remedies and all(remedies) else None


def _why_overruled(name: str, settings: Settings) -> str | None:
    for change in settings.changes:
        is_throughout = change.year <= settings.start and not (change.over or change.until)
        if is_throughout and name in change.values():
            return "A change overrules it from the start. Keep one of the two."
    return None


def _why_not_scaled(scale: str, sources: Sources) -> str | None:
    """The remedy, if this scale has no rate to multiply."""
    process = _PROCESS_OF_RATE[scale.removesuffix("_scale")]
    if process == "migration" and not sources.rates.migration:
        return "Give a table of migration."
    return f"Take {process} out of without." if process in sources.settings.without else None


def _why_off(process: str, sources: Sources) -> str | None:
    """The remedy, if this process has no events."""
    settings = sources.settings
    if process in settings.without:
        return f"Take {process} out of without."
    start, end = settings.start * YEAR, settings.last_year * YEAR
    for rate in (rate for rate, each in _PROCESS_OF_RATE.items() if each == process):
        if start < end and settings.scale(rate, start, end) == 0:
            return f"Set {rate}_scale above 0."
    return None


def _unused_parts(sources: Sources) -> Iterator[tuple[str, str]]:
    """A fact and a remedy for each change, relative risk or aligned event that has no effect."""
    settings = sources.settings
    for rate in ("fertility", "mortality", "migration") if settings.future else ():
        if_replaced = getattr(settings, rate) and "Your own table replaces it."
        if remedy := _why_off(_PROCESS_OF_RATE[rate], sources) or if_replaced:
            yield f"The setting future has no effect on {rate}, so ranges leave that out.", remedy
    for change in settings.changes:
        if change.year >= settings.last_year:
            yield f"The change in {change.year:g} has no effect in this run.", "Set a later end."
            continue
        if not change.values():
            yield f"The change in {change.year:g} has no effect.", "Name a scale, setting or risk."
        for name in change.values():
            remedy = _never_read(name, sources, change.year, made_people=False)
            if remedy := remedy or _not_read_in_steps(name, sources):
                yield f"The change to {name} in {change.year:g} has no effect.", remedy
    for event in (risks := settings.every_risk()):
        if remedy := _why_off(event, sources):
            yield f"The relative risk of {event} has no effect.", remedy
    for event in settings.aligned:
        if event not in risks:
            yield f"The setting aligned has no effect on {event}.", "Give it relative_risks."
