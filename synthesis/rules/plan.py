"""The rules and tables as one task for each area. Every input error is raised here."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from ...base.errors import InputError, unknown
from ...base.units import AGES, SEXES, Floats
from ...data.reader import SourceLike, plain
from .ages import shares_within
from .framework import Framework, cell_names, framework_for
from .language.schema import Rules
from .rule_files import RulesLike, load_rules
from .tables import Axis, Census, age_groups, read_census

MOST_PERSONS = 5_000_000
"""The most persons that one area may have."""
_MOST_WEIGHTS = 200_000
_ONLY_AREA = "all"


@dataclass(frozen=True, eq=False)
class Task:
    """All that `build_area` needs. The counts are by agent type and by group type."""

    name: str
    seed: int
    rules: Rules
    agent_axes: tuple[Axis, ...]
    group_axes: tuple[Axis, ...]
    persons: Floats
    households: Floats
    age_shares: Floats
    population: int | None
    """The size to which both tables are scaled, if they are proportions."""

    @property
    def people(self) -> float:
        """The approximate number of persons that will be made."""
        return float(max(self.persons.sum(), self.households.sum()))


def plan_areas(
    rules: RulesLike,
    persons: SourceLike,
    households: SourceLike,
    ages: SourceLike | None = None,
    areas: Iterable[str] = (),
    seed: int = 1,
    population: int | None = None,
) -> list[Task]:
    """Read and check the rules and census tables, and plan the synthesis of each area.

    Args:
        rules: A `Rules`, the path of a TOML file, or a built-in name such as "melbourne".
        persons: A table of numbers of persons by sex, age group and the rules' characteristics,
            and optionally by area. Each table is a path or a DataFrame, as for `read_table`.
        households: A table of numbers of households by size and the rules' group characteristics.
        ages: A table of persons, or of shares, by single year of age. It shapes the exact ages
            within each age group.
        areas: The names of the areas to build. By default all are built.
        seed: A whole number, 0 or more. Each area's draws depend on it and on the area's name.
        population: A total number of persons. With it, the tables are taken as proportions
            (paragraph 3.28). It is shared among all the areas of the household table, so an area
            is the same whichever others are built.

    Returns:
        A list with one task for each area, to pass to `build_area`.
    """
    _check_whole("seed", seed, 0)
    if population is not None:
        _check_whole("population", population, 1)
    rules = load_rules(rules)
    agents = read_census("ages", persons, rules.characteristics)
    groups = read_census("sizes", households, rules.groups)
    years = None if ages is None else read_census("shares", ages, {})
    known = _area_names(agents, groups)
    names = _chosen([areas] if isinstance(areas, str) else list(areas), known)
    framework = framework_for(rules, agents.axes, groups.axes)
    _check_weights(framework, groups)
    sizes = _area_sizes(population, groups, framework) if population else {}

    tasks = []
    for name in names:
        counts = [table.counts[_key(table, name, known)].ravel() for table in (agents, groups)]
        size = sizes.get(_key(groups, name, known))
        by_age = years and _by_single_year(years, years.counts[_key(years, name, known)])
        shares = shares_within(framework.age_groups, by_age)
        axes = agents.axes, groups.axes
        tasks.append(Task(name, int(seed), rules, *axes, counts[0], counts[1], shares, size))
        _check_counts(tasks[-1], framework, agents, groups)
    return tasks


def _check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) < 2**63:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")


def _area_names(*tables: Census) -> list[str]:
    names: dict[str, str] = {}
    for table in tables:
        own: dict[str, str] = {}
        for name in filter(None, table.counts):
            if own.setdefault(plain(name), name) != name:
                cause = f"{own[plain(name)]!r} and {name!r} look like one area. Spell them alike."
                raise table.source.error(cause)
            names.setdefault(plain(name), name)
    return list(names.values()) or [_ONLY_AREA]


def _chosen(wanted: list[str], known: list[str]) -> list[str]:
    by_plain_name = {plain(name): name for name in known}
    for name in wanted:
        if plain(name) not in by_plain_name:
            hint = f"The tables have {len(known)}, such as {', '.join(known[:5])}."
            raise unknown("area", name, known, hint if len(known) > 20 else "")
    return list(dict.fromkeys(by_plain_name[plain(name)] for name in wanted)) or known


def _key(table: Census, name: str, known: list[str]) -> str | None:
    """Find a table's own spelling of an area's name, or None if it has no areas."""
    if name in table.counts:
        return name
    if None in table.counts:
        # Shares of ages can serve every area, but counts cannot.
        if len(known) == 1 or table.is_shares:
            return None
        raise table.source.error(
            f"it has no area column, but the other table has {len(known)} areas, such as "
            f"{name!r}. Add the column."
        )
    for own in table.counts:
        if own is not None and plain(own) == plain(name):
            return own
    hint = "Another table has it. Spell it alike, add its rows, or name the areas to build."
    raise table.source.unknown("area", name, filter(None, table.counts), hint)


def _area_sizes(population: int, groups: Census, framework: Framework) -> dict[str | None, int]:
    """Share the `population` among the areas, in proportion to those in possible households."""
    sizes = framework.sizes * framework.possible_groups
    running = np.cumsum([counts.ravel() @ sizes for counts in groups.counts.values()])
    if not running[-1]:
        raise groups.source.error("it has no possible household to scale. Check its counts.")
    shares = np.diff(np.round(running / running[-1] * population), prepend=0)
    return dict(zip(groups.counts, map(int, shares), strict=True))


def _by_single_year(years: Census, counts: Floats) -> Floats:
    groups = age_groups(years.axes[-1])
    by_age = np.zeros((len(SEXES), AGES))
    for (first, last), count in zip(groups, np.atleast_2d(counts).T, strict=True):
        by_age[:, first : last + 1] = count[:, None]
    return by_age * shares_within(groups)


def _check_weights(framework: Framework, groups: Census) -> None:
    roles, profiles = len(framework.rules.roles), len(framework.profiles)
    if (count := framework.possible_groups.sum() * roles * profiles) > _MOST_WEIGHTS:
        raise groups.source.error(
            f"group types × roles × agent types apart from age come to {count:,}, and the limit "
            f"is {_MOST_WEIGHTS:,}. Merge categories or roles."
        )


def _check_counts(task: Task, framework: Framework, agents: Census, groups: Census) -> None:
    housed = task.households @ framework.sizes
    if task.population is None and (is_part := task.households % 1 > 0).any():
        cell = int(is_part.argmax())
        raise groups.source.error(
            f"{task.name}, {cell_names(task.group_axes)[cell]} has {task.households[cell]:g} "
            "households. Round the counts, or give a population to use them as proportions."
        )
    size = max(housed, task.persons.sum()) if task.population is None else task.population
    if size > MOST_PERSONS:
        table = agents if task.population is None and size > housed else groups
        raise table.source.error(
            f"{task.name} would have {size:,.0f} persons, and the limit for an area is "
            f"{MOST_PERSONS:,}. Divide it, or give a smaller population."
        )
