"""What a calibration is to fit: its file, its targets and its checks."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from ...base.errors import InputError, errors_in, unknown
from ...base.units import Floats
from ...model import Settings
from ...model.measures.catalogue import MEASURES, unknown_measure
from ...model.measures.frames import EVENT_COLUMNS
from ...model.plan import Plan
from ..sweep.groups import check_grouped, parts_of
from ..sweep.study import Study, takes
from .search import fewest_points

MOST_SETTINGS, MOST_TARGETS, MOST_RUNS = 40, 500, 10_000
_DEFAULT_TOLERANCE = 0.05

Measure = Callable[[Any], Mapping[str, float]]


class Target(BaseModel):
    """The value that an outcome should have in one year's row of series.csv.

    Args:
        outcome: The name of a measure, or of a group's, such as `deaths[sex=male]`.
        year: The calendar year. Its row is for 1 January, and counts the events up to then.
        value: The value to aim for, in the outcome's unit. Counts are of agents.
        tolerance: The largest error that counts as met, in the outcome's unit. By default it is 5%
            of the value.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    outcome: str
    year: int = Field(ge=1000, le=5000)
    value: float = Field(ge=-1e15, le=1e15)
    tolerance: float | None = Field(default=None, ge=1e-15)

    @field_validator("value", "tolerance", mode="before")
    @classmethod
    def _is_no_truth_value(cls, value: Any) -> Any:
        return str(value) if isinstance(value, bool) else value  # It would pass for 0 or 1.

    @property
    def allowed(self) -> float:
        return self.tolerance or _DEFAULT_TOLERANCE * abs(self.value)

    def __str__(self) -> str:
        return f"{self.outcome} in {self.year}"


