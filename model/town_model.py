"""The model: how a run is made, stepped, branched and saved."""

import inspect
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ..agents.person import Person, expose_columns
from ..agents.population import Population
from ..agents.values import grouping
from ..base.archives import is_plain
from ..base.errors import InputError
from ..base.units import NONE, YEAR
from ..synthesis.own_people import IN_COMMUNAL_HOME
from .checkpoints import Checkpoint
from .checkpoints.belongings import Belongings
from .checkpoints.copies import copy_of, separate_copy
from .checkpoints.subclasses import Call, remembering_calls, undo_constructor
from .engine.selection import SELECTIONS
from .measures import frames
from .measures.catalogue import recorded
from .measures.reporters import make_collector
from .memory import check_memory
from .mesa_base import seed_from
from .orders import parse_order
from .past import first_people
from .plan import Plan
from .processes import Process
from .processes.homes.communal import admit_first_residents
from .regions.settling import settle_regions
from .relative_risks import RelativeRisks, RiskFunction, functions_in
from .run import Run
from .settings import Settings
from .settings.kinds import RISKS, is_one_risk
from .settings.stored import stored
from .streams import Streams
from .traits import Trait

_REPORTERS = ("model_reporters", "agent_reporters", "agenttype_reporters")
_CODE = ("processes", "person_class", RISKS)
_CALL_SUPER = "A subclass's step must call super().step() once each time."


