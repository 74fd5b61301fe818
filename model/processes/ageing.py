"""Ageing: Elsheikh (2023), section 7.1.

Everyone grows older (eq. 45). At 18, all but the oldest of a house move out (eq. 47).
"""

from dataclasses import dataclass

from ...agents.dependants import lives_with_an_elder
from ...base.units import ADULT_AGE, NONE, YEAR
from .base import Process
from .world import World


@dataclass(frozen=True)
class Ageing(Process):
    name = "ageing"
    on_birthdays: bool = False
    """Whether moves are dated on the birthday, or at the end of the step."""

    def run(self, model: World) -> None:
        population = model.population
        before, population.aged_to = population.aged_to, population.today
        if model.rates.leaving_home:  # Then leaving is a process of its own.
            return
        new_adults = population.roster.born_between(
            before - ADULT_AGE * YEAR, population.adults_born_by
        )
        new_adults = new_adults[population.people.partner[new_adults] == NONE]
        if len(new_adults):
            leavers = new_adults[lives_with_an_elder(population, new_adults)]
            birthdays = population.people.born[leavers] + ADULT_AGE * YEAR
            lives_to_it = birthdays < population.people.gone[leavers]
            dates = birthdays[lives_to_it] if self.on_birthdays else None
            population.move_out(leavers[lives_to_it], dates=dates)
