"""Mortality from a user's life table."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...base.errors import InputError
from ...base.units import AGES, Floats
from ..demography.life_tables import LifeTable
from ..demography.rates import Rate, hazard_of
from ..reader import AgeRange, Table, parse_age
from ..reader.measures import UNITS, mentions, sex_in_captions, stated_unit, with_measure
from ..reader.pairs import OneSex, caution_on_name
from ..reader.schedule import Schedule, schedule_of
from ..reader.source import Caution, Doubt
from . import sense
from .life_columns import with_functions_found
from .life_measures import EXPECTANCY, MEASURES, choose_measure, names_life_table, says_enough

_LOWEST_LAST_AGE = 85
_OLDEST = range(_LOWEST_LAST_AGE, AGES)


def mortality_of(table: Table) -> Rate | OneSex:
    if not says_enough(table):
        table = with_functions_found(table) or table
    try:
        measure, part = choose_measure(table)
    except Doubt as doubt:
        if not (found := ("measure", "qx") in doubt.choices and _by_results(table)):
            raise
        measure, part = found
    return _mortality_by(measure, part, table)


def _by_results(table: Table) -> tuple[str, Table] | None:
    """The measure that gives the file's own ex. The two are a quarter of a year apart, or more."""
    part = with_measure(replace(table, notes=[]), "rates?|mortality|values?") or table
    part = replace(part, notes=table.notes)
    try:
        lives = {measure: _lives_by(measure, part) for measure in MEASURES}
        own = _own_at_birth(table, schedule_of(replace(part, notes=[]), spare=_OLDEST))
    except InputError:
        return None
    gaps = {} if own is None else {k: np.abs(lives[k] - own).max() for k in lives}
    if len(found := [measure for measure, gap in gaps.items() if gap < 0.1]) != 1:
        return None
    table.notes.append(f"No measure is named. Only {found[0]} gives the file's own ex.")
    return found[0], part


def _lives_by(measure: str, part: Table) -> Floats:
    """Life expectancy under one reading, which must be ordinary."""
    trial = replace(part.source, tried=(*part.source.tried, ("measure", measure)))
    part = replace(part, source=trial, notes=[])
    rate = _mortality_by(measure, part, part)
    rate = rate.result if isinstance(rate, OneSex) else rate
    years = range(first := rate.first_year or 0, first + len(rate.values))
    return np.array([life_expectancy(rate, year) for year in years])


