"""The kin whom people have had and lost by a date, and the probability that all are lost."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...agents.kin import KINDS, LONGEST_LIFE, all_known, relatives
from ...agents.residents import CHILDLESS_UNTIL
from ...agents.state import State
from ...agents.state.people import People
from ...base.errors import InputError
from ...base.units import NEVER, YEAR, Floats, Ints
from ...data.demography.rates import Rate
from .summaries import in_parts

_CERTAIN_DEATH = 50  # A hazard that stands for infinity, which could not be subtracted.


def check_kin_for_life(kind: str) -> None:
    """Refuse a kind of kin that goes through a partner, and so does not last for life."""
    if "partner" in " ".join(KINDS.get(kind, ())):
        raise InputError(f"{kind!r} changes as unions do. Use lives.unions() or kin.at(year).")


def kin_history(people: People, entry: Ints, kind: str, ids: Ints, dates: Ints) -> pd.DataFrame:
    """Each person's kin up to their date, in the columns of `Lives.kin_history`."""
    check_kin_for_life(kind)
    parts = zip(in_parts(ids), in_parts(dates), strict=True)
    values = np.concatenate([_history(people, kind, *each) for each in parts], axis=1)
    # Someone who came on record later may have lost kin before then, of whom it has no trace.
    years_without = CHILDLESS_UNTIL if KINDS[kind][0].startswith(("child", "daughter")) else 0
    values[:, entry[ids] > people.born[ids] + years_without * YEAR] = np.nan
    return pd.DataFrame(values.T, columns=["living", "lost", "ever_lost", "shared_years"])


def _history(people: People, kind: str, ids: Ints, dates: Ints) -> Floats:
    kin, of = relatives(people, ids, kind)
    since, until = np.maximum(people.born[kin], people.born[ids][of]), dates[of]
    gone = np.where(people.alive[kin], NEVER, people.gone[kin])
    has_met, has_gone = since <= np.minimum(gone, until), gone <= until

    count = partial(np.bincount, of, minlength=len(ids))
    living, lost = count(has_met & ~has_gone), count(has_met & has_gone)
    ever_lost = np.where(living + lost > 0, lost > 0, np.nan)
    # Each person's spells get their own range of numbers, so one pass finds the union of them.
    starts, ends = (of << 32 | each for each in (since, np.minimum(gone, until)))
    order = starts.argsort(kind="stable")  # `of` is in order already, and stays as it is.
    starts, ends = starts[order], ends[order]
    covered = np.maximum.accumulate(np.append(0, ends))[:-1]
    shared = count((ends - np.maximum(starts, covered)).clip(0)) / YEAR
    is_known = all_known(people, ids, kind) & (count(has_gone & people.emigrated[kin]) == 0)
    return np.where(is_known, [living, lost, ever_lost, shared], np.nan)


def chance_of_none(population: State, mortality: Rate, kinds: Sequence[str], ids: Ints) -> Floats:
    """The probability that none of each person's kin of these kinds is alive, here or abroad."""
    hazards = mortality.hazards(population.previous_date // YEAR).clip(0, _CERTAIN_DEATH)
    cumulative, chances = np.pad(hazards.cumsum(axis=1), ((0, 0), (1, 0))), np.ones(len(ids))
    for kind in kinds:
        for at in in_parts(chances.nonzero()[0]):
            kin, of = relatives(population.people, ids[at], kind)
            np.multiply.at(chances, at[of], _chance_of_being_dead(population, cumulative, kin))
    return chances


def _chance_of_being_dead(population: State, cumulative_hazard: Floats, ids: Ints) -> Floats:
    """It is 0 or 1, but for emigrants, who are taken to have had this hazard since they left."""
    people, ages = population.people, population.age(ids)
    chances = (~people.alive[ids]).astype(float)
    abroad = np.flatnonzero(people.emigrated[ids] & ~people.alive[ids] & (ages < LONGEST_LIFE))
    emigrants, ages, sex = ids[abroad], ages[abroad], people.sex[ids[abroad]]
    left_at = np.minimum((people.gone[emigrants] - people.born[emigrants]) // YEAR, ages)
    chances[abroad] = -np.expm1(cumulative_hazard[sex, left_at] - cumulative_hazard[sex, ages])
    return chances
