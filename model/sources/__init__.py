"""The inputs of a run: its settings, rates, map and first people."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from ...agents.residents import Residents
from ...base.errors import InputError
from ...base.units import YEAR, Floats
from ...data import rate_files
from ...data.demography.countries import PERIOD, Country
from ...data.demography.family_hazards import FamilyHazards
from ...data.demography.family_rules import FamilyRules, pastness
from ...data.demography.rates import Rate, Rates
from ...data.reader.source import Source
from ...data.sources.example_country import example_country
from ...synthesis.own_people import OwnPeople
from ..clock import Clock
from ..conditions import Conditions
from ..presets import PRESETS, Preset
from ..settings import Settings
from ..settings.kinds import THE_STARTS, Stage
from ..settings.resolution import PeopleGiven, as_drawn, overridden, resolve, usual_families
from .files import Inputs, cautions, described
from .places import map_and_pyramids, starting_pyramid
from .rates import TABLES, build_rates, preset_rates, read_seasons, unchanged_rates, years_later


def find_country(name: str, variant: str = "medium", revision: int = 2019) -> Country:
    """A UN country by name or code, or the invented one named "example"."""
    if name.lower() == "example":
        return example_country(variant)
    from ...data.sources.wpp import un_country

    return un_country(name, variant, revision)


@dataclass(frozen=True)
class Sources(Conditions):
    """Everything that a run reads before it starts. `Sources.of` builds it from the settings."""

    inputs: Inputs
    """The path and checksum of each file read, and any caution about it with its remedy."""
    own_people: OwnPeople | None = None
    changed: Mapping[str, float] = field(default_factory=dict)
    """The values that the setting `changes` has put in force, apart from scales."""
    pyramids: Floats | None = None
    """Persons at the start by region, sex and five-year group, from `pyramid` or `regions`."""
    hazards: FamilyHazards | None = None
    """Those derived from the run's family schedules."""

    STORED: ClassVar = ("rates", "country", "seasons", "town_map", "scale", "inputs", "pyramids")
    STORED += ("hazards",)

    @classmethod
    def of(
        cls,
        settings: Settings,
        recorded: Settings | None = None,
        own_hazards: FamilyHazards | None = None,
        start_hazards: Callable[[Self], FamilyHazards] | None = None,
    ) -> Self:
        """Read the inputs that the settings name, and derive the settings that were not given.

        Args:
            settings: The settings that the user gave.
            recorded: Those of a stored run that this one repeats.
            own_hazards: The hazards derived from the user's table of family schedules.
            start_hazards: Derives hazards from the first people, if the settings ask for that.
        """
        own_people, people, inputs, given = None, None, {}, settings
        country = _country(settings)
        town_map, pyramids = map_and_pyramids(settings, country, inputs)
        if settings.people:
            own_people = OwnPeople.read(settings.people, town_map)
            inputs |= {file.name: described(file) for file in own_people.files}
            inputs[own_people.files[0].name] |= cautions(own_people.notes)
            people = PeopleGiven(own_people.count, own_people.year, bool(own_people.census))
        if settings.pyramid and pyramids is not None:
            people = PeopleGiven(round(pyramids.sum()), None)
        if Settings.names_file("family_schedules", table := settings.family_schedules):
            if not own_hazards:
                raise InputError("Your own family schedules need deriving first. Use Plan.of.")
            inputs["family_schedules"] = described(Source.parse(str(table)).path)
        settings = resolve(settings, country, people, recorded, own_hazards)
        hazards = own_hazards or usual_families(settings, country)

        rates, rate_inputs = build_rates(settings, country, town_map, hazards)
        seasons, inputs = read_seasons(settings, rate_inputs), inputs | rate_inputs
        pyramid = starting_pyramid(settings, country, pyramids)
        scale = 1 if pyramid is None else float(pyramid.sum()) / max(settings.initial_population, 1)
        conditions = settings, rates, country, seasons, town_map, scale
        sources = cls(*conditions, inputs, own_people, pyramids=pyramids, hazards=hazards)
        sources.check(settings.make_clock())
        if own_people and start_hazards and settings.family_schedules == THE_STARTS:
            inputs |= {file.name: described(file) for file in own_people.census}
            settings = resolve(given, country, people, recorded, hazards := start_hazards(sources))
            return replace(sources, settings=settings, hazards=hazards).with_new_rates()
        return sources

    def with_families(self, hazards: FamilyHazards) -> Self:
        """The baseline of the same place under other family hazards."""
        return replace(self, settings=self.settings.with_derived(hazards.settings), hazards=hazards)

    def rates_since(self, year: int) -> Rates:
        """The preset's rates and the family hazards, from a year of the past."""
        return preset_rates(self.settings, self.hazards, year)

    def with_new_rates(self) -> Self:
        """The same people and map, with every rate read afresh from the settings."""
        return self._with_rates_changed(None)

    def with_settings(self, settings: Settings) -> Self:
        """The same people and map. Only the rates whose settings have changed are made again."""
        changed = [name for name, value in settings if value != getattr(self.settings, name)]
        sources = replace(self, settings=settings)
        if any(Settings.stage(name) == Stage.RATES for name in changed):
            return sources._with_rates_changed(self)
        return sources

    @cached_property
    def in_force(self) -> Settings:
        """The settings that the rates and the family rules now follow."""
        settings, changed = self.settings, self.changed
        return overridden(settings, changed, self.country) if changed else settings

    def with_changes(self, changed: Mapping[str, float]) -> Self:
        """The rates and family rules of a branch with these values. `settings` stay the run's."""
        if changed == self.changed:
            return self
        now = replace(self, settings=self.in_force, changed={})
        then = replace(self, changed=changed)
        return replace(now.with_settings(then.in_force), settings=self.settings, changed=changed)

    def of_the_start(self) -> Self:
        """The inputs of the first people, who are the same in every future and family draw."""
        return self.with_settings(self.settings.with_derived({"future": None, "family_draw": None}))

    def _with_rates_changed(self, before: "Sources | None") -> Self:
        """Build the rates again, but keep those whose settings are as they were `before`."""
        settings = self.settings
        same = {k for k, v in settings if before and v == getattr(before.settings, k)}
        # A table that is still named is not read again: its file may have changed since.
        unread = settings.with_derived(dict.fromkeys(same & TABLES))
        country = self.country if "variant" in same else _country(settings)
        rates, inputs = build_rates(unread, country, self.town_map, self.hazards)
        seasons = {k: v for k, v in self.seasons.items() if f"{k}_dates" in same}
        seasons |= read_seasons(unread, inputs)
        if before:
            without_tables = before.settings.with_derived(dict.fromkeys(TABLES))
            then = build_rates(without_tables, before.country, self.town_map, self.hazards)[0]
            kept = unchanged_rates(rates, then, before.settings, same)
            rates = replace(rates, **{name: getattr(self.rates, name) for name in kept})
        stale = TABLES - same
        files = {k: v for k, v in self.inputs.items() if k.removeprefix("second ") not in stale}
        return replace(self, rates=rates, country=country, seasons=seasons, inputs=files | inputs)

    def check(self, clock: Clock) -> None:
        """Refuse a clock whose years or steps these rates do not cover."""
        years = (clock.start, max(clock.start, clock.end - 1))
        for name in rate_files.RATES:
            if getattr(self.settings, name) and isinstance(rate := getattr(self.rates, name), Rate):
                rate_files.check_years(rate, *years)
        self.rates.check_years(*years)
        if clock.years > 1 and (clock.start - self.period_origin) % PERIOD:
            raise InputError(
                f"5-year steps must match the rates' periods, and {clock.start} is inside one. "
                "With a country, start in a year that ends in 0 or 5. Or use a shorter clock."
            )
        for change in self.settings.changes:
            for name in change.values() if change.over else ():
                if self.settings.has_a_trend(name, change.year):
                    raise InputError(
                        f"A gradual change of {name} would start from its value in "
                        f"{self.settings.present}, and not that of {change.year:g}. Set {name} "
                        "too, to the value from which it should start, or change a scale."
                    )
        if self.seasons and not self.settings.order.startswith(("calendar", "continuous")):
            name = f"{next(iter(self.seasons))}_dates"
            raise InputError(
                f"The setting {name} dates events, so it needs order=calendar or continuous."
            )

    @property
    def files(self) -> list[Path]:
        return [Path(each["path"]) for each in self.inputs.values()]

    @property
    def preset(self) -> Preset:
        return PRESETS[self.settings.preset].for_run(self.settings)

    def family_rules(self, year: int) -> FamilyRules:
        """The preset's family rules in a year, as the family settings and hazards alter them."""
        if year not in self._rules_by_year:
            rules, past = self._present_rules, pastness(year, self.in_force.present)
            # The two-child family was commonest among women born around 1950.
            height = float(np.interp(past, [0.45, 0.7, 0.85, 1], [0, 1, 1, 0]))
            lone_mothers = rules.lone_mother_weight * self.in_force.past_lone_mothers**past
            second_births = rules.second_birth_weight * self.in_force.past_second_births**height
            rules = rules._replace(
                lone_mother_weight=min(lone_mothers, 1.0), second_birth_weight=second_births
            )
            if hazards := self._as_drawn[1]:
                is_held = self.settings.history_rates == "constant"
                then = max(year, self.settings.start) if is_held else year
                rules = hazards.rules(rules, self.in_force, then - years_later(self.settings))
            self._rules_by_year[year] = rules
        return self._rules_by_year[year]

    @cached_property
    def _as_drawn(self) -> tuple[Settings, FamilyHazards | None]:
        return as_drawn(self.in_force, self.hazards, self.country)

    @cached_property
    def _present_rules(self) -> FamilyRules:
        settings, rules = self._as_drawn[0], self.preset.family_rules
        _, she_older, he_older = rules.age_gap
        age_gap = settings.mean_age_gap + she_older - he_older, she_older, he_older
        values = {name: value for name, value in settings if name in rules._fields}
        return rules._replace(**values, age_gap=age_gap)

    @cached_property
    def _rules_by_year(self) -> dict[int, FamilyRules]:
        return {}

    @property
    def fosters_children(self) -> bool:
        """Migrants and users' own people may include children alone, under any preset."""
        is_own = self.settings.people or self.settings.pyramid
        return bool(self.preset.fosters_children or self.rates.migration or is_own)

    @property
    def pyramid(self) -> Floats | None:
        """Real persons at the start by sex and five-year group, where the agents stand for any."""
        return starting_pyramid(self.settings, self.country, self.pyramids)

    @property
    def misdated(self) -> str:
        """A warning if the first people are not those of the year of the start, or else ""."""
        start, year = self.settings.start, self.preset.year
        if year in (None, start) or self.country or self.settings.people or self.settings.pyramid:
            return ""
        return f"These are {year}'s people, and not those of {start}."

    def projected(self, years: Sequence[int]) -> list[float]:
        """The country's own population in these years, in agents."""
        assert self.country
        first, *later = (self.country.pyramid(y).sum() for y in (self.settings.start, *years))
        return [float(each / first) * max(self.settings.initial_population, 1) for each in later]

    def first_residents(self, rng: np.random.Generator) -> Residents:
        """The first people of a run that has no past."""
        if self.own_people:
            return self.own_people.residents(self.settings.start * YEAR, self.town_map, rng)
        return self.preset.first_people(self, self.pyramid, rng)


def _country(settings: Settings) -> Country | None:
    """The run's country, if any. A variant or a revision without one is refused."""
    country = None
    if settings.country is not None:
        country = find_country(settings.country, settings.variant, settings.revision)
    elif settings.variant != "medium":
        raise InputError(f"The {settings.variant} variant is a country's. Set country too.")
    if settings.revision != (country.revision if country else 2019):
        raise InputError(
            f"The {settings.revision} revision is of the UN's countries. Set country to one of "
            "them, or leave out revision."
        )
    return country
