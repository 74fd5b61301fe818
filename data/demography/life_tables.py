"""Life tables, and the five-year survival ratios that follow from them."""

from dataclasses import dataclass

import numpy as np

from ...base.units import FEMALE, MALE, Floats

ABRIDGED_AGES = np.array([0, 1, *range(5, 101, 5)])
_WIDTHS = np.diff(ABRIDGED_AGES)

# Coale and Demeny's years lived by those who die at 0 and at 1-4: a constant where infant
# mortality is high, and otherwise an intercept and a slope on it.
_HIGH_INFANT_MORTALITY = 0.107
_COALE_DEMENY = {
    FEMALE: ((0.350, 0.053, 2.800), (1.361, 1.522, -1.518)),
    MALE: ((0.330, 0.045, 2.684), (1.352, 1.651, -2.816)),
}


@dataclass(frozen=True)
class LifeTable:
    """What becomes of one newborn. The last two axes are sex and age; the last age is open."""

    ages: np.ndarray
    survivors: Floats
    """lx: the share alive at each of `ages`."""
    years_lived: Floats
    """Lx: the years lived from each of `ages` to the next."""

    @classmethod
    def abridged(cls, death_rates: Floats) -> "LifeTable":
        """From death rates at ABRIDGED_AGES, by the UN's method."""
        closed, lived_by_dying = death_rates[..., :-1], _separation_factors(death_rates)
        dying = np.minimum(_WIDTHS * closed / (1 + (_WIDTHS - lived_by_dying) * closed), 1)
        survivors = _survivors(1 - dying)
        lived = survivors[..., :-1] * (_WIDTHS * (1 - dying) + lived_by_dying * dying)
        lived_last = survivors[..., -1:] / death_rates[..., -1:]
        return cls(ABRIDGED_AGES, survivors, np.concatenate([lived, lived_last], axis=-1))

    @classmethod
    def from_hazards(cls, hazards: Floats) -> "LifeTable":
        """From a hazard that is constant within each single year. It stops at the last age."""
        hazards = np.maximum(hazards, 1e-12)
        survivors = _survivors(np.exp(-hazards[..., :-1]))
        return cls(
            np.arange(hazards.shape[-1]), survivors, survivors * -np.expm1(-hazards) / hazards
        )

    @property
    def life_expectancy(self) -> Floats:
        return self.years_lived.sum(axis=-1)

    def survival_ratios(self) -> Floats:
        """The share who survive five years, by age group at the end: 0-4, 5-9, ... 100+.

        The first is for those born within the five years. The last is for all who began at 95+.
        """
        lived = np.add.reduceat(self.years_lived, self.ages.searchsorted(range(0, 101, 5)), axis=-1)
        before = np.concatenate([np.full_like(lived[..., :1], 5), lived[..., :-1]], axis=-1)
        before[..., -1] += lived[..., -1]
        return np.minimum(lived / np.maximum(before, 1e-300), 1)

    def hazards(self, ages: int) -> Floats:
        """By single year of age: the hazard, flat in each interval, that gives these survivors."""
        survivors = np.maximum(self.survivors, 1e-300)
        closed = np.log(survivors[..., :-1] / survivors[..., 1:]) / np.diff(self.ages)
        last = survivors[..., -1:] / np.maximum(self.years_lived[..., -1:], 1e-300)
        interval = self.ages.searchsorted(np.arange(ages), "right") - 1
        return np.concatenate([closed, last], axis=-1)[..., interval]


def _survivors(surviving: Floats) -> Floats:
    return np.concatenate(
        [np.ones((*surviving.shape[:-1], 1)), surviving.cumprod(axis=-1)], axis=-1
    )


def _separation_factors(death_rates: Floats) -> Floats:
    """The years lived in each closed interval by those who die in it."""
    factors = np.full_like(death_rates[..., :-1], 2.5)
    for sex, rules in _COALE_DEMENY.items():
        infant = death_rates[..., sex, 0]
        for age, (high, intercept, slope) in enumerate(rules):
            is_high = infant >= _HIGH_INFANT_MORTALITY
            factors[..., sex, age] = np.where(is_high, high, intercept + slope * infant)
    # Greville's formula from age 15, with the slope of log mortality from the two neighbours.
    slope = np.log(death_rates[..., 5:] / death_rates[..., 3:-2]) / 10
    factors[..., 4:] = np.maximum(2.5 - 25 / 12 * (death_rates[..., 4:-1] - slope), 0.97)
    return factors
