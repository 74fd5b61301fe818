"""Which women have the births that a rate for all women has fixed."""

import numpy as np

from ....base.arrays import rank_within, stable_order
from ....base.units import FEMALE, NONE, YEAR, Floats, Ints
from ....data.demography.rates import Rate
from ...alignment import panel_size, share_out
from ..world import World

_PREGNANCY = 0.75
_YOUNGEST = 14


def choose_mothers(
    model: World, drawn: Ints, dates: Ints, years: float, until: int = 0, rate: Rate | None = None
) -> tuple[Ints, Ints]:
    """Pass each birth from the woman drawn on its date to one of her age group, by `readiness`.

    The births get dates of their own, in these `years` up to a date (by default today). Where the
    rate goes by earlier births, the two women have had as many. Returns mothers and dates.
    """
    population, people, rng = model.population, model.population.people, model.streams["birth"]
    rate = (rate or model.rates.fertility).during(model.rate_year, model.clock.years)
    until, span = until or population.today, max(round(years * YEAR), 1)
    ages, parities = people.cells(drawn, np.minimum(dates, population.aged_to)), 1
    if rate.parity_shares is not None:  # The draw was at the highest rate of any parity.
        kept = model.selection.among(rate.share(model.rate_year, people.parity[drawn], ages), rng)
        drawn, ages, parities = drawn[kept], ages[kept], rate.parity_shares.shape[1]
    if not len(drawn):
        return drawn, dates[:0]

    def group_of(women: Ints, ages: Ints) -> Ints:
        return rate.age_groups[ages] * parities + np.minimum(people.parity[women], parities - 1)

    youngest = rate.age_groups.searchsorted(rate.age_groups[ages.min()])
    too_old = rate.age_groups.searchsorted(rate.age_groups[ages.max()], "right")
    band = population.roster.span(
        FEMALE, [until - span - too_old * YEAR], [until - youngest * YEAR]
    )
    size = panel_size(len(drawn), int(too_old - youngest) * parities)
    multiples = None
    if "birth" in model.relative_risks:  # A few may have most of the risk, so all are weighed.
        size, multiples = people.rows, model.relative_risks.multiples(model, "birth")

    def weights(women: Ints, dates: Ints) -> Floats:
        return readiness(model, women, dates) * (1 if multiples is None else multiples[women])

    women = population.roster.panel(*band, np.array([size]), rng)
    born = _dates(model, until, span, len(women))
    # Parity changes fast with age, so there a birth stays in the cohort for which it was drawn.
    by_cohort = parities > 1 and model.clock.years <= 1 and not population.postpones_departures
    groups = group_of(women, people.cells(women, population.aged_to if by_cohort else born))
    births = group_of(drawn, ages)
    # In line by earlier births too, each cohort gets its family sizes with little luck.
    line = stable_order(groups * 8 + np.minimum(people.parity[women], 7))
    women, born, groups = women[line], born[line], groups[line]
    chosen = share_out(births, groups, weights(women, born), rng)
    mothers, born = women[chosen], born[chosen]

    if len(mothers) < len(drawn):  # A birth that finds nobody stays with the woman drawn.
        found = np.bincount(groups[chosen], minlength=births.max() + 1)
        rest = np.setdiff1d(drawn[rank_within(births) >= found[births]], mothers)
        last = np.full(len(rest), until - population.postpones_departures)
        able = (weights(rest, last) > 0) & (people.born[rest] <= last - _YOUNGEST * YEAR)
        mothers, born = np.append(mothers, rest[able]), np.append(born, last[able])
    return mothers, born


def readiness(model: World, women: Ints, dates: Ints) -> Floats:
    """Each woman's weight for a birth on a date: by her partner and both their earlier children."""
    people, rules = model.population.people, model.family_rules
    partners, parity = partners_at_birth(model, women, dates), people.parity[women]
    is_single, his_youngest = partners == NONE, people.youngest_child[partners]
    later = rules.second_birth_weight, rules.third_birth_weight, rules.later_birth_weight
    weights = np.array([1, *later]).take(parity, mode="clip") * (dates < people.gone[women])
    weights[is_single] *= rules.lone_mother_weight
    has_none_with_her = ~is_single & (his_youngest != NONE) & (people.mother[his_youngest] != women)
    weights[has_none_with_her] *= rules.second_family_weight
    weights[~is_single & (his_youngest == NONE) & (parity > 0)] /= rules.second_family_weight
    if rules.birth_spacing:
        # A first birth is timed from the union's start, and the others from the birth before.
        peak, union = max(rules.birth_spacing, 1), people.status_since[women]
        in_union = np.where(is_single | (union == 0), peak + 2, (dates - union) / YEAR + peak - 1)
        since = np.where(
            parity == 0, np.maximum(in_union, 1), (dates - people.last_birth(women)) / YEAR
        )
        weights *= np.interp(since, [_PREGNANCY, peak, peak + 3, peak + 10], [0, 1, 0.35, 0.1])
    return weights


def partners_at_birth(model: World, women: Ints, dates: Ints) -> Ints:
    """Calendar mode goes by the date. In other orders, what has happened so far in the step."""
    people = model.population.people
    if not model.population.postpones_departures:
        return people.partner[women]
    return np.where(people.has_partner_on(women, dates), people.partner[women], NONE)


def _dates(model: World, until: int, span: int, count: int) -> Ints:
    draws = model.streams["birth"].random(count)
    if model.population.postpones_departures:
        return until - span + model.sources.season("birth").date_at(draws)
    return until - (draws * span).astype(np.int32)
