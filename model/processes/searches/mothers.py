"""Which women have the births that a rate for all women has fixed."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ....agents.state.people import People, has_partner_on, last_birth
from ....base.kernels import Kernel
from ....base.units import FEMALE, NONE, YEAR, Column, Id, Ints
from ....data.demography.rates import Rate
from ..world import World

_PREGNANCY = YEAR * 9 // 12
_USUAL_LEAST_SPACING = YEAR * 15 // 12
_MOST_ASKED = 600


class _AgeGroups(NamedTuple):
    listed: Column
    first: Ints
    end: Ints


class _Asking(NamedTuple):
    lone_mother_weight: float
    most_each: int
    dates_are_exact: bool
    last_parity: int


def choose_mothers(
    model: World, drawn: Ints, dates: Ints, years: float, *, rate: Rate | None = None
) -> tuple[Ints, Ints]:
    """Pass each birth from the woman drawn to one of her age group, preferring the partnered.

    Where the rate goes by earlier births, the two have had as many. Nobody has more than fit in
    these `years`. Returns mothers and dates.
    """
    population, people = model.population, model.population.people
    rate, rng = (
        (rate or model.rates.fertility).during(model.rate_year, model.clock.years),
        model.streams["birth"],
    )
    aged_to = np.minimum(dates, population.aged_to)
    ages = people.cells(drawn, aged_to)
    if rate.parity_shares is not None:  # The draw was at the highest rate of any parity.
        kept = model.selection.among(rate.share(model.rate_year, people.parity[drawn], ages), rng)
        drawn, dates, aged_to, ages = drawn[kept], dates[kept], aged_to[kept], ages[kept]
    youngest = rate.age_groups.searchsorted(rate.age_groups[ages])
    too_old = rate.age_groups.searchsorted(rate.age_groups[ages], "right")
    first, end = population.roster.span(FEMALE, aged_to - too_old * YEAR, aged_to - youngest * YEAR)
    asking = _Asking(
        lone_mother_weight=model.settings.lone_mother_weight,
        most_each=max(int(years * YEAR / _USUAL_LEAST_SPACING), 1),
        dates_are_exact=model.clock.years <= 1,  # Longer steps date all their births at their end.
        last_parity=0 if rate.parity_shares is None else rate.parity_shares.shape[1] - 1,
    )
    peers = _AgeGroups(population.roster.listed, first, end)
    mothers = _ask_around(people, drawn, dates, peers, asking, rng)
    return mothers[mothers != NONE], dates[mothers != NONE]


@Kernel
def _ask_around(
    people: People, drawn: Ints, dates: Ints, peers: _AgeGroups, asking: _Asking, rng: Generator
) -> Ints:
    """For each birth, ask women of its age group, and last of all the one drawn."""
    lone_mother_weight, most_each, dates_are_exact, last_parity = asking
    mothers = np.full(len(drawn), NONE)
    births_so_far: dict[Id, int] = {NONE: 0}
    for birth, date in enumerate(dates):
        parity = min(people.parity[drawn[birth]], last_parity)
        group = peers.listed[peers.first[birth] : peers.end[birth]]
        for left_to_ask in range(_MOST_ASKED if len(group) else 0, -1, -1):
            woman = drawn[birth]
            if left_to_ask:
                woman = np.intp(group[int(rng.random() * len(group))])
                if rng.random() >= lone_mother_weight and not has_partner_on(people, woman, date):
                    continue
            if (
                people.alive[woman]
                and date < people.gone[woman]
                and births_so_far.get(woman, 0) < most_each
                and not (dates_are_exact and last_birth(people, woman) > date - _PREGNANCY)
                and min(people.parity[woman], last_parity) == parity
            ):
                mothers[birth], births_so_far[woman] = woman, births_so_far.get(woman, 0) + 1
                break
    return mothers
