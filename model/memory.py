"""The checks that refuse a run that would outgrow memory, if possible before it starts."""

import os
import sys
from collections.abc import Iterator

import numpy as np
import psutil

from ..agents.population import Population
from ..base.errors import InputError
from ..base.machine import container_limits
from ..base.units import AGES, FEMALE, SEXES, YEAR, Floats
from ..data.demography.countries import PERIOD
from .clock import Clock
from .past.copies import copies_for
from .past.growing import Past
from .settings import Settings
from .sources import Sources

# These were measured, and have room to spare: see docs/performance.md.
_BYTES_PER_PERSON_EVER, _BYTES_PER_LIVING_PERSON = 150, 115
_BYTES_PER_PERSON_GONE = 75  # Those who went before the start have no events in the run.
_BYTES_TO_GROUP_A_PERSON = 40
_BYTES_OF_IMPORTS = 10**8
_MOST_GONE_IN_A_YEAR = 5  # For each person at the start: more than any past that is accepted.
_MOST_ROWS = 250_000_000  # Ids of people and of households are 32-bit.
_USUAL_SHARES = {
    "birth": {
        "status": {"married": 0.8, "never married": 0.15, "divorced": 0.05},
        "parity": {"0": 0.4, "1": 0.35, "2": 0.15, "3": 0.1},
    },
    "death": {"status": {"married": 0.4, "widowed": 0.4, "never married": 0.1, "divorced": 0.1}},
}
"""These assumed shares say roughly who has each event."""


