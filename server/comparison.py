"""A finished comparison, ready to draw."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Self

import pandas as pd

from ..experiments.lessons.compare import compare
from ..model import TownModel

NO_THIRD = "(none)"


def form_for(orders: Sequence[str]) -> dict[str, Any]:
    """What the Compare tab's controls show."""
    form: dict[str, Any] = dict(zip("ABC", [*orders, NO_THIRD], strict=False))
    return form | {f"{letter} rates": "as set" for letter in "ABC"} | {"Seeds": 3}


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    phases: dict[str, list[str]]
    projection: tuple[str, list[tuple[int, float]]] | None

    @property
    def common_end(self) -> list[str]:
        """The last phases, where every order has the same. The first five are never among them."""
        from_the_end = zip(*(phases[:4:-1] for phases in self.phases.values()), strict=False)
        return [same[0] for same in takewhile(lambda each: len(set(each)) == 1, from_the_end)][::-1]

    @classmethod
    def of(
        cls,
        shared: Mapping[str, Any],
        variants: Mapping[str, Mapping[str, Any]],
        seeds: int,
        on_progress: Callable[[float], None],
    ) -> Self:
        """Every variant is checked before the first is run."""
        phases, sources = {}, None
        for name, variant in variants.items():
            model = TownModel(**{**shared, **variant})
            phases[name], sources = [str(phase) for phase in model.order.phases], model.sources
        runs = compare(shared, variants, seeds, on_progress)
        years = sorted(set(runs["year"]))
        if sources is None or not sources.country:
            return cls(runs, phases, None)
        line = list(zip(years, sources.projected(years), strict=True))
        return cls(runs, phases, (sources.country.projector, line))
