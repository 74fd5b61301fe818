"""Fertility from a user's table."""

import re

import numpy as np

from ...base.units import AGES, FEMALE, Floats
from ..demography.rates import Rate
from ..reader import Table, parse_years
from ..reader.grid import Grid
from ..reader.labels import role_of_name
from ..reader.matrix import all_numbers, block_of_numbers, check_even
from ..reader.measures import stated_unit, with_measure
from ..reader.schedule import Schedule, schedule_of

_PAPER_AGES = range(17, 52)
_PAPER_FIRST_YEAR = 1951
_FRACTION = re.compile(r"0|0?[.,]\d+|[\d.,]+([eE]-\d+| ?%)")
_POSSIBLE_TOTAL = (0.6, 10.0)
_YOUNGEST_MOTHER, _OLDEST_MOTHER = 10, 64


def is_paper_matrix(grid: Grid) -> bool:
    """Nothing is headed `age`, and the first column has fractions or zeros in place of ages."""
    if any(role_of_name(cell) == "age" for cell in grid.cells[:30, :9].flat if len(cell) < 12):
        return False
    first_cells = grid.cells[grid.numeric.any(axis=1), 0]
    not_ages = [_FRACTION.fullmatch(cell) or not cell.strip("0.,eE+") for cell in first_cells]
    return 2 * sum(map(bool, not_ages)) > len(first_cells) > 1


def paper_matrix(grid: Grid) -> Rate:
    """The table of Elsheikh (2023), appendix A.2: a row per age, a column per year, no header."""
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
    return Rate("probability", values, _PAPER_FIRST_YEAR, str(source))


def fertility_of(table: Table) -> Rate:
    table = with_measure(table, "asfr|f ?x|rates?|per|taux") or table
    schedule = schedule_of(table, by_parity=True)
    if schedule.sexes and FEMALE not in schedule.sexes:
        raise table.source.error("it covers men only. Give births by the mother's age.")
    if len(schedule.sexes) > 1:
        sex = table.roles["sex"]
        raise table.source.error(
            "it goes by sex, which could be the parent's or the child's. Give all births by the "
            "mother's age. If one part does: " + table.source.remedy("where", *table.labels(sex))
        )
    schedule.refuse(schedule.values < 0, "is negative. A rate cannot be.")
    is_fertile = [a >= _YOUNGEST_MOTHER and b <= _OLDEST_MOTHER for a, b in schedule.ages]
    schedule.refuse(
        (schedule.values > 0) & ~np.array(is_fertile),
        f"would apply below age {_YOUNGEST_MOTHER} or above {_OLDEST_MOTHER}. Write the ages to "
        "which the rate refers, such as 15-19 for `Under 20` and 45-49 for `45+`.",
    )
    by_parity = schedule.by_single_year(schedule.values)[:, 0]
    unit = _unit(schedule, by_parity)
    schedule.refuse(schedule.values > unit, "is over one birth a year per woman. Check the unit.")
    table.notes.append(
        f"Births a year per {'woman' if unit == 1 else f'{unit:,} women'}; none outside ages "
        f"{schedule.ages[0].first}-{schedule.ages[-1].last}."
    )
    values = np.zeros((len(by_parity), 2, AGES))
    highest = by_parity.max(axis=1, keepdims=True)
    values[:, FEMALE] = highest[:, 0] / unit
    shares = by_parity / np.maximum(highest, 1e-300) if by_parity.shape[1] > 1 else None
    groups = schedule.age_groups()
    return Rate("frequency", values, schedule.first_year, str(table.source), groups, shares)


def total_fertility(fertility: Rate) -> Floats:
    """For each year of the table."""
    rates = fertility.values[:, None, FEMALE]
    shares = fertility.parity_shares
    return _children_per_woman(rates if shares is None else rates * shares)


def _children_per_woman(rates: Floats) -> Floats:
    """From rates by year, parity and age. Each birth moves a woman up one parity."""
    women = np.zeros(rates.shape[:2])
    women[:, 0] = 1
    children = np.zeros(len(rates))
    for age in range(AGES):
        births = women * np.minimum(rates[..., age], 1)
        children += births.sum(axis=1)
        women[:, :-1] -= births[:, :-1]
        women[:, 1:] += births[:, :-1]
    return children


def _unit(schedule: Schedule, rates: Floats) -> int:
    source, stated = schedule.table.source, stated_unit(schedule.table)
    if "unit" in source.options or stated == 1 or not rates.any():
        return stated or 1
    lowest, highest = _POSSIBLE_TOTAL
    totals = {
        unit: _children_per_woman(rates / unit) for unit in ([stated] if stated else [1, 1000])
    }
    possible = [
        unit
        for unit, total in totals.items()
        if rates.max() <= unit and lowest <= total.max() <= highest
    ]
    if len(possible) == 1:
        # A year in another unit than the rest would otherwise pass as one without births.
        total = totals[possible[0]]
        if not ((total > 0) & (total < total.max() / 100)).any():
            return possible[0]
    highest_value = schedule.values.argmax()
    raise source.error(
        f"the unit is in doubt: with rates of up to {rates.max():g}, total fertility is not "
        f"between {lowest} and {highest:g} {f'per {stated:,}' if stated else 'in just one unit'}. "
        f"Check them, or say per how many women they are: {source.remedy('unit', '1', '1000')}",
        schedule.rows.flat[highest_value],
    )
