"""What a sweep is to run: its file, and the scenarios that follow from it."""

import math
from itertools import product
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ...base.documents import read_toml
from ...base.errors import InputError, unknown
from ...base.units import Floats
from ...model import Settings
from ...model.scenarios import beside

MOST_RUNS = 200_000


class Sweep(BaseModel):
    """Every combination of the `grid`, times `samples` points from the `ranges`, if there are any.

    Replicate k has the seed `seed + k` in every scenario.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(default=1, ge=0)
    replicates: int = Field(default=1, ge=1, le=MOST_RUNS)
    settings: dict[str, Any] = {}
    grid: dict[str, list[Any]] = {}
    ranges: dict[str, tuple[float, float]] = {}
    sampling: Literal["latin-hypercube", "sobol"] = "latin-hypercube"
    samples: int | None = Field(default=None, ge=1, le=MOST_RUNS)
    checkpoint: str | Path | None = None
    every: int = Field(default=1, ge=1)
    """Keep every so many steps, and the last."""

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """From TOML. Files are found from its folder."""
        path = Path(path)
        document = read_toml(path)
        try:
            for key in document.keys() - cls.model_fields.keys():
                raise unknown("key", key, cls.model_fields)
            sweep = cls(**document)
        except ValidationError as errors:
            error = errors.errors()[0]
            where = ".".join(map(str, error["loc"]))
            raise InputError(
                f"{path}: {where} cannot be {error['input']!r}. {error['msg']}."
            ) from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        found = {
            "settings": {name: beside(path, name, value) for name, value in sweep.settings.items()},
            "grid": {
                name: [beside(path, name, each) for each in values]
                for name, values in sweep.grid.items()
            },
            "checkpoint": sweep.checkpoint and path.parent / sweep.checkpoint,
        }
        return sweep.model_copy(update=found)

    def scenarios(self) -> list[dict[str, Any]]:
        """The values that vary, in the order in which `mesa.batch_run` would take them."""
        self.check(math.prod(map(len, self.grid.values())) * (self.samples or 1))
        if bool(self.ranges) != bool(self.samples):
            raise InputError("A sweep over [ranges] needs `samples`, and `samples` needs [ranges].")
        points = self.at(self._unit_sample()) if self.ranges else [{}]
        combinations = product(*self.grid.values())
        return [
            dict(zip(self.grid, values, strict=True)) | point
            for values in combinations
            for point in points
        ]

    def check(self, scenarios: int) -> None:
        names = [*self.settings, *self.grid, *self.ranges]
        for name in names:
            if name in ("seed", "rng"):
                raise InputError("A sweep sets the seeds. Put seed and replicates at its top.")
            if name not in Settings.model_fields:
                raise unknown(
                    "setting", name, Settings.model_fields, "See docs/settings.md for all."
                )
            if names.count(name) > 1:
                raise InputError(f"The sweep gives {name} twice. Keep one.")
        for name, values in self.grid.items():
            if not values or any(values.count(value) > 1 for value in values[:1000]):
                raise InputError(f"grid.{name} needs at least one value, and none twice.")
        for name, (low, high) in self.ranges.items():
            if not low < high:
                raise InputError(f"ranges.{name} needs a low and then a higher value.")
        if scenarios * self.replicates > MOST_RUNS:
            raise InputError(
                f"This is {scenarios * self.replicates:,} runs, and the limit is {MOST_RUNS:,}. "
                "Take fewer values, samples or replicates."
            )

    def at(self, unit_points: Floats) -> list[dict[str, Any]]:
        """Settings for points between 0 and 1 in each of the ranges."""

        def value(name: str, share: float) -> float:
            low, high = self.ranges[name]
            kind = Settings.model_fields[name].annotation
            exact = min(low + share * (high - low), high)
            return round(exact) if int in (kind, *get_args(kind)) else exact

        return [
            dict(zip(self.ranges, map(value, self.ranges, point), strict=True))
            for point in unit_points.tolist()
        ]

    def _unit_sample(self) -> Floats:
        from scipy.stats import qmc

        assert self.samples
        if self.sampling == "sobol" and self.samples & (self.samples - 1):
            raise InputError(f"Sobol samples come in powers of 2, such as 64, not {self.samples}.")
        sampler = qmc.Sobol if self.sampling == "sobol" else qmc.LatinHypercube
        return sampler(len(self.ranges), rng=self.seed).random(self.samples)
