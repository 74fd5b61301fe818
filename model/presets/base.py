"""What a preset is."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from ...agents.residents import Residents
from ...base.arrays import round_unbiased
from ...base.errors import InputError
from ...base.units import YEAR, Floats
from ...data.demography.countries import PERIOD, Country
from ...data.demography.family_hazards import FamilyHazards
from ...data.demography.family_rules import FamilyRules
from ...data.demography.history import History
from ...data.demography.rates import Rates
from ...synthesis.quick.blocks import in_blocks
from ...synthesis.quick.pyramid import people_in_groups
from ..conditions import Conditions
from ..processes import Process
from ..settings import Settings


class Preset(ABC):
    """A built-in model: its rates, processes, family rules and first people."""

    processes: tuple[Process, ...]
    """The processes, in the order `ageing-first`."""
    moves: tuple[Process, ...] = ()
    """Those of the processes that change only where people live."""
    family_rules = FamilyRules()
    fosters_children = True
    years_of_history = 100
    year: int | None = None
    """The year of its `pyramid`."""

    @abstractmethod
    def rates(self, settings: Settings, since: int | None = None) -> Rates:
        """The rates from the start on, or `since` an earlier year."""

    def for_run(self, settings: Settings) -> "Preset":
        """This preset as it was in the year of a dated start, if it reaches that year."""
        return self

    def history(self, start: int) -> History | None:
        """What is known of the years before the `pyramid`."""
        return None

    def family_hazards(self, country: Country | None) -> FamilyHazards | None:
        """The hazards derived from the country's family schedules or its own, if it has any."""
        return None

    def pyramid(self) -> Floats | None:
        """The real people for whom the agents stand, by sex and five-year group, if any."""
        return None

    def regions(self, settings: Settings) -> tuple[dict[str, list[int]], dict[str, Floats]]:
        """For `regions="uk"`: each region's towns, and its part of the `pyramid`."""
        raise InputError("regions=uk belongs to the uk preset. Leave out preset.")

    def first_people(
        self, run: Conditions, pyramid: Floats | None, rng: np.random.Generator
    ) -> Residents:
        """The quick start: people drawn from the pyramid, in families that suit the rates."""
        assert pyramid is not None
        settings, date = run.settings, run.settings.start * YEAR
        counts = round_unbiased(pyramid / pyramid.sum() * settings.initial_population, rng)
        sex, born = people_in_groups(counts, PERIOD * YEAR, date, date, rng)
        families = run.families(settings.start, run.town_map.shares, rng)
        return in_blocks(partial(families.of_all_ages, date=date), sex, born)
