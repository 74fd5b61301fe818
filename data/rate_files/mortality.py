"""Mortality from a user's life table."""

import numpy as np

from ...base.units import AGES, SEXES, Floats
from ..demography.life_tables import LifeTable
from ..demography.rates import Rate
from ..reader import AgeRange, Table
from ..reader.measures import captions, mentions, sex_in_captions, stated_unit, with_measure
from ..reader.schedule import Schedule, schedule_of

MEASURES = {
    "qx": r"[n15]?q ?x|probabilit(y|ies)|probdeath|quotients?",
    "mx": r"[n15]?m ?x|hazards?|death ?rates?|deaths per|taux de mortalite",
}
_LOWEST_LAST_AGE = 85
_LONGEST_LIFE_EXPECTANCY = 110


def mortality_of(table: Table) -> Rate:
    measure, part = _choose_measure(table)
    schedule = schedule_of(part)
    _check_coverage(schedule)
    unit = stated_unit(part) or 1
    values = schedule.values / unit
    table.notes.append(f"Measure: {measure}, per {unit:,}.")
    in_other_unit = f"If the rates are per 1,000: {table.source.remedy('unit', '1000')}"
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if measure == "qx":
        schedule.refuse(values > 1, f"is not a probability from 0 to 1. {in_other_unit}")
        values = _yearly_probabilities(values, schedule, table)
    elif "unit" not in table.source.options:
        highest = np.array([1 if age.first < 80 else 10 for age in schedule.ages])
        schedule.refuse(values > highest, f"is too high for deaths per person. {in_other_unit}")

    ages = [*schedule.ages[:-1], AgeRange(schedule.ages[-1].first, AGES - 1)]
    by_age = schedule.by_single_year(values, ages)[:, :, 0]
    rate = Rate(
        "probability" if measure == "qx" else "hazard",
        by_age if schedule.sexes else by_age.repeat(2, axis=1),
        schedule.first_year,
        str(table.source),
        np.minimum(schedule.age_groups(), len(ages) - 1),
    )
    is_too_long = life_expectancy(rate, rate.first_year or 0).max() > _LONGEST_LIFE_EXPECTANCY
    if is_too_long and unit > 1 and "unit" not in table.source.options:
        raise table.source.error(
            f"the unit is in doubt: per {unit:,}, as the file says, hardly anyone would die. "
            + table.source.remedy("unit", "1", str(unit))
        )
    return rate


def life_expectancy(mortality: Rate, year: int) -> Floats:
    """At birth, by sex."""
    return LifeTable.from_hazards(mortality.hazards(year)).life_expectancy


def _choose_measure(table: Table) -> tuple[str, Table]:
    if stated := table.source.options.get("measure"):
        return stated, with_measure(table, MEASURES[stated]) or table
    for measure, pattern in MEASURES.items():
        if part := with_measure(table, pattern):
            return measure, part
    in_titles = [name for name in MEASURES if mentions(captions(table)[1], MEASURES[name])]
    if len(in_titles) != 1 or mentions(table.heading, "[ldet] ?x|deaths|population"):
        raise table.source.error(
            "it does not say whether it holds probabilities of dying (qx) or death rates (mx). "
            + table.source.remedy("measure", "qx", "mx")
        )
    return in_titles[0], table


def _check_coverage(schedule: Schedule) -> None:
    table, first, last = schedule.table, schedule.ages[0], schedule.ages[-1]
    sex = schedule.sexes[0] if schedule.sexes else sex_in_captions(table)
    if sex is not None and len(schedule.sexes) < 2:
        raise table.source.error(
            f"it covers the {SEXES[sex]} sex only. Give a column for each sex, or a column `sex`."
        )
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
    if not closes_table.any():
        return yearly
    rates = with_measure(table, MEASURES["mx"])
    if rates and rates.heading != schedule.table.heading:
        rates_by_age = schedule_of(rates)
        if rates_by_age.values.shape == dying.shape:
            rates_by_age.refuse(rates_by_age.values < 0, "is negative. A rate cannot be.")
            hazard = rates_by_age.values[..., -1] / (stated_unit(rates) or 1)
            yearly[..., -1] = np.where(closes_table, -np.expm1(-hazard), yearly[..., -1])
            table.notes.append(f"From age {last_age}, where qx is 1, mx is used.")
            return yearly
    if last_age < 100:
        raise table.source.error(
            f"a qx of 1 does not say how long people live after {last_age}. Add a column mx, or "
            "give this age a yearly probability.",
            schedule.rows[..., -1][closes_table].min(),
        )
    table.notes.append(f"The last qx is 1, so all die on reaching {last_age}.")
    return yearly
