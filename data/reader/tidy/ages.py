"""Age labels that only their neighbours explain, such as `12-`, subtotals and open classes.

- Labels that run from 0 to 80 or more are ages under any heading. So are those from 12-15 to 44-55,
  unless they are headed as places.
- `-4`, `12-`, `5-10`, `Open-ended age class` and a first or last group in unknown words go by their
  neighbours.
- A group that finer ones cover is left out, as is `95+` beside `95` and `100+`.
- An unknown age is left out with a caution. So is a column such as `Births` that another header row
  sets apart from the ages.
"""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

import numpy as np

from ..labels import AgeRange, is_total, mentions, parse_age, plain, sexes_named, some_of
from ..numbers import looks_like_date
from ..roles import span_a_life
from ..vocabulary import WORDS
from .table import Table
from .totals import parts_sum_to_total, total_by_another_name

_UNKNOWN = re.compile(f"(age |edad |idade )?({WORDS.unknown_age})( age)?")
_OPEN = re.compile(r"open[- ]ended( age)?( class| group)?|y_open")
_OTHER_MEASURE = re.compile(rf"\b({WORDS.summaries})\b")
_CHILDBEARING = [AgeRange(first, first + 4) for first in range(15, 50, 5)]
_DIFFERENCE = re.compile("gap|differen|disparit", re.I)
_AGE_UNIT = re.compile(r"\b(aged?|years?|yrs?|ans|jahren?)\b")
_YEARS = r"(?: ?(?:years?|yrs?|ans?|jahren?)\b)?"
_WITHIN = re.compile(
    rf"(?:\baged? )?(?:(?:under|less than|unter|moins de"
    rf"|<) ?)?(?<!\d)(?<!\d[.,])\d{{1,3}}(?![.,]?\d)"
    rf"{_YEARS}(?: ?(?:-|to|a|do|till?|bis(?: unter)?) ?\d{{1,3}}(?!\d)| ?\+| ?plus"
    rf"| (?:and|or|et|ou|und) (?:over|older|more|above|under|plus|mehr))?{_YEARS}"
)


def with_ages_found(table: Table) -> Table:
    """Take the ages out of longer labels, such as `Birth rate, females 15 to 19 years`."""
    named = table.roles.get("age")
    if named and (table.ages() or _DIFFERENCE.search(named)):
        return table
    for name in [named] if named else table.without_role:
        parts = {label: part for label in table.labels(name) if (part := _age_within(label))}
        labels = [label for label in table.labels(name) if label in parts or not is_total(label)]
        ages = sorted({age for text, _ in parts.values() if (age := parse_age(text))})
        says_age = _AGE_UNIT.search(plain(" ".join(parts)).replace("_", " "))
        adjacent = sum(a.last + 1 == b.first for a, b in pairwise(ages))
        has_groups = any(15 <= age.first < age.last for age in ages)
        are_ages = named or says_age or (has_groups and sexes_named(" ".join(parts), True))
        are_ages = are_ages or span_a_life(text for text, _ in parts.values())
        is_whole = ages[-7:] == _CHILDBEARING  # Then any number of other series may stand beside.
        if adjacent < 2 or not (is_whole or (are_ages and 2 * len(parts) >= len(labels))):
            continue
        table = _leaving_out(table, name, [label for label in labels if label not in parts])
        # The totals for all ages stay for now, as the sums are tested against them.
        totals = {k: ("Total", plain(k)) for k in table.labels(name) if k not in parts}
        parts = _with_odd_ends(parts) | totals
        old = table.frame[name]
        # A code for the whole label would otherwise pass for a further dimension.
        codes = [n for n in table.dimensions if n != name and mentions(n, "code")]
        codes = [n for n in codes if len(table.labels(n)) > 1 and not table.varying([n], [name])]
        table = replace(table, dimensions=[n for n in table.dimensions if n not in codes])
        ages_name = "age group" if "age" in table.dimensions else "age"
        table = table.with_labels(name, old.map({k: rest for k, (_, rest) in parts.items()}))
        return table.with_labels(ages_name, old.map({k: v[0] for k, v in parts.items()}), "age")
    return table


