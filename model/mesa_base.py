"""Mesa's agent interface over the columns, and the differences between Mesa 3.3 and 3.5."""

import secrets
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cached_property
from numbers import Integral
from typing import Any

import mesa
import numpy as np

from ..agents.handles import Handle, Handles
from ..agents.handles.agent_sets import Agents, Family
from ..agents.household import Household
from ..agents.person import Person, expose_columns
from ..agents.population import Population
from ..agents.state.households import COMMUNAL, is_communal
from ..base.errors import InputError
from ..base.interrupts import interrupts_deferred
from ..space.grid import TownGrid
from ..space.towns import CELLS

_STEPS_ARE_EVENTS = hasattr(mesa.Model, "_advance_time")  # From Mesa 3.5.
_YEARS = (1000, 5000)  # A time between these looks like a calendar year.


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


def _action_of(recurring: Any) -> Any:
    """A recurring event's function. Mesa 3.5.0 holds it, and later versions hold it weakly."""
    return (
        recurring.function() if isinstance(recurring.function, weakref.ref) else recurring.function
    )


class ColumnModel(mesa.Model):
    """A Mesa model whose agents are made when first asked for, and kept in step from then on."""

    datacollector: mesa.DataCollector
    collector: mesa.DataCollector
    """The run's own rows. It is `datacollector` too, unless a subclass replaces that."""

    def __init__(self, population: Population, seed: int, person_class: type[Person]) -> None:
        super().__init__(rng=seed)
        if not (isinstance(person_class, type) and issubclass(person_class, Person)):
            raise InputError(f"person_class must be a subclass of Person, not {person_class!r}.")
        self.population = population
        population.watchers.append(self._refresh_grid)
        self._persons = Handles(self, person_class, first=0, step=1)
        self._households = Handles(self, Household, first=-1, step=-1)
        self.handles = (self._persons, self._households)
        self._family, self._other_agents_made = Family(), 0
        self._all_agents: Any = self._new_set()
        self._agents_by_type: Any = {kind: self._new_set() for kind in (person_class, Household)}
        self._failure, self._actions = "", []

    def check_whole(self) -> None:
        """Refuse to go on after a step that was left half done."""
        if self._failure:
            raise InputError(
                f"{self._failure}, so that step is half done. The run can be looked at, but cannot "
                "go on or be saved. Start again, or from an earlier branch or checkpoint."
            )

    def _before_step(self) -> None:
        """Make the checks that precede a step. A refusal here leaves the run as it was."""
        self.check_whole()

    def _after_step(self) -> None:
        """Called once the step is over, including a subclass's own `step`."""

    @contextmanager
    def all_or_nothing(self, what: str) -> Iterator[None]:
        """After an error in the block, the run refuses to go on."""
        try:
            yield
        except BaseException as error:
            self._failure = f"{what} stopped at {error!r}"
            raise

    @contextmanager
    def _whole_step(self) -> Iterator[None]:
        """Surround one step with its checks, and hold back Ctrl-C until it is over."""
        self._before_step()
        number = self.steps + 1
        with interrupts_deferred(), self.all_or_nothing(f"Step {number}"):
            yield
            if self.steps == number:
                self._after_step()

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        """Mesa calls this for `step`, around a subclass's own."""
        if _STEPS_ARE_EVENTS:
            return super()._wrapped_step(*args, **kwargs)
        with self._whole_step():
            return super()._wrapped_step(*args, **kwargs)

    def _advance_time(self: Any, until: float) -> None:
        """In Mesa 3.5, `step`, `run_for` and `run_until` all come here."""
        for recurring in self._recurring_events():
            if (event := recurring._current_event) and event not in self._event_list:
                # This is a copy made while that event ran, before it was scheduled again.
                recurring._schedule_next(event.time + recurring._get_interval())
        while self.time < until:
            with self._whole_step():
                mesa.Model._advance_time(self, min(self.time // 1 + 1, until))  # pyright: ignore

    if _STEPS_ARE_EVENTS:

        def run_until(self: Any, end_time: float) -> None:
            """Take steps until there have been `end_time` in all: Mesa's time counts steps."""
            if end_time > self.clock.steps and _YEARS[0] <= end_time <= _YEARS[1]:
                raise InputError(
                    f"run_until({end_time:g}) would run to step {end_time:,g}, because Mesa's time "
                    f"counts steps, and this run ends at step {self.clock.steps:,}. To stop in a "
                    f"year, use `while model.year < {end_time:g}: model.step()`, or set end and "
                    "call run_model()."
                )
            super().run_until(end_time)  # pyright: ignore

    def _recurring_events(self: Any) -> list[Any]:
        """Mesa's generators of events. Mesa 3.5.0 does not list the one that takes the steps."""
        return list(dict.fromkeys([self._default_schedule, *self._event_generators]))

    def scheduled(self) -> list[tuple[float, Callable[..., Any]]]:
        """The time and action of each event that a user has scheduled, in Mesa 3.5."""
        found = []
        for event in sorted(self._event_list._events) if _STEPS_ARE_EVENTS else ():  # pyright: ignore
            action = event.fn and event.fn()
            if (recurring := getattr(action, "__self__", None)) in self._recurring_events():
                action = _action_of(recurring)
            if action and action != _action_of(vars(self)["_default_schedule"]):
                found.append((event.time, action))
        return found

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

    def mesa_state(self) -> dict[str, Any]:
        """The step count, Mesa's own generators and the collector's history."""
        collector = self.collector
        by_type = collector._agenttype_records
        return {
            "steps": self.steps,
            "rng": self.rng.bit_generator.state,
            "random": self.random.getstate(),
            "model_vars": collector.model_vars,
            "tables": collector.tables,
            "agent_columns": list(collector.agent_reporters),
            "agent_records": list(collector._agent_records.items()),
            "agenttype_records": [
                (step, {kind.__name__: rows for kind, rows in by_type[step].items()})
                for step in by_type
            ],
        }

    def restore_mesa(self, state: dict[str, Any], same_seed: bool) -> None:
        """Restore what `mesa_state` saved. The generators are restored only for the same seed."""
        # Mesa 3.5 schedules steps as events, so its clock can only be advanced by stepping.
        step, self._user_step = self._user_step, lambda: None
        for _ in range(state["steps"]):
            self._count_a_step()
        self._user_step = step
        if same_seed:
            self.restore_generators(state)
        self._restore_collector(state)

    def restore_generators(self, state: dict[str, Any]) -> None:
        self.rng.bit_generator.state = state["rng"]
        version, words, spare = state["random"]
        self.random.setstate((version, tuple(words), spare))

    def _count_a_step(self: Any) -> None:
        if _STEPS_ARE_EVENTS:
            mesa.Model._advance_time(self, self.time + 1)  # pyright: ignore
        else:
            self.steps += 1

    def _restore_collector(self, state: dict[str, Any]) -> None:
        """Give the collector its saved rows. A new reporter has None in those."""
        collector, rows = self.collector, len(state["model_vars"]["year"])
        for name in state["model_vars"]:
            if name not in collector.model_reporters:  # Keep its history without its code.
                collector.model_reporters[name] = _nothing
        for name in collector.model_reporters:
            collector.model_vars[name] = list(state["model_vars"].get(name, [None] * rows))
        collector.tables = deepcopy(state.get("tables", {}))
        if hasattr(collector, "_collection_steps"):
            vars(collector)["_collection_steps"] = [float(step) for step in range(rows)]
        if list(collector.agent_reporters) in ([], state["agent_columns"]):
            for name in state["agent_columns"]:
                collector.agent_reporters.setdefault(name, _nothing)
            collector._agent_records = {s: list(map(tuple, r)) for s, r in state["agent_records"]}
        kinds = {kind.__name__: kind for kind in collector.agenttype_reporters}
        collector._agenttype_records = {
            step: {kinds[name]: list(map(tuple, by_name[name])) for name in kinds.keys() & by_name}
            for step, by_name in state["agenttype_records"]
        }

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
        members, private = (
            np.sort(households.members(homes)[0]),
            homes[~is_communal(households, homes)],
        )
        return [*self._persons.of(members), *self._households.of(private)]

    def _enrol(self) -> None:
        """Register the people and households with Mesa, the first time that they are needed."""
        population = self.population
        if population.households.listener is None:
            self._households.enrol(population.households, population.households.current())
            self._persons.enrol(population.people, population.living())


def _nothing(_: object) -> None:
    return None


class _ByType(dict[type, Any]):
    """Agent sets by class, in which the key Person also finds a user's subclass of it."""

    def __missing__(self, agent_type: type) -> Any:
        if agent_type is Person:
            return next(agents for kind, agents in self.items() if issubclass(kind, Person))
        raise KeyError(agent_type)
