"""The event loop. It meets the candidates in order of date, with the state as it then is.

1. Thinning keeps a candidate with probability hazard / ceiling, at the person's exact age.
2. Where the process has weights or is aligned, the event is reallocated within its stratum.
3. An unaligned relative risk r keeps it with probability r / R, where R times as many were drawn.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...agents.state.people import cell_of
from ...agents.state.prefetching import fetch_all, fetch_person
from ...agents.state.roster import GONE, PARTNERED, key_of
from ...agents.state.tables import has_room
from ...base.kernels import Kernel
from ...base.kernels.code import with_rules
from ...base.kernels.references import by_reference, prefetch
from ...base.units import AGES, NONE, YEAR, Column, Floats, Id, Ints
from .channels import CANDIDATE, CELLS_OF_AGE, DECIDED, Channels
from .context import BIRTHS, Now, comes_up, with_chance
from .declarations import DECLARED, by_number
from .risks import VALUES, multiple

_AHEAD, _MOST_SKIPPED = 128, 32
_ANY_RISK, _USUAL_HISTORY = -1.0, -2.0
_SIMILAR = 1.1

# `kernels` gives these their values: each calls the rule of that name of a numbered declaration.
at_risk: Any = None
weight: Any = None
happen: Any = None


def kernels() -> tuple[Callable[..., int], Callable[..., Floats]]:
    """`run_queue` and `ask`, for all the processes that have been declared."""
    return _kernels(tuple(DECLARED.values()))


@cache
def _kernels(_: Any) -> Any:
    rules = {rule: by_number(rule) for rule in ("at_risk", "weight", "happen")}
    return tuple(map(Kernel, with_rules([run_queue, ask], rules)))


def run_queue(
    dates: Column, channels: Column, cells: Column, ids: Column, all_channels: Channels, state: Now
) -> int:
    """Carry out those of the candidates that happen.

    Returns:
        How many candidates it dealt with. That is all of them, unless the tables ran out of spare
        rows.
    """
    now, table = by_reference(state), by_reference(all_channels)
    likely = np.empty(_AHEAD, np.intp)
    for at in range(len(dates)):
        if at % _AHEAD == 0:
            _look_ahead(now, table, channels[at : at + _AHEAD], ids[at : at + _AHEAD], likely)
        if not _is_in_position(now, table, channels[at], ids[at]):
            continue
        person = _struck(now, table, channels[at], cells[at], ids[at], dates[at])
        if person != NONE:
            fetch_all(now.tables, person)
            # A design may count births to immigrants whom it lets in only as the step ends.
            happen(
                table.number[channels[at]], now, person, max(dates[at], now.people.arrived[person])
            )
            if not has_room(now.tables, 1):
                return at + 1
    return len(dates)


def ask(ids: Ints, number: int, for_weights: bool, date: int, state: Now) -> Floats:
    """A declaration's `at_risk` or `weight` for many people."""
    now, answers = by_reference(state), np.empty(len(ids))
    for at, person in enumerate(ids):
        answers[at] = (
            weight(number, now, person, date) if for_weights else at_risk(number, now, person, date)
        )
    return answers


def _look_ahead(now: Now, table: Channels, channels: Column, ids: Column, likely: Ints) -> None:
    """Prefetch for these candidates. Waits for memory overlap only in loops as short as these."""
    people, count = now.people, 0
    for at, person in enumerate(ids):
        likely[count] = person
        count += _is_in_position(now, table, channels[at], person)
    for person in likely[:count]:
        fetch_person(people, person)
        prefetch(person, (people.town, people.father))
    for person in likely[:count]:
        prefetch(people.household[person], (now.households.eldest,))
        prefetch(people.mother[person], (people.household,))
    for person in likely[:count]:
        prefetch(now.households.newest_member[people.household[person]], (people.born,))


def _is_in_position(now: Now, table: Channels, channel: int, person: Id) -> bool:
    return now.people.position_bit[person] & table.among[channel] != 0


