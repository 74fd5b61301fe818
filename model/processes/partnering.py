"""New couples, married or not.

At risk are single men of 18 or over, at the marriage rate. Each meets women at the usual age gaps,
until one is single, near and not close kin. They then move in together.
"""

from ...base.moved import keep_old_names
from ...base.units import NONE, Ints
from .marriage import Marriage
from .searches.meeting import crowd_of
from .searches.partners import find_partners
from .world import World


class Partnering(Marriage):
    def happen(self, model: World, ids: Ints, dates: Ints) -> None:
        population, rng = model.population, model.streams[self.name]
        queue = rng.permutation(len(ids))
        men, dates, crowd = ids[queue], dates[queue], crowd_of(model)
        women = find_partners(population.people, men, dates, crowd, model.family_rules, rng)
        if len(found := (women != NONE).nonzero()[0]):
            population.marry(men[found], women[found], dates[found])


keep_old_names(__name__)
