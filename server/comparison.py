"""A finished comparison, ready to draw."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.units import Floats, Ints
from ..experiments.lessons.compare import compare
from ..experiments.reports.intervals import effect_in_words, means_with_margins
from ..model import TownModel
from ..model.measures.kin import USUAL_KINDS
from .charts.timeline import unit_for
from .choices import MOST_STEPS, SCALES, WORDS, also_recording, check
from .room import ROOM, Report

NO_THIRD = "(none)"
BASELINE: dict[str, Any] = {"baseline": {**dict.fromkeys(SCALES, 1), "changes": ()}, "my run": {}}
SCENARIOS: dict[str, dict[str, float]] = WORDS["scenarios"]
SHARES_OF_THE_OLD = {"no_child": "old_without_children", "old_alone": "old_living_alone"}
"""The measures that a comparison records each year, by the names of their columns and charts."""
_MOST_STEPS_IN_ALL = 6 * MOST_STEPS
_KIN_SAMPLE = 5_000  # This many people give a smooth chart, and are quick to measure.


class Compared(NamedTuple):
    """The variants of a run to compare, and with how many seeds."""

    variants: Mapping[str, Mapping[str, Any]]
    seeds: int


def form_for(orders: Sequence[str], compared: Compared | None = None) -> dict[str, Any]:
    """What the Compare tab's controls show: `orders`, or a comparison that they could ask for."""
    form: dict[str, Any] = dict(zip("ABC", [*orders, NO_THIRD], strict=False))
    form |= {f"{letter} rates": "as set" for letter in "ABC"} | {"Seeds": 3}
    variants, seeds = compared or ({}, 0)
    for letter, variant in zip("ABC", variants.values(), strict=False):
        for name, scales in SCENARIOS.items():
            if variant == {"order": (order := variant.get("order")), **scales}:
                form |= {letter: str(order), f"{letter} rates": name, "Seeds": seeds}
    return form


def kin_sample(model: TownModel) -> Ints:
    """The ids of a systematic sample of the living, from which the charts of kin are made."""
    people = model.population.living()
    return people[:: 1 + len(people) // _KIN_SAMPLE]


def kin_by_age(model: TownModel, width: int = 5) -> pd.DataFrame:
    return model.kin.by_age(USUAL_KINDS, width, kin_sample(model))


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    """The series of every variant and seed. Counts are of agents, each `scale` real people."""
    phases: dict[str, list[str]]
    projection: tuple[str, list[tuple[int, float]]] | None
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings that the variants share."""
    pyramids: dict[str, Floats] = field(default_factory=dict)
    """This and `kin` are at the end, as means over the seeds."""
    kin: dict[str, "pd.Series[float]"] = field(default_factory=dict)

    @property
    def common_end(self) -> list[str]:
        """The last phases, where every order has the same. The first five are never among them."""
        from_the_end = zip(*(phases[:4:-1] for phases in self.phases.values()), strict=False)
        return [same[0] for same in takewhile(lambda each: len(set(each)) == 1, from_the_end)][::-1]

    def effects(self, outcome: str) -> Iterator[str]:
        """Each other variant minus the first, at the end and seed by seed, with its interval."""
        last = self.runs[self.runs["year"] == self.runs["year"].max()]
        last = last.assign(**{outcome: last[outcome] * last.get("scale", 1)})
        by_seed = last.pivot(index="seed", columns="variant", values=outcome).astype(float)
        (control, *others), seeds = self.phases, len(by_seed)
        gaps = by_seed.sub(by_seed[control], axis=0)
        size, unit = unit_for(gaps.abs().max().max())
        found = means_with_margins(gaps / size, np.zeros(seeds)).iloc[0]
        for name in others:
            effect = effect_in_words(found[name], found[f"{name}_margin"], seeds, "seeds")
            yield f"{name} minus {control}{f', in {unit.lower()}' * (size > 1)}: {effect}"

    @classmethod
    def of(
        cls,
        shared: Mapping[str, Any],
        variants: Mapping[str, Mapping[str, Any]],
        seeds: int,
        on_progress: Callable[[float], None],
    ) -> Self:
        """Every variant is checked before the first is run. Identical requests share a result."""
        key = json.dumps([sorted(shared.items()), list(variants.items()), seeds], default=str)
        return ROOM.once(key, partial(cls._run, shared, Compared(variants, seeds)), on_progress)

    @classmethod
    def _run(cls, shared: Mapping[str, Any], compared: Compared, report: Report) -> Self:
        variants, seeds = compared
        plans = {name: check({**shared, **variant}) for name, variant in variants.items()}
        if seeds * sum(plan.clock.steps for plan in plans.values()) > _MOST_STEPS_IN_ALL:
            raise InputError(
                f"A comparison takes up to {_MOST_STEPS_IN_ALL:,} steps in all. Choose fewer "
                "Seeds, an earlier To year or a longer Step."
            )
        pyramids, kin = defaultdict(list), defaultdict(list)

        def keep(name: str, model: TownModel) -> None:
            pyramids[name].append(model.pyramid())
            kin[name].append(kin_by_age(model, width=200).reindex([0]).iloc[0])

        recording = {
            name: {**variant, **also_recording(plans[name], SHARES_OF_THE_OLD.values())}
            for name, variant in variants.items()
        }
        runs = compare(shared, recording, seeds, report, keep)
        runs = runs.assign(**{name: runs[measure] for name, measure in SHARES_OF_THE_OLD.items()})
        scales = {name: plan.sources.scale for name, plan in plans.items()}
        runs = runs.assign(scale=runs["variant"].map(scales))[runs["year"] % 1 == 0]
        sources, projection = next(iter(plans.values())).sources, None
        if sources.country:
            years = sorted(set(map(int, runs["year"])))
            line = list(zip(years, sources.projected(years), strict=True))
            projection = (sources.country.projector, line)
        phases = {name: list(map(str, plan.order.phases)) for name, plan in plans.items()}
        mean_pyramids = {name: np.mean(each, axis=0) for name, each in pyramids.items()}
        mean_kin = {name: pd.DataFrame(each).mean() for name, each in kin.items()}
        return cls(runs, phases, projection, dict(shared), mean_pyramids, mean_kin)
