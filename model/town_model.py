"""The model."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..agents.features import Feature, Moment
from ..agents.kinship import kinship_graph
from ..agents.person import Person
from ..agents.population import Population
from ..data.archives import is_plain
from ..data.countries import PERIOD
from ..data.errors import InputError
from ..data.rates import Rates
from ..data.units import NONE, YEAR, Floats, Ints
from . import frames
from .belongings import Belongings
from .checkpoints import Checkpoint
from .copies import copy_of, separate_copy
from .indicators import Spread, measure
from .kin_measures import KinMeasures
from .mesa_base import ColumnModel, seed_from
from .notes import Note, design_notes
from .plan import Plan
from .processes import Process
from .reporters import make_collector
from .selection import SELECTIONS
from .settings import Settings
from .streams import Streams
from .subclasses import Call, remembering_calls, undo_constructor

_REPORTERS = ("model_reporters", "agent_reporters", "agenttype_reporters")


class TownModel(ColumnModel):
    """People and households in a grid of towns. Keyword arguments are `Settings`.

    `processes` are the user's own, and `person_class` is a subclass of Person with the user's
    methods. The reporters are added to the DataCollector, which records the start and every step.
    With a `checkpoint`, the run goes on from there, and settings override the saved ones.
    `leave_behind` lets it go on without what the checkpoint could not hold.
    """

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        built_in = set(inspect.signature(TownModel.__init__).parameters)
        cls.__init__ = remembering_calls(cls, cls.__init__, built_in)

    def __init__(
        self,
        *,
        rng: Any = None,
        checkpoint: str | Path | Checkpoint | None = None,
        processes: Process | Sequence[Process] = (),
        person_class: type[Person] = Person,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        agenttype_reporters: Mapping[type, Mapping[str, Any]] | None = None,
        leave_behind: bool = False,
        **kwargs: Any,
    ) -> None:
        of_a_subclass = set(vars(self))
        self._call: Call = vars(self).get("_call") or Call(
            {"processes", "person_class", *_REPORTERS}
        )
        scenario, kwargs = kwargs.pop("scenario", None), self._call.overrides(kwargs)
        given = Settings.of(kwargs)
        self.own_processes = _as_list(processes)
        saved = Checkpoint.read(checkpoint) if isinstance(checkpoint, str | Path) else checkpoint
        seed = seed_from(rng, given.seed, scenario, saved and saved.state["settings"]["seed"])
        self._follow(Plan.of({**kwargs, "seed": seed}, saved, self.own_processes))
        self._reporters: dict[str, Any] = {
            "model_reporters": model_reporters or {},
            "agent_reporters": agent_reporters or {},
            "agenttype_reporters": agenttype_reporters or {},
        }
        self.collector = make_collector(self.settings.indicators, **self._reporters)
        self.datacollector = self.collector

        self.streams = Streams(seed)
        start = self.settings.start * YEAR
        super().__init__(
            Population(self.sources.town_map, start, self.streams["(housing)"]), seed, person_class
        )
        self.newborns: Ints = np.empty(0, np.intp)
        """Those born in the latest round of births."""
        self.unfound_emigrants = 0
        """How many more should have left than there were people of the right age and sex."""
        self.totals_at_last_row: dict[str, int] = {}
        self.latest_indicators: dict[str, float] = {}
        self.past_notes: list[Note] = saved.notes() if saved else []
        self._kinship: nx.MultiDiGraph | None = None
        self._is_stepping, self._resumed = False, saved and (saved, self.sources, leave_behind)
        self._own_rows = 0
        self.population.watchers.append(self._forget_kinship)
        self.belongings = Belongings(self, built_in=set(vars(self)) - of_a_subclass)

        if saved is None:
            self._settle_first_residents()
        else:
            saved.restore(self)
        self._prepare_processes()
        if saved is None:
            self._collect()
        if type(self) is TownModel:
            self._finish_construction()

    @classmethod
    def load(cls, path: str | Path, **overrides: Any) -> Self:
        """Go on from a checkpoint. Give your processes and reporters again: it holds no code."""
        return cls(checkpoint=path, **overrides)

    def save(self, path: str | Path) -> None:
        """Write a checkpoint. An earlier one is replaced only once the new one is whole."""
        Checkpoint.of(self).write(path)

    def branch(self, **overrides: Any) -> Self:
        """A separate run from this state, with another seed or other settings.

        It is a copy of the whole model, your processes and agents included. With another
        `person_class`, or an argument of a subclass, it is built anew from a checkpoint.
        """
        saved = Checkpoint.of(self)
        if overrides.keys() - {*Settings.model_fields, *self._reporters, "rng", "processes"}:
            return self._rebuilt(saved, overrides)
        reporters = {k: overrides.pop(k) or {} for k in self._reporters if k in overrides}
        processes, rng = overrides.pop("processes", None), overrides.pop("rng", None)
        seed = seed_from(rng, Settings.of(overrides).seed, None, self.settings.seed)

        replaced = [] if processes is None else [self.order, *self.own_processes]
        twin = separate_copy(self, shared=[self.sources, self._kinship, *replaced])
        if processes is not None:
            twin.own_processes = _as_list(processes)
            twin.belongings.note_as_made(*(f"the process {p}" for p in twin.own_processes))
        twin._follow(Plan.of({**overrides, "seed": seed}, saved, twin.own_processes))
        if reporters or twin.settings.indicators != self.settings.indicators:
            twin._reporters, history = twin._reporters | reporters, twin.mesa_state()
            collector = make_collector(twin.settings.indicators, **twin._reporters)
            if twin.datacollector is twin.collector:
                twin.datacollector = collector
            twin.collector = collector
            twin._restore_collector(history)
        if seed != self.settings.seed:
            twin.restart_draws()
        twin._prepare_processes()
        return twin

    def change(self, **scales: float) -> None:
        """Set scales from now on, such as `fertility_scale=0.8`. run.json records the change."""
        self.sources = replace(self.sources, settings=self.settings.with_change(self.year, scales))

    def reset_rng(self, rng: Any = None) -> None:
        """Start every random stream afresh from this seed, or from the run's own."""
        seed = seed_from(rng, None, None, self.settings.seed)
        stage = {"settings": self.settings.model_dump(mode="json"), "inputs": self.sources.inputs}
        self.earlier = [*self.earlier, {**stage, "steps": self.steps, "reseeded": True}]
        self.sources = replace(
            self.sources, settings=self.settings.model_copy(update={"seed": seed})
        )
        self.restart_draws()

    def reset_randomizer(self, seed: int | None = None) -> None:
        """The same as `reset_rng`: a run has one seed."""
        self.reset_rng(seed)

    @property
    def notes(self) -> list[Note]:
        """What a reader of the results should know, each with its remedy."""
        notes = design_notes(self.sources, self.clock, self.order) + self.past_notes
        if self.unfound_emigrants:
            notes.append(
                Note(
                    f"{self.unfound_emigrants:,} more should have emigrated, but too few people of "
                    "their age and sex were left.",
                    "A larger population has fewer such gaps.",
                )
            )
        return notes

    @property
    def rates(self) -> Rates:
        return self.sources.rates

    @rates.setter
    def rates(self, rates: Rates) -> None:
        self.sources = replace(self.sources, rates=rates)

    @property
    def settings(self) -> Settings:
        return self.sources.settings

    def step(self) -> None:
        if self.clock.date(self.steps - 1) != self.population.today:
            raise InputError("A subclass's step must call super().step() once each time.")
        self._is_stepping = True
        self.population.begin_step(self.clock.date(self.steps))
        for phase in self.order.phases:
            phase.run(self)
        self._collect()
        self._is_stepping = False

    @property
    def is_within_a_step(self) -> bool:
        return self._is_stepping or self.clock.date(self.steps) != self.population.today

    @property
    def year(self) -> float:
        """The date, in years. Within a step it is the step's end."""
        return self.population.today / YEAR

    @property
    def rate_year(self) -> int:
        """The calendar year whose rates this step uses: the one in which it begins."""
        return self.population.previous_date // YEAR

    @property
    def period_start(self) -> int:
        """The date on which the five-year period that holds this step began."""
        origin = self.sources.period_origin
        return (self.rate_year - (self.rate_year - origin) % PERIOD) * YEAR

    def scale_of(self, rate: str) -> float:
        """What mortality, fertility, marriage, divorce or migration is multiplied by."""
        start = self.population.previous_date
        return self.settings.scale(rate, start, max(self.population.today, start + 1))

    @property
    def agents_per_migrant(self) -> float:
        """Turns a count of real migrants into agents."""
        return self.scale_of("migration") / self.sources.scale

    @property
    def kinship(self) -> nx.MultiDiGraph:
        """A read-only graph of parents and partners, the dead included, as they are now."""
        if self._kinship is None:
            self._kinship = graph = kinship_graph(self.population)
            nx.freeze(graph)
        return self._kinship

    @property
    def events(self) -> pd.DataFrame:
        """The event log: date, event, person, other and town."""
        return self.population.events.frame()

    def series(self) -> pd.DataFrame:
        """The collector's rows by year, as in series.csv."""
        return frames.series(self.collector.get_model_vars_dataframe())

    def persons(self) -> pd.DataFrame:
        """The living, as in persons.csv."""
        return frames.persons(self.population)

    def households(self) -> pd.DataFrame:
        """The present households, as in households.csv."""
        return frames.households(self.population)

    def town_shares(self) -> Floats:
        """Where migrants and movers head: by the map, or to where a user's own people live."""
        occupied = self.population.houses.occupied
        if self.settings.people and occupied.any():
            return occupied / occupied.sum()
        return self.sources.town_map.shares

    def pyramid(self) -> Ints:
        """The living by sex and five-year age group, up to 100+."""
        return frames.pyramid(self.population)

    def indicators(self, years: float = 5) -> dict[str, float]:
        """Fertility and life expectancy over the latest `years`, and ages and households now."""
        if not years >= 0:
            raise InputError(f"Indicators are measured over 0 or more years, not {years!r}.")
        step, today = round(self.clock.years * YEAR), self.population.today
        span = min(round(years * YEAR), today - self.settings.start * YEAR)
        start = max(today - span - -span % step, self.settings.start * YEAR)  # Whole steps.
        spread = Spread(step, since=self.clock.start * YEAR)
        is_design = not self.order.is_a_list and not self.order.is_dated
        return measure(
            self.population,
            start,
            births=spread if is_design else None,
            deaths=spread if is_design or self.clock.years > 1 else None,
        )

    @property
    def kin(self) -> KinMeasures:
        """Living kin by age, the old without close kin, and other measures of everyone."""
        return KinMeasures(self.population)

    def select(self, feature: Feature) -> Ints:
        """The ids of a sub-population, such as `just(widowed) & female`."""
        return feature.select(self.population)

    def values(self, feature: Feature, ids: ArrayLike) -> NDArray[Any]:
        """A feature's value for these people, such as `previously(town)`."""
        return feature.read(Moment(self.population), np.atleast_1d(self.population.existing(ids)))

    def add_column(self, name: str, default: bool | int | float) -> None:
        """Give everyone, newcomers too, a value: `population.people[name]` or `person.name`.

        A column that came with the people or the checkpoint keeps its values.
        """
        people = self.population.people
        if np.ndim(default) or np.asarray(default).dtype.kind not in "biuf":
            raise InputError(f"The column {name} needs a number, True or False as its first value.")
        if name in self.population.own_columns:
            people.widen(name, np.asarray(default).dtype)
            people.defaults[name] = default
        else:
            self._check_column_name(name)
            people.add_column(name, np.asarray(default).dtype, default)
            self.population.own_columns.append(name)
            for id, attributes in self._persons.attributes.items():
                if name in attributes:  # Set before there was a column, which it would hide.
                    self.population.set_value(name, id, attributes.pop(name))

    def _follow(self, plan: Plan) -> None:
        self.sources, self.clock, self.order = plan.sources, plan.clock, plan.order
        self.earlier = plan.earlier
        self.selection = SELECTIONS[self.settings.selection or self.order.selection]

    def _prepare_processes(self) -> None:
        households = self.population.households
        if self.sources.fosters_children and households.unchecked is None:
            households.unchecked = [households.current()]
        for process in self.own_processes:
            for name, default in process.columns.items():
                self.add_column(name, default)
        self.running = self.steps < self.clock.steps

    def _finish_construction(self) -> None:
        """Runs after a subclass's constructor, whose attributes a Person's may need."""
        (saved, sources, leave_behind), self._resumed = self._resumed or (None, None, False), None
        if saved and sources:
            self.sources = sources if self._call.repeats else self.sources
            undo_constructor(self, saved, self._call)
        if self._persons.has_constructor:
            with self._keeping_columns_and_draws() if saved else nullcontext():
                self._enrol()
        self.belongings.note_as_made()
        if saved and "belongings" in saved.state:
            self.belongings.restore(saved.state["belongings"], leave_behind)

    @contextmanager
    def _keeping_columns_and_draws(self) -> Iterator[None]:
        """A Person's `__init__` has had its effect on these already, in the saved run."""
        people = self.population.people
        columns = {name: people[name].copy() for name in self.population.own_columns}
        draws = self.draws()
        yield
        for name, values in columns.items():
            people[name][:] = values
        self.restart_draws(draws)

    def _rebuilt(self, saved: Checkpoint, overrides: dict[str, Any]) -> Self:
        code = {"processes": self.own_processes, "person_class": self._persons.handle_class}
        # What the caller did not give, a subclass's constructor makes itself.
        code = {k: v for k, v in (code | self._reporters).items() if k in self._call.asked}
        code |= {k: v for k, v in self._call.arguments.items() if not is_plain(v)}
        copies = {
            k: copy_of(v, f"the {k}", {id(self): self})
            for k, v in code.items()
            if k not in overrides
        }
        return type(self)(checkpoint=saved, **copies | overrides)

    def _before_step(self) -> None:
        super()._before_step()
        self.belongings.check_nothing_is_missing()
        self._own_rows = _rows_of(self.datacollector)
        year = self.population.today // YEAR  # A user may step past the end.
        self.rates.check_years(year, year + max(round(self.clock.years), 1) - 1)

    def _after_step(self) -> None:
        if self.population.events.totals != self.totals_at_last_row:
            self._collect()  # A subclass has done more after the row was taken.
        if (
            self.datacollector is not self.collector
            and _rows_of(self.datacollector) == self._own_rows
        ):
            self.datacollector.collect(self)

    def draws(self) -> dict[str, Any]:
        """Where every random generator stands."""
        streams = {name: rng.bit_generator.state for name, rng in self.streams.items()}
        return {
            "streams": streams,
            "rng": self.rng.bit_generator.state,
            "random": self.random.getstate(),
        }

    def restart_draws(self, draws: dict[str, Any] | None = None) -> None:
        """From the seed, or from where `draws` says."""
        seed = self.settings.seed
        assert seed is not None
        self.streams.restart(seed)
        self.random.seed(seed)
        self.rng.bit_generator.state = np.random.default_rng(seed).bit_generator.state
        if draws:
            self.restore_generators(draws)
            for name, stream in draws["streams"].items():
                self.streams[name].bit_generator.state = stream

    def _check_column_name(self, name: str) -> None:
        is_taken = hasattr(self.population.people, name) or hasattr(
            self._persons.handle_class, name
        )
        if is_taken or name in ("id", "model", "unique_id"):
            raise InputError(
                f"Kintown uses the name {name!r} itself. Rename that column of people."
            )

    def _settle_first_residents(self) -> None:
        seed, people = self.settings.start_seed, self.population.people
        streams = self.streams if seed is None else Streams(seed)
        residents = self.sources.first_residents(streams["(start)"])
        for name, values in residents.columns.items():
            if isinstance(values, pd.Categorical):
                self._check_column_name(name)
                people.add_column(name, np.int32, NONE)
                self.population.labels[name] = []
            elif name != "parity":
                self.add_column(name, values.dtype.type(0).item())
        self.population.settle(residents, check=False)

    def _collect(self) -> None:
        is_due = self.settings.indicators and self.population.today % YEAR == 0
        self.latest_indicators = self.indicators(max(self.clock.years, 1)) if is_due else {}
        self.collector.collect(self)
        if self.steps >= self.clock.steps:
            self.running = False

    def _forget_kinship(self) -> None:
        self._kinship = None


def _rows_of(collector: Any) -> int:
    return sum(map(len, collector.model_vars.values())) + len(collector._agent_records)


def _as_list(processes: Process | Sequence[Process]) -> list[Process]:
    return list(processes) if isinstance(processes, Sequence) else [processes]
