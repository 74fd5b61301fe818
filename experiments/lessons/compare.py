"""A few orders or scenarios from one starting population, each over several seeds."""

import gc
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from ...model import TownModel

_LARGE = 20_000


def compare(
    shared: Mapping[str, Any],
    variants: Mapping[str, Mapping[str, Any]],
    seeds: int = 5,
    on_progress: Callable[[float], None] = lambda share: None,
    on_finished: Callable[[str, TownModel], None] = lambda variant, model: None,
) -> pd.DataFrame:
    """The series of each variant and seed, with the columns `variant` and `seed`."""
    first = 1 if shared.get("seed") is None else shared["seed"]
    runs = [(name, first + n) for n in range(seeds) for name in variants]
    series = []
    for done, (name, seed) in enumerate(runs):
        model = TownModel(**{"start_seed": first, **shared, **variants[name], "seed": seed})
        while model.running:
            model.step()
            on_progress((done + model.steps / model.clock.steps) / len(runs))
        series.append(model.series().assign(variant=name, seed=seed))
        on_finished(name, model)
        if model.population.people.rows > _LARGE:
            del model
            gc.collect()  # A Mesa model refers to itself, so its arrays would linger.
    return pd.concat(series, ignore_index=True)
