"""Mesa's agent interface over the columns.

`steps.py` takes each step whole, under Mesa 3.3 and 3.5 alike, and `saving.py` saves Mesa's state.
"""

import secrets
from collections.abc import Iterator
from functools import cached_property
from numbers import Integral
from typing import Any

import mesa
import numpy as np

from ...agents.handles import Handle, Handles
from ...agents.handles.agent_sets import Agents, Family
from ...agents.household import Household
from ...agents.person import Person, expose_columns
from ...agents.population import Population
from ...agents.state.households import COMMUNAL, is_communal
from ...base.errors import InputError
from ...space.grid import TownGrid
from ...space.towns import CELLS
from .saving import SavedModel


def seed_from(rng: Any, seed: int | None, scenario: Any, default: int | None = None) -> int:
    """The run's seed as a plain integer, which both Mesa versions accept and run.json can hold."""
    if scenario is not None:  # Mesa 3.5's SolaraViz passes one.
        if not hasattr(scenario, "rng"):
            raise InputError("Pass settings to TownModel by name, not as a scenario.")
        rng = scenario.rng if rng is None else rng
    if rng is None:
        return next(each for each in (seed, default, secrets.randbits(32)) if each is not None)
    if seed is not None and seed != rng:
        raise InputError(f"rng={rng!r} and seed={seed!r} mean the same thing. Give only one.")
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng cannot be {rng!r}: give a whole number, 0 or more.") from None
    return int(rng) if isinstance(rng, Integral) else int(generator.integers(2**63))


class ColumnModel(SavedModel):
    """A Mesa model whose agents are made when first asked for, and kept in step from then on."""

    def __init__(self, population: Population, seed: int, person_class: type[Person]) -> None:
        super().__init__(rng=seed)
        if not (isinstance(person_class, type) and issubclass(person_class, Person)):
            raise InputError(f"person_class must be a subclass of Person, not {person_class!r}.")
        self.population = population
        population.watchers.append(self._refresh_grid)
        self._persons = Handles(self, person_class, first=0, step=1)
        self._households = Handles(self, Household, first=-1, step=-1)
        self.handles = (self._persons, self._households)
        self._family, self._other_agents_made, self._actions = Family(), 0, []
        self._all_agents: Any = self._new_set()
        self._agents_by_type: Any = {kind: self._new_set() for kind in (person_class, Household)}

    def other_agents(self) -> list[Any]:
        """A user's agents that are neither people nor households."""
        kinds = [kind for kind in self._agents_by_type if not issubclass(kind, Handle)]
        return [agent for kind in kinds for agent in self._agents_by_type[kind]]

    def person(self, id: int) -> Person:
        """Get one person, without making an agent for everyone.

        Args:
            id: The id of anyone who has lived, dead or alive.

        Returns:
            The agent. The same id always gives the same one.
        """
        if not 0 <= id < self.population.people.rows or id % 1:
            raise InputError(f"Person {id} does not exist.")
        if self._persons.has_constructor:
            self._enrol()
        return self._persons[int(id)]

    def in_random_order(self, rng: np.random.Generator) -> Iterator[Person]:
        """Everyone living now, but not those who have gone by their turn."""
        if self._persons.has_constructor:
            self._enrol()
        population, events = self.population, self.population.events
        persons, events_before = self._persons.held(population.living()), events.rows
        rng.shuffle(persons)
        return (person for person in persons if events.rows == events_before or person.alive)

    def household(self, id: int) -> Household:
        """Get one household.

        Args:
            id: The id of any household, even one that has ended.

        Returns:
            The agent.
        """
        if not 0 <= id < self.population.households.rows or id % 1:
            raise InputError(f"Household {id} does not exist.")
        return self._households[int(id)]

    @cached_property
    def grid(self) -> TownGrid:
        """The towns, as a Mesa grid."""
        population = self.population
        grid = TownGrid(population.town_map, population.houses, self._agents_in, self.random)
        grid.refresh(self._communal_residents())
        return grid

    @property
    def agents(self) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        """The living people, then households, then your other agents."""
        self._enrol()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        """An AgentSet for each class. `Person` finds your `person_class` too."""
        self._enrol()
        return _ByType(super().agents_by_type)

    @property
    def agent_types(self) -> list[type]:
        return list(self.agents_by_type)

    def register_agent(self, agent: Any) -> None:
        if type(agent) not in self._agents_by_type:
            self._agents_by_type[type(agent)] = self._new_set()
        if isinstance(agent, Handle):
            unique_id = agent.unique_id
        else:  # A user's other agents are numbered clear of the people.
            self._other_agents_made += 1
            unique_id = 2**31 + self._other_agents_made
            getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would hold the model.
        super().register_agent(agent)
        agent.unique_id = unique_id  # pyright: ignore[reportAttributeAccessIssue]
        self._all_agents.is_out_of_rank = True  # The order must not depend on when it was read.

    def deregister_agent(self, agent: Any) -> None:
        super().deregister_agent(agent)
        self._family.drop(agent)

    def remove_all_agents(self) -> None:
        """Let everyone emigrate, and remove your other agents."""
        self.population.leave(self.population.living())
        super().remove_all_agents()

    def __getstate__(self) -> dict[str, Any]:
        """Mesa holds the actions of events weakly, so a copy must hold its own."""
        actions = [action for _, action in self.scheduled()]
        return vars(self) | {"_actions": actions, "_columns": self.population.user_columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        expose_columns(state.pop("_columns"))
        vars(self).update(state)

    def _new_set(self) -> Agents:
        return Agents((), self.random, self._family)

    def _refresh_grid(self) -> None:
        if "grid" in vars(self):
            self.grid.refresh(self._communal_residents())

    def _communal_residents(self) -> Any:
        """The residents of communal homes by town. The grid cannot count them from the houses."""
        table = self.population.households
        if not table.has_communal_places:
            return 0
        return np.bincount(table.town, table.size * (table.house == COMMUNAL), CELLS)

    def _agents_in(self, town: int) -> list[Any]:
        """The people and households of a town, for its cell of the grid."""
        self._enrol()
        households = self.population.households
        homes = np.flatnonzero((households.town == town) & (households.size > 0))
        members = np.sort(households.members(homes)[0])
        private = homes[~is_communal(households, homes)]
        return [*self._persons.of(members), *self._households.of(private)]

    def _enrol(self) -> None:
        """Register the people and households with Mesa, the first time that they are needed."""
        population = self.population
        if population.households.listener is None:
            self._households.enrol(population.households, population.households.current())
            self._persons.enrol(population.people, population.living())


class _ByType(dict[type, Any]):
    """Agent sets by class, in which the key Person also finds a user's subclass of it."""

    def __missing__(self, agent_type: type) -> Any:
        if agent_type is Person:
            return next(agents for kind, agents in self.items() if issubclass(kind, Person))
        raise KeyError(agent_type)