def check_memory(
    sources: Sources, clock: Clock, size: int, date: int | None, rows: int | None = None
) -> None:
    """Refuse a run that would outgrow memory by its end.

    It has `size` people at the start, or at a later `date`, by when `rows` people have lived.
    """
    settings = sources.settings
    limit = settings.memory_limit * 1e9 if settings.memory_limit else machine_memory()
    jobs = 1 if settings.memory_limit else int(os.environ.get("KINTOWN_JOBS", 1))
    years = range(date // YEAR if date else clock.start, clock.end)
    ever, peak = expected_growth(sources, years, size)

    def needs(gone: float, growing: float = 0) -> tuple[float, float]:
        """The bytes and the rows, for each person now."""
        running = ever * _BYTES_PER_PERSON_EVER + peak * _BYTES_PER_LIVING_PERSON
        running += gone * _BYTES_PER_PERSON_GONE + (ever + gone) * _bytes_to_group(settings)
        starting = (1 + gone) * _BYTES_PER_PERSON_EVER + growing if growing else 0
        return max(running, starting), ever + gone

    each, rows_each = needs((rows - size) / size if rows and size else 0)
    if date is None and settings.history and size:
        # Projecting the past takes time, so it is skipped where even the worst past would fit.
        at_worst = _MOST_GONE_IN_A_YEAR * (settings.history + 10)
        if (each + at_worst * 2 * _BYTES_PER_PERSON_EVER) * size * jobs > limit:
            each, rows_each = needs(*_expected_past(sources))
    fitting = int(min(limit / each, _MOST_ROWS / rows_each))
    if size > fitting:
        fitting = int(str(fitting)[:2].ljust(len(str(fitting)), "0"))
        has_a_long_past = date is None and rows_each > 3 * ever
        raise InputError(
            f"This run would grow about {peak:,.3g}-fold and need about "
            f"{each * size / 1e9:,.3g} GB, with {limit / 1e9:.3g} GB "
            f"available. Set initial_population (--population) to {fitting} or fewer, "
            f"or {'set a shorter history' if has_a_long_past else 'end earlier'}."
        )
    if jobs > 1 and each * size * jobs > _shared_memory():
        # A Runner answers this by trying again with fewer jobs.
        raise MemoryError(f"There is no room for {jobs} runs of this size at once.")


def check_room(settings: Settings, population: Population, arriving: int = 0) -> None:
    """Refuse what no plan can foresee: too many people or columns that a script adds."""
    people, own = population.people, population.user_columns
    rows, living = people.rows + arriving, population.size + arriving
    own_bytes = sum(people[name].itemsize for name in own)
    needed = rows * (_BYTES_PER_PERSON_GONE + own_bytes + _bytes_to_group(settings))
    needed += living * (_BYTES_PER_LIVING_PERSON + 2 * own_bytes)  # `previously` keeps a copy.
    if not settings.memory_limit and needed < _BYTES_OF_IMPORTS:
        return  # Any machine that runs Kintown has so much, and to ask it takes time.
    limit = settings.memory_limit * 1e9 if settings.memory_limit else _shared_memory()
    if needed > limit or rows > _MOST_ROWS:
        raise InputError(
            f"With {living:,} people and their columns, this run would need over "
            f"{needed / 1e9:,.3g} GB, with {limit / 1e9:.3g} GB available. Raise memory_limit, "
            "or use fewer people."
        )


def _bytes_to_group(settings: Settings) -> int:
    has_groups = settings.group_by or settings.every_risk() or settings.alike_in
    return _BYTES_TO_GROUP_A_PERSON if has_groups else 0


def _expected_past(sources: Sources) -> tuple[float, float]:
    """For each person at the start: how many died or left before, and the bytes to grow them."""
    past = Past(sources, seed=0)
    course, first = past.course, past.clock.start  # The course may begin earlier.
    born = sum(people[:, 0].sum() for year, people in course.survivors.items() if year > first)
    came = sum(net.clip(0).sum() for year, net in course.migrants.items() if year > first)
    ever = (course.first.sum() + born + came) / course.last.sum()
    peak = max(people.sum() for people in course.survivors.values()) / course.last.sum()
    growing = ever * _BYTES_PER_PERSON_EVER + peak * _BYTES_PER_LIVING_PERSON
    return max(float(ever) - 1, 0), float(growing) / copies_for(sources)


def _usual_risk(sources: Sources, event: str) -> Floats:
    """An event's mean relative risk, by sex. Functions and users' columns count as 1."""
    settings, by_sex = sources.settings, np.ones(2)
    if event in settings.without:
        return 0 * by_sex
    risk = settings.relative_risks.get(event, {})
    if event in settings.aligned or isinstance(risk, str):
        return by_sex
    towns = {str(town): share for town, share in enumerate(sources.town_map.shares)}
    for column, shares in (_USUAL_SHARES[event] | {"town": towns}).items():
        by_sex *= 1 + sum(shares.get(k, 0) * (r - 1) for k, r in risk.get(column, {}).items())
    return by_sex * [risk.get("sex", {}).get(sex, 1) for sex in SEXES]


def expected_growth(sources: Sources, years: range, size: int) -> tuple[float, float]:
    """For each person at the start: how many will ever live, and the most alive at once.

    A rough yearly projection, which takes every woman to be at risk of a birth.
    """
    rates, settings = sources.rates, sources.settings
    people = np.tile(np.exp(-((np.arange(AGES) / 25) ** 2) / 2), (2, 1))
    if (pyramid := sources.pyramid) is not None:
        groups = pyramid.repeat(PERIOD, axis=1)
        people = np.pad(groups, ((0, 0), (0, AGES - groups.shape[1])))
    people *= max(size, 1) * sources.scale / people.sum()
    ever = peak = first = people.sum()
    birth_risk, death_risk = _usual_risk(sources, "birth")[FEMALE], _usual_risk(sources, "death")
    for year in years:
        by_age = rates.fertility.chances(year, settings.scale("fertility", year * YEAR))[FEMALE]
        births = people[FEMALE] @ by_age * birth_risk
        dying = rates.mortality.chances(year, settings.scale("mortality", year * YEAR))
        people *= (1 - dying) ** death_risk[:, None]
        people = np.column_stack([np.full(2, births / 2), people[:, :-1]])
        ever += births
        if rates.migration and "migration" not in settings.without:
            counts, end = rates.migration.period(year * YEAR)
            width = rates.migration.period_years
            by_age = counts.repeat(width, axis=1)[:, end // YEAR - year - 1 :][:, :AGES]
            migrants = by_age * settings.scale("migration", year * YEAR) / width**2
            people[:, : migrants.shape[1]] += migrants
            people = people.clip(0)
            ever += migrants.clip(0).sum()
        peak = max(peak, people.sum())
        if ever > first * _MOST_ROWS:
            break
    return float(ever / first), float(peak / first)


def machine_memory() -> float:
    """The bytes that this process may use."""
    return min([_shared_memory(), *_left_under_ulimits()])


def _shared_memory() -> float:
    limits = container_limits("memory", ["memory.limit_in_bytes"], ["memory.max"])
    return min([psutil.virtual_memory().total, *(limit for (limit,) in limits)])


def _left_under_ulimits() -> Iterator[float]:
    """The bytes left under each ulimit. A column reserves up to twice what it uses, hence half."""
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield max(limit - taken, 0) / 2
