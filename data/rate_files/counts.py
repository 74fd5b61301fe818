"""What all census tables share: their unit, their sex, their areas, and sums that agree.

Counts may have several areas, but not several variants. Two labels that agree within 2% at most
ages are refused, unless they are headed as places or are exact copies, which get a caution. An area
that is the sum of the others is left out with a caution, unless `--area` names it.

Areas within areas are refused where their sums or names, such as `World` or `EU27_2020`, show it.
So are areas of several levels, under a heading such as `Type`. Other overlaps are not found. Beside
the areas, groups such as marital statuses are added up if they make up their total. A label such as
`of which foreigners` is never added to the rest.

Times such as `2020Q1`, `2020M01`, `June 2020` or `2019/20` are not areas, and need `where`. Under a
heading of places or codes, numbers such as `2001` are areas.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from math import prod
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from ...base.units import SEXES
from ..reader import Source, SourceLike, Table, advised, open_table, own_words, sex_of, tidy, warn
from ..reader.labels import is_ratio, mentions, plain, sexes_named, some_of
from ..reader.layout import acs
from ..reader.roles import names_places, names_variants, parts_of, role_of_name
from ..reader.tidy import is_just_total, mismatches, parts_sum_to_total, subtotal_among
from ..reader.vocabulary import WORDS
from .meaning import are_times, caution_on_name, plausibility, refuse_open_sex, unit_of_counts
from .schedule import check_sex_codes

Result = TypeVar("Result")
_PART = re.compile(rf"\W*({WORDS.of_which})\b")
_LEVEL, _CHANGE = r"type|level|tier|geography ?1?$", "change|growth|folkokning"
_UNION = re.compile(r"(?i:world$|european union|euro area)|OECD|EFTA$|E(U|E?A)\d\d(_\d{4})?$")


def read_counts(given: SourceLike, read: Callable[[Table], Result]) -> Result:
    """Open a census table, pass it to `read`, and log the cautions."""

    def attempt(source: Source) -> tuple[Table, Result]:
        return (table := open_table(source)), read(table)

    table, result = advised(attempt, given)
    warn(table.source, table.notes)
    return result


def as_counts(table: Table, is_of_persons: bool = False, is_shares: bool = False) -> Table:
    """Apply what the titles say of the counts: that they are thousands, or of one sex."""
    check_sex_codes(table := _with_sex_codes_inferred(table) if is_of_persons else table)
    table = (table if is_shares else _without_ratios(table)).complete()
    unit = unit_of_counts(table, own_words(table))
    if unit > 1 and not is_shares:
        table.notes.append(f"The counts are in units of {unit:,}.")
        table = table.with_all_rows(lambda rows: rows.assign(value=rows["value"] * unit))
    if is_of_persons and (sex := sex_of(table)) is not None:
        table.source.refuse_advising_one_sex()
        if "sex" not in table.roles:
            refuse_open_sex(table, " ".join(own_words(table)))
            table = table.with_labels("sex", SEXES[sex], "sex")
        fact = f"The table covers the {SEXES[sex]} sex only."
        table.caution(fact, "Give the other sex's file in the option with.")
    elif is_of_persons and "sex" not in table.roles:
        caution_on_name(table)
    return table


def _with_sex_codes_inferred(table: Table) -> Table:
    """Decode sex codes by the counts: a few more boys are born, and many more women grow old."""
    name, age, frame = table.roles.get("sex"), table.roles.get("age"), table.frame
    if not (name and age and all(map(str.isdigit, codes := table.labels(name)))):
        return table
    total, times = table.sum_of_others(name) or ("", 1)
    young = frame["value"].where(table.first_ages() < 5).groupby(frame[name]).sum().to_dict()
    old = frame["value"].where(table.first_ages() >= 80).groupby(frame[name]).sum().to_dict()
    if len(pair := sorted(set(codes) - {total}, key=young.__getitem__)) != 2 or times != 1:
        return table
    female, male = pair
    has_more_boys = 1000 < 1.01 * young[female] < young[male] < 1.2 * young[female]
    if not (has_more_boys and old[female] > 1.2 * old[male]):
        return table
    fact = f"Sex {female} is read as female, as it has fewer infants and more of the old."
    table.caution(fact, "If it is not, give the option female.")
    sexes = dict(zip(pair, SEXES, strict=True))
    return table.among(name, pair).with_all_rows(lambda rows: rows.replace({name: sexes}))


def _without_ratios(table: Table) -> Table:
    """Drop the percentages or changes that stand beside the one measure that is a count."""
    for name in table.dimensions:
        if name.startswith("column") or table.holds_measures(name):
            ratios = [k for k in table.labels(name) if is_ratio(k) or mentions(k, _CHANGE)]
            table = table.without_extras(name, ratios, "ratios")
    return table


def with_areas(
    table: Table, others: list[str], named: Sequence[str] = (), is_shares: bool = False
) -> tuple[Table, str | None]:
    """Return the table with nobody in two areas, and the dimension that holds the areas.

    `others` are the dimensions that could hold them, and `named` the areas that the user wants.
    """
    table = table if is_shares else _added_over_groups(table, others)
    area = _area_dimension(table, others, named)
    if not area or is_shares or len(labels := table.labels(area)) < 2:
        return table, area
    if not (named or names_places(area)):
        if _are_variants(table, area):
            raise table.choice(area, f"its {area} labels are no areas, and cannot be added up.")
        _refuse_double_counts(table, area)
    # Among many places, one may be called Malé.
    may_be_sex = not names_places(area) and len(labels) < 5
    parts = [k for k in labels if _PART.match(plain(k)) or (may_be_sex and sexes_named(k))]
    if parts and not named:
        rest = [label for label in labels if label not in parts]
        cause = f"{parts[0]!r} is no area of its own, and cannot be added to the others."
        raise table.choice(area, cause, among=rest if len(rest) == 1 else [])
    nation = "United States" if table.publisher == acs.NAME else ""
    unions = (label for label in labels if label == nation or _UNION.match(label))
    total, times = table.sum_of_others(area) or (next(unions, "") or subtotal_among(table, area), 0)
    if named:
        if total in named and len(set(named)) > 1:
            fact = f"{total!r} seems to contain the other areas, whose people then count twice."
            table.caution(fact, "Name it or the others.")
    elif times == 1:
        fact = f"{total!r} is the sum of the other {parts_of(area)}, and is left out."
        table.caution(fact, "To have it alone, name it in the option where.")
        table = table.keeping(table.frame[area] != total)
    elif total:
        among = [total] * (times > 1 or names_places(area)) + _labels_to_advise(table, area)
        cause = f"{total!r} contains other areas, which would count twice."
        raise table.choice(area, cause, among=among)
    elif table.source.is_trial and table.publisher and len(labels) > 2 and names_places(area):
        # Sums cannot show every overlap, so advice names a place.
        raise table.choice(area, "its areas may overlap.", among=_labels_to_advise(table, area))
    return table, area


def _dividing(table: Table, others: list[str]) -> list[str]:
    """List the dimensions that divide the people, without codes or wider age groups and regions."""
    roles = [n for n in table.roles.values() if n in table.dimensions and n not in others]
    found = table.varying(others, beside=roles)
    places = [n for n in found if n not in table.roles.values() and not _are_variants(table, n)]
    wider = [a for a, b in permutations(places, 2) if table.follows(a, b)]
    if (age := table.roles.get("age")) and age not in others:
        wider += [name for name in places if table.follows(name, age) and not names_places(name)]
    return [name for name in found if name not in wider]


def _added_over_groups(table: Table, others: list[str]) -> Table:
    """Sum over groups whose total matches their sum, since only one dimension can be the area."""
    for name in _dividing(table, others):
        is_group = not names_places(name) and name not in table.roles.values()
        if is_group and len(_dividing(table, others)) > 1 and parts_sum_to_total(table, name):
            table.notes.append(f"{table.listed(name)} are added up, as they make up their total.")
            alike = [n for n in others if len(table.labels(n)) > 1 and table.follows(n, name)]
            keys = [n for n in table.dimensions if n not in alike]
            sums = table.frame.groupby(keys)["value"].transform("sum")
            frame = table.frame.assign(value=sums, **dict.fromkeys(alike, "Total"))
            kept = table.labels(name)
            totals = tuple((n, r.loc[r[name].isin(kept)]) for n, r in table.totals if n != name)
            table = replace(table, frame=frame.drop_duplicates(keys), totals=totals)
    return table


def _are_variants(table: Table, name: str) -> bool:
    """Return whether the labels are variants, units or statistics for the same people."""
    is_named = names_variants(name) or mentions(name, "^unit$|measures?|indicators?")
    is_named |= not names_places(name) and table.holds_measures(name)
    return is_named or any(re.fullmatch(WORDS.statistics, plain(k)) for k in table.labels(name))


def _refuse_double_counts(table: Table, name: str) -> None:
    """Refuse two labels that count the same people.

    Their counts agree at most ages, as those of two real areas never do.
    """
    keys = [n for n in table.roles.values() if n != name]
    if "age" not in table.roles or not keys or len(table.labels(name)) > 15:
        return
    cells = table.frame.groupby([name, *keys])["value"].sum().unstack(keys)
    for (first, a), (second, b) in combinations(cells.iterrows(), 2):
        if a.nunique() > 10 and np.mean(np.abs(a - b) < 0.02 * a) > 0.5:
            fact = f"{first!r} and {second!r} seem to count the same people."
            if not a.equals(b):  # Invented areas may be copies of one another.
                raise table.choice(name, f"{fact} If they are areas, head them `area`.", among=[])
            remedy = "Unless they are areas, keep one by the option where."
            plausibility.caution(table, fact, remedy)
            return


def _labels_to_advise(table: Table, name: str) -> list[str]:
    """List the labels that advice may choose: any place, year or variant, or a total of groups."""
    if names_places(name) or name == table.roles.get("year") or _are_variants(table, name):
        return table.choices(name)
    totals = [k for k in table.totals_of(name) if is_just_total(k)]
    return [f"{name}:{k}" for k in totals[:1] or (table.sum_of_others(name) or ())[:1]]


def _area_dimension(table: Table, others: list[str], named: Sequence[str]) -> str | None:
    """Find the areas among the dimensions left over. Years count only if `named` as areas."""
    varying = _dividing(table, others)
    year = table.roles.get("year")
    if year in varying and role_of_name(year) and not set(named) & set(table.labels(year)):
        cause = f"it has several years: {table.listed(year)}. Keep one."
        raise table.source.doubt(cause, "where", table.choices(year))
    if len(varying) > 1:
        name = min(varying, key=lambda name: (names_places(name), len(table.labels(name))))
        cause = f"it goes by {' and '.join(map(repr, varying))}, and only one can be the area."
        remedy = f"Keep one of {table.listed(name)}."
        raise table.source.doubt(f"{cause} {remedy}", "where", _labels_to_advise(table, name))
    for name in others if varying else ():
        labels, area = table.labels(name), varying[0]
        if 1 < len(labels) < len(table.labels(area)) and mentions(name, _LEVEL) and not named:
            cause = f"its areas are of several levels, {table.listed(name)}, and may overlap."
            raise table.choice(area, cause)
        # A serial number may stand for the times, but each place may have its own census day.
        is_area = name == area or (not names_places(area) and table.follows(area, name))
        if is_area and not set(named) & set(table.labels(area)) and are_times(name, labels):
            cause = "it has several times, whose counts cannot be added up."
            among = table.choices(name) if name == year else tidy.present_first(labels)[:3]
            raise table.choice(name, cause, among=among)
    spelled: dict[str, str] = {}
    for area in table.labels(varying[0]) if varying else ():
        first = spelled.setdefault(normalize("NFKC", area).casefold().rstrip("."), area)
        if first != area:
            cause = f"{first!r} and {area!r} look like one area. Spell them alike."
            raise table.error_at(varying[0], area, cause)
    single = [name for name in others if name != year and len(table.labels(name)) == 1]
    return next(iter(varying + sorted(single, key=lambda name: not names_places(name))), None)


def check_people(table: Table) -> None:
    """Check the size, the unit and the completeness of a table of everyone by age."""
    source, counted = table.source, table.frame["value"].sum()
    is_fractional = (table.frame["value"] % 1 != 0).mean() > 0.7
    is_stated = "unit" in source.options or mentions(own_words(table)[0], "in persons")
    is_stated |= unit_of_counts(table, own_words(table)) > 1
    # Shares add up to 1 or 100, and no more than all mankind can be thousands.
    if is_fractional and 101 < counted < plausibility.PEOPLE.possible[1] / 1000 and not is_stated:
        fact = "The counts are not whole, so they may be thousands."
        if table.publisher:
            raise source.doubt(fact, "unit", ["1000", "1"])
        table.caution(fact, "If so, give the option unit=1000.")
    plausibility.PEOPLE.check(np.array([counted]), None, table, plausibility.suspicion(table))
    keys = _dividing(table, table.without_role)
    keys += table.varying(list(table.roles.values()), beside=[])
    if (lacking := prod(len(table.labels(name)) for name in keys) - len(table.frame)) > 0:
        fact = f"{lacking:,} combinations of {' and '.join(keys)} have no row, and count as 0."
        table.caution(fact, "Check that the file is whole.")


def check_totals(table: Table, choosable: list[str], named: str | None) -> None:
    """Check each stated total against its parts, except over the dimension of `named` areas."""
    for wrong in mismatches(table):
        name, label, stated, counted = wrong
        if name == named:
            continue
        what = "ages" if name == table.roles.get("age") else f"other labels of {name}"
        total = "their total" if is_just_total(label) else repr(label)
        fact = f"The {what} add up to {counted:,.0f}, but {total} is {stated:,.0f}."
        if wrong.gap <= 0.02 * stated:
            table.caution(fact, "Check that nobody is lost or counted twice.")
        elif name in choosable:
            listed = some_of(map(repr, [*table.totals_of(name), *table.labels(name)]), 16)
            cause = (
                f"{label!r} is named as a total, but it is {stated:,.0f} and the {what} add up to "
                f"{counted:,.0f}. Choose among {listed}."
            )
            # `Total Malays` may be the largest number, and still not everyone.
            is_whole = stated > counted and is_just_total(label)
            raise table.source.doubt(cause, "where", [f"{name}:{label}"] if is_whole else [])
        else:
            plausibility.caution(table, fact, "Check that nobody is lost or counted twice.")
