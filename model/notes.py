"""What a reader of a run's results should know: known biases, and settings without effect.

This module says when each note applies, and notes.toml has its wording.
"""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..base.units import FEMALE, YEAR
from ..data.demography.countries import FIRST_YEAR, Country
from ..data.demography.family_hazards import FamilyHazards
from ..data.demography.family_schedules import OF_CHILDREN
from ..data.demography.futures import PARTING_YEAR
from ..data.sources.country_schedules import country_schedules
from .clock import Clock
from .orders import Order
from .settings.kinds import OWN_MAP, THE_STARTS, THE_UKS, UK_REGIONS
from .settings.unused import unused_settings
from .sources import Sources

_FAR_OFF = 0.05  # A schedule of shares that is missed by more gets a note.
_MANY_APART = 0.1  # So many more absent fathers than single women suggest couples who live apart.
_WITH_POLYGYNY = ("Western Africa", "Middle Africa", "Eastern Africa")


class Note(NamedTuple):
    """One caveat about a run's results, and what the user can do about it."""

    fact: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.fact} {self.remedy}"


def note(name: str, **values: Any) -> Note:
    """The note of this name in notes.toml, with its blanks filled in."""
    return Note(*(_wording()[name][part].format(**values) for part in Note._fields))


@cache
def _wording() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def design_notes(
    sources: Sources, clock: Clock, order: Order, earlier: Sequence[Mapping[str, Any]] = ()
) -> list[Note]:
    """The notes that are known before a run starts. Biased orders stay as published."""
    unused = [Note(*each) for each in unused_settings(sources, earlier)]
    of_inputs = [*_of_the_data(sources), *_of_the_places(sources), *family_notes(sources)]
    return [*_biases(sources, clock, order), *of_inputs, *unused]


def family_notes(sources: Sources) -> Iterator[Note]:
    """How well the families of the run's country are known."""
    settings, country = sources.settings, sources.country
    if sources.hazards and (country or settings.family_schedules):
        yield from _of_the_schedules(sources, sources.hazards)
        if country and country.code:
            yield from _of_other_unions(country)
    reaches_back = settings.history and settings.start - settings.history < FIRST_YEAR
    if reaches_back and country and settings.history_rates == "historical":
        yield note("rough_early_past", year=FIRST_YEAR)


def _of_the_schedules(sources: Sources, hazards: FamilyHazards) -> Iterator[Note]:
    """Where the run's family schedules come from, and how closely it follows them."""
    settings, country, basis = sources.settings, sources.country, dict(hazards.basis)
    if any(basis.get(name) == "user" for name in OF_CHILDREN):  # Any one informs the others.
        basis["with_both_parents"] = "user"
    topics = _wording()["predicted_schedules"]["topics"]
    predicted = [topic for name, topic in topics.items() if basis.get(name) == "prediction"]
    changed = [name for name, value in hazards.settings.items() if getattr(settings, name) != value]
    if changed:
        yield note("departs_from_schedules", settings=", ".join(changed))
    if settings.family_schedules == THE_STARTS:
        yield note("schedules_of_the_first_people")
    elif country and settings.family_schedules == THE_UKS:
        yield note("borrowed_schedules")
    elif country and country.code and predicted:
        yield note("predicted_schedules", country=country.name, topics="; ".join(predicted))
    misses = [
        f"{topic} by {100 * hazards.misses[name]:.0f} points"
        for name, topic in _wording()["missed_schedules"]["topics"].items()
        if hazards.misses.get(name, 0) > _FAR_OFF
    ]
    is_invented = country and not country.code and not settings.family_schedules
    if misses and not is_invented:
        yield note("missed_schedules", misses="; ".join(misses))


def _of_other_unions(country: Country) -> Iterator[Note]:
    """A union here is two people in one home, which in some countries many are not."""
    if country.region in _WITH_POLYGYNY:
        yield note("polygyny", region=country.region)
    schedules = country_schedules(country.code)
    year = schedules["with_both_parents"].observed[1]
    both, alone = (schedules.share(name, FEMALE, 0, year) for name in OF_CHILDREN[:2])
    single = 1 - schedules.share("in_union", FEMALE, range(30, 45), year).mean()
    if (share := alone / (both + alone)) > single + _MANY_APART:
        yield note("partners_living_apart", country=country.name, fatherless=share, single=single)


