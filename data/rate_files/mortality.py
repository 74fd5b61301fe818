"""Mortality from a user's life table.

The measure is `qx`, or else `mx`, or else survivors `lx`. A file with only `Lx`, `dx`, `Tx` or `ex`
is refused. A last `qx` of 1,000 shows the unit. A `qx` by age reached during the year is converted
to completed years.

Where the headings do not tell, `lx`, `qx`, its unit and `ex` are found by how their values agree. A
column that starts at 1, or at a power of ten from 100 to a million, and only falls over 15 ages or
more, is `lx` under any heading. A table that is titled as a life table is read as `qx`, with a
caution. For single ages, `qx` or `mx` in the name of the file or sheet decides, with a caution.
Otherwise both are tried, and the table is read if just one gives its own `ex` at birth within 0.1
year.

In a life table, the hazard rises within each age group from 30, and the group's `qx` is kept. That
means any publisher's format, a table titled as one, or one with `lx` or `ex`.

Kannisto's model closes the table: the logit of the hazard is a line in age. It is fitted to the
last 25 usable ages, with a slope of 0.08 to 0.14, or enough to reach 0.5 by age 110.

- After an open group or a last `ex`, the hazard rises, and that life expectancy (`ex`, or 1 / `mx`)
  is kept. An open rate of 0.5 or more stays.
- After a closed age, survivors, or a `qx` of 1 alone, the line continues, with a caution if a tenth
  of people live that long. A `qx` of 1 at a closed age from 100 stays.
- The line replaces, with a caution, rates that are missing, 0, under half an earlier adult rate, or
  under any country's.
- A table with no usable rate from age 40, or with one rate for all ages, runs as written, with a
  caution if one in 1,000 reaches 120. If it stops before 85, it is refused.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...base.errors import InputError
from ...base.units import AGES, Floats
from ..demography.life_tables import FITTED_FROM, LifeTable, closed_table
from ..demography.rates import Rate, hazard_of
from ..reader import UNITS, WORDS, AgeRange, Doubt, Table, mentions
from .meaning import OneSex, caution_on_name, check_meaning, life_measures, plausibility
from .meaning.life_measures import MEASURES, with_functions_found
from .meaning.measures import sex_in_captions, stated_unit, with_measure
from .schedule import Schedule, schedule_of

_LOWEST_LAST_AGE = 85
_OLDEST, _LIFE = range(_LOWEST_LAST_AGE, AGES), plausibility.LIFE_EXPECTANCY


def mortality_of(table: Table) -> Rate | OneSex:
    """Read qx, mx or lx by age, and close the table at the oldest ages."""
    if not life_measures.names_measure_and_unit(table):
        table = with_functions_found(table) or table
    try:
        measure, part = life_measures.choose_measure(table)
    except Doubt as doubt:
        if ("measure", "qx") not in doubt.choices:
            raise
        if not (found := _measure_matching_ex(table)):
            check_meaning(table, "mortality")
            raise
        measure, part = found
    return _mortality_by(measure, part, table)


def _measure_matching_ex(table: Table) -> tuple[str, Table] | None:
    """Find whether qx or mx gives the file's own ex. They differ by a quarter of a year or more."""
    part = with_measure(replace(table, notes=[]), "rates?|mortality|values?") or table
    part = replace(part, notes=table.notes)
    try:
        e0 = {measure: _expectancy_as(measure, part) for measure in MEASURES}
        own = _stated_expectancy(table, schedule_of(replace(part, notes=[]), spare=_OLDEST))
    except InputError:
        return None
    gaps = {} if own is None else {k: np.abs(e0[k] - own).max() for k in e0}
    if len(found := [measure for measure, gap in gaps.items() if gap < 0.1]) != 1:
        return None
    table.notes.append(f"No measure is named. Only {found[0]} gives the file's own ex.")
    return found[0], part


def _expectancy_as(measure: str, part: Table) -> Floats:
    """Return life expectancy if the table is read as this measure. It must be plausible."""
    part = replace(part, source=part.source.trying("measure", measure), notes=[])
    rate = _mortality_by(measure, part, part)
    rate = rate.result if isinstance(rate, OneSex) else rate
    years = range(first := rate.first_year or 0, first + len(rate.values))
    return np.array([life_expectancy(rate, year) for year in years])


