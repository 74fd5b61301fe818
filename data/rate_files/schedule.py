"""A table's values by year, sex, parity and age group, with nothing missing or repeated."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...base.units import AGES, Floats, Ints, Mask
from ..demography.rates import Meaning, Rate
from ..reader import AgeRange, Doubt, Table, parse_age, parse_count, parse_sex, parse_years
from ..reader.labels import is_both_sexes
from ..reader.numbers import is_missing_mark, looks_like_date
from ..reader.roles import names_places

_NO_SEX = "is not a sex. Write female or male."


@dataclass(frozen=True, eq=False)
class Schedule:
    """A table's values as an array, with the years, sexes and ages of its axes."""

    table: Table
    values: Floats
    """The values by period, sex, parity and age group.

    An axis that the table lacks has length 1.
    """
    rows: Ints
    """The row in the file of each value."""
    ages: list[AgeRange]
    sexes: list[int]
    """The sexes, or none if the table does not go by sex."""
    periods: list[range]
    zeroed: Mask | bool = False
    """The values that were missing, and stand as 0."""

    @property
    def first_year(self) -> int | None:
        return self.periods[0].start if self.periods else None

    @property
    def age_span(self) -> str:
        return f"{self.ages[0].first}-{self.ages[-1].last}"

    def open_ended(self) -> "Schedule":
        """Extend the last age group to the end of life."""
        return replace(self, ages=[*self.ages[:-1], AgeRange(self.ages[-1].first, AGES - 1)])

    def as_rate(self, meaning: Meaning, values: Floats) -> Rate:
        """Make a rate with this table's years and age groups, from `values` by single year."""
        return Rate(meaning, values, self.first_year, str(self.table.source), self.age_groups())

    def refuse(self, wrong: Mask, cause: str, units: Collection[str] = ()) -> None:
        """Report the first value that is `wrong`. The `cause` follows the value."""
        if (wrong := np.broadcast_to(wrong, self.values.shape)).any():
            at = self.rows[wrong].argmin()
            cause, row = f"{self.values[wrong][at]:g} {cause}", self.rows[wrong][at]
            raise self.table.source.doubt(cause, "unit", units, row, "If that is the unit: ")

    def by_single_year(self, values: Floats, ages: list[AgeRange] | None = None) -> Floats:
        """Repeat each value for its years and ages. Other ages get zero."""
        spread = np.zeros((*values.shape[:-1], AGES))
        for group, (first, last) in enumerate(ages or self.ages):
            spread[..., first : last + 1] = values[..., group, None]
        return spread.repeat([len(period) for period in self.periods] or 1, axis=0)

    def age_groups(self) -> Ints:
        """Return the number of each age's group. An age outside the table is its own group."""
        starts_group = np.ones(AGES, int)
        for first, last in self.ages:
            starts_group[first + 1 : last + 1] = 0
        return starts_group.cumsum() - 1


def schedule_of(
    table: Table, by_parity: bool = False, spare: Collection[int] = (), slight_from: int = AGES
) -> Schedule:
    """Arrange a table by year, sex, parity and age, and refuse any gap or repeat.

    Age groups that start at a `spare` age may lack their values, which are then `zeroed`.
    From the age `slight_from`, values are so small that 0 is advised for any that are missing.
    """
    try:
        return _schedule(table, by_parity, spare, slight_from)
    except Doubt as doubt:
        # A long series often has early years with other ages, or gaps.
        year = table.roles.get("year")
        if year and not doubt.choices and (table.publisher or re.match("year |age ", doubt.cause)):
            doubt.choices, doubt.lead = [("where", table.choices(year)[0])], "Or take one year: "
        raise


