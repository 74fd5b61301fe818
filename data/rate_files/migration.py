"""Net migrants from a user's table."""

import numpy as np

from ...base.units import AGES
from ..demography.migration import NetMigration
from ..reader import WORDS, AgeRange, Table, captions, mentions, sex_of
from .meaning import OneSex, check_meaning, plausibility, unit_of_counts, with_measure
from .schedule import schedule_of


def migration_of(table: Table) -> NetMigration | OneSex:
    """Read net migrants a year by sex and age, spread evenly within each age group."""
    table = with_measure(table, WORDS.net_migrants) or table
    check_meaning(table, "migration")
    schedule, source = schedule_of(table), table.source
    sex = schedule.sexes[0] if schedule.sexes else sex_of(table)
    if sex is None:
        cause = "it does not give both sexes. Give a column for each, or a column `sex`."
        raise source.error(cause)
    is_yearly = any(mentions(t, "annual|yearly|(a|per|each) year") for t in captions(table))
    if any(len(period) > 1 for period in schedule.periods) and not is_yearly:
        cause = "the counts could be for each year or for a whole period."
        remedy = "Give single years, or yearly counts with `per year` in their heading."
        raise source.error(f"{cause} {remedy}")
    unit = unit_of_counts(table, captions(table))
    ages = list(schedule.ages)
    if ages[-1].is_open and ages[-1].last > ages[-1].first:
        if len(ages) == 1:
            raise source.error("it has one open age group. Give the migrants' ages.")
        # Spreading `65+` evenly up to the last age would bring in crowds of centenarians.
        first = ages[-1].first
        ages[-1] = AgeRange(first, min(first + ages[-2].last - ages[-2].first, AGES - 1))
        table.notes.append(f"The open age group is spread over ages {first}-{ages[-1].last}.")
    widths = np.array([last - first + 1 for first, last in ages])
    table.notes.append(
        f"Net persons a year{f', in units of {unit:,}' if unit > 1 else ''}, spread evenly within "
        f"each age group; none outside ages {ages[0].first}-{ages[-1].last}."
    )
    counts = schedule.by_single_year(schedule.values * unit / widths, ages)[:, :, 0]
    suspect = plausibility.suspicion(table)
    plausibility.NET_MIGRANTS.check(counts.sum(axis=(1, 2)), schedule.first_year, table, suspect)
    if len(schedule.sexes) == 2:
        return NetMigration(counts, schedule.first_year, period_years=1)
    by_sex = counts * np.eye(2)[sex, :, None]
    return OneSex(NetMigration(by_sex, schedule.first_year, period_years=1), sex)
