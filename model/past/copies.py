"""The first people of a run, put together from copies of one grown population."""

import json
import math
from collections import OrderedDict
from typing import Any, NamedTuple

import numpy as np

from ...agents.population import Population
from ...agents.residents import CHILDLESS_UNTIL, LINKS, Residents
from ...agents.state.events import Copies, PastEvents
from ...agents.state.people import MARRIED
from ...base.arrays import round_unbiased, stable_order
from ...base.units import NEVER, NONE, YEAR, Ints
from ...data.demography.countries import PERIOD
from ...synthesis.quick.pyramid import people_in_groups
from ..sources import Sources
from .growing import Past

_SHARE_GROWN, _FEWEST_GROWN, _MOST_GROWN = 1 / 10, 20_000, 250_000
_COLUMNS = (
    "sex",
    "born",
    "status",
    "status_since",
    "gone",
    "emigrated",
    "arrived",
    "children_known",
)
_KEPT = 3


class _Grown(NamedTuple):
    people: dict[str, Any]
    """The columns of Residents, the living first."""
    towns: Ints
    events: dict[str, Any]
    others: Residents
    """The few who make up numbers that do not divide among the copies. They come as immigrants."""


_latest: OrderedDict[str, _Grown] = OrderedDict()


def first_people(run: Sources, rng: np.random.Generator) -> tuple[Residents, PastEvents]:
    """Runs with the same `start_seed`, inputs and family settings grow their past once."""
    seed, settings = int(rng.integers(2**63)), run.settings
    key = json.dumps([settings.of_the_past(), run.inputs])
    grown = _latest.pop(key, None) or _grow(run, seed)
    if settings.start_seed is not None:
        _latest[key] = grown
        for stale in list(_latest)[:-_KEPT]:
            _latest.pop(stale, None)
    events = PastEvents()
    events.restore(grown.events)
    return _put_together(grown, events.copies), events


def copies_for(run: Sources) -> int:
    size = run.settings.initial_population
    usual = min(max(math.ceil(size * _SHARE_GROWN), _FEWEST_GROWN), _MOST_GROWN)
    return max(math.ceil(size / (run.settings.history_population or usual)), 1)


def _grow(run: Sources, seed: int) -> _Grown:
    past, count, date = Past(run, seed), copies_for(run), run.settings.start * YEAR
    rng, pyramid = past.streams["(start)"], past.course.last
    counts = round_unbiased(pyramid / pyramid.sum() * run.settings.initial_population, rng)
    population = past.grow(counts // count)
    sex, born = people_in_groups(counts % count, PERIOD * YEAR, date, date, rng)
    others = run.families(run.settings.start, run.town_map.shares, rng).of_newcomers(
        sex, born, date
    )
    others.children_known = born > date - CHILDLESS_UNTIL * YEAR
    return _renumbered(population, count, others)


def _renumbered(population: Population, count: int, others: Residents) -> _Grown:
    """The living come first, oldest first, and households that have ended are dropped."""
    people, homes = population.people, population.households.current()
    order = stable_order(np.where(people.alive, people.born, NEVER))
    ids, households = np.full(people.rows + 1, NONE), np.full(population.households.rows + 1, NONE)
    ids[order], households[homes] = np.arange(people.rows), np.arange(len(homes))
    columns = {name: people[name][order] for name in _COLUMNS}
    columns |= {name: ids[people[name][order]] for name in LINKS}
    columns["household"] = households[people.household[order]]

    log, events = population.events, PastEvents()
    kept = {name: log[name] for name in ("kind", "date", "town")}
    events.append(log.rows, **kept, person=ids[log.person], other=ids[log.other])
    events.totals = log.totals
    events.copies = Copies(count, population.size, people.rows - population.size, len(others.sex))
    return _Grown(columns, population.households.town[homes], events.state(), others)


def _put_together(grown: _Grown, copies: Copies) -> Residents:
    others, living, homes = grown.others, copies.count * copies.living, len(grown.towns)
    usual = {"gone": NEVER, "status": (others.partner != NONE) * MARRIED}

    def joined(name: str) -> Any:
        values, theirs = grown.people[name], getattr(others, name)
        if name in (*LINKS, "household"):
            numbering = Copies(copies.count, homes) if name == "household" else copies
            each = numbering.ids(values).ravel()
            theirs = np.where(theirs == NONE, NONE, theirs + numbering.count * numbering.living)
        else:
            each = values.repeat(copies.count)
            theirs = np.broadcast_to(
                usual.get(name, 0) if theirs is None else theirs, copies.others
            )
        return np.concatenate([each[:living], theirs.astype(each.dtype), each[living:]])

    towns = np.append(grown.towns.repeat(copies.count), others.towns)
    return Residents(towns=towns, **{name: joined(name) for name in grown.people})