def notes_on_events(run: Any) -> Iterator[Note]:
    """What only running could show: a run that overran or diverged, and counts that were missed."""
    if run.year > run.clock.end:
        yield note("ran_past_the_end", year=run.year, end=run.clock.end)
    steps, totals = run.repeated_run or (None, None)
    if steps == run.steps and totals != run.population.events.totals:
        yield note("not_a_repeat")
    if run.unfound_emigrants:
        yield note("too_few_emigrants", count=run.unfound_emigrants)
    for region, year in run.population.unmet_flows.items():
        yield note("unmet_flows", year=year, region=region)


def _of_the_data(sources: Sources) -> Iterator[Note]:
    """The limits of the run's rates, map and tables."""
    settings, country, town_map = sources.settings, sources.country, sources.town_map
    if sources.misdated:
        first = "Start" if settings.dated_start else "Set dated_start=true, and start"
        yield Note(sources.misdated, f"{first} between 1950 and 2100 for that year's own.")
    if country and country.code and country.revision == 2019:
        yield note("old_revision")
    if settings.future and settings.start > PARTING_YEAR:
        yield note("futures_share_their_start", start=settings.start, parting_year=PARTING_YEAR)
    if settings.people and settings.migration and country:
        yield note("migrants_of_the_whole_country", scale=sources.scale)
    if settings.migration and not (settings.people or settings.initial_population):
        yield note("migrants_of_an_empty_start", scale=sources.scale)
    if town_map.names:
        yield note("cities_too_large")
    elif settings.density == OWN_MAP:
        yield note("borrowed_map")
    if town_map.left_out:
        yield note("far_places_left_out", largest=town_map.left_out[0], share=town_map.left_out[1])
    for name, file in sources.inputs.items():
        if "caution" in file:
            yield Note(f"{name}: {file['caution']}", file["remedy"])


def _of_the_places(sources: Sources) -> Iterator[Note]:
    """The limits of the user's pyramid, and of regions and their flows."""
    settings, rates = sources.settings, sources.rates
    if settings.pyramid and not rates.migration:
        yield note("closed_population")
    if settings.pyramid and settings.history:
        yield note("past_of_the_whole_country")
    if settings.regions == UK_REGIONS:
        yield note("uk_regions")
    if rates.communal_homes:
        yield note("communal_stays_too_long")
    if len(sources.town_map.regions) > 1 and not rates.flows:
        yield note("regions_without_flows")


def _biases(sources: Sources, clock: Clock, order: Order) -> Iterator[Note]:
    """The known biases of this order at this clock."""
    name, phases = sources.settings.order, [phase.name for phase in order.phases]
    closer = "order=split-exposure" if sources.country else "order=calendar with clock=year"
    if name == "intuitive":
        yield note("intuitive_design", closer=closer)
    if name in ("intuitive", "split-fertility"):
        yield note("lives_end_at_110", closer=closer)
        if sources.country and clock.years <= 1:
            if name == "split-fertility":
                yield note("drift_with_emigration")
            yield note("sawtooth_deaths")
    if order.is_a_design and clock.years > 1:
        yield note("late_deaths")
    if order.is_a_list and clock.years > 1:
        yield note("ages_at_one_end")
    if order.is_a_list and clock.years >= 1 and "death" in phases:
        ageing, death = map(phases.index, ("ageing", "death"))
        if "birth" in phases[death:] and (ageing < death or clock.years > 1):
            yield note("no_infant_mortality")
        if clock.years == 1:
            yield note("too_many_deaths" if ageing < death else "too_few_deaths", closer=closer)
    for change in sources.settings.changes:
        steps = [(date / YEAR - clock.start) / clock.years for date in change.dates()]
        waits = any(step > 0 and abs(step - round(step)) > 1e-4 for step in steps)
        if waits and change.values() != change.scales() and name != "continuous":
            yield note("change_within_a_step", year=change.year)
    is_for_wives = sources.rates.fertility.meaning != "frequency"
    if is_for_wives and clock.years >= 1 and not order.is_continuous:
        yield note("births_depend_on_clock")
