"""Kinship across the whole population."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...agents.kin import LONGEST_LIFE, all_known, relatives
from ...agents.state import State
from ...base.units import ADULT_AGE, NONE, SEXES, YEAR, Floats, Ints, Mask
from ...data.demography.rates import NO_EVENTS
from ...space.towns import DISTANCE
from .bereavement import chance_of_none, kin_history
from .summaries import ENOUGH_KNOWN, band_of, in_parts, living_members, means_by_band, of_sex
from .timeline import Snapshot, Timeline

USUAL_KINDS = ("parents", "children", "siblings", "grandparents", "grandchildren", "cousins")
OLD, YOUNG = 65, 16
CLOSE_KIN = ("partner", "children", "siblings", "parents")
_AGES_IN_A_GROUP, _MOST_UNKNOWN = 10, 0.25


class KinMeasures:
    """Measures of everyone's kin, as `model.kin`.

    Unknown is not zero: each measure leaves out those who may have kin that the run lacks. They are
    mostly immigrants, people from a census, and their children. Counts are of kin who live here,
    and an emigrant's fate is unknown until they would be 110. A mean or share is NaN where it is
    known for under a fifth of its people, since so few are not typical.

    Args:
        population: The run's people.
        members: A mask by id of the people to measure. The default is everyone.
        run: The model. Without it there are no measures of earlier dates or of losses.
    """

    def __init__(self, population: State, members: Mask | None = None, run: Any = None) -> None:
        self._population, self._people, self._members = population, population.people, members
        self._run = run

    def at(self, year: float) -> "KinMeasures":
        """Go back to an earlier date.

        Args:
            year: A decimal year of the run or of its past.

        Returns:
            The same measures as they were then. A group keeps the members that it has now.
        """
        timeline = Timeline(self._run)
        return KinMeasures(Snapshot(timeline, timeline.date_of(year)), self._members, self._run)

    def count(self, kind: str, ids: Ints, min_age: int = 0, max_age: int = 999) -> Ints:
        """Count each person's kin who live here.

        Args:
            kind: A kind of kin that `Person.kin` takes, such as "siblings".
            ids: The ids of people who have lived.
            min_age: The youngest relatives to count, in completed years.
            max_age: The oldest relatives to count, in completed years.

        Returns:
            One count for each id. `known` says whether it is complete.
        """
        counts = []
        for part in in_parts(np.atleast_1d(self._population.existing(ids))):
            kin, of = relatives(self._people, part, kind)
            ages = (self._population.aged_to - self._people.born[kin]) // YEAR
            counted = self._people.alive[kin] & (ages >= min_age) & (ages <= max_age)
            counts.append(np.bincount(of[counted], minlength=len(part)))
        return np.concatenate(counts)

    def known(self, kind: str, ids: Ints) -> Mask:
        """Whether the run knows of all a person's kin of a kind, so that `count` is complete.

        Args:
            kind: A kind of kin that `Person.kin` takes, such as "siblings".
            ids: The ids of people who have lived.

        Returns:
            True or false for each id.
        """
        return all_known(self._people, np.atleast_1d(self._population.existing(ids)), kind)

    def share_without(self, kinds: str | Sequence[str], youngest: int = OLD) -> float:
        """Measure the share of people who have no living kin of some kinds.

        Someone whose only such kin have emigrated counts by the probability that those have since
        died, at the run's mortality. To leave them out would bias the share.

        Args:
            kinds: One kind of kin, such as "children", or several.
            youngest: The youngest people to ask, in completed years.

        Returns:
            A share from 0 to 1, among those whose kin are known.
        """
        kinds, everyone = _listed(kinds), self.aged(youngest)
        ids = self._with_known(kinds, everyone)
        return _share(self._chance_of_none(kinds, ids).sum(), ids, everyone)

    def shares(self) -> dict[str, float]:
        """Measure the old without kin, and the adults between two generations.

        Returns:
            The shares `old_without_children`, `old_without_close_kin` and `sandwiched`, from 0 to
            1, each among those for whom it is known. `old_unknown` is the share of the old who are
            left out of `old_without_close_kin`.
        """
        adults, old = self.aged(ADULT_AGE), self.aged(OLD)
        known = self._with_known(("children", "parents"), adults)
        return {
            "old_without_children": self.share_without(["children"]),
            "old_without_close_kin": self.share_without(CLOSE_KIN),
            "old_unknown": 1 - _share(len(self._with_known(CLOSE_KIN, old)), old, old),
            "sandwiched": _share(np.isin(self.sandwiched(), known).sum(), known, adults),
        }

    def losses(self) -> dict[str, float]:
        """Measure the loss of parents and grandparents, where it is known.

        Returns:
            The share `orphaned_by_18`, the mean number of `grandparents_at_birth`, and the mean
            `years_with_a_grandparent` by age 40.
        """
        return {
            "orphaned_by_18": self._mean_by(18, "parents", "ever_lost"),
            "grandparents_at_birth": self._mean_by(0, "grandparents", "living"),
            "years_with_a_grandparent": self._mean_by(40, "grandparents", "shared_years"),
        }

    def mean(self, kind: str) -> float:
        """The mean number of kin of a kind living here.

        Kin are more often known for the young, so each age group's mean is weighted by its size. A
        group whose kin are unknown takes the mean of the nearest one, but if such groups hold over
        a quarter of the people, the result is NaN.

        Args:
            kind: A kind of kin, such as "cousins".
        """
        ids = self._living()
        sizes = np.bincount(band_of(self._population.age(ids), _AGES_IN_A_GROUP))
        means = self.by_age(kind, _AGES_IN_A_GROUP, ids)[kind]
        sizes, is_unknown = sizes[sizes > 0], means.isna().to_numpy()
        if not len(ids) or sizes[is_unknown].sum() > _MOST_UNKNOWN * len(ids):
            return np.nan
        return float(np.average(means.ffill().bfill(), weights=sizes))

    def by_age(
        self, kinds: str | Sequence[str] = USUAL_KINDS, width: int = 5, ids: Ints | None = None
    ) -> pd.DataFrame:
        """The mean number of kin who live here, by age.

        Args:
            kinds: One kind of kin, or a list of them, as `Person.kin` names them.
            width: The years in an age group.
            ids: The people to measure. The default is all the living.

        Returns:
            A row for each age group, named by its first age, and a column for each kind.
        """
        ids = self._living() if ids is None else self._population.existing(ids)
        counts = {
            kind: np.where(self.known(kind, ids), self.count(kind, ids), np.nan)
            for kind in _listed(kinds)
        }
        return self._means(counts, ids, width)

    def table(
        self, kinds: str | Sequence[str] = USUAL_KINDS, width: int = 5, sex: str | None = None
    ) -> pd.DataFrame:
        """The mean number of kin who live here, by a person's age and the relative's sex and age.

        Args:
            kinds: One kind of kin, or a list of them, as `Person.kin` names them.
            width: The years in an age group.
            sex: "female" or "male", for people of that sex alone. The default is both.

        Returns:
            DemoKin's layout: `kin, age_focal, sex_kin, age_kin`, and the mean number `living`.
        """
        people, ids, tables = self._people, of_sex(self._people, self._living(), sex), {}
        bands = band_of(self._population.age(np.arange(people.rows)), width) * people.alive
        everyone, ages = np.bincount(bands[ids]), np.arange(bands.max(initial=0) + 1) * width
        # One look at a relative gives their cell, and those who are gone have a spare one.
        places = np.where(people.alive, people.sex * np.intp(len(ages)) + bands, 2 * len(ages))
        places, row = places.astype(np.int16), 2 * len(ages) + 1
        cells = pd.MultiIndex.from_product([ages[: len(everyone)], SEXES, ages])
        for kind in _listed(kinds):
            known, counts = self._with_known([kind], ids), np.zeros(len(everyone) * row)
            for part in in_parts(known):
                kin, of = relatives(people, part, kind)
                counts += np.bincount((bands[part] * row)[of] + places[kin], minlength=len(counts))
            sizes = np.bincount(bands[known], minlength=len(everyone))
            sizes = np.where(sizes >= np.maximum(ENOUGH_KNOWN * everyone, 1), sizes, np.nan)
            means = counts.reshape(-1, row)[:, :-1] / sizes[:, None]
            tables[kind] = pd.Series(means.ravel(), cells, name="living")
        return pd.concat(tables, names=["kin", "age_focal", "sex_kin", "age_kin"]).reset_index()

    def loss_by_age(self, kind: str, width: int = 5, ids: Ints | None = None) -> pd.DataFrame:
        """The kin that the living have lost so far, by age.

        Args:
            kind: A kind of kin that does not go through a partner, such as "parents" or "children".
            width: The years in an age group.
            ids: The people to measure. The default is all the living.

        Returns:
            A row for each age group, with the means of the columns of `lives.kin_history`.
        """
        ids = self._living() if ids is None else np.intersect1d(ids, self._living())
        history = self._history(kind, ids, np.full(len(ids), self._population.today))
        return self._means(history, ids, width)

    def known_ancestors(self, width: int = 5) -> pd.DataFrame:
        """Show where ancestors who were never simulated cut the counts of kin short.

        Args:
            width: The years in an age group.

        Returns:
            For each age group, the shares of their `parents` and `grandparents` who are on record.
        """
        ids, shares = self._living(), {}
        for kind, most in (("parents", 2), ("grandparents", 4)):
            shares[kind] = np.bincount(relatives(self._people, ids, kind)[1], None, len(ids)) / most
        return self._means(shares, ids, width)

    def old_without_close_kin(self) -> Ints:
        """Find the old who have no living partner, child, sibling or parent, here or abroad.

        Returns:
            The ids of those of 65 or over for whom that is known.
        """
        ids = self._with_known(CLOSE_KIN, self.aged(OLD))
        return ids[self._chance_of_none(CLOSE_KIN, ids) == 1]

    def distance_to_nearest_adult_child(self) -> "pd.Series[float]":
        """Measure how far parents live from their nearest adult child.

        Returns:
            A distance in grid cells by id, for everyone who has an adult child here. It is 0 within
            a town.
        """
        population, ids = self._population, self._living()
        children, of = self._people.children(ids)
        grown = self._people.alive[children] & population.is_adult(children)
        parents = ids[of[grown]]
        distances = DISTANCE[population.town(parents), population.town(children[grown])]
        return pd.Series(distances, name="distance").groupby(pd.Index(parents, name="id")).min()

    def sandwiched(self) -> Ints:
        """Find those who have both a child under 16 and a parent of 65 or over living here.

        Returns:
            Their ids.
        """
        ids = self._living()
        ids = ids[self.count("children", ids, max_age=YOUNG - 1) > 0]
        return ids[self.count("parents", ids, min_age=OLD) > 0]

    def orphanhood(self, width: int = 5) -> pd.DataFrame:
        """The share who have lost parents, among those whose parents' fate is known.

        Args:
            width: The years in an age group.

        Returns:
            A row for each age group, with the columns `mother`, `father` and `both`.
        """
        people, ids = self._people, self._living()

        def has_died(parents: Ints) -> np.ndarray:
            ages = (self._population.aged_to - people.born[parents]) // YEAR
            may_live_abroad = people.emigrated[parents] & (ages < LONGEST_LIFE)
            # An adult who came on record with a parent did so because that parent was alive.
            is_unknown = (parents == NONE) | may_live_abroad | ~people.children_known[ids]
            return np.where(is_unknown, np.nan, ~people.alive[parents])

        mother, father = has_died(people.mother[ids]), has_died(people.father[ids])
        shares = {"mother": mother, "father": father, "both": mother * father}
        return self._means(shares, ids, width)

    def aged(self, youngest: int) -> Ints:
        """Find the living who have reached an age.

        Args:
            youngest: The age, in completed years.

        Returns:
            Their ids.
        """
        ids = self._living()
        return ids[self._population.age(ids) >= youngest]

    def _mean_by(self, age: int, kind: str, column: str) -> float:
        """A column's mean at an exact age, over those who reached it in the last five years."""
        ids = np.setdiff1d(self.aged(age), self.aged(age + 5), assume_unique=True)
        values = self._history(kind, ids, self._people.born[ids] + age * YEAR)[column]
        return _share(values.sum(), ids[values.notna()], ids)

    def _history(self, kind: str, ids: Ints, dates: Ints) -> pd.DataFrame:
        return kin_history(self._people, Timeline(self._run).entry, kind, ids, dates)

    def _living(self) -> Ints:
        return living_members(self._population, self._members)

    def _with_known(self, kinds: Sequence[str], ids: Ints) -> Ints:
        for kind in kinds:
            ids = ids[self.known(kind, ids)]
        return ids

    def _chance_of_none(self, kinds: Sequence[str], ids: Ints) -> Floats:
        # Scales and relative risks are left out, since they do not reach emigrants.
        mortality = self._run.rates.mortality if self._run else NO_EVENTS
        return chance_of_none(self._population, mortality, kinds, ids)

    def _means(self, values: Any, ids: Ints, width: int) -> pd.DataFrame:
        return means_by_band(pd.DataFrame(values), self._population.age(ids), width, "age")


def _listed(kinds: str | Sequence[str]) -> Sequence[str]:
    return [kinds] if isinstance(kinds, str) else kinds


def _share(count: float, known: Ints, everyone: Ints) -> float:
    """A count as a share of the `known`, or NaN if they are too few of `everyone`."""
    is_known = len(known) and len(known) >= ENOUGH_KNOWN * len(everyone)
    return float(count / len(known)) if is_known else np.nan