def _with_odd_ends(parts: dict[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """Keep the first and last labels whole if their words differ from the others'. Such words mean
    `under` or `and over` in some language.
    """
    labels = list(parts)
    rests = {parts[label][1] for label in labels[5:-1]}
    if len(rests) != 1 or len({text for text, _ in parts.values()}) < len(parts):
        return parts
    rest = rests.pop()
    odd = [k for k in (labels[0], labels[-1]) if parts[k][1] != rest and parts[k][0] != "0"]
    odd = [k for k in odd if (age := parse_age(parts[k][0])) and age.first == age.last]
    return {k: (k if k in odd else text, rest) for k, (text, _) in parts.items()}


def _age_within(label: str) -> tuple[str, str] | None:
    """Split a label into its age and the rest."""
    text = re.sub(r"(?<=\d)_(?=\d)", "-", plain(label)).replace("_", " ")
    found = [each for each in _WITHIN.finditer(text) if parse_age(each[0])]
    if len(found) != 1:
        return None
    rest = f"{text[: found[0].start()]} {text[found[0].end() :]}"
    return found[0][0].strip(), " ".join(rest.split()).strip(" ,;:-")


def with_plain_ages(table: Table) -> Table:
    """Drop the labels that are no ages or are subtotals, and spell out the ambiguous ones."""
    if not (name := table.roles.get("age")) or not table.ages():
        return table
    for heading in [n for n in table.dimensions if n.startswith("column") and n != name]:
        # A column beside those of the ages, such as the mean age, has none under its heading.
        aged = set(table.frame[heading][table.frame[name] != ""])
        table = _leaving_out(table, heading, [k for k in table.labels(heading) if k not in aged])
        table = _without_other_columns(table, heading, name)
    odd = {label: plain(label) for label in table.labels(name) if not parse_age(label)}
    no_age = [k for k in odd if _UNKNOWN.fullmatch(odd[k]) or _OTHER_MEASURE.search(odd[k])]
    table = _leaving_out(table, name, no_age)
    if new := _by_neighbours(table.labels(name)):
        old, plainly = next(iter(new.items()))
        table.notes.append(f"Ages are read by their neighbours: {old!r} as {plainly}.")
        table = table.with_labels(name, table.frame[name].replace(new))
    for label in [label for label, text in odd.items() if _OPEN.fullmatch(text)]:
        table = _with_open_class(table, name, label)
    return _without_summaries(_without_subtotals(table, name), name)


def _without_summaries(table: Table, name: str) -> Table:
    """Drop rows such as `Working age` that follow the ages, if the ages make up their total."""
    labels = table.labels(name)
    later = list(takewhile(lambda label: not parse_age(label), labels[::-1]))[::-1]
    rest = table.keeping(~table.frame[name].isin(later))
    if whole := total_by_another_name(rest, name):
        rest = rest.setting_aside(name, rest.without(name, whole))
    is_whole = any(age and age.is_open for age in map(parse_age, labels))
    if later and not (is_whole and (whole or parts_sum_to_total(rest, name))):
        return table
    if later:
        listed = some_of(map(repr, later), 3)
        fact = f"The ages make up their total, so later rows are left out: {listed}."
        table.caution(fact, "Check that they hold no further people.")
    return rest


def _without_other_columns(table: Table, heading: str, name: str) -> Table:
    """Drop a column such as `Births` among the ages, if another header row sets it apart."""
    is_age = table.frame[name].isin(list(table.ages()))
    rest = table.among(heading, set(table.frame[heading][is_age]))
    gone = table.frame[name].drop(rest.frame.index).unique().tolist()
    if not gone or set(gone) & set(rest.labels(name)) or re.search(r"\d", " ".join(gone)):
        return table
    fact = f"Columns without an age are left out: {some_of(map(repr, gone))}."
    table.caution(fact, "Check that they belong to no age group.")
    return rest


def _leaving_out(table: Table, name: str, labels: list[str]) -> Table:
    for label in labels:
        amount = table.only(name, label).frame["value"].abs().sum()
        if amount and not mentions(label, WORDS.summaries):
            fact = f"{label!r} has no age, so its values, {amount:,.10g} in all, are left out."
            table.caution(fact, "To count them, share them among the ages.")
        else:
            table.notes.append(f"{label!r} is no age, and is left out.")
    return table.without(name, labels) if labels else table


def _by_neighbours(labels: list[str]) -> dict[str, str]:
    """Return plain labels for the age groups that only their neighbours explain.

    `12-` runs to the next age or is open, `-4` ends before it, and `0-1, 1-2` share their ends.
    A first or last label in unknown words is an open group, if its number joins the others.
    """
    ages = {label: age for label in labels if (age := parse_age(label))}
    bare = {label: re.sub(r" [a-z]+$", "", plain(label)) for label in labels}
    dashed = {label: re.fullmatch(r"(\d{1,3}) ?-|-(\d{1,3})", bare[label]) for label in labels}
    onwards = {label: int(found[1]) for label, found in dashed.items() if found and found[1]}
    up_to = {label: int(found[2]) for label, found in dashed.items() if found and found[2]}
    starts = sorted({*onwards.values(), *(age.first for age in ages.values())})
    following = dict(pairwise(starts))
    new = {
        label: f"{n}-{following[n] - 1}".removesuffix(f"-{n}") if n in following else f"{n}+"
        for label, n in onwards.items()
    }
    if len(up_to) == 1 and starts[0] > 1:  # More are differences of age.
        new |= {k: f"under {starts[0]}" for k, n in up_to.items() if starts[0] - n in (0, 1)}
    ordered = sorted(ages.values())
    after_oldest = [b for a, b in pairwise(labels) if ages.get(a) in ordered[-1:]]
    for label in [k for k in labels if k not in ages and not dashed[k] and len(ordered) > 3]:
        numbers = list(set(map(int, re.findall(r"\d+", plain(label)))))
        if numbers == [ordered[-1].last + 1] and label in (labels[-1], *after_oldest):
            new[label] = f"{numbers[0]}+"
        elif label == labels[0] and starts[0] and not looks_like_date(label):
            is_birth = starts[0] == 1 and plain(label) in ("birth", "at birth")
            if is_birth or numbers in ([starts[0]], [starts[0] - 1]):
                new[label] = f"under {starts[0]}"
    if ordered[:1] == [(0, 1)] and 1 in starts:
        new |= {label: "0" for label, age in ages.items() if age == (0, 1)}
    if len(ordered) > 3 and all(a.first < a.last == b.first for a, b in pairwise(ordered[1:])):
        shared = {k: a for k, a in ages.items() if not a.is_open and a.last >= starts[1]}
        new |= {label: f"{a.first}-{a.last - 1}" for label, a in shared.items()}
    return new


def _groups(table: Table, name: str) -> np.ndarray:
    """Number the combinations of place, year, sex and so on, and return each value's number."""
    others = [each for each in table.dimensions if each != name]
    others = table.varying(others, beside=[name])
    return table.frame.groupby(others or 0 * table.frame["row"]).ngroup().to_numpy()


def _with_open_class(table: Table, name: str, label: str) -> Table:
    """Start the open age group after the last age with a value, in each place and year."""
    frame = table.frame
    ends = {k: age.last for k, age in table.ages().items() if not age.is_open}
    with_value = frame[name].map(ends).where(frame["value"].notna())
    last = with_value.groupby(_groups(table, name)).transform("max")
    firsts = last.fillna(max(ends.values(), default=-1)).astype(int) + 1
    table.notes.append(f"{label!r} is read as all ages after the last one with a value.")
    return table.with_labels(name, frame[name].mask(frame[name] == label, firsts.astype(str) + "+"))


def _without_subtotals(table: Table, name: str) -> Table:
    """Drop an age group if finer ones with values make it up."""
    codes, labels = table.frame[name].factorize()
    ages = [parse_age(label) for label in labels]
    ordered = sorted(filter(None, ages))
    if len(ages) > 500 or all(a.last < b.first for a, b in pairwise(ordered)):
        return table
    if extra := _extra_groups_at_end(ages):
        return table.setting_aside(name, table.keeping(codes < len(ages) - extra))
    groups, has_value = _groups(table, name), table.frame["value"].notna().to_numpy()
    present = np.zeros((groups.max() + 1, len(ages)), bool)
    present[groups[has_value], codes[has_value]] = True
    patterns, pattern_of = np.unique(present, axis=0, return_inverse=True)
    redundant = np.zeros(patterns.shape, bool)
    for number, pattern in enumerate(patterns):
        given = sorted({age for age, has in zip(ages, pattern, strict=True) if age and has})
        for at, age in enumerate(ages):
            if age and (age.first < age.last or not pattern[at]):
                is_unpublished = bool(table.publisher) and not pattern[at]
                redundant[number, at] = _is_redundant(age, given, is_unpublished)
    return table.setting_aside(name, table.keeping(~redundant[pattern_of.ravel()[groups], codes]))


def _is_redundant(age: AgeRange, given: list[AgeRange], is_unpublished: bool) -> bool:
    """Return whether the age groups that are `given` with values make this one redundant."""
    is_covered = any(a != age and a.first <= age.first <= age.last <= a.last for a in given)
    is_covered |= age.is_open and any(a.first >= age.first for a in given)
    # As `95+` beside `95` and `100+`, where an office has lengthened its table.
    is_outgrown = age.is_open and bool(given) and given[-1].is_open and given[-1] > age
    is_outgrown &= any(a.first == age.first and a != age for a in given)
    return (is_unpublished and is_covered) or is_outgrown or _is_subtotal(age, given)


def _extra_groups_at_end(ages: list[AgeRange | None]) -> int:
    """Count the extra groups, such as 18-20, that follow finer ones which cover all ages."""
    expected = 0
    for count, age in enumerate(ages, 1):
        if not age or age.first != expected:
            break
        expected = age.last + 1
        if age.is_open:
            are_wide = all(later and later.first < later.last for later in ages[count:])
            is_continued = any(later and later.first == age.first for later in ages[count:])
            is_extra = are_wide and not is_continued and count > max(len(ages) / 2, 15)
            return (len(ages) - count) * is_extra
    return 0


def _is_subtotal(whole: AgeRange, parts: list[AgeRange]) -> bool:
    """Return whether finer groups make up the `whole` exactly, or at least three overlap it.

    The second case is that of `18+` among five-year groups.
    """
    finer = [part for part in parts if part.last - part.first < whole.last - whole.first]
    steps = {part.first: 0 for part in finer if part.first <= whole.first <= part.last}
    exact = {whole.first}
    for part in finer:
        if part.first in steps and part.first <= whole.last:
            steps[part.last + 1] = steps[part.first] + 1
        if part.first in exact:
            exact.add(part.last + 1)
    return whole.last + 1 in exact or any(end > whole.last and n > 2 for end, n in steps.items())
