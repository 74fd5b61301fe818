"""Mortality from a user's life table."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...base.units import AGES, Floats
from ..demography.life_tables import LifeTable
from ..demography.rates import Rate, hazard_of
from ..reader import AgeRange, Table
from ..reader.labels import sexes_named
from ..reader.measures import captions, mentions, sex_in_captions, stated_unit, with_measure
from ..reader.pairs import one_sex_only
from ..reader.schedule import Schedule, schedule_of
from ..reader.source import Caution
from . import sense

MEASURES = {
    "qx": r"[n15]?q ?x|probabilit(y|ies)|quotients?|sterbewahrscheinlichkeit",
    "mx": r"[n15]?m ?x|hazards?|death ?rates?|deaths per|taux de mortalite",
}
_LOWEST_LAST_AGE = 85
_OLDEST = range(_LOWEST_LAST_AGE, AGES)


def mortality_of(table: Table) -> Rate:
    measure, part = _choose_measure(table)
    schedule = schedule_of(part, spare=_OLDEST)
    _check_coverage(schedule)
    source, unit = table.source, stated_unit(part) or 1
    values, units = schedule.values / unit, ["1000"]
    table.notes.append(f"Measure: {measure}, per {unit:,}.")
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if measure == "qx":
        schedule.refuse(values > 1, "is not a probability from 0 to 1. Check the unit.", units)
        values = _yearly_probabilities(values, schedule, table)
    elif "unit" not in source.options and not table.publisher:
        highest = np.array([1 if age.first < 80 else 10 for age in schedule.ages])
        schedule.refuse(
            values > highest, "is too high for deaths per person. Check the unit.", units
        )

    schedule = _carried_upwards(replace(schedule, values=values))
    ages = [*schedule.ages[:-1], AgeRange(schedule.ages[-1].first, AGES - 1)]
    by_age = schedule.by_single_year(schedule.values, ages)[:, :, 0]
    if table.publisher and measure == "qx":
        _slope_within_groups(by_age, ages)
    rate = Rate(
        "probability" if measure == "qx" else "hazard",
        by_age if schedule.sexes else by_age.repeat(2, axis=1),
        schedule.first_year,
        str(source),
        np.minimum(schedule.age_groups(), len(ages) - 1),
    )
    if was_filled := bool(np.any(schedule.zeroed)):
        sense.caution(table, "Nobody dies where values are missing.", "Fill them in.")
    hazards = hazard_of(rate.values) if measure == "qx" else rate.values
    lives, per_person = (LifeTable.from_hazards(hazards * n).life_expectancy for n in (1, unit))
    other_unit = 1 if unit > 1 and sense.LIFE_EXPECTANCY.is_usual(per_person) else None
    suspect = sense.suspicion(table, was_filled, other_unit)
    sense.check(sense.LIFE_EXPECTANCY, lives, rate.first_year, source, table.notes, suspect)
    return rate


def _slope_within_groups(dying: Floats, ages: list[AgeRange]) -> None:
    """Let adults' hazard rise within each group as it does across it, and keep the group's qx.

    A flat one has deaths too early, and takes a tenth of a year off the published life expectancy.
    """
    hazards = np.maximum(hazard_of(dying), 1e-12)
    for before, (first, last) in pairwise(ages[:-1]):
        if first >= 30 and last > first:
            slope = np.log(hazards[..., first] / hazards[..., before.first]) / (last - first + 1)
            rise = np.exp(np.clip(slope, 0, 0.2)[..., None] * np.arange(last - first + 1))
            shape = rise / rise.mean(axis=-1, keepdims=True)
            dying[..., first : last + 1] = -np.expm1(-hazards[..., first, None] * shape)


def _carried_upwards(schedule: Schedule) -> Schedule:
    """At the oldest ages too few are left to give a rate. A rate of 0 would let them live on."""
    values, lacking = schedule.values.copy(), np.zeros(schedule.values.shape, bool)
    none_later = np.flip(np.flip(values, -1).cumsum(axis=-1), -1) == 0
    zeroed = schedule.zeroed & (values == 0)
    unknown = zeroed | none_later
    for at, age in enumerate(schedule.ages):
        if age.first in _OLDEST and at:
            lacking[..., at] = unknown[..., at] & (values[..., :at].max(axis=-1) > 0)
            last = at - 1 - (values[..., at - 1 :: -1] > 0).argmax(axis=-1, keepdims=True)
            carried = np.take_along_axis(values, last, -1)[..., 0]
            values[..., at] = np.where(lacking[..., at], carried, values[..., at])
    if lacking.any():
        first = schedule.ages[int(lacking.any(axis=(0, 1, 2)).argmax())].first
        fact = (
            f"Some rates from age {first} are missing or end in 0, so the last one before them "
            f"continues."
        )
        schedule.table.notes.append(Caution(fact, "A smoothed life table has them all."))
    return replace(schedule, values=values, zeroed=zeroed & ~lacking)


def life_expectancy(mortality: Rate, year: int) -> Floats:
    """At birth, by sex."""
    return LifeTable.from_hazards(mortality.hazards(year)).life_expectancy


def _choose_measure(table: Table) -> tuple[str, Table]:
    if stated := table.source.options.get("measure"):
        return stated, with_measure(table, MEASURES[stated]) or table
    for measure, pattern in MEASURES.items():
        if part := with_measure(table, pattern):
            return measure, part
    if mentions(captions(table)[0], "deaths|exposures?|population") and not stated_unit(table):
        raise table.source.error(
            "it holds counts, not rates. Divide deaths by the population, and head them mx."
        )
    in_titles = [name for name in MEASURES if mentions(captions(table)[1], MEASURES[name])]
    if len(in_titles) != 1 or mentions(table.heading, r"[ldet] ?x|deaths|population|surviv\w+"):
        cause = (
            "it does not say whether it holds probabilities of dying or death rates. Head them qx "
            "or mx."
        )
        raise table.source.doubt(cause, "measure", MEASURES)
    return in_titles[0], table


def _check_coverage(schedule: Schedule) -> None:
    table, first, last = schedule.table, schedule.ages[0], schedule.ages[-1]
    sex = schedule.sexes[0] if schedule.sexes else sex_in_captions(table)
    if sex is not None and len(schedule.sexes) < 2:
        raise one_sex_only(table, sex)
    if sex is None and len(sexes_named(table.source.path.name)) == 1:
        fact = "The file's name speaks of one sex, but its rates are used for both."
        table.notes.append(Caution(fact, "Give the other sex's file in the option with."))
    if sex is None:
        table.notes.append("The table does not go by sex, so it holds for both.")
    if first.first > 0:
        raise table.source.error(
            f"the ages start at {first.first}. Add those from 0.", schedule.rows[..., 0].min()
        )
    if not last.is_open:
        if last.last < _LOWEST_LAST_AGE:
            raise table.source.error(
                f"the ages end at {last.last}. Add the older ones, or write the last as "
                f"{last.first}+ if it holds for them all.",
                schedule.rows[..., -1].max(),
            )
        table.notes.append(f"The ages end at {last.last}. That rate continues for higher ages.")


def _yearly_probabilities(dying: Floats, schedule: Schedule, table: Table) -> Floats:
    """An abridged table's qx is for the whole age group, and is 1 for the last by definition."""
    widths = np.array([1 if age.is_open else age.last - age.first + 1 for age in schedule.ages])
    if mentions(schedule.table.heading, "annual|yearly|one year|per year|1qx"):
        widths[:] = 1
    yearly = np.where(widths == 1, dying, 1 - (1 - dying) ** (1 / widths))
    if widths.max() > 1:
        table.notes.append("Each qx is for its whole age group, and is converted to one year.")
    closes_table, last_age = dying[..., -1] == 1, schedule.ages[-1].first
    # The UN leaves out the qx that is 1.
    takes_mx = closes_table | (
        np.broadcast_to(schedule.zeroed, dying.shape)[..., -1] & (dying[..., -2:].sum(axis=-1) > 0)
    )
    if not takes_mx.any():
        return yearly
    rates = with_measure(table, MEASURES["mx"])
    if rates and rates.heading != schedule.table.heading:
        rates_by_age = _carried_upwards(schedule_of(rates, spare=_OLDEST))
        if rates_by_age.values.shape == dying.shape:
            rates_by_age.refuse(rates_by_age.values < 0, "is negative. A rate cannot be.")
            hazard = rates_by_age.values[..., -1] / (stated_unit(rates) or 1)
            yearly[..., -1] = np.where(takes_mx, -np.expm1(-hazard), yearly[..., -1])
            table.notes.append(f"From age {last_age}, where qx is 1, mx is used.")
            return yearly
    if not closes_table.any():
        return yearly
    if last_age < 100:
        raise table.source.error(
            f"a qx of 1 does not say how long people live after {last_age}. Add a column mx, or "
            "give this age a yearly probability.",
            schedule.rows[..., -1][closes_table].min(),
        )
    table.notes.append(f"The last qx is 1, so all die on reaching {last_age}.")
    return yearly