def _mortality_by(measure: str, part: Table, table: Table) -> Rate | OneSex:
    schedule = schedule_of(part, spare=_OLDEST)
    _check_ages(schedule)
    falls = schedule.values[..., -3:].max() < np.median(schedule.values)
    if table.source.is_trying("measure") and (falls or not (schedule.values % 1).any()):
        raise InputError("Its values are whole, or fall with age.")
    is_life_table = measure == "lx" or names_life_table(table)
    if measure == "lx":
        measure, schedule, unit = "qx", _from_survivors(schedule), 1
    else:
        unit = stated_unit(part) or _unit_of_certainty(schedule, measure)
    source, sex = table.source, _only_sex(schedule)
    values, units = schedule.values / unit, ["1000"]
    table.notes.append(f"Measure: {measure}, per {unit:,}.")
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if measure == "qx":
        schedule.refuse(values > 1, "is not a probability from 0 to 1. Check the unit.", units)
        values = _yearly_probabilities(values, schedule, table, unit)
    elif "unit" not in source.options and not table.publisher:
        highest = np.array([1 if age.first < 80 else 10 for age in schedule.ages])
        schedule.refuse(
            values > highest, "is too high for deaths per person. Check the unit.", units
        )

    schedule = _carried_upwards(replace(schedule, values=values))
    ages = [*schedule.ages[:-1], AgeRange(schedule.ages[-1].first, AGES - 1)]
    by_age = schedule.by_single_year(schedule.values, ages)[:, :, 0]
    is_by_age_reached = mentions(table.roles.get("age", ""), "atteint|reached|31 december")
    if measure == "qx" and is_by_age_reached and len(ages) > _LOWEST_LAST_AGE:
        _to_completed_ages(by_age, table)
    elif measure == "qx" and is_life_table:
        _slope_within_groups(by_age, ages)
    rate = Rate(
        "probability" if measure == "qx" else "hazard",
        by_age if len(schedule.sexes) == 2 else by_age.repeat(2, axis=1),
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
    own = _own_at_birth(table, schedule)
    if own is not None and (gap := np.abs(lives - own).max()) > 1:
        fact = f"Its rates give a life expectancy up to {gap:.1f} years from its own ex."
        table.notes.append(Caution(fact, "Check the measure, the unit and the oldest ages."))
    return rate if sex is None else OneSex(rate, sex)


def _unit_of_certainty(schedule: Schedule, measure: str) -> int:
    """The last qx is 1 by definition, so a last value of 1,000 shows the unit."""
    closing = set(schedule.values[..., -1].flat)
    is_shown = measure == "qx" and (schedule.values[..., -2:] > 1).all()
    return next((unit for unit in UNITS if is_shown and closing == {unit}), 1)


def _from_survivors(schedule: Schedule) -> Schedule:
    """Their last age has no next one, and so no qx."""
    alive = schedule.values
    if (last := schedule.ages[-1].first) < 100 or len(schedule.ages) < 2:
        raise schedule.table.source.error(
            f"survivors do not say how long people live after {last}. Give qx and mx."
        )
    dead = -np.diff(alive, append=0)
    schedule.refuse(dead < 0, "survivors become more at the next age. Check the column.")
    schedule.table.notes.append("Each qx is worked out from the survivors, lx.")
    dying = (dead / np.maximum(alive, 1e-300))[..., :-1]
    ages = schedule.ages[:-1]
    return replace(schedule, values=dying, rows=schedule.rows[..., :-1], ages=ages, zeroed=False)


def _own_expectancy(table: Table, like: Schedule) -> Floats | None:
    """The file's column ex, if it has one that is whole."""
    with suppress(InputError):
        part = with_measure(replace(table, notes=[]), EXPECTANCY)
        if part and part.heading != table.heading:
            own = schedule_of(part, spare=_OLDEST).values
            return own if own.shape == like.values.shape else None
    return None


def _own_at_birth(table: Table, schedule: Schedule) -> Floats | None:
    own, years = _own_expectancy(table, schedule), [len(period) for period in schedule.periods]
    return None if own is None else own[:, :, 0, 0].repeat(years or 1, axis=0)


def _to_completed_ages(dying: Floats, table: Table) -> None:
    """Those who reach an age during the year spend half of it at the age before."""
    surviving = np.sqrt(1 - dying)
    surviving[..., 0] **= 2
    dying[..., :-1] = 1 - surviving[..., :-1] * surviving[..., 1:]
    table.notes.append("Ages reached during the year are converted to completed years.")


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


def _only_sex(schedule: Schedule) -> int | None:
    table = schedule.table
    if schedule.sexes:
        return schedule.sexes[0] if len(schedule.sexes) == 1 else None
    if (sex := sex_in_captions(table)) is None:
        table.notes.append("The table does not go by sex, so it holds for both.")
        caution_on_name(table)
    return sex


def _check_ages(schedule: Schedule) -> None:
    table, first, last = schedule.table, schedule.ages[0], schedule.ages[-1]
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
        labels = table.labels(table.roles["age"]) if "age" in table.roles else []
        end = max(filter(None, map(parse_age, labels)), default=last).last  # As it is written.
        table.notes.append(f"The ages end at {end}. That rate continues for higher ages.")


def _yearly_probabilities(dying: Floats, schedule: Schedule, table: Table, unit: int) -> Floats:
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
    rates = with_measure(replace(table, notes=[]), MEASURES["mx"])
    if rates and rates.heading != schedule.table.heading:
        rates_by_age = _carried_upwards(
            schedule_of(replace(rates, notes=table.notes), spare=_OLDEST)
        )
        if rates_by_age.values.shape == dying.shape:
            rates_by_age.refuse(rates_by_age.values < 0, "is negative. A rate cannot be.")
            hazard = rates_by_age.values[..., -1]
            hazard = hazard / (stated_unit(rates) or (unit if hazard.min() > 10 else 1))
            yearly[..., -1] = np.where(takes_mx, -np.expm1(-hazard), yearly[..., -1])
            table.notes.append(f"From age {last_age}, where qx is 1, mx is used.")
            return yearly
    if not closes_table.any():
        return yearly
    left = _own_expectancy(table, schedule)
    if left is not None and (left[..., -1] > 0.5).all():
        yearly[..., -1] = np.where(closes_table, -np.expm1(-1 / left[..., -1]), yearly[..., -1])
        table.notes.append(f"From age {last_age}, where qx is 1, the hazard is 1 / ex.")
        return yearly
    if last_age < 100:
        raise table.source.error(
            f"a qx of 1 does not say how long people live after {last_age}. Add a column mx, or "
            "give this age a yearly probability.",
            schedule.rows[..., -1][closes_table].min(),
        )
    table.notes.append(f"The last qx is 1, so all die on reaching {last_age}.")
    return yearly