def _schedule(table: Table, by_parity: bool, spare: Collection[int], slight_from: int) -> Schedule:
    age = _age_dimension(table)
    year, sex = table.roles.get("year"), table.roles.get("sex")
    parity = table.roles.get("parity") if by_parity else None
    if sex and all(map(is_both_sexes, table.labels(sex))):
        sex = None
    keys = [year, sex, parity, age]
    check_one_label_each(table, [name for name in keys if name], among=table.dimensions)
    frame, lacking = table.frame, table.frame["value"].isna()
    old = [label for label in table.labels(age) if (a := parse_age(label)) and a.first in spare]
    marks = [cell for cell in set(frame["cell"][lacking]) if not cell or is_missing_mark(cell)]
    excused = lacking & frame[age].isin(old) & frame["cell"].isin(marks)
    gaps = map(parse_age, set(frame[age][lacking & ~excused]))
    table = replace(table, frame=frame.assign(value=frame["value"].mask(excused, 0)))
    table = table.complete(are_slight=all(gap and gap.first >= slight_from for gap in gaps))
    periods, year_at = _periods(table, year) if year else ([], {})
    check_sex_codes(table)
    sexes, sex_at = _positions(table, sex, parse_sex, _NO_SEX) if sex else ([], {})
    ages, age_at = _ages(table, age)
    positions = [year_at, sex_at, _parities(table, parity) if parity else {}, age_at]

    frame = table.frame
    axes, zeros = list(zip(keys, positions, strict=True)), np.zeros(len(frame), int)
    index = [frame[name].map(at).to_numpy(int) if name else zeros for name, at in axes]
    shape = tuple(max(at.values(), default=0) + 1 for at in positions)
    values, rows = np.zeros(shape), np.full(shape, -1)
    values[*index], rows[*index] = frame["value"], frame["row"]
    if (rows >= 0).sum() < len(frame):
        at = (rows[*index] != frame["row"].to_numpy()).argmax()
        same = table.source.row_name(frame["row"].iloc[at])
        cause = f"it means the same as {same} under other labels. Keep one."
        raise table.source.error(cause, rows[*index][at])
    zeroed = rows < 0
    zeroed[*index] = lacking
    if table.publisher:  # Publishers leave out the rows for which they have nothing.
        rows[(rows < 0) & [age.first in spare for age in ages]] = rows.max()
    if (rows < 0).any():
        hole = zip(axes, np.argwhere(rows < 0)[0], strict=True)
        key = [f"{name} {next(k for k in at if at[k] == n)!r}" for (name, at), n in hole if name]
        cause = f"there is no value for {', '.join(key)}. Add it, or check that the file is whole."
        before = rows.ravel()[: (rows < 0).argmax()]
        raise table.source.error(cause, before[-1] if len(before) else frame["row"].iloc[0])
    return Schedule(table, values, rows, ages, sexes, periods, zeroed)


def _age_dimension(table: Table) -> str:
    if "age" in table.roles:
        return table.roles["age"]
    unnamed = [name for name in ("label", "column") if name in table.dimensions]
    found = [name for name in unnamed if all(map(parse_age, table.labels(name)))]
    if len(found) != 1:
        cause = f"no ages were found among {', '.join(table.dimensions)}. Head their column `age`."
        raise table.source.error(cause)
    table.notes.append(f"The labels from {table.labels(found[0])[0]!r} on are read as ages.")
    return found[0]


def check_one_label_each(table: Table, keys: list[str], among: list[str]) -> None:
    """Refuse to mix the rates of two places or variants, even if their years or ages differ."""
    others = table.varying([name for name in among if name not in keys], beside=[])
    if not others or not keys:
        return
    distinct, classifying = len(table.frame.drop_duplicates(keys)), table.classifying()

    def divides(name: str) -> bool:
        if len(table.frame.drop_duplicates([*keys, name])) > distinct:
            return True
        if name not in classifying or names_places(name):
            return name in classifying
        # A dimension may only repeat the age or sex, or tell estimates from their projection.
        labels, year = table.labels(name), table.roles.get("year")
        is_series = year and len(labels) == 2 and re.search("(?i)estimat|observ", " ".join(labels))
        is_alias = not table.varying([name], beside=[key for key in keys if key != year])
        return not (is_alias or (year and is_series and table.follows(name, year)))

    if dividing := list(filter(divides, others)):
        name = min(dividing, key=lambda name: (not names_places(name), len(table.labels(name))))
        cause, row = table.repeat(keys) or ("", None)
        # Two rows alike may be a slip. Whole columns or places side by side are not.
        if not cause or names_places(name) or name.startswith("column"):
            cause, row = f"it has values for more than one {name}.", None
        raise table.choice(name, cause, row)


def _positions(table: Table, name: str, parse: Callable, cause: str) -> tuple[list, dict[str, int]]:
    """Parse the labels. Return the distinct meanings in order, and each label's place in them.

    The `cause` follows a label that cannot be parsed.
    """
    parsed = table.parsed(name, parse, lambda label: f"{label[:60]!r} {cause}")
    ordered = sorted(set(parsed.values()))
    place = {meaning: at for at, meaning in enumerate(ordered)}
    return ordered, {label: place[meaning] for label, meaning in parsed.items()}