def _struck(now: Now, table: Channels, channel: int, cell: int, person: Id, date: int) -> Id:
    """The person who has the event for which this one is a candidate, or NONE if nobody does."""
    mode = table.mode[channel]
    if mode == DECIDED:
        return person
    kept = at_risk(table.number[channel], now, person, date)
    if kept == 0:
        return NONE
    if mode == CANDIDATE:
        if not _is_exposed(now, person, date):
            return NONE
        ceiling = table.ceiling[channel * (CELLS_OF_AGE + 1) + cell]
        cell = _cell_on(now, person, date)
        at = channel * CELLS_OF_AGE + cell
        kept *= table.expected[at] * table.room[at] / ceiling
        region = _region(now, table, channel, person)
        if region != NONE:
            kept *= table.by_region[table.by_region_edges[channel] + region * CELLS_OF_AGE + cell]
    room, count, parity = table.room[channel * CELLS_OF_AGE + cell], table.count[channel], NONE
    if count == BIRTHS and len(table.by_parity):
        # A counted birth has its parity in place of a cell, and stays in the cohort drawn.
        parity = _parity(now, table, person) if mode == CANDIDATE else cell
        cell = _cell_on(now, person, date)
        kept *= table.by_parity[parity * AGES + cell] if mode == CANDIDATE else 1
    has_risks = table.highest_risk[channel] > 0 and not table.is_aligned[channel]
    if not (table.most_weight[channel] or table.is_aligned[channel]):
        kept *= min(_risk(now, table, channel, person) / room, 1) if has_risks else 1
        return person if _is_kept(now, count, kept) else NONE
    if not _is_kept(now, count, kept):
        return NONE
    if has_risks and count == BIRTHS:
        return _mother_under_risks(now, table, channel, cell, parity, person, date)
    person = _reallocated(now, table, channel, cell, parity, person, date, _ANY_RISK)
    if has_risks and person != NONE:
        return person if with_chance(now, _risk(now, table, channel, person) / room) else NONE
    return person


def _is_kept(now: Now, count: int, chance: float) -> bool:
    return with_chance(now, chance) if count < 0 else comes_up(now, count, chance)


def _is_exposed(now: Now, person: Id, date: int) -> bool:
    """Whether someone is at risk by this date. Other phases may have acted on later dates."""
    people = now.people
    since = max(people.born[person], people.arrived[person], people.status_since[person])
    return since <= date


