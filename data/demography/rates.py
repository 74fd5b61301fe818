"""Rates that carry their meaning, and the one place where they are converted."""

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...base.errors import InputError, check_covers, unknown
from ...base.units import AGES, FEMALE, MALE, Floats, Ints
from .life_tables import LifeTable
from .migration import FlowTable, NetMigration

Meaning = Literal["probability", "hazard", "frequency", "five-year survival"]

ALL_BUT_CERTAIN = 1 - 2**-53


def hazard_of(probability: Floats) -> Floats:
    """Return the constant hazard that gives this probability in one unit of time.

    The result is finite even for a probability of 1.
    """
    return -np.log1p(-np.minimum(probability, ALL_BUT_CERTAIN))


@dataclass(frozen=True, eq=False)
class Rate:
    """How often an event happens, by calendar year, sex and completed age.

    `Rate.by_age` is the simplest way to make one.

    Args:
        meaning: What the values are. A "probability" is the chance of the event within a year. A
            "hazard" is events per person-year at risk. A "frequency" is events a year per person,
            at risk or not, and the event may repeat. A "five-year survival" ratio is listed by
            age at the end of the five years.
        values: An array of shape (years, 2, 131), by calendar year, sex (female first) and age.
        first_year: The calendar year of `values[0]`. With None, that table holds for every year.
        source: The name of the rate or its file, for error messages.
        age_groups: For each of the 131 ages, the number of the age group for which the source
            gives one figure. By default each age is a group of its own.
        parity_shares: For fertility by parity, an array by year, number of earlier births and
            age. It holds each parity's rate as a share of `values`, which is the highest.
        holds_beyond: Whether the first and last years' tables also apply before and after them.
        regions: Each region's own rate, by name. `values` is then their mean, weighted by size.
        shared_past: For a random future, the year in which it parts from the other futures, and
            the rate that they all share until then.
    """

    meaning: Meaning
    values: Floats = field(repr=False)
    first_year: int | None = None
    source: str = "The rate"
    age_groups: Ints = field(default_factory=lambda: np.arange(AGES), repr=False)
    parity_shares: Floats | None = field(default=None, repr=False)
    holds_beyond: bool = False
    regions: dict[str, "Rate"] = field(default_factory=dict, repr=False)
    shared_past: tuple[int, "Rate"] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.meaning not in get_args(Meaning):
            raise unknown("meaning of a rate", self.meaning, get_args(Meaning))

    @classmethod
    def by_age(cls, meaning: Meaning, *, female: ArrayLike = 0.0, male: ArrayLike = 0.0) -> "Rate":
        """Make a rate that is the same in every calendar year.

        Args:
            meaning: "probability" within a year, "hazard" per person-year at risk, "frequency" per
                person and year, or "five-year survival".
            female: Women's rate: one number for all ages, or 131 numbers for ages 0 to 130.
            male: Men's rate, in the same form.

        Returns:
            The `Rate`.
        """
        values = np.zeros((1, 2, AGES))
        try:
            values[0, FEMALE], values[0, MALE] = female, male
        except ValueError:
            raise InputError(
                f"Give each sex one number, or {AGES} for ages 0 to {AGES - 1}."
            ) from None
        if not (values >= 0).all() or (meaning == "probability" and (values > 1).any()):
            raise InputError("A rate cannot be negative or missing, nor a probability above 1.")
        return cls(meaning, values)

    def check_years(self, first: int, last: int) -> None:
        if self.first_year is not None and not self.holds_beyond:
            years = range(self.first_year, self.first_year + len(self.values))
            check_covers(self.source, years, first, last)

    def during(self, year: int, years: float) -> "Rate":
        """Average the rate over a step that is longer than a year.

        Args:
            year: The calendar year in which the step begins.
            years: The length of the step, in years.

        Returns:
            A `Rate` with one table, the mean hazard of those years. It is this rate itself for a
            step of a year or less, for a rate that never changes, and for survival ratios.
        """
        if years <= 1 or self.first_year is None or self.meaning == "five-year survival":
            return self
        each = range(year, year + round(years))
        hazards = np.array([self.hazards(one) for one in each])
        shares = self.parity_shares
        if shares is not None:
            births = shares[[self._index(one) for one in each]] * hazards[:, FEMALE, None]
            shares = births.sum(axis=0)[None] / np.maximum(hazards[:, FEMALE].sum(axis=0), 1e-300)
        meaning = "frequency" if self.meaning == "frequency" else "hazard"
        mean = hazards.mean(axis=0)[None]
        return replace(self, meaning=meaning, values=mean, first_year=None, parity_shares=shares)

    def hazards(self, year: int) -> Floats:
        """Convert one year's values to hazards.

        Args:
            year: The calendar year.

        Returns:
            Events per person-year at risk, as an array of shape (2, 131) by sex and age.
        """
        values = self.values[self._index(year)]
        if self.meaning == "five-year survival":
            return hazard_of(1 - values) / 5
        return hazard_of(values) if self.meaning == "probability" else values

    def chances(self, year: int, years: float | Floats) -> Floats:
        """Give the probability of the event within a span of time.

        For a yearly probability p this is 1 - (1 - p)^years. Eq. 73 of Elsheikh (2023) is its
        first-order form, which holds for short steps only.

        Args:
            year: The calendar year whose rates apply.
            years: The length of the span in years, as a number or an array by sex and age.

        Returns:
            Probabilities, as an array of shape (2, 131) by sex and age. For a frequency, they are
            the expected numbers of events per person.
        """
        if self.meaning == "frequency":
            return self.hazards(year) * years
        return -np.expm1(self.hazards(year) * -years)

    def average(self, year: int) -> Floats:
        """Give women's rate by age, as the unweighted mean over parities if it has those.

        Args:
            year: The calendar year.

        Returns:
            Events per woman-year, for each of the 131 ages.
        """
        women, shares = self.hazards(year)[FEMALE], self.parity_shares
        return women if shares is None else women * shares[self._index(year)].mean(axis=0)

    def shares_by_parity(self, year: int) -> Floats:
        """Give one year's `parity_shares` as a flat array.

        Args:
            year: The calendar year.

        Returns:
            Shares from 0 to 1, with 131 ages for each parity in turn. The array is empty if the
            rate does not go by parity.
        """
        shares = self.parity_shares
        return np.empty(0) if shares is None else shares[self._index(year)].astype(float).ravel()

    def _index(self, year: int) -> int:
        if self.first_year is None:
            return 0
        self.check_years(year, year)
        return min(max(year - self.first_year, 0), len(self.values) - 1)


