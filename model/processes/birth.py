"""Births: Elsheikh (2023), section 7.2, and Bacon et al. (2023), section 4.2.

Under a yearly probability, those at risk are married women under 45 with no baby (eq. 48). Under a
frequency, such as the UN's, all women are: it fixes how many children each age group has, and the
mothers are then chosen within the group, by partner, earlier births and spacing. Some have twins,
and most lone mothers' children have a father elsewhere. The child joins its mother's household.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import stable_order
from ...base.units import AGES, MALE, NONE, YEAR, Floats, Ints, Mask
from ...data.demography.rates import Rate
from ..alignment import aligned
from ..selection import Risk
from .base import Transition
from .searches.mothers import choose_mothers
from .searches.partners import find_mates
from .searches.readiness import partners_at_birth, readiness
from .world import World

_END_OF_CHILDBEARING = 45


@dataclass(frozen=True)
class Birth(Transition):
    name = "birth"
    share: float = 1.0
    """The part of a step's risk that this round carries."""

    def __str__(self) -> str:
        return self.name if self.share == 1 else f"{self.name} ({self.share:.0%})"

    def rate(self, model: World) -> Rate:
        return model.rates.fertility

    def scale(self, model: World) -> float:
        return model.scale_of("fertility") * self.share

    def chances(self, model: World) -> Floats:
        chances = super().chances(model)
        if not _is_for_all_women(model):
            chances[:, _END_OF_CHILDBEARING:] = 0
        return chances

    def at_risk(self, model: World, ids: Ints) -> Mask:
        if _is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        has_baby = people.last_birth(ids) > model.population.aged_to - YEAR
        return (people.partner[ids] != NONE) & ~has_baby

    def counts_on(self, model: World, ids: Ints, dates: Ints) -> Mask:
        if _is_for_all_women(model):
            return np.ones(len(ids), bool)
        people = model.population.people
        return people.has_partner_on(ids, dates) & (people.last_birth(ids) <= dates - YEAR)

    def select(self, model: World, risk: Risk) -> Ints:
        model.population.newborns = model.population.newborns[:0]
        return super().select(model, risk)

    def with_relative_risks(self, model: World, ids: Ints, chances: Floats, cells: Ints) -> Floats:
        """Under a frequency they only fix the number here: `choose_mothers` weighs them again."""
        if _is_for_all_women(model):
            if self.name in model.settings.aligned:
                return chances
            # A woman's risk adds to the number only as far as she would have been chosen.
            rate, population = self.rate(model), model.population
            if rate.parity_shares is not None:
                cells = cells + rate.parity(population.people.parity[ids]) * np.int32(2 * AGES)
            weights = readiness(model, ids, np.full(len(ids), population.today - 1))
            chances = aligned(chances, weights + 1e-9, cells, repeats=True)
        return super().with_relative_risks(model, ids, chances, cells)

    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, rng = model.population, model.streams[self.name]
        chance_of_boy = model.rates.boys(model.rate_year)
        if not _is_for_all_women(model):
            is_boy = model.selection.among(np.full(len(ids), chance_of_boy), rng)
            population.newborns = population.bear(ids, is_boy, dates)
            return

        # A long step goes a year or less at a time, so that each birth bears on the next.
        years, first = model.clock.years * self.share, population.people.rows
        rounds, rate = math.ceil(years), self.rate(model)
        each_years = years / rounds
        is_first_half = population.aged_to < population.today
        start = population.previous_date if is_first_half else population.today - years * YEAR
        is_boy = model.selection.among(np.full(len(ids) + rounds, chance_of_boy), rng)
        turns = np.zeros(len(ids), int)
        if rounds > 1:
            turns = (rng.permutation(len(ids)) + rng.integers(rounds)) % rounds
        for turn in range(rounds):
            now, pairs = _deliveries(model, (turns == turn).nonzero()[0])
            until = min(round(start + (turn + 1) * each_years * YEAR), population.today)
            mothers, born = choose_mothers(model, ids[now], dates[now], each_years, until, rate)
            fathers = _fathers(model, mothers, born)
            each = np.concatenate([np.arange(len(born)), rng.permutation(len(born))[:pairs]])
            each = each[stable_order(born[each])]  # Rows in order of age are quicker to reach.
            sexes, is_boy = rng.permutation(is_boy[: len(each)]), is_boy[len(each) :]
            population.bear(mothers[each], sexes, born[each], fathers[each])
        population.newborns = np.arange(first, population.people.rows)


def _deliveries(model: World, births: Ints) -> tuple[Ints, int]:
    """Which births stand for a delivery, and how many of those are of twins.

    The rates count children, so each pair takes the place of another birth.
    """
    rules, rng = model.family_rules, model.streams["birth"]
    places = rng.permutation(max(len(births), 2))  # A single birth needs another's place too.
    pairs = int(len(places) * rules.twins / (1 + rules.twins) + rng.random()) * (
        rules.birth_spacing > 0
    )
    places = places[: len(births)]
    return births[places < max(len(births), 2) - pairs], int((places < pairs).sum())


def _fathers(model: World, mothers: Ints, dates: Ints) -> Ints:
    people, rules, rng = model.population.people, model.family_rules, model.streams["birth"]
    partners = partners_at_birth(model, mothers, dates)
    fathers = np.where(people.sex[partners] == MALE, partners, NONE)
    elsewhere = (partners == NONE) & (rng.random(len(mothers)) < rules.fathers_on_record)
    if elsewhere.any():
        fathers[elsewhere] = find_mates(model, mothers[elsewhere], dates[elsewhere], MALE, rng)
    return fathers


def _is_for_all_women(model: World) -> bool:
    return model.rates.fertility.meaning == "frequency"