class TownModel(Run):
    """People and households in a grid of towns, as a Mesa model.

    `population` has the operations. `population.people` has an array by id for each of your
    columns, and these to read: `sex`, `born`, `gone`, `alive`, `emigrated`, `household`, `town`,
    `partner`, `mother`, `father`, `parity`, `youngest_child` and `children_known`. `order` prints
    the phases of a step, and `clock.years` is its length. `streams` gives a random generator for
    each name. `sources.country` is the country, `sources.scale` the real people to an agent, and
    `sources.projected(years)` the country's projection, in agents.

    `datacollector` takes a row at the start, after a subclass's constructor, and one after each
    step, which includes what a subclass does after `super().step()`. Ctrl-C lets the step finish,
    and the run can go on. After a second one, or an error in a step, the run can be looked at, but
    it refuses to step, branch or be saved.

    Args:
        rng: A seed, or a NumPy generator from which one is drawn. It means the same as the setting
            `seed`.
        checkpoint: The path of a saved run to go on from. Settings override the saved ones.
        processes: Your own process, or a list of them. One with a built-in's name replaces it.
        person_class: A subclass of `Person` with your own methods.
        model_reporters: More columns for Mesa's DataCollector: a function of the model by name.
        agent_reporters: Mesa's agent reporters. They run on households too, and make an agent for
            everyone, which is slow in a large run.
        agenttype_reporters: Agent reporters by class, such as `{Person: {"age": "age"}}`.
        leave_behind: Whether to go on without what the checkpoint could not hold, such as your own
            agents. Otherwise the run refuses to step until you put those back.
        repeats: The settings of a run to start again. Those that you give override them.
        **kwargs: The run's settings, such as `initial_population=10_000` or `country="Italy"`. The
            table in docs/settings.md has each with its default, range and unit.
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
        repeats: Settings | None = None,
        **kwargs: Any,
    ) -> None:
        of_a_subclass = set(vars(self))
        self._call: Call = vars(self).get("_call") or Call({*_CODE, *_REPORTERS})
        functions = functions_in(kwargs)
        scenario, kwargs = kwargs.pop("scenario", None), self._call.overrides(kwargs)
        given = Settings.of(kwargs)
        self.own_processes = _as_list(processes)
        saved = Checkpoint.read(checkpoint) if isinstance(checkpoint, str | Path) else checkpoint
        last_seed = saved.state["settings"]["seed"] if saved else repeats and repeats.seed
        seed = seed_from(rng, given.seed, scenario, last_seed)
        kwargs = saved.with_functions_back(kwargs) if saved else kwargs
        plan = Plan.of({**kwargs, "seed": seed}, saved, self.own_processes, repeats)
        self._adopt(plan, functions)
        reporters = model_reporters or {}, agent_reporters or {}, agenttype_reporters or {}
        self._reporters: dict[str, Any] = dict(zip(_REPORTERS, reporters, strict=True))
        self.collector = make_collector(False, **self._reporters, outcomes=self._outcomes)
        self.datacollector = self.collector

        self.streams = Streams(seed)
        start, housing = self.settings.start * YEAR, self.streams["(housing)"]
        super().__init__(Population(self.sources.town_map, start, housing), seed, person_class)
        self.past_notes = saved.notes() if saved else []
        self._resumed, self._own_rows = saved and (saved, self.sources, leave_behind), 0
        self.belongings = Belongings(self, built_in=set(vars(self)) - of_a_subclass)

        if saved is None:
            self._settle_first_residents()
        else:
            saved.restore(self)
        expose_columns(self.population.user_columns)
        self._prepare_processes()
        if type(self) is TownModel:
            self._finish_construction()

    @classmethod
    def load(cls, path: str | Path, **overrides: Any) -> Self:
        """Go on from a checkpoint.

        Args:
            path: A file that `save` wrote.
            **overrides: Settings to change, and other arguments of `TownModel`. A checkpoint holds
                no code, so give your processes, reporters and functions of relative risks again.

        Returns:
            The run, at the date on which it was saved.
        """
        return cls(checkpoint=path, **overrides)

    def save(self, path: str | Path) -> None:
        """Write a checkpoint.

        Besides the run, it holds property layers, the collector's tables, a subclass's arguments,
        and the attributes of the model, processes and people, where those are plain: numbers, text,
        arrays, and lists, tuples, sets or dictionaries of them. It names anything else, such as
        your own agents or scheduled events.

        Args:
            path: The file, usually ending in .npz. An earlier one is replaced only once the new one
                is whole.
        """
        Checkpoint.of(self).write(path)

    def branch(self, **overrides: Any) -> Self:
        """Start a separate run from this state, with another seed or other settings.

        Like `copy.deepcopy` and `pickle`, it copies the whole model: your processes, attributes,
        agents, property layers and scheduled events. What cannot be copied is refused by name. A
        function that names the model or one of its processes follows them into the branch, and
        anything else that it holds is shared. With another `person_class`, or an argument of a
        subclass, the branch is built anew from a checkpoint.

        Args:
            **overrides: Settings, and other arguments of `TownModel`. Each replaces what was there,
                so list again any `processes`, `without`, `relative_risks` or reporters that you
                want to keep. The settings of the start cannot change.

        Returns:
            The new run. This one is left as it was.
        """
        saved = Checkpoint.of(self)
        copied = {*Settings.model_fields, *self._reporters, "rng", "processes"}
        if any(name not in copied and not is_one_risk(name) for name in overrides):
            return self._rebuilt(saved, overrides)
        reporters = {k: overrides.pop(k) or {} for k in self._reporters if k in overrides}
        processes, rng = overrides.pop("processes", None), overrides.pop("rng", None)
        seed = seed_from(rng, Settings.of(overrides).seed, None, self.settings.seed)

        replaced = [] if processes is None else [self.order, *self.own_processes]
        branch = separate_copy(self, shared=[self.sources, self._kinship, *replaced])
        branch.repeated_run = None
        if processes is not None:
            branch.own_processes = _as_list(processes)
            branch.belongings.note_as_made(*(f"the process {p}" for p in branch.own_processes))
        plan = Plan.of({**overrides, "seed": seed}, saved, branch.own_processes)
        branch._adopt(plan, {**branch.relative_risks.functions, **functions_in(overrides)})
        if reporters or branch._outcomes != self._outcomes:
            branch._reporters, history = branch._reporters | reporters, branch.mesa_state()
            collector = make_collector(False, **branch._reporters, outcomes=branch._outcomes)
            if branch.datacollector is branch.collector:
                branch.datacollector = collector
            branch.collector = collector
            branch._restore_collector(history)
        if seed != self.settings.seed:
            branch.restart_draws()
        branch._prepare_processes(are_new=processes is not None)
        return branch

    def change(self, **scales: float) -> None:
        """Change rates from now on, by adding to the setting `changes`.

        Args:
            **scales: New values of scales, family settings or single relative risks, such as
                `fertility_scale=0.8`. `over` phases them in over so many years, and `until` is the
                year in which they end.
        """
        sources = replace(self.sources, settings=self.settings.with_change(self.year, scales))
        sources.settings.check_preset()
        parse_order(self.settings.order, sources, self.own_processes)  # Refuses an unknown event.
        RelativeRisks.in_tables(sources.settings).check(self)
        now = self.population
        check_memory(sources, self.clock, now.size, now.today, now.people.rows)
        self.sources = sources
        self.apply_changes(now.today)

    def reset_rng(self, rng: Any = None) -> None:
        """Start every random stream afresh.

        Args:
            rng: A seed, or a NumPy generator from which one is drawn. The default is the run's own
                seed.
        """
        seed = seed_from(rng, None, None, self.settings.seed)
        stage = {**stored(self.settings), "inputs": self.sources.inputs}
        self.earlier = [*self.earlier, {**stage, "steps": self.steps, "reseeded": True}]
        settings = self.settings.model_copy(update={"seed": seed})
        self.sources = replace(self.sources, settings=settings)
        self.restart_draws()

    def reset_randomizer(self, seed: int | None = None) -> None:
        """Do the same as `reset_rng`, since a run has one seed.

        Args:
            seed: The new seed. The default is the run's own.
        """
        self.reset_rng(seed)

    def step(self) -> None:
        """Run each phase of `order` once, and collect a row."""
        if self.clock.date(self.steps - 1) != self.population.today:
            raise InputError(_CALL_SUPER)
        self._is_stepping = True
        self.population.begin_step(self.clock.date(self.steps))
        for phase in self.order.phases:
            phase.run(self)
        self._collect()
        self._is_stepping = False

    def _adopt(self, plan: Plan, functions: Mapping[str, RiskFunction]) -> None:
        """Take the inputs, clock and order of a plan."""
        self.sources, self.clock, self.order = plan.sources, plan.clock, plan.order
        self.earlier, self.alike_in = plan.earlier, self.settings.alike_in
        self._outcomes = recorded(self.settings)
        self.timeline, self.dates_every_event = plan.order.timeline(), plan.order.is_continuous
        self.relative_risks = RelativeRisks.of(self.settings, functions)
        self._has_unchecked_risks = bool(self.settings.changes)
        self.selection = SELECTIONS[self.settings.selection or self.order.selection]

    def _prepare_processes(self, are_new: bool = True) -> None:
        """Start or stop the watch for children without an adult, and add the processes' columns."""
        households = self.population.households
        if "fostering" in self.settings.without:
            households.unchecked = None
        elif self.sources.fosters_children and households.unchecked is None:
            households.unchecked = [households.current()]
        for process in self.own_processes if are_new else ():  # A script may have changed rules.
            for name, given in process.columns.items():
                self.add_column(name, **vars(given if isinstance(given, Trait) else Trait(given)))
        self.running = self.steps < self.clock.steps
        self.apply_changes(self.population.today)

    def _finish_construction(self) -> None:
        """Take the first row, once a subclass's constructor has set what reporters may need."""
        (saved, sources, leave_behind), self._resumed = self._resumed or (None, None, False), None
        if saved and sources:
            self.sources = sources if self._call.repeats else self.sources
            undo_constructor(self, saved, self._call)
        if self._persons.has_constructor:
            with self._keeping_columns_and_draws() if saved else nullcontext():
                self._enrol()
        if saved is None and not self.steps:
            self._collect()
        self.belongings.note_as_made()
        if saved and "belongings" in saved.state:
            self.belongings.restore(saved.state["belongings"], leave_behind)

    @contextmanager
    def _keeping_columns_and_draws(self) -> Iterator[None]:
        """Undo what a Person's `__init__` does to columns and draws: the saved run has had that."""
        people = self.population.people
        columns = {name: people[name].copy() for name in self.population.user_columns}
        draws = self.draws()
        yield
        for name, values in columns.items():
            people[name][:] = values
        self.restart_draws(draws)

    def _rebuilt(self, saved: Checkpoint, overrides: dict[str, Any]) -> Self:
        """A branch that is made by calling the constructor on a checkpoint."""
        code = {"processes": self.own_processes, "person_class": self._persons.handle_class}
        if self.relative_risks.functions:
            code[RISKS] = self.relative_risks.functions
        # What the caller did not give, a subclass's constructor makes itself.
        code = {k: v for k, v in (code | self._reporters).items() if k in self._call.asked}
        code |= {k: v for k, v in self._call.arguments.items() if not is_plain(v)}
        copies = {
            k: copy_of(v, f"the {k}", {id(self): self})
            for k, v in code.items()
            if k not in overrides
        }
        saved = replace(saved, trait_functions=self._traits.functions())
        return type(self)(checkpoint=saved, **copies | overrides)

    def _before_step(self) -> None:
        super()._before_step()
        self.belongings.check_nothing_is_missing()
        self._traits.check_functions()
        for column in filter(None, (*self.settings.group_by, self.alike_in)):
            grouping(self.population, column)  # Refuses what cannot be grouped.
        self._collect_pending_rows()
        self._own_rows = _rows_of(self.datacollector)
        self.apply_changes(self.population.today)
        if self._has_unchecked_risks:  # A misspelt label is refused now, and not years from now.
            RelativeRisks.in_tables(self.settings).check(self)
            self._has_unchecked_risks = False
        year = self.population.today // YEAR  # A user may step past the end.
        years = year, year + max(round(self.clock.years), 1) - 1
        self.timeline.memo.of("years", (self.rates, years), lambda: self.rates.check_years(*years))
        if self.relative_risks.by_event:
            self.relative_risks.check(self)

    def _after_step(self) -> None:
        if self.clock.date(self.steps) != self.population.today:
            warnings.warn(f"No time has passed. {_CALL_SUPER}", stacklevel=1)
        if self.population.events.totals != self.totals_at_last_row:
            self._collect()  # A subclass has done more after the row was taken.
        is_users_own = self.datacollector is not self.collector
        if is_users_own and _rows_of(self.datacollector) == self._own_rows:
            self.datacollector.collect(self)  # The subclass did not collect a row itself.

    def _settle_first_residents(self) -> None:
        """Grow or read the first people, house them, and give them their traits."""
        seed, people = self.settings.start_seed, self.population.people
        streams = self.streams if seed is None else Streams(seed)
        sources = self.sources.of_the_start()
        if self.settings.history:
            residents, self.population.past_events = first_people(sources, streams["(start)"])
        else:
            residents = sources.first_residents(streams["(start)"])
        residents.columns = dict(residents.columns)
        is_listed = residents.columns.pop(IN_COMMUNAL_HOME, None)
        for name, values in residents.columns.items():
            if isinstance(values, pd.Categorical):
                self._check_column_name(name)
                people.add_column(name, np.int32, NONE)
                self.population.labels[name] = []
            elif name != "parity":
                self.add_column(name, values.dtype.type(0).item())
        self.population.settle(residents, check=False)
        if sources.pyramids is not None and len(sources.pyramids) > 1:
            self.past_notes += settle_regions(self.population, sources.pyramids, streams["(start)"])
        admit_first_residents(self, is_listed, streams["(start)"])
        for name, trait in self.settings.traits.items():
            self.add_column(name, trait.shares, trait.at_birth, trait.on_arrival)
        self.first_towns = people.town.copy()

    def _collect(self) -> None:
        """Take a row of the series. Outcomes are measured only on 1 January."""
        due = self._outcomes if self.population.today % YEAR == 0 else ()
        self._is_collecting = True  # A reporter may itself ask for results.
        try:
            self.latest_indicators = self.measure(*due)
            self.collector.collect(self)
        finally:
            self._is_collecting = False
        if self.settings.group_by or self._group_log.by_column:
            self._group_log.collect(self.population, self.settings.group_by, not self.steps)
        if self.steps >= self.clock.steps:
            self.running = False

    def _collect_pending_rows(self) -> None:
        columns = self.settings.group_by
        # Until the first step, a script may still be filling the columns.
        has_groups = self.steps and self._group_log.by_column.keys() >= {*columns}
        is_busy = self._is_collecting or self.is_within_a_step
        if not self.collector.model_vars["year"] and not is_busy:
            self._collect()
        elif (
            columns and not has_groups and not is_busy
        ):  # A second whole row would alter the series.
            seen = sum(self.totals_at_last_row.values())
            latest = frames.series(self.collector.get_model_vars_dataframe()).iloc[-1].to_dict()
            self._group_log.collect(self.population, columns, not self.steps, seen, latest)


def _rows_of(collector: Any) -> int:
    return sum(map(len, collector.model_vars.values())) + len(collector._agent_records)


def _as_list(processes: Process | Sequence[Process]) -> list[Process]:
    return list(processes) if isinstance(processes, Sequence) else [processes]