NO_EVENTS = Rate.by_age("hazard")


@dataclass(frozen=True, eq=False)
class CommunalRates:
    """The hazards of entering a communal home from a private household, and of leaving one."""

    entering: Rate
    leaving: Rate

    def shares(self) -> Floats:
        """The share who are residents, by sex and age, in a cohort that has always had these."""
        total = self.entering.hazards(0) + self.leaving.hazards(0) + 1e-12
        limit, shares, at_birthday = self.entering.hazards(0) / total, np.zeros((2, AGES)), 0.0
        for age in range(AGES):  # Within each year, the share nears its limit exponentially.
            gap, hazard = at_birthday - limit[:, age], total[:, age]
            shares[:, age] = limit[:, age] - gap * np.expm1(-hazard) / hazard
            at_birthday = limit[:, age] + gap * np.exp(-hazard)
        return shares


@dataclass(frozen=True, eq=False)
class Rates:
    """The rates of one run."""

    mortality: Rate
    fertility: Rate
    marriage: Rate
    divorce: Rate
    migration: NetMigration | None = None
    survival: Rate | None = None
    """The source's own five-year survival ratios. By default they follow from `mortality`."""
    share_of_boys: Floats = field(default_factory=lambda: np.array([0.5]))
    """The share of boys among births: one figure, or one for each year from 1950."""
    leaving_home: Rate | None = None
    sharing: Rate | None = None
    moving: Rate | None = None
    couples_leaving: Rate = NO_EVENTS
    joining_kin: Rate = NO_EVENTS
    flows: FlowTable | None = None
    kin_care: Rate = NO_EVENTS
    willingness: Rate | None = None
    """The probability of accepting a proposed union.

    By default it follows men's `marriage` rate.
    """
    communal_homes: CommunalRates | None = None

    def check_years(self, first: int, last: int) -> None:
        for rate in vars(self).values():
            if isinstance(rate, Rate | NetMigration | FlowTable):
                rate.check_years(first, last)

    def survival_ratios(self, year: int, years: float = 1) -> Rate:
        if self.survival:
            return self.survival
        hazards = self.mortality.during(year, years).hazards(year)
        ratios = LifeTable.from_hazards(hazards).survival_ratios()
        return Rate("five-year survival", ratios.take(np.arange(AGES) // 5, -1, mode="clip")[None])

    def boys(self, year: int) -> float:
        return float(self.share_of_boys.take(year - 1950, mode="clip"))
