"""New couples, married or not.

At risk are single men of 18 or over, at the marriage rate. Each meets women at the usual age gaps,
until one is single, willing at her age, near and not close kin. They then move in together, or
with a parent. A set share of the couples are two men or two women instead.
"""

import numpy as np

from ...base.arrays import stable_order
from ...base.moved import keep_old_names
from ...base.units import AGES, FEMALE, MALE, NONE, Floats, Ints
from .marriage import Marriage
from .searches.partners import find_mates
from .world import World

_LEAST_WILLING = 0.1


class Partnering(Marriage):
    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        rng, share = model.streams[self.name], model.family_rules.same_sex_share
        queue, kind = rng.permutation(len(ids)), rng.random(len(ids))
        mixed, men, women = (
            queue[kind >= share],
            queue[kind < share / 2],
            queue[(kind >= share / 2) & (kind < share)],
        )
        self._unite(model, ids[mixed], dates[mixed], FEMALE)
        self._unite(model, ids[men], dates[men], MALE)
        if len(women):  # The rate is men's, so each hands his turn to a woman whom he meets.
            seekers = find_mates(model, ids[women], dates[women], FEMALE, rng)
            self._unite(model, seekers[seekers != NONE], dates[women][seekers != NONE], FEMALE)

    def _unite(self, model: World, seekers: Ints, dates: Ints, sex: int) -> None:
        if not len(seekers):
            return
        population, rng = model.population, model.streams[self.name]
        mates = find_mates(model, seekers, dates, sex, rng, self._willing(model, sex))
        found = (mates != NONE).nonzero()[0]
        found = found[stable_order(seekers[found])]  # Rows in order are quicker to reach.
        population.marry(
            seekers[found],
            mates[found],
            dates[found],
            stay_with_parents=rng.random(len(found)) < model.family_rules.staying_with_parents,
            same_sex=bool(population.people.sex[seekers[0]] == sex),
        )

    def _willing(self, model: World, sex: int) -> Floats:
        """Willingness rises and falls with age as men's rate does: for women, an age gap sooner."""
        mode, she_older, he_older = model.family_rules.age_gap
        ages = np.arange(AGES) + round(mode + he_older - she_older) * (sex == FEMALE)
        rates = self.rate(model).hazards(model.rate_year)[MALE]
        return np.maximum(rates.take(ages, mode="clip") / max(rates.max(), 1e-9), _LEAST_WILLING)


keep_old_names(__name__)