def _cell_on(now: Now, person: Id, date: int) -> int:
    return cell_of(now.people.sex[person], (date - now.people.born[person]) // YEAR)


def _region(now: Now, table: Channels, channel: int, person: Id) -> int:
    """The person's region if the channel's rate goes by region, and otherwise NONE."""
    if table.by_region_edges[channel] == table.by_region_edges[channel + 1]:
        return NONE
    town = int(now.people.town[person])
    return NONE if town == NONE else now.region_of[town]


def _parity(now: Now, table: Channels, woman: Id) -> int:
    return min(int(now.people.parity[woman]), len(table.by_parity) // AGES - 1)


def _risk(now: Now, table: Channels, channel: int, person: Id) -> Any:
    risk = multiple(now, table.by_value, channel * VALUES, table.labels, person)
    at = table.by_person_edges[channel] + person
    return risk * table.by_person[at] if at < table.by_person_edges[channel + 1] else risk


def _reallocated(
    now: Now,
    table: Channels,
    channel: int,
    cell: int,
    parity: int,
    drawn: Id,
    date: int,
    among: float,
) -> Id:
    """Choose someone in the stratum of this cell, in proportion to weight, by rejection sampling.

    `among` is a relative risk that they must roughly share, or else _ANY_RISK or _USUAL_HISTORY. If
    as many proposals fail as there are people, all are weighed. If none has any weight, the person
    who was `drawn` keeps the event if they can have it.
    """
    sex, youngest = cell // AGES, cell % AGES
    oldest, groups = youngest, channel * AGES
    while youngest and table.age_groups[groups + youngest - 1] == table.age_groups[groups + oldest]:
        youngest -= 1
    while oldest < AGES - 1 and (
        table.age_groups[groups + oldest + 1] == table.age_groups[groups + youngest]
    ):
        oldest += 1
    first = _first_aged(now, sex, youngest, date)
    people = _first_aged(now, sex, oldest + 1, date) - first
    most = max(table.most_weight[channel], 1.0)
    most *= table.highest_risk[channel] if table.is_aligned[channel] else 1.0

    stratum = (youngest, oldest, parity, now.people.born[drawn] > now.roster_date, among)
    region = _region(now, table, channel, drawn)
    following = _proposals(now, first, people, region)
    for _ in range((people + 3) // 4):
        four, following = following, _proposals(now, first, people, region)
        for draw in four:  # A weight may depend on the partner.
            prefetch(now.people.partner[now.roster[first + int(draw)]], (now.people.born,))
        for draw in four:
            # The later digits of the draw that proposes someone decide whether they are accepted.
            person = int(now.roster[first + int(draw)])
            if (
                _region(now, table, channel, person) == region
                and (draw - int(draw)) * most < _weight(now, table, channel, person, date, among)
                and _belongs(now, table, channel, person, date, stratum)
            ):
                return person

    chosen, total = NONE, 0.0
    for place in range(first, first + people):
        person = int(now.roster[place])
        is_near = _region(now, table, channel, person) == region
        if is_near and _belongs(now, table, channel, person, date, stratum):
            own = _weight(now, table, channel, person, date, among)
            total += own
            chosen = person if own > 0 and with_chance(now, own / total) else chosen
    if chosen == NONE and _weight(now, table, channel, drawn, date, among) > 0:
        return drawn
    return chosen


def _proposals(now: Now, first: int, people: int, region: int) -> tuple[float, ...]:
    """Four are drawn before they are needed, so that their waits for memory overlap."""
    two = _proposal(now, first, people, region), _proposal(now, first, people, region)
    four = (*two, _proposal(now, first, people, region), _proposal(now, first, people, region))
    for draw in four:
        if people:
            prefetch(now.roster[first + int(draw)], (now.people.born, now.people.position_bit))
    return four


def _proposal(now: Now, first: int, people: int, region: int) -> float:
    """Draw a point among so many places of the roster, mostly skipping other regions."""
    point = now.rng.random() * people
    for _ in range(0 if region == NONE else min(people, _MOST_SKIPPED)):
        town = int(now.tables.singles.towns[first + int(point)])  # This is the quickest to reach.
        if town != GONE and now.region_of[town % PARTNERED] == region:
            break
        point = now.rng.random() * people
    return point


def _first_aged(now: Now, sex: int, age: int, date: int) -> int:
    """The place on the roster from which people have reached this age on this date."""
    if age == 0 or age == AGES:
        return now.age_edges[sex * AGES + age]
    first, end = now.age_edges[sex * AGES + age - 1], now.age_edges[sex * AGES + age]
    return first + int(np.searchsorted(now.roster_keys[first:end], key_of(sex, date - age * YEAR)))


def _belongs(now: Now, table: Channels, channel: int, person: Id, date: int, stratum: Any) -> bool:
    """Whether someone has the stratum's ages, its parity if any, and a risk near `among`."""
    youngest, oldest, parity, is_newborn, among = stratum
    if not youngest <= _cell_on(now, person, date) % AGES <= oldest:
        return False
    if table.mode[channel] == CANDIDATE and not _is_exposed(now, person, date):
        return False
    if (now.people.born[person] > now.roster_date) != is_newborn:
        return False  # The newborn have their turn after the others.
    if parity != NONE and _parity(now, table, person) != parity:
        return False
    return among < 0 or among / _SIMILAR <= _risk(now, table, channel, person) <= among * _SIMILAR


def _weight(now: Now, table: Channels, channel: int, person: Id, date: int, among: float) -> float:
    """Someone's weight within their stratum, including any aligned relative risk."""
    if not _is_in_position(now, table, channel, person):
        return 0.0
    share = at_risk(table.number[channel], now, person, date)
    if share == 0:
        return 0.0
    if table.is_aligned[channel]:
        share *= _risk(now, table, channel, person)
    swaps = among == _USUAL_HISTORY and table.usual_parity[person] != NONE
    if swaps:
        _swap_histories(now, table, person)
    share *= weight(table.number[channel], now, person, date)
    if swaps:
        _swap_histories(now, table, person)
    return share


def _mother_under_risks(
    now: Now, table: Channels, channel: int, cell: int, parity: int, drawn: Id, date: int
) -> Id:
    """Choose a mother, or NONE, so that a relative risk r gives r times a woman's usual births.

    Extra births lower a woman's weight, which would reallocate births to other women. So the risk
    that counts is that of a woman chosen by the weights as they would have been without any risk.
    """
    usual = _reallocated(now, table, channel, cell, parity, drawn, date, _USUAL_HISTORY)
    if usual == NONE:
        return NONE
    _keep_usual_history(now, table, usual)
    draw, risk = now.rng.random() * table.highest_risk[channel], _risk(now, table, channel, usual)
    has_usual_history = table.usual_last_birth[usual] == now.people.youngest_born[usual]
    if draw < 1:
        table.usual_parity[usual] += 1
        table.usual_last_birth[usual] = date
    if draw >= risk:
        return NONE
    if has_usual_history:
        return usual
    mother = _reallocated(now, table, channel, cell, parity, usual, date, risk)
    _keep_usual_history(now, table, mother)
    return mother


def _keep_usual_history(now: Now, table: Channels, woman: Id) -> None:
    """Record a woman's births so far, before the real and the usual history can differ."""
    if woman != NONE and table.usual_parity[woman] == NONE:
        table.usual_parity[woman] = now.people.parity[woman]
        table.usual_last_birth[woman] = now.people.youngest_born[woman]


def _swap_histories(now: Now, table: Channels, woman: Id) -> None:
    parity, last_birth = now.people.parity, now.people.youngest_born
    parity[woman], table.usual_parity[woman] = table.usual_parity[woman], parity[woman]
    last_birth[woman], table.usual_last_birth[woman] = (
        table.usual_last_birth[woman],
        last_birth[woman],
    )