def check_sex_codes(table: Table) -> None:
    """Refuse sexes in bare codes, since offices use 1 and 2 both ways round."""
    name = table.roles.get("sex")
    if name and len(labels := table.labels(name)) > 1 and all(map(str.isdigit, labels)):
        cause = f"{labels[0]!r} is not a sex. Write female or male, or give a legend in a title."
        row = table.frame["row"].iloc[0]
        raise table.source.doubt(cause, "female", labels[::-1], row, "Or give the women's code: ")


def _parities(table: Table, name: str) -> dict[str, int]:
    numbers = {k: count.number for k in table.labels(name) if (count := parse_count(k))}
    counts, places = _positions(table, name, numbers.get, "is not a number of earlier births.")
    _check_unbroken(table, name, places, [(count, count) for count in counts], "parity")
    if counts[0] != 0:
        lowest = min(places, key=places.__getitem__)
        raise table.error_at(name, lowest, "parity counts earlier births. Start it at 0.")
    return places


def _periods(table: Table, name: str) -> tuple[list[range], dict[str, int]]:
    cause = "is not a year. Write it as 2020 or 2020-2024."
    spans, places = _positions(table, name, parse_years, cause)
    # The UN's 2020-2025 is followed by 2025-2030.
    if len(spans) > 1 and all(a < b for a, b in spans) and spans[0][1] == spans[1][0]:
        spans = [(first, last - 1) for first, last in spans]
        table.notes.append("Each period ends where the next begins.")
    steps = {b[0] - a[0] for a, b in pairwise(spans)}
    if steps == {1} and {last - first for first, last in spans} in ({2}, {4}):
        spans = [((first + last) // 2,) * 2 for first, last in spans]
        table.notes.append("The periods overlap, so each stands for its middle year.")
    # A shorter gap is more likely to be a lost year.
    if all(a == b for a, b in spans) and steps - {1} and steps <= {1, *range(4, 11)}:
        ends = [first - 1 for first, _ in spans[1:]] + [spans[-1][0] + (4 if steps == {5} else 0)]
        spans = [(first, end) for (first, _), end in zip(spans, ends, strict=True)]
        fact = f"The years are up to {max(steps)} apart, so each holds until the next."
        table.caution(fact, "For a smooth change, give every year.")
    _check_unbroken(table, name, places, spans, "year")
    return [range(first, last + 1) for first, last in spans], places


def _ages(table: Table, name: str) -> tuple[list[AgeRange], dict[str, int]]:
    cause = "is not an age. Write it as 7, 5-9 or 85+, or remove the row."
    if looks_like_date(next((k for k in table.labels(name) if not parse_age(k)), "")):
        cause = "is a date, which a spreadsheet may have made of an age group."
        cause += " Format the column as text and type the ages again, as 5-9 or 5 to 9."
    ages, places = _positions(table, name, parse_age, cause)
    for label, place in places.items():
        if ages[place].first >= AGES:
            raise table.error_at(name, label, f"{label!r} is above age {AGES - 1}. Remove it.")
    ages = as_groups([AgeRange(first, min(last, AGES - 1)) for first, last in ages], table)
    _check_unbroken(table, name, places, list(ages), "age")
    return ages, places


def as_groups(ages: list[AgeRange], table: Table) -> list[AgeRange]:
    """Read ages such as 0, 1, 5, 10, ... or 15, 20, 25, ... as the starts of age groups."""
    starts = [age.first for age in ages if age.first != 1]
    are_single = all(age.first == age.last for age in ages[:-1])
    if not (are_single and len(starts) > 3 and set(np.diff(starts)) == {5} and starts[0] % 5 == 0):
        return ages
    ends = [following.first - 1 for following in ages[1:]]
    ends.append(min(max(ages[-1].last, ages[-1].first + 4), AGES - 1))
    table.notes.append("Each age is read as the start of a group that runs to the next.")
    return [AgeRange(age.first, end) for age, end in zip(ages, ends, strict=True)]


def _check_unbroken(
    table: Table, name: str, places: dict[str, int], spans: list[tuple[int, int]], what: str
) -> None:
    label_at = {place: label for label, place in places.items()}
    for place, ((_, last), (first, _)) in enumerate(pairwise(spans), 1):
        before, label = label_at[place - 1], label_at[place]
        if first != last + 1:
            gap = f"{last + 1}" if first == last + 2 else f"{last + 1}-{first - 1}"
            missing = f"{what} {gap} is missing between {before!r} and {label!r}. Add it."
            overlap = f"{what} {label!r} overlaps {before!r}. Give each {what} once."
            raise table.error_at(name, label, overlap if first <= last else missing)
