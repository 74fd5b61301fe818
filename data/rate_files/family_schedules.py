"""A user's own family schedules, from a table of `schedule, sex, age, year, share`."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from ...base.errors import unknown
from ...base.units import AGES, Floats
from ..demography import family_schedules
from ..demography.family_schedules import BOTH, QUANTITIES, SHARES, FamilySchedules, Group, Schedule
from ..reader import Records, SourceLike, parse_age, parse_sex, parse_years, read_records
from ..reader.labels import is_total, plain

_COLUMNS, _MOST_ROWS, _ROUNDING = ("schedule", "sex", "age", "year", "share"), 20_000, 0.015
_REMARKS = ("source", "note", "notes", "remark", "remarks", "comment", "comments")
_DERIVED = "old_with_partner_only"
_NAMES = [name for name in (*SHARES, *QUANTITIES) if name != _DERIVED]
_OF_THE_OLD = ("old_alone", "old_with_partner"), ("old_alone", _DERIVED, "old_with_adult_child")
_Given = dict[Group, dict[int | None, float]]


def read_family_schedules(source: SourceLike, base: FamilySchedules) -> FamilySchedules:
    """Read your own family schedules, and put them in place of those in `base`.

    A row without a sex or age applies to everyone whom its schedule covers, and a row without a
    year applies to every year. Within a range of ages, the base's curve keeps its shape and is
    shifted to have the row's share as its mean. People whom no row names keep the base's values.
    Where states exclude each other, those that you leave out are scaled to make room for yours.

    Args:
        source: A path or a DataFrame with the columns `schedule` and `share`, and optionally
            `sex`, `age` (in completed years, such as 20-24) and `year`. A share is from 0 to 1,
            except that a schedule which is not a share has its own unit.
        base: The `FamilySchedules` that supply whatever the table leaves out.

    Returns:
        New `FamilySchedules`. The `base` is not changed.
    """
    records = read_records(source, ["schedule", "share"])
    if others := [name for name in records.names if name not in _COLUMNS + _REMARKS]:
        raise records.origin.error(f"{unknown('column', others[0], _COLUMNS)} Rename or remove it.")
    if not 0 < len(records) <= _MOST_ROWS:
        raise records.origin.error(f"it has {len(records):,} rows. Give from 1 to {_MOST_ROWS:,}.")
    given: dict[str, _Given] = defaultdict(dict)
    columns = [records.ids(name) for name in _COLUMNS[:-1]]
    for at, (*labels, share) in enumerate(zip(*columns, records.numbers("share"), strict=True)):
        name, group, year = _row(records, at, *labels)
        low, high = QUANTITIES.get(name, (0, 1))
        if not low <= share <= high:
            hint = " Write 25% as 0.25." * (high == 1)
            raise records.error(at, f"{name} needs a number from {low} to {high}.{hint}")
        for each in (group._replace(sexes=(sex,)) for sex in group.sexes):
            years = given[name].setdefault(each, {})
            if year in years or (years and None in (year, *years)) or _overlaps(each, given[name]):
                raise records.error(at, f"another row gives {name} for these people. Keep one.")
            years[year] = share
    schedules = base.with_schedules({n: _shifted(base[n], rows) for n, rows in given.items()})
    for names in (*_OF_THE_OLD, family_schedules.OF_CHILDREN, family_schedules.OF_FAMILY_SIZE):
        schedules = _rescaled(schedules, names, records)
    return _within_partnered(schedules)


def _row(records: Records, at: int, *labels: str) -> tuple[str, Group, int | None]:
    name, sex, age, year = (plain(each) for each in labels)
    if (name := name.replace(" ", "_")) not in _NAMES:
        raise records.error(at, str(unknown("schedule", labels[0], _NAMES)))
    whole = SHARES.get(name, Group(BOTH, 0, AGES - 1))
    sex, age = ("" if is_total(each) else each for each in (sex, age))
    sexes = (parse_sex(sex),) if sex else whole.sexes
    ages, years = parse_age(age) if age else whole[1:], parse_years(year)
    if name in QUANTITIES and (sex or age):
        raise records.error(at, f"{name} is one number a year. Leave its sex and age empty.")
    if not set(sexes) <= set(whole.sexes):
        choices = "female or male" if len(whole.sexes) == 2 else "female"
        raise records.error(at, f"the sex of {name} is {sex!r}. Write {choices}, or nothing.")
    if not ages or not whole.first <= ages[0] <= ages[1] <= whole.last:
        within = f"{whole.first}+" if whole.last > 100 else f"{whole.first}-{whole.last}"
        raise records.error(at, f"the age of {name} is {age!r}. Give ages within {within}.")
    if name not in ("in_union", "with_parent") and tuple(ages) != whole[1:]:
        raise records.error(at, f"{name} is one share for all its ages. Leave its age empty.")
    if year and not years:
        raise records.error(at, f"{year!r} is not a year. Write one such as 2020, or nothing.")
    return name, Group(sexes, *ages), years and sum(years) // 2  # pyright: ignore


def _overlaps(group: Group, others: _Given) -> bool:
    alike = (each for each in others if each != group and each.sexes == group.sexes)
    return any(each.first <= group.last and group.first <= each.last for each in alike)


def _shifted(base: Schedule, given: _Given) -> Schedule:
    """Shift the base schedule, for each group and year, to the share that is given."""
    dated = sorted({year for shares in given.values() for year in shares if year})
    years = sorted({*base.years, *dated})
    tables = np.array([base.at(year) for year in years])
    for group, shares in given.items():
        when, values = zip(*sorted((year or 0, v) for year, v in shares.items()), strict=True)
        for table, share in zip(tables, np.interp(years, when, values), strict=True):
            table[group.cells] = _with_mean(table[group.cells], share)
    observed = (dated[0], dated[-1]) if dated else base.observed
    return replace(base.with_tables(years, tables, "user"), observed=observed, error=0.0)


def _with_mean(curve: Floats, mean: float) -> Floats | float:
    """Shift the curve in log odds, so that it has this mean."""
    if np.ptp(curve) < 1e-12 or not 1e-6 < mean < 1 - 1e-6:
        return mean
    odds = logit(curve.clip(1e-6, 1 - 1e-6))
    return expit(odds + brentq(lambda by: expit(odds + by).mean() - mean, -40, 40))


def _rescaled(made: FamilySchedules, names: tuple[str, ...], records: Records) -> FamilySchedules:
    """Scale the other schedules among `names`, which exclude each other, to fit the user's.

    Those of children must sum to exactly 1, and the rest to at most 1.
    """
    own = [name for name in names if made.basis(name) == "user"]
    others, years = set(names) - set(own), sorted({y for name in names for y in made[name].years})
    tables = {name: np.array([made[name].at(year) for year in years]) for name in names}
    left = 1 - np.sum([tables[name] for name in own], axis=0)
    must_fill = names == family_schedules.OF_CHILDREN
    if np.any(left < -_ROUNDING) or (must_fill and not others and np.any(left > _ROUNDING)):
        total = f"{', '.join(own)} must add up to {'' if must_fill else 'at most '}1"
        raise records.origin.error(f"{total}, since nobody is in two of them. Correct them.")
    scale = np.maximum(left, 0) / (sum(tables[name] for name in others) + 1e-12)
    if not own or not (must_fill or np.any(scale < 1)):
        return made
    scale = scale if must_fill else np.minimum(scale, 1)
    scaled = {n: made[n].with_tables(years, tables[n] * scale, "prediction") for n in others}
    return made.with_schedules(scaled)


def _within_partnered(made: FamilySchedules) -> FamilySchedules:
    """Cap the share who live with only a partner at the share who live with a partner."""
    only, every = made[_DERIVED], made["old_with_partner"]
    part, whole = (np.array([each.at(year) for year in every.years]) for each in (only, every))
    capped = only.with_tables(every.years, np.minimum(part, whole), "prediction")
    return made.with_schedules({_DERIVED: capped}) if np.any(part > whole) else made
