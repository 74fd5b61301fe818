"""The one check of what a table's values mean, by its words and by their shape.

A table can read cleanly and give an ordinary figure, yet hold something else: deaths for death
rates, arrivals for net migrants, percentages for households. Advice tries an option through this
check too, so it never offers one that leads to such a reading.

- As a rate, it refuses counts of events or people, shares that add up to 1 or 100, cumulative
  figures, probabilities of surviving, another kind's rates, those of one cause of death or birth
  order, married women's fertility, and marriages or divorces per head of population. It also
  refuses rates by duration (such as SOCSIM's divorces), by the father's age or by age at marriage.
- As net migrants, it refuses arrivals or departures alone, stocks and rates.
- As persons or households, it refuses percentages, shares, rates, survivors, and persons by
  household size.

The readers of each kind take the checks of measure, unit, sex and time from here too.
"""

import re

from ...reader import UNITS, WORDS, AgeRange, Table, own_words, parse_age
from ...reader.labels import is_ratio, mentions, plain
from . import plausibility
from .kinds import reject_other_kind, said_within, starts_as_survivors, subject_of
from .measures import refuse_open_sex, sex_in_captions, stated_unit, unit_of_counts, with_measure
from .one_sex import OneSex, caution_on_name, one_sex_only
from .sole_column import sole_rates, with_sole_column
from .times import are_times


def check_meaning(table: Table, kind: str) -> None:
    """Refuse a table whose values or ages are not those of this kind, and name what they are.

    `table` holds one measure. `kind` is a kind of rate, or `ages` or `sizes` for census counts.
    """
    heading, error = said_within(table), table.source.error
    axes = " ; ".join(name for name in table.dimensions if len(table.labels(name)) > 1)
    said = " ; ".join([*own_words(table), axes])
    for what, words in WORDS.mistaken.get(kind, {}).items():
        if mentions(said, words["signs"]) and not mentions(said, words["unless"]):
            raise error(f"it holds {what}, and is no table of {kind}. Give one that is.")
    said = f"{heading} ; {said}"
    if kind in WORDS.kinds:
        titles = f"{table.heading} ; {table.above}"
        named = [k for k, signs in WORDS.kinds.items() if mentions(titles, signs)]
        if named and not mentions(said, rf"{WORDS.kinds[kind]}|{kind[:5]}\w*|births|deaths"):
            raise error(f"it is about {named[0]}, not {kind}. Check that it is the right file.")
        # Nobody marries or divorces as a small child, so such ages are years since the wedding.
        is_early = kind in ("marriage", "divorce") and any(a.last < 16 for a in _by_age(table))
        by = f"{table.heading} ; {axes} ; {table.above * (not mentions(table.above, 'ages?'))}"
        if is_early or mentions(by, WORDS.durations):
            raise error("it goes by duration, and the model needs rates by age. Give those.")
    if kind == "migration":
        net, gross = WORDS.net_migrants, WORDS.not_net_migrants
        said = heading if mentions(heading, f"{net}|{gross}") else said
        # In another language, a label that advice chose may be the arrivals.
        is_chosen = table.source.is_trying("where", "column", "sheet", "table", "file")
        is_gross = mentions(said, gross) or (is_chosen and table.frame["value"].min() >= 0)
        if is_gross and not mentions(said, net):
            raise error("it is not net migrants. Give arrivals less departures, headed `net`.")
    (_check_counts if kind in ("migration", "ages", "sizes") else _check_rates)(table, kind)


def _names_rates(text: str, words: str = "") -> bool:
    """Return whether the text has a unit such as `per 1,000`, or one of these `words`."""
    is_named = bool(words) and mentions(text, words)
    return is_named or any(re.search(per, plain(text)) for per in UNITS.values())


