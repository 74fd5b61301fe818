"""Totals are found by their names and set aside. For counts, they are then checked by summing.

A label may be a total if it starts or ends with `Total`, or is `All ages`, `Both sexes`,
`Ensemble`, `Insgesamt` or the like. Among counts:

- If it is the sum of all other labels, it is left out. The others are kept, even if one is called
  `Total Malays`.
- If it is the sum of what is kept, or of the labels just before or after it, within 0.2% or
  rounding, it is left out. Up to 2% from the sum of what is kept, it gets a caution too.
- If it is further away, an error asks for `where`. For ages and household sizes that is a caution.

The row for all ages may bear any name, such as the region's, if it is their sum. Where the ages end
in an open group and make up their total, later rows such as `Working age` are left out with a
caution. An age group that finer ones make up is tested in the same way, but areas that `--area`
names are not. Percentages and sex ratios beside the counts are left out.

Rates do not add up, so their totals over ages and sexes are left out by name. Of groups such as
races, a plain `Total` or `All races` is used, and any other choice is the user's.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.util import hash_pandas_object

from ..labels import is_both_sexes, is_total, mentions, parse_age, plain, sexes_named
from ..roles import role_of_labels
from ..vocabulary import WORDS
from .table import Table

_MEASURES = "rates?|per|asfr|qx|mx|net|probability"


class Mismatch(NamedTuple):
    """A total that is not the sum of what is kept."""

    dimension: str
    label: str
    stated: float
    counted: float

    @property
    def gap(self) -> float:
        return abs(self.stated - self.counted)


def is_just_total(label: str) -> bool:
    """Tell whether the label means everyone, as `Total` does and `Total Malays` does not."""
    return bool(re.fullmatch(WORDS.everyone, plain(label)))


def without_totals(table: Table, of_rates: bool) -> Table:
    """Set the totals aside.

    Rates do not add up, so for rates by race or the like, it is the total that is kept.
    """
    for name in table.dimensions:
        labels = table.labels(name)
        is_sex = name == table.roles.get("sex") or role_of_labels(labels) == "sex"
        totals = list(filter(is_both_sexes if is_sex else is_total, labels))
        if name == table.roles.get("age") and not totals:
            totals = total_by_another_name(table, name)
        elif totals and not of_rates and not is_sex and name not in table.roles.values():
            # Where one label is the sum of all others, a `Total Malays` among those is a part.
            whole, times = table.sum_of_others(name) or ("", 0)
            totals = [whole] if times == 1 else totals
        if not 0 < len(totals) < len(labels):  # A total that stands alone is the data.
            continue
        if is_sex and not of_rates:
            table = _without_unsexed_parts(table, name, totals)
        if of_rates and "age" in table.roles and name not in table.roles.values() and not is_sex:
            is_whole = len(totals) == 1 and is_just_total(totals[0])
            if is_whole and not mentions(" ".join(labels), _MEASURES):
                table.notes.append(f"Of {name} {table.listed(name)}, {totals[0]} is used.")
                table = table.reduced_to(name, totals)
                continue
            # Any other may be the very rate that is wanted, and the rest only a part's.
            totals = [label for label in totals if mentions(label, "total fertility|tfr")]
        rest = table.without(name, totals)
        if name in table.without_role and 2 * _age_sex_cells(rest) < _age_sex_cells(table):
            raise table.choice(name, f"most ages have only {totals[0]!r}, a total.", among=[])
        table = table.setting_aside(name, rest)
    return table


def _age_sex_cells(table: Table) -> int:
    keys = [table.roles[role] for role in ("age", "sex") if role in table.roles]
    return len(table.frame.drop_duplicates(keys)) if keys else 0


def _without_unsexed_parts(table: Table, sex: str, both: list[str]) -> Table:
    """Drop the columns that name no sex, where they stand beside `Total men` and `Total women`."""
    for name in [name for name in table.dimensions if name.startswith("column")]:
        sexed = table.frame[name][~table.frame[sex].isin(both)].unique()
        if len(sexed) == 1 < len(table.labels(name)) and is_just_total(sexed[0]):
            table.notes.append(f"Of {name} {table.listed(name)}, {sexed[0]} is used.")
            table = table.only(name, sexed[0])
    return table


def total_by_another_name(table: Table, age: str) -> list[str]:
    """Find the row for all ages by its sum, since it may bear the name of the place or a code."""
    odd = [k for k in table.labels(age) if k == "999" or not re.search(r"\d", k)]
    found = table.sum_of_others(age) if odd else None
    return [found[0]] if found and found[0] in odd else []


def subtotal_among(table: Table, name: str) -> str:
    """Find a label of any name that is, in every cell, the sum of those just before or after it."""
    keys = [n for n in table.varying(list(table.roles.values()), beside=[]) if n != name]
    cells = table.frame.groupby([name, _cell_of(table.frame, keys)])["value"].sum()
    labels = table.labels(name)
    rows = cells.unstack(fill_value=0).loc[labels].to_numpy()
    for step in (1, -1):
        own = rows[::step]
        running = own.cumsum(axis=0)
        sums = running.sum(axis=1)
        ends = np.searchsorted(sums, sums + own.sum(axis=1) - 0.5).clip(max=len(sums) - 1)
        # A few small counts, or made-up ones that are all alike, can agree by chance.
        is_telling = np.array([len(set(row)) > 3 for row in own])
        is_sum = np.isclose(running[ends] - running, own, rtol=1e-6).all(axis=1) & is_telling
        is_sum &= ends > np.arange(len(sums)) + 1
        if is_sum.any():
            return labels[::step][is_sum.argmax()]
    return ""


def mismatches(table: Table) -> Iterator[Mismatch]:
    """Yield the totals that match neither the sum of all that is kept, nor the labels beside."""
    for name, rows in table.totals:
        for label, own in rows.loc[rows["value"].notna()].groupby(name, sort=False):
            found = []
            for stated, counted, cells in _comparisons(table, name, str(label), own):
                found.append(Mismatch(name, str(label), stated, counted))
                # Offices round or perturb small cells to hide individuals.
                if found[-1].gap <= max(0.002 * stated, min(3 * cells**0.5, 0.1 * stated)):
                    break
            else:
                yield from found[:1]


def parts_sum_to_total(table: Table, name: str) -> bool:
    """Tell whether a plain total shows that the labels of this dimension count everyone once."""
    for summed, rows in table.totals:
        for label in filter(is_just_total, rows[name].unique() if summed == name else ()):
            own = rows.loc[rows[name] == label]
            for stated, counted, _ in islice(_comparisons(table, name, label, own), 1):
                return abs(stated - counted) <= 0.002 * stated
    return False


def _comparisons(
    table: Table, name: str, label: str, own: pd.DataFrame
) -> Iterator[tuple[float, float, int]]:
    """Yield a total, a sum that it may stand for, and the number of cells in that sum.

    Only the cells that both have are compared.
    """
    frame, roles = table.frame, table.roles.values()
    shared = [n for n in table.dimensions if n != name and n in own]
    shared = [n for n in shared if own[n].isin(table.labels(n)).any()]
    # The total of a region's districts is for that region. One for all may inherit a label.
    by_role, sex = [n for n in shared if n in roles], table.roles.get("sex")
    may_be_of_both = sex in shared and own[sex].nunique() == 1 and not sexes_named(label)
    for keys in (shared, by_role, *[[n for n in by_role if n != sex]] * bool(may_be_of_both)):
        by_total, by_kept = (_cell_of(part, keys) for part in (own, frame))
        stated, kept = own.loc[by_total.isin(by_kept)], frame.loc[by_kept.isin(by_total)]
        if kept.empty:
            continue
        if name == table.roles.get("age") and (span := parse_age(label)):
            within = [k for k, a in table.ages().items() if span.first <= a.first <= span.last]
            ends = {n for a in table.ages().values() for n in (a.first, a.last + 1)}
            if not {span.first, span.last + 1} <= ends:  # No sum of whole groups matches it.
                return
            kept = kept.loc[kept[name].isin(within)]
        total, counted = stated["value"].sum(), kept["value"].sum()
        yield total, counted, len(kept)
        # Subtotals may all have one name, with the grand total among them.
        yield stated["value"].groupby(by_total).max().sum(), counted, len(kept)
        parts = kept.assign(at=kept.index).groupby(name).agg({"at": "min", "value": "sum"})
        parts = parts.sort_values("at")
        is_before = parts["at"] < own.index.min()
        for side in (parts["value"][is_before][::-1], parts["value"][~is_before]):
            yield from ((total, run, 0) for run in side.cumsum())


def _cell_of(frame: pd.DataFrame, keys: list[str]) -> pd.Series:
    return hash_pandas_object(frame[keys], index=False) if keys else frame["row"] * 0
