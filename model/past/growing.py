"""Running a population through its past."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...agents.population import Population
from ...base.arrays import round_unbiased
from ...base.errors import InputError
from ...base.kernels import Kernel
from ...base.units import FEMALE, YEAR, Floats, Ints
from ...data.demography.countries import PERIOD
from ...data.demography.history import Course, History
from ...data.demography.rates import Rate, Rates
from ...synthesis.quick.pyramid import people_in_groups
from ..clock import Clock
from ..engine.selection import SELECTIONS
from ..measures.frames import pyramid
from ..orders import timeline_of
from ..processes import Ageing, Birth, Death, Fostering, World
from ..processes.migration import migrate
from ..settings.kinds import Change, is_a_scale
from ..settings.of_presets import NO_TRENDS, TRENDS
from ..sources import Sources
from ..streams import Streams
from .vital import MidYearBirth, SteeredDeath

_MOST_SHRINKING = 30
_ALL_CHILDREN_AT_HOME = 40  # Hardly anyone younger has a child of 18.


class Past(World):
    """It depends on no scale, change, order or clock of the run that follows it."""

    def __init__(self, run: Sources, seed: int) -> None:
        settings = run.settings
        assert settings.history
        self.clock = Clock(settings.start - settings.history, settings.start, Fraction(1))
        rates, self.course = _rates_and_course(run, self.clock.start)
        plain = dict.fromkeys(filter(is_a_scale, Change.model_fields), 1.0) | {"changes": ()}
        if settings.history_rates == "constant":
            rules = run.family_rules(settings.start)
            plain |= {
                name: getattr(rules, name) for name in TRENDS.values() if name in rules._fields
            }
            plain |= NO_TRENDS
        self.sources = replace(run, settings=settings.model_copy(update=plain), rates=rates)
        # A quota leaves little for migration to make up.
        self.streams, self.selection = Streams(seed), SELECTIONS["quota"]
        self.population = Population(run.town_map, self.clock.date(0), self.streams["(housing)"])
        self.population.households.unchecked, self.population.logs_moves = [], False
        self.population.houses.are_kept = False
        vital = [each.name for each in (Ageing(), Birth(), Death())]
        self.families = [each for each in run.preset.processes if each.name not in vital]
        self.timeline = timeline_of(self.families)

    def grow(self, counts: Ints) -> Population:
        """Arrive at exactly these numbers by sex and age group."""
        list(self.years(counts))
        return self.population

    def years(self, counts: Ints) -> Iterator[int]:
        """`grow`, with a pause as each year is reached."""
        population, share = self.population, counts.sum() / self.course.last.sum()
        Kernel.expect(int(counts.sum()) * self.clock.steps)
        vital = [Ageing(), MidYearBirth(), SteeredDeath(self.course, counts)]
        self._found(self.course.first * share)
        for step in range(1, self.clock.steps + 1):
            population.begin_step(self.clock.date(step))
            for process in (*vital, *self.families):
                process.run(self)
            if step == self.clock.steps:
                migrate(self, counts - pyramid(population), PERIOD, population.today)
            elif (net := self.course.migrants.get(population.today // YEAR)) is not None:
                migrate(self, net * share, PERIOD, population.today)
            Fostering().run(self)
            yield population.today // YEAR

    def _found(self, expected: Floats) -> None:
        """Like immigrants, the founders have no kin but those with whom they live."""
        date, rng = self.population.today, self.streams["(founders)"]
        sex, born = people_in_groups(round_unbiased(expected, rng), YEAR, date, date, rng)
        families = self.sources.families(self.clock.start, self.town_shares(), rng)
        founders = families.of_newcomers(sex, born, date)
        founders.children_known = born > date - _ALL_CHILDREN_AT_HOME * YEAR
        self.population.settle(founders, check=False)


def _rates_and_course(run: Sources, first_year: int) -> tuple[Rates, Course]:
    """A user's own table applies to the years of the past that it lists."""
    settings, start = run.settings, run.settings.start
    rates, years = run.rates_since(first_year), range(first_year, start)
    history = run.preset.history(start)
    if run.country:
        history = History.of(run.country, run.country.rates(rates), start)
    assert history
    if settings.pyramid and (own := run.pyramid) is not None:
        first = min(history.pyramids)
        share = own.sum() / history.pyramids[start].sum()
        history = replace(history, pyramids={first: history.pyramids[first] * share, start: own})
    if settings.mortality:
        history = replace(history, survival=None)
    if settings.history_rates == "constant":
        held = {
            k: _held(rate, start) for k, rate in vars(run.rates).items() if isinstance(rate, Rate)
        }
        rates = replace(run.rates, **held)
        history = replace(history, mortality=rates.mortality, fertility=rates.fertility)
        course = history.stable_course(first_year, run.rates.boys(start))
    else:
        usual = vars(rates) | {"mortality": history.mortality, "fertility": history.fertility}
        tables = {
            name: _where_listed(getattr(run.rates, name), usual[name], years)
            if getattr(settings, name)
            else usual[name]
            for name in ("mortality", "fertility", "marriage", "divorce")
        }
        rates = replace(rates, **tables)
        history = replace(history, mortality=rates.mortality, fertility=rates.fertility)
        if settings.fertility and run.rates.fertility.meaning == "frequency":
            history = replace(history, known_births=_listed(run.rates.fertility))
        course = history.course(first_year, run.rates.boys(start))
    if course.first.sum() > _MOST_SHRINKING * course.last.sum():
        raise InputError(
            f"Under these rates the past would begin with over {_MOST_SHRINKING} times as many "
            "people as the run. Set a shorter history."
        )
    boys = np.array([run.rates.boys(start)])
    vital = {"fertility": course.fertility, "mortality": course.dying, "share_of_boys": boys}
    return replace(rates, **vital, flows=None), course


def _held(rate: Rate, year: int) -> Rate:
    values = rate.hazards(year).copy()
    values[FEMALE] = rate.average(year)
    meaning = "frequency" if rate.meaning == "frequency" else "hazard"
    return Rate(meaning, values[None], age_groups=rate.age_groups)


def _listed(rate: Rate) -> range:
    return (
        range(rate.first_year, rate.first_year + len(rate.values)) if rate.first_year else range(0)
    )


def _where_listed(own: Rate, usual: Rate, years: range) -> Rate:
    if (own.meaning == "frequency") != (usual.meaning == "frequency"):
        return usual  # A table for married women alone does not say how many children were born.
    values = np.concatenate([_held(own if y in _listed(own) else usual, y).values for y in years])
    return replace(
        _held(usual, years.start), values=values, first_year=years.start, holds_beyond=True
    )