def _check_rates(table: Table, kind: str) -> None:
    """Refuse counts or shares in place of rates.

    A small country's could pass for rates per 1,000.
    """
    (heading, title), source, values = own_words(table), table.source, table.frame["value"]
    said = f"{heading} ; {title}"
    rates = "|".join([WORDS.rates, *WORDS.mortality_measures.values(), WORDS.kinds["fertility"]])
    is_share = mentions(said, WORDS.shares) or "%" in said
    whole = _sum_of_shares(table, within=0.02 if is_share else 0.001, fewest=5)
    if whole and (is_share or not _names_rates(said, WORDS.rates * (whole == 1))):
        cause = f"its values add up to {whole}, so they are shares of all events, not rates."
        raise source.error(f"{cause} Give events a year for each person at risk.")
    if kind == "mortality" and len(values) > 5 and values.median() > 0.9 and values.max() <= 1:
        raise source.error("it holds probabilities of surviving. Give 1 less each of them, as qx.")
    if not (values.max() > 1 or mentions(said, "thousands|millions")):
        return
    # A title such as `Deaths and death rates` does not vouch for the column of deaths.
    is_named = _names_rates(heading if mentions(heading, WORDS.counts) else said, rates)
    is_named, is_whole = is_named or _names_rates(title), not (values % 1).any()
    is_meant = "unit" in source.options and not (is_whole or source.is_trial)
    counts = WORDS.counts + "|marriages|divorces|(bride)?grooms" * ("unit" not in source.options)
    if mentions(said, counts) and not (is_named or is_meant):
        raise source.error("it holds counts, not rates. Divide them by the people at risk.")
    adults = {age: value for age, value in _by_age(table).items() if age.first >= 5}
    falls = any(age.first < 90 and n > 2 * adults[max(adults)] for age, n in adults.items())
    if kind == "mortality" and falls and (is_whole or not is_named):
        raise source.error("its values fall in old age, as counts do and rates do not. Give mx.")
    if is_whole and not is_named and (kind != "fertility" or mentions(said, "births")):
        plausibility.caution(table, "The whole numbers are taken as rates.", "Counts will not do.")


def _check_counts(table: Table, kind: str) -> None:
    heading, title, values = said_within(table), table.above, table.frame["value"].abs()
    in_heading = is_ratio(heading) or _names_rates(heading, f"{WORDS.shares}|{WORDS.rates}")
    in_title = is_ratio(title) or _names_rates(title, f"{WORDS.shares}|{WORDS.rates}")
    highest = values.max() * unit_of_counts(table, own_words(table))
    is_slight = kind == "migration" and 0 < highest < 1
    signs = 2 * (in_heading or is_slight) + in_title + (values % 1).any()
    is_rate = mentions(table.heading, WORDS.rates) or (highest <= 1000 and _names_rates(heading))
    is_rate |= kind == "migration" and _names_rates(title, WORDS.rates) and not heading
    if is_rate or (highest <= 100 and signs + bool(_sum_of_shares(table, 0.01, 3)) > 1):
        raise table.source.error("it holds percentages, shares or rates, not counts. Give numbers.")
    if kind == "ages" and "age" in table.roles:
        by_age = [value for _, value in sorted(_by_age(table).items())]
        if starts_as_survivors(table) and len(set(by_age)) > 9 and by_age == sorted(by_age)[::-1]:
            raise table.source.error("it holds a life table's survivors. Give the population.")
        if table.publisher and mentions(heading, "deaths|births|rates?"):
            raise table.source.error(f"{heading!r} is not a number of people. Give the population.")
        if (subject := subject_of(table)) not in ("", "people"):
            fact = f"The table seems to be about {subject!r}, and not the population."
            plausibility.caution(table, fact, "Check that it is the right table.")
        elif not subject:
            table.notes.append("Nothing says what it counts, so it is taken as the population.")


def _by_age(table: Table) -> dict[AgeRange, float]:
    """Return the highest value in each age group that has one above 0."""
    name = table.roles.get("age")
    highest = table.frame.groupby(name)["value"].max().to_dict() if name else {}
    return {age: value for k, value in highest.items() if (age := parse_age(k)) and value > 0}


def _sum_of_shares(table: Table, within: float, fewest: int) -> int:
    """Return 100 or 1 if every place and year sums to that over `fewest` labels or more, else 0."""
    varying, sex = table.varying(table.dimensions, beside=[]), table.roles.get("sex")
    for name in [name for name in varying if len(table.labels(name)) >= fewest]:
        for summed in ([name], [name, sex]):
            keys = [table.frame[other] for other in varying if other not in summed]
            sums = table.frame["value"].groupby(keys or 0 * table.frame["row"]).sum()
            if found := [whole for whole in (100, 1) if (abs(sums / whole - 1) < within).all()]:
                return found[0]
    return 0
