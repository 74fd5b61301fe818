"""Fertility from a user's table.

The unit comes from the heading or title, or else is the only one that gives a total fertility of
0.6 to 10. An open group is as wide as its neighbour, up to five years, so `Under 20` is 15-19. A
column that is the sum of the others, such as birth orders, is read alone. Of mothers and fathers,
the mothers are read.
"""

import re
from dataclasses import replace

import numpy as np

from ...base.units import AGES, FEMALE, MALE, Floats
from ..demography.rates import Rate
from ..reader import WORDS, AgeRange, Grid, Table, parse_sex, parse_years, plain, role_of_name
from ..reader.layout import all_numbers, block_of_numbers, check_even, known_format
from .meaning import check_meaning, plausibility, stated_unit, with_measure
from .schedule import Schedule, check_sex_codes, schedule_of

_PAPER_AGES = range(17, 52)
_PAPER_FIRST_YEAR = 1951
_FRACTION = re.compile(r"0|0?[.,]\d+|[\d.,]+([eE]-\d+| ?%)")
_TOTAL = plausibility.TOTAL_FERTILITY
_RARE = (*range(15), *range(50, AGES))
_YOUNGEST_MOTHER, _OLDEST_MOTHER = 10, 64


def is_paper_matrix(grid: Grid) -> bool:
    """Return whether nothing is headed `age`, and the first column has fractions or zeros."""
    if any(role_of_name(cell) == "age" for cell in grid.cells[:30, :9].flat if len(cell) < 12):
        return False
    first_cells = grid.cells[grid.numeric.any(axis=1), 0]
    not_ages = [_FRACTION.fullmatch(c) or (c and not c.strip("0.,eE+")) for c in first_cells]
    return 2 * sum(map(bool, not_ages)) > len(first_cells) > 1 and not known_format(grid)


def paper_matrix(grid: Grid) -> Rate:
    """Read the table of Elsheikh (2023), appendix A.2: ages down, years across, and no header."""
    block, source = block_of_numbers(grid), grid.source
    above = grid.cells[grid.rows < block.rows[0]][-1:].ravel()
    years = [span[0] for span in map(parse_years, above) if span]
    if len(block.rows) != len(_PAPER_AGES) or (len(years) > 1 and years[0] != _PAPER_FIRST_YEAR):
        raise source.error(
            f"it has {len(block.rows)} rows of numbers and no ages. Add a column `age`, or give "
            f"{len(_PAPER_AGES)} rows for ages 17 to 51, with a column for each year from "
            f"{_PAPER_FIRST_YEAR} and no header."
        )
    check_even(block)
    matrix = all_numbers(block, 1, "a probability from 0 to 1")
    values = np.zeros((matrix.shape[1], 2, AGES))
    values[:, FEMALE, _PAPER_AGES] = matrix.T
    grid.notes.append(
        "No ages are named, so it is read as the table of Elsheikh (2023): yearly probabilities "
        f"for ages 17-51, with a column for each year from {_PAPER_FIRST_YEAR}."
    )
    _TOTAL.check(matrix.sum(axis=0), _PAPER_FIRST_YEAR, grid, suspect="")
    return Rate("probability", values, _PAPER_FIRST_YEAR, str(source))


def fertility_of(table: Table) -> Rate:
    """Read births a year per woman, by age and perhaps by year and parity."""
    table = _of_all_births(table)
    table = with_measure(table, "births per") or with_measure(table, WORDS.rate_column) or table
    table = _of_women(table)
    check_meaning(table, "fertility")
    spare = _RARE if table.publisher else ()
    schedule = _with_closed_ages(schedule_of(table, by_parity=True, spare=spare, slight_from=45))
    source, ages = table.source, schedule.ages
    if schedule.sexes and FEMALE not in schedule.sexes:
        raise source.error("it covers men only. Give births by the mother's age.")
    schedule.refuse(schedule.values < 0, "is negative. A rate cannot be.")
    is_fertile = [a >= _YOUNGEST_MOTHER and b <= _OLDEST_MOTHER for a, b in ages]
    schedule.refuse(
        (schedule.values > 0) & ~np.array(is_fertile),
        f"would apply below age {_YOUNGEST_MOTHER} or above {_OLDEST_MOTHER}. Write the ages to "
        "which the rate refers, such as 15-19 for `Under 20` and 45-49 for `45+`.",
    )
    by_parity = schedule.by_single_year(schedule.values)[:, 0]
    totals = {unit: _children_per_woman(by_parity / unit) for unit in (1, 1000)}
    usual = [u for u in totals if by_parity.max() <= u and _TOTAL.is_usual(totals[u].max())]
    unit = _unit(schedule, totals, usual)
    schedule.refuse(schedule.values > unit, "is over one birth a year per woman. Check the unit.")
    women = "woman" if unit == 1 else f"{unit:,} women"
    table.notes.append(f"Births a year per {women}; none outside ages {schedule.age_span}.")
    is_prime = np.array([first < 40 and last >= 18 for first, last in ages])
    if was_filled := bool(np.any(schedule.zeroed & is_prime)):
        plausibility.caution(table, "Nobody gives birth where values are missing.", "Fill them in.")
    if ages[0].first > 20 or ages[-1].last < 39:
        fact = f"There are births only at ages {schedule.age_span}."
        table.caution(fact, "Check that the file is whole.")
    values = np.zeros((len(by_parity), 2, AGES))
    highest = by_parity.max(axis=1, keepdims=True)
    values[:, FEMALE] = highest[:, 0] / unit
    shares = by_parity / np.maximum(highest, 1e-300) if by_parity.shape[1] > 1 else None
    rate = replace(schedule.as_rate("frequency", values), parity_shares=shares)
    other_unit = next((u for u in usual if u != unit), None)
    suspect = plausibility.suspicion(table, was_filled, other_unit)
    _TOTAL.check(total_fertility(rate), rate.first_year, table, suspect)
    return rate