class Calibration(Study):
    """A search for the settings, within their `ranges`, that best meet the `targets`.

    Args:
        seed: The seed of the search and of the first replicate. Each later replicate adds 1.
        replicates: The number of runs for each set of values that the search tries.
        settings: The settings that stay fixed, by name. `end` is by default the last target's year.
        ranges: The lowest and the highest value of each setting to fit, in that setting's unit.
        targets: The values that the runs should meet, as a list of `Target`.
        runs: The number of runs in all, replicates and checks included. By default the search
            tries 20 sets of values, and 10 more for each range.
        checks: How many of the runs measure the fitted settings, on seeds new to the search.
        guess: The values from which the search starts. By default, each setting starts at its own.
        pull: The weight of a penalty for leaving the guess. At 1, a move of a quarter of a range
            costs as much as missing a target by its tolerance.
    """

    targets: list[Target] = Field(default=[])
    runs: int | None = Field(default=None, ge=1, le=MOST_RUNS)
    checks: int = Field(default=5, ge=1, le=MOST_RUNS)
    guess: dict[str, float] = Field(default={})
    pull: float = Field(default=0, ge=0, le=1000)

    @property
    def points(self) -> int:
        """How many sets of settings the search tries."""
        if self.runs is None:
            return 10 * (len(self.ranges) + 2)
        return (self.runs - self.checks) // self.replicates

    @property
    def total_runs(self) -> int:
        return self.points * self.replicates + self.checks

    @property
    def fixed(self) -> dict[str, Any]:
        """The settings that every run shares."""
        return {"end": max(target.year for target in self.targets)} | self.settings

    @property
    def pull_per_range(self) -> float:
        return 4 * self.pull

    def errors(self, values: Floats) -> Floats:
        """The errors in tolerances by point and target, from values by point, replicate, target."""
        wanted, allowed = np.transpose([(each.value, each.allowed) for each in self.targets])
        means = np.ma.masked_invalid(values).mean(axis=1).filled(np.nan)
        return (means - wanted) / allowed

    def check(self, has_measure: bool = False) -> Plan:
        """Refuse what could not be run. The plan is of the fixed settings alone."""
        self._check_settings()
        self._check_sizes()
        self._check_ranges()
        # A target before the start is a fault of that target's, not of the `end` that it implies.
        given = Settings.of(self.settings)
        if not given.people:
            self._check_targets(given, has_measure)
        plan = Plan.of(self.fixed | {"seed": self.seed})
        self._check_targets(plan.sources.settings, has_measure)
        for ends in zip(*self.ranges.values(), strict=True):
            with errors_in("In [ranges]"):
                Plan.of(self.fixed | dict(zip(self.ranges, ends, strict=True), seed=self.seed))
        return plan

    def _check_sizes(self) -> None:
        if not 1 <= len(self.ranges) <= MOST_SETTINGS:
            raise InputError(
                f"[ranges] has {len(self.ranges)} settings. Give 1 to {MOST_SETTINGS}, such as "
                "fertility_scale = [0.5, 1.5]."
            )
        if not 1 <= len(self.targets) <= MOST_TARGETS:
            raise InputError(
                f"There are {len(self.targets):,} [[targets]]. Give 1 to {MOST_TARGETS}, each with "
                "an outcome, a year and a value."
            )
        fewest = fewest_points(len(self.ranges)) * self.replicates + self.checks
        if max(self.total_runs, fewest) > MOST_RUNS:
            raise InputError(
                f"This needs over {MOST_RUNS:,} runs, the limit. Take fewer replicates or checks."
            )
        if self.total_runs < fewest:
            raise InputError(
                f"runs = {self.runs} is too few for these ranges, replicates and checks. "
                f"Give at least {fewest}."
            )

    def _check_ranges(self) -> None:
        for name in self.ranges:
            is_number = takes(name, float) or takes(name, int)
            if not is_number or name in ("start", "end", "start_seed", "memory_limit"):
                raise InputError(f"ranges.{name} cannot be fitted. Give it under [settings].")
        for name, value in self.guess.items():
            if name not in self.ranges:
                raise InputError(f"guess.{name} has no range. Give it one, or leave it out.")
            low, high = self.ranges[name]
            if not low <= value <= high:
                raise InputError(f"guess.{name} is {value:g}. Keep it from {low:g} to {high:g}.")

    def _check_targets(self, settings: Settings, has_measure: bool) -> None:
        seen, clock = set(), settings.model_copy(update={"end": settings.start}).make_clock()
        step = clock.steps_a_year.denominator
        for number, target in enumerate(self.targets, 1):
            if (group := parts_of(target.outcome)) and not has_measure:
                check_grouped(target.outcome, settings)
            counted = group[0] if group else target.outcome
            if counted not in MEASURES and not has_measure:
                problem = str(unknown_measure(target.outcome))
            elif target.year < clock.start:
                problem = f"The run starts in {clock.start}. Set an earlier start, or a later year."
            elif settings.end and target.year > settings.end:
                problem = f"The run ends in {settings.end}. Leave out end, or set an earlier year."
            elif (target.year - clock.start) % step:
                problem = f"No {step}-year step ends then. Change the year, or the clock."
            elif target.year == clock.start and counted in EVENT_COLUMNS:
                problem = "A year's row counts the events up to its 1 January. Set a later year."
            elif target.allowed < 1e-15:
                problem = "A value of 0 needs a tolerance. Add one."
            elif str(target) in seen:
                problem = "An earlier target has the same outcome and year. Keep one."
            else:
                seen.add(str(target))
                continue
            raise InputError(f"Target {number} ({target}): {problem}")

    @classmethod
    def _explain(cls, error: Any) -> str:
        match error["loc"]:
            case ("targets", int(index), str(key)):
                if error["type"] == "missing":
                    return f"Target {index + 1} has no {key}. Give an outcome, a year and a value."
                if key not in Target.model_fields:
                    return f"Target {index + 1}: {unknown('key', key, Target.model_fields)}"
                return f"Target {index + 1}: {key} cannot be {error['input']!r}. {error['msg']}."
            case ("targets", *_):
                return "Put each target under a [[targets]] of its own, with double brackets."
        return super()._explain(error)
