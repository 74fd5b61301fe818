"""Rates and weights from users' files. Each reader takes `FILE`, `FILE#SHEET` or `FILE#options`."""

import re

import numpy as np

from ...base.units import AGES, FEMALE, MALE, Floats
from ..demography.migration import NetMigration
from ..demography.rates import Rate
from ..reader import AgeRange, SourceLike, Table
from ..reader.grid import read_grid
from ..reader.measures import captions, mentions, sex_in_captions, stated_unit, with_measure
from ..reader.schedule import schedule_of
from ..reader.table import tidy
from .fertility import fertility_of, is_paper_matrix, paper_matrix
from .mortality import mortality_of
from .weights import date_weights_of, density_of


def read_mortality(source: SourceLike) -> Rate:
    return mortality_of(tidy(read_grid(source)))


def read_fertility(source: SourceLike) -> Rate:
    grid = read_grid(source)
    return paper_matrix(grid) if is_paper_matrix(grid) else fertility_of(tidy(grid))


def read_marriage(source: SourceLike) -> Rate:
    """Per single man."""
    return mens_rate_of(tidy(read_grid(source)), "marriage")


def read_divorce(source: SourceLike) -> Rate:
    """Per married man."""
    return mens_rate_of(tidy(read_grid(source)), "divorce")


def read_migration(source: SourceLike) -> NetMigration:
    return migration_of(tidy(read_grid(source)))


def read_density(source: SourceLike) -> Floats:
    """12 rows of 8 relative densities, north first."""
    return density_of(read_grid(source))


def read_date_weights(source: SourceLike) -> list[float]:
    """One for each of 12 months or 365 days."""
    return date_weights_of(read_grid(source))


def mens_rate_of(table: Table, event: str) -> Rate:
    """The model draws the men who marry or divorce, so women's rates have no use."""
    table = with_measure(table, f"{event}s?") or with_measure(table, "rates?|per") or table
    source, sex = table.source, table.roles.get("sex")
    schedule = schedule_of(table)
    if schedule.sexes == [FEMALE] or (not sex and sex_in_captions(table) == FEMALE):
        raise source.error(
            f"it covers women only. The model draws men, so give men's {event} rates."
        )
    unit = stated_unit(table)
    values = schedule.values / (unit or 1)
    is_probability = any(mentions(text, "probabilit(y|ies)") for text in captions(table))
    schedule.refuse(values < 0, "is negative. A rate cannot be.")
    if is_probability or "unit" not in source.options:
        schedule.refuse(
            values > 1,
            "is over 1 a year per man, so the unit is in doubt. Correct it, or say per how many "
            f"men it is: {source.remedy('unit', '100', '1000')}",
        )
    men = schedule.by_single_year(values)[:, -1, 0]
    by_sex = np.zeros((len(men), 2, AGES))
    by_sex[:, MALE] = men
    table.notes.append(
        f"The model draws men, so {'the rates of men' if schedule.sexes else 'these rates'} apply "
        f"to {'single' if event == 'marriage' else 'married'} men: yearly "
        f"{'probabilities' if is_probability else 'hazards'} per {unit or 1:,}, and none outside "
        f"ages {schedule.ages[0].first}-{schedule.ages[-1].last}."
    )
    meaning = "probability" if is_probability else "hazard"
    return Rate(meaning, by_sex, schedule.first_year, str(source), schedule.age_groups())


def migration_of(table: Table) -> NetMigration:
    table = with_measure(table, "net|solde|saldo") or table
    schedule, source = schedule_of(table), table.source
    heading = captions(table)[0]
    if mentions(heading, r"rates?|per (1|100|1000|thousand)|emigra\w+") and not mentions(
        heading, "minus|less"
    ):
        raise source.error(f"{heading!r} is not net migrants. Give arrivals less departures.")
    if len(schedule.sexes) < 2:
        raise source.error(
            "it does not give both sexes. Give a column for each, or a column `sex`."
        )
    is_yearly = any(mentions(t, "annual|yearly|(a|per|each) year") for t in captions(table))
    if any(len(period) > 1 for period in schedule.periods) and not is_yearly:
        raise source.error(
            "the counts could be for each year or for a whole period. Give single years, or "
            "yearly counts with `per year` in their heading."
        )
    in_thousands = any(
        re.search(r"thousands|milliers|['(]000|\b000s", t, re.I) for t in captions(table)
    )
    unit = int(source.options.get("unit", 1000 if in_thousands else 1))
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
    return NetMigration(counts, schedule.first_year, period_years=1)