def _mortality_by(measure: str, part: Table, table: Table) -> Rate | OneSex:
    if measure != "lx":
        check_meaning(part, "mortality")
    schedule = schedule_of(part, spare=_OLDEST)
    if (youngest := schedule.ages[0].first) > 0:
        cause = f"the ages start at {youngest}. Add those from 0."
        raise table.source.error(cause, schedule.rows[..., 0].min())
    is_life_table = measure == "lx" or life_measures.names_life_table(table)
    if measure == "lx":
        measure, schedule, unit = "qx", _from_survivors(schedule), 1
    else:
        unit = stated_unit(part) or _unit_of_last_qx(schedule, measure)
    source, sex = table.source, _only_sex(schedule)
    values, units = schedule.values / unit, ["1000"]
    table.notes.append(f"Measure: {measure}, per {unit:,}.")
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if measure == "qx":
        schedule.refuse(values > 1, "is not a probability from 0 to 1. Check the unit.", units)
        values = _yearly_probabilities(values, schedule, table, unit)
    elif "unit" not in source.options and not table.publisher:
        highest = np.array([1 if age.first < 80 else 10 for age in schedule.ages])
        cause = "is too high for deaths per person. Check the unit."
        schedule.refuse(values > highest, cause, units)

    is_missing = schedule.zeroed & (values == 0)
    is_old = np.array([age.first in _OLDEST for age in schedule.ages])
    values = np.where(is_missing & is_old, np.nan, values)
    ages = schedule.open_ended().ages
    by_age = schedule.by_single_year(values, ages)[:, :, 0]
    is_by_age_reached = mentions(table.roles.get("age", ""), "atteint|reached|31 december")
    if measure == "qx" and is_by_age_reached and len(ages) > _LOWEST_LAST_AGE:
        _to_completed_ages(by_age, table)
    elif measure == "qx" and is_life_table:
        _slope_within_groups(by_age, ages)
    written = hazard_of(by_age) if measure == "qx" else by_age
    hazards = _closed(written, schedule, table, measure)
    dying = np.where(hazards == written, by_age, -np.expm1(-hazards))
    meaning, values = ("probability", dying) if measure == "qx" else ("hazard", hazards)
    rate = schedule.open_ended().as_rate(meaning, values.repeat(2 // values.shape[1], axis=1))
    if was_filled := bool(np.any(is_missing & ~is_old)):
        plausibility.caution(table, "Nobody dies where values are missing.", "Fill them in.")
    e0, e0_per_person = (LifeTable.from_hazards(hazards * n).life_expectancy for n in (1, unit))
    other_unit = 1 if unit > 1 and _LIFE.is_usual(e0_per_person) else None
    _LIFE.check(e0, rate.first_year, table, plausibility.suspicion(table, was_filled, other_unit))
    share = np.exp(-hazards[..., :120].sum(axis=-1)).max()
    if share > 0.001 and _LIFE.is_usual(e0):  # An unusual table has a caution already.
        fact = f"By these rates, {share:.1%} of people live to 120."
        table.caution(fact, "If that is not meant, give rates for the older ages.")
    own = _stated_expectancy(table, schedule)
    if own is not None and (gap := np.abs(e0 - own).max()) > 1:
        fact = f"The table's rates give a life expectancy up to {gap:.1f} years from its own ex."
        table.caution(fact, "Check the measure, the unit and the oldest ages.")
    return rate if sex is None else OneSex(rate, sex)


def _unit_of_last_qx(schedule: Schedule, measure: str) -> int:
    """Find the unit from the last qx, which is 1 by definition, and so 1,000 if it is per 1,000."""
    closing = set(schedule.values[..., -1].flat)
    is_shown = measure == "qx" and (schedule.values[..., -2:] > 1).all()
    return next((unit for unit in UNITS if is_shown and closing == {unit}), 1)


def _from_survivors(schedule: Schedule) -> Schedule:
    """Convert survivors, lx, to qx. The last age becomes an open group, whose qx is 1."""
    alive, dead = schedule.values, -np.diff(schedule.values, append=0)
    schedule.refuse(dead < 0, "survivors become more at the next age. Check the column.")
    schedule.table.notes.append("Each qx is worked out from the survivors, lx.")
    return replace(schedule.open_ended(), values=dead / np.maximum(alive, 1e-300), zeroed=False)


def _other_column(table: Table, measure: str, like: Schedule) -> Schedule | None:
    """Read another measure of the table, such as its own ex, if it is there and complete."""
    with suppress(InputError):
        part = with_measure(replace(table, notes=[]), measure)
        if part and part.heading not in (table.heading, like.table.heading):
            own = schedule_of(part, spare=_OLDEST)
            return own if own.values.shape == like.values.shape else None
    return None


def _stated_expectancy(table: Table, schedule: Schedule, age: int = 0) -> Floats | None:
    """Return the table's own ex at this age, by year and sex, if it has that column."""
    own = _other_column(table, WORDS.expectancy, schedule)
    return own and own.by_single_year(own.values)[:, :, 0, age]


def _to_completed_ages(dying: Floats, table: Table) -> None:
    """Convert qx from age reached during the year to completed age, in place.

    People spend half of that year at the age before.
    """
    surviving = np.sqrt(1 - dying)
    surviving[..., 0] **= 2
    dying[..., :-1] = 1 - surviving[..., :-1] * surviving[..., 1:]
    table.notes.append("Ages reached during the year are converted to completed years.")


def _slope_within_groups(dying: Floats, ages: list[AgeRange]) -> None:
    """Let adults' hazard rise within each group as it does across it, and keep the group's qx.

    A flat hazard has deaths too early, and takes 0.1 years off the published life expectancy.
    """
    hazards = np.maximum(hazard_of(dying), 1e-12)
    for before, (first, last) in pairwise(ages[:-1]):
        if first >= 30 and last > first:
            slope = np.log(hazards[..., first] / hazards[..., before.first]) / (last - first + 1)
            rise = np.exp(np.clip(slope, 0, 0.2)[..., None] * np.arange(last - first + 1))
            shape = rise / rise.mean(axis=-1, keepdims=True)
            dying[..., first : last + 1] = -np.expm1(-hazards[..., first, None] * shape)


def _closed(hazards: Floats, schedule: Schedule, table: Table, measure: str) -> Floats:
    """Use Kannisto's model at the old ages where the table has one rate, none, or one too low."""
    last, starts = schedule.ages[-1], np.zeros(AGES, int)
    for age in schedule.ages:
        starts[age.first :] = age.first
    # Of death rates at 0, 1, 5, ... 85, the last is for all who are older.
    is_start = last.last > last.first and str(last.first) in schedule.table.frame.to_numpy()
    is_open = last.is_open or (is_start and measure == "mx")
    last_ex = 1 / np.maximum(hazards[..., -1], 1e-9) if is_open else hazards[..., -1] * np.nan
    if (stated := _stated_expectancy(table, schedule, last.first)) is not None:
        last_ex = np.where(np.isnan(last_ex), stated, last_ex)
    end = last.first if is_open else last.last + 1
    closed, first, is_kept = closed_table(hazards, starts, end, last_ex)
    is_short = np.isnan(hazards[..., -1]) | (not is_open and end < _LOWEST_LAST_AGE)
    if (is_short & ((first == AGES) | (starts[end - 1] < FITTED_FROM))).any():
        cause = f"the ages end at {end - 1}, with too few to model old age. Add the older ones."
        raise table.source.error(cause, schedule.rows[..., -1].max())
    fact = f"From age {first.min()}, the rates follow Kannisto's model of old age"
    reaching = np.exp(-np.where(np.arange(AGES) < first[..., None], closed, 0).sum(axis=-1))
    is_replaced = (first < end) | (is_open & ~is_kept & (first < AGES) & (last_ex > 0))
    if is_replaced.any():
        fact += ", as the table's are missing, 0 or too low to believe."
        if table.source.is_trying("column", "unit") and (reaching * is_replaced).max() > 0.1:
            raise table.source.error(fact)
        table.caution(fact, "A smoothed life table has them all.")
    elif (reaching * (~is_kept & (first < AGES))).max() > 0.1:
        table.caution(f"{fact}, as the table ends.", "Many live that long.")
    elif first.min() < AGES:
        table.notes.append(f"{fact}{', with the same life expectancy' * bool(is_kept.all())}.")
    return closed


def life_expectancy(mortality: Rate, year: int) -> Floats:
    """Return life expectancy at birth in this year, by sex."""
    return LifeTable.from_hazards(mortality.hazards(year)).life_expectancy


def _only_sex(schedule: Schedule) -> int | None:
    table = schedule.table
    if schedule.sexes:
        return schedule.sexes[0] if len(schedule.sexes) == 1 else None
    if (sex := sex_in_captions(table)) is None:
        table.notes.append("The table does not go by sex, so it holds for both.")
        caution_on_name(table)
    return sex


def _yearly_probabilities(dying: Floats, schedule: Schedule, table: Table, unit: int) -> Floats:
    """Convert an abridged table's nqx to single years.

    The last is 1 by definition, so is replaced.
    """
    widths = np.array([1 if age.is_open else age.last - age.first + 1 for age in schedule.ages])
    if mentions(schedule.table.heading, "annual|yearly|one year|per year|1qx"):
        widths[:] = 1
    yearly = np.where(widths == 1, dying, 1 - (1 - dying) ** (1 / widths))
    if widths.max() > 1:
        table.notes.append("Each qx is for its whole age group, and is converted to one year.")
    closes, last = dying[..., -1] == 1, schedule.ages[-1]
    if rates := _other_column(table, MEASURES["mx"], schedule):
        rates.refuse(rates.values < 0, "is negative. A rate cannot be.")
        hazard = rates.values[..., -1]
        hazard = hazard / (stated_unit(rates.table) or (unit if hazard.max() > 10 else 1))
        # The UN leaves out the qx that is 1.
        closes |= np.broadcast_to(schedule.zeroed, dying.shape)[..., -1]
        yearly[..., -1] = np.where(closes, -np.expm1(-hazard), yearly[..., -1])
    elif last.first < 100 or last.is_open or _other_column(table, WORDS.expectancy, schedule):
        yearly[..., -1][closes] = np.nan
    if closes.all():  # Then the last age stands for all who are older.
        schedule.ages[-1] = AgeRange(last.first, AGES - 1)
    return yearly
