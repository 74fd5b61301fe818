"""What a run holds, and what can be asked of it."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..agents.features import Feature, Moment
from ..agents.kinship import kinship_graph
from ..agents.person import Person
from ..agents.population import Population
from ..base.errors import InputError
from ..base.units import YEAR, Ints
from .measures import frames
from .measures.families import family_measures
from .measures.indicators import Spread, measure
from .measures.kin import KinMeasures
from .mesa_base import ColumnModel
from .notes import Note, design_notes
from .orders import Order
from .processes import Process
from .processes.world import World
from .sources import Sources


class Run(ColumnModel, World):
    """TownModel adds to this the making, stepping and copying of a run."""

    sources: Sources  # pyright: ignore[reportIncompatibleVariableOverride]
    order: Order
    own_processes: list[Process]
    earlier: list[dict[str, Any]]
    belongings: Any

    def __init__(self, population: Population, seed: int, person_class: type[Person]) -> None:
        super().__init__(population, seed, person_class)
        self.totals_at_last_row: dict[str, int] = {}
        self.latest_indicators: dict[str, float] = {}
        self.past_notes: list[Note] = []
        self._kinship: nx.MultiDiGraph | None = None
        self._is_stepping = False
        population.watchers.append(self._forget_kinship)

    @property
    def newborns(self) -> Ints:
        return self.population.newborns

    @property
    def unfound_emigrants(self) -> int:
        return self.population.unfound_emigrants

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
    def is_within_a_step(self) -> bool:
        return self._is_stepping or self.clock.date(self.steps) != self.population.today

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

    @property
    def past_events(self) -> pd.DataFrame:
        """The same for the years before the start, without moves."""
        return self.population.past_events.in_full().frame()

    def series(self) -> pd.DataFrame:
        """The collector's rows by year, as in series.csv."""
        return frames.series(self.collector.get_model_vars_dataframe())

    def persons(self) -> pd.DataFrame:
        """The living, as in persons.csv."""
        return frames.persons(self.population)

    def departed(self) -> pd.DataFrame:
        """The dead and emigrants, as in departed.csv."""
        return frames.departed(self.population)

    def households(self) -> pd.DataFrame:
        """The present households, as in households.csv."""
        return frames.households(self.population)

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

    def families(self) -> dict[str, float]:
        """Measures of families and households, of the kind that censuses and surveys give."""
        return family_measures(self.population)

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

    def _forget_kinship(self) -> None:
        self._kinship = None