def _of_all_births(table: Table) -> Table:
    """Keep the column that is the sum of the others, as that of all birth orders is."""
    if "column" not in table.classifying() or "age" not in table.roles:
        return table
    label, times = table.sum_of_others("column") or ("", 0)
    if times != 1:
        return table
    reason = "They are parts of it, and not rates for women of each parity."
    table.notes.append(f"{label!r} is the sum of the other columns, and is read. {reason}")
    return table.reduced_to("column", [label])


def _of_women(table: Table) -> Table:
    for name in table.dimensions:
        if {plain(k) for k in table.labels(name)} == {"mother", "father"}:
            table.notes.append("The mothers' rates are read, and not the fathers'.")
            table = table.keeping(table.frame[name].map(plain) == "mother")
    name = table.roles.get("sex")
    if not name or len(labels := table.labels(name)) < 2:
        return table
    check_sex_codes(table)
    is_male = table.frame[name].map(parse_sex) == MALE
    if is_male.any() and not table.frame["value"][is_male].fillna(0).any():
        return table.keeping(~is_male)
    women = [label for label in labels if parse_sex(label) == FEMALE]
    cause = "it goes by sex, which could be the parent's or the child's."
    remedy = "Give all births by the mother's age."
    raise table.source.doubt(f"{cause} {remedy}", "where", women, lead="If it is the parent's: ")


def _with_closed_ages(schedule: Schedule) -> Schedule:
    """Close the open age groups, so that each is as wide as its neighbour.

    Offices divide births at `Under 20` by the women of 15-19, and those at `45+` by the women of
    45-49.
    """
    ages, note = list(schedule.ages), "An open group is read as ages {}-{}."
    spans, youngest, oldest = [last - first for first, last in ages], ages[0], ages[-1]
    if len(ages) > 2 and spans[1] < 5 and youngest.first == 0 and 10 <= youngest.last < 20:
        ages[0] = AgeRange(max(youngest.last - spans[1], _YOUNGEST_MOTHER), youngest.last)
    if len(ages) > 2 and spans[-2] < 5 and oldest.is_open and 40 <= oldest.first <= _OLDEST_MOTHER:
        ages[-1] = AgeRange(oldest.first, oldest.first + spans[-2])
    schedule.table.notes.extend(note.format(*age) for age in ages if age not in schedule.ages)
    return replace(schedule, ages=ages)


def total_fertility(fertility: Rate) -> Floats:
    """Return the total fertility rate in each year of the table."""
    rates = fertility.values[:, None, FEMALE]
    shares = fertility.parity_shares
    return _children_per_woman(rates if shares is None else rates * shares)


def _children_per_woman(rates: Floats) -> Floats:
    """Sum rates by year, parity and age over a life. Each birth moves a woman up one parity."""
    women = np.zeros(rates.shape[:2])
    women[:, 0] = 1
    children = np.zeros(len(rates))
    for age in range(AGES):
        births = women * np.minimum(rates[..., age], 1)
        children += births.sum(axis=1)
        women[:, :-1] -= births[:, :-1]
        women[:, 1:] += births[:, :-1]
    return children


def _unit(schedule: Schedule, totals: dict[int, Floats], usual: list[int]) -> int:
    """Return the stated unit, or else the only one in which total fertility is `usual`."""
    source, stated, values = schedule.table.source, stated_unit(schedule.table), schedule.values
    if "unit" in source.options or not values.any():
        return stated or 1
    if stated and (stated == 1 or stated in usual or not usual):
        return stated
    if not stated and len(usual) == 1:
        # A year in another unit than the rest would otherwise pass as one without births.
        total = totals[usual[0]]
        if not ((total > 0) & (total < total.max() / 100)).any():
            return usual[0]
    (low, high), per = _TOTAL.usual, f"per {stated:,}" if stated else "in just one unit"
    cause = (
        f"the unit is in doubt: with rates of up to {values.max():g}, total fertility is not "
        f"between {low:g} and {high:g} {per}. Check them, and head them `births per woman` or "
        "`births per 1000`."
    )
    units = [] if source.is_trying("column") else ["1", "1000", "10000"]
    raise source.doubt(cause, "unit", units, schedule.rows.flat[values.argmax()])
