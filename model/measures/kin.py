"""Kinship across the whole population."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...agents.kin import relatives
from ...agents.population import Population
from ...base.units import NONE, Ints, Mask
from ...space.towns import DISTANCE

USUAL_KINDS = ("parents", "children", "siblings", "grandparents", "grandchildren", "cousins")
OLD, YOUNG = 65, 16
_AT_ONCE = 200_000


class KinMeasures:
    """Emigrants and those who were never simulated do not count as living kin.

    Early in a run, kin who are linked through an ancestor that was never simulated are missed.
    `known_ancestors` shows how far that goes.
    """

    def __init__(self, population: Population) -> None:
        self._population, self._people = population, population.people

    def count(self, kind: str, ids: Ints, min_age: int = 0, max_age: int = 999) -> Ints:
        """How many living kin of a kind, and of these ages, each of these people has."""
        counts, ids = [], np.atleast_1d(self._population.existing(ids)).astype(np.intp)
        for part in np.split(ids, range(_AT_ONCE, len(ids), _AT_ONCE)):
            kin, of = relatives(self._people, part, kind)
            ages = self._population.age(kin)
            counted = self._people.alive[kin] & (ages >= min_age) & (ages <= max_age)
            counts.append(np.bincount(of[counted], minlength=len(part)))
        return np.concatenate(counts)

    def by_age(
        self, kinds: Sequence[str] = USUAL_KINDS, width: int = 5, ids: Ints | None = None
    ) -> pd.DataFrame:
        """The mean number of living kin of each kind, by age group, of everyone or of `ids`."""
        ids = self._population.living() if ids is None else self._population.existing(ids)
        return self._means({kind: self.count(kind, ids) for kind in kinds}, ids, width)

    def known_ancestors(self, width: int = 5) -> pd.DataFrame:
        """The share of their parents and grandparents, living or dead, that the run knows of."""
        ids, shares = self._population.living(), {}
        for kind, most in (("parents", 2), ("grandparents", 4)):
            shares[kind] = (
                np.bincount(relatives(self._people, ids, kind)[1], minlength=len(ids)) / most
            )
        return self._means(shares, ids, width)

    def old_without_close_kin(self) -> Ints:
        """The ids of those of 65 and over with no living partner, child, sibling or parent."""
        ids = self.aged(OLD)
        for kind in ("partner", "children", "siblings", "parents"):
            ids = ids[self.count(kind, ids) == 0]
        return ids

    def distance_to_nearest_adult_child(self) -> "pd.Series[float]":
        """In grid cells, by id, for everyone who has a living adult child. 0 is the same town."""
        population, ids = self._population, self._population.living()
        children, of = self._people.children(ids)
        grown = self._people.alive[children] & population.is_adult(children)
        parents = ids[of[grown]]
        distances = DISTANCE[population.town(parents), population.town(children[grown])]
        return (
            pd.Series(distances, pd.Index(parents, name="id"), name="distance").groupby("id").min()
        )

    def sandwiched(self) -> Ints:
        """The ids of those with both a child under 16 and a parent of 65 or over."""
        ids = self._population.living()
        ids = ids[self.count("children", ids, max_age=YOUNG - 1) > 0]
        return ids[self.count("parents", ids, min_age=OLD) > 0]

    def orphanhood(self, width: int = 5) -> pd.DataFrame:
        """By age: the share whose mother, father or both have died, of those whose are known."""
        people, ids = self._people, self._population.living()

        def has_died(parents: Ints) -> np.ndarray:
            died: Mask = ~people.alive[parents] & ~people.emigrated[parents]
            return np.where(parents == NONE, np.nan, died)

        mother, father = has_died(people.mother[ids]), has_died(people.father[ids])
        return self._means(
            {"mother": mother, "father": father, "both": mother * father}, ids, width
        )

    def aged(self, youngest: int) -> Ints:
        """The ids of those of this age or over."""
        ids = self._population.living()
        return ids[self._population.age(ids) >= youngest]

    def _means(self, values: dict[str, np.ndarray], ids: Ints, width: int) -> pd.DataFrame:
        ages = pd.Index(self._population.age(ids) // width * width, name="age")
        return pd.DataFrame(values, ages).groupby("age").mean()
