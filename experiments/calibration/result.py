"""What a calibration found, and how far it can be trusted.

A target is `met` if the fitted value is within its tolerance. It is `unclear` if the value is
outside by at most two standard errors, counting the sampling error of both the search and the
checks. Further out it is `missed`. The targets "cannot be met" only if the runs suggest nothing
much better nearby, and either none came near a target or the targets conflict.

A setting is `at_edge` within 1% of an end of its range. It is not `pinned` if it can move a quarter
of its range, with the others making up for it, before the targets change by a tolerance, or by
their noise if that is larger.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...base.units import Floats
from ..reports import listed, paragraphs
from .runs import Trial
from .scales import Scales
from .spec import Calibration
from .surface import Surface

_EDGE, _LOOSE = 0.01, 0.25  # Shares of a range.
_MOST_NAMED = 6


@dataclass(frozen=True)
class Fit:
    """The result of a calibration."""

    settings: dict[str, float]
    """The fitted value of each setting that has a range."""
    scenario: dict[str, Any]
    """The fitted and the fixed settings, for `TownModel(**scenario)`."""
    targets: pd.DataFrame
    """fit.csv: a row for each target, with its mean on fresh seeds as `fitted`."""
    ranges: pd.DataFrame
    """settings.csv: a row for each fitted setting, with `at_edge` and `pinned`."""
    trials: list[Trial]
    """Every run in order. The runs that check the fitted settings come last."""
    settled: bool
    """False if the runs suggest much better settings than the search had time to reach."""
    resumed: int = 0
    other_version: str | None = None
    out_of_reach: bool = False
    """True if the runs show that no settings within the ranges meet every target."""
    notes: Sequence[str] = ()
    """The fitted scenario's known biases and settings without effect."""

    @classmethod
    def of(cls, calibration: Calibration, guess: Floats, trials: list[Trial], **notes: Any) -> Self:
        scales, checks = Scales(calibration.ranges), trials[-calibration.checks :]
        tried, settings = trials[: -calibration.checks], checks[0].settings
        values = np.array([trial.values for trial in tried])
        surface = Surface.of(
            np.array([scales.point(each.settings) for each in tried[:: calibration.replicates]]),
            calibration.errors(values.reshape(-1, calibration.replicates, values.shape[1])),
        )
        point, pull = scales.point(settings), calibration.pull_per_range
        best = scales.point(scales.settings(surface.best_near(point, 0.2, guess, pull)))
        now, at_best = (np.square(surface.misfit(at, guess, pull)).sum() for at in (point, best))
        ranges = pd.DataFrame(
            {
                "setting": list(settings),
                "fitted": list(settings.values()),
                "guess": list(scales.settings(guess).values()),
                "low": [low for low, _ in calibration.ranges.values()],
                "high": [high for _, high in calibration.ranges.values()],
                "at_edge": (point <= _EDGE) | (point >= 1 - _EDGE),
                "pinned": surface.leeway(point) < _LOOSE,
            }
        )
        targets = _targets(calibration, checks, surface.noise)
        targets["missing_in_search"] = np.isnan(values).sum(axis=0)
        settled = bool(now - at_best <= 1 + 0.2 * now)
        notes["out_of_reach"] = settled and _is_out_of_reach(targets, values, surface, point, pull)
        return cls(
            settings, calibration.fixed | settings, targets, ranges, trials, settled, **notes
        )

    @property
    def values(self) -> list[float]:
        """Each target's fitted value, in the targets' order."""
        return self.targets["fitted"].tolist()

    @property
    def met(self) -> bool:
        return bool((self.targets["verdict"] == "met").all())

    def findings(self) -> list[str]:
        """The result in a sentence, and then whatever qualifies it."""
        targets, ranges = self.targets, self.ranges
        names = targets["outcome"] + " in " + targets["year"].astype(str)
        subjects = {
            "fitted": [f"{name} = {value:g}" for name, value in self.settings.items()],
            "missed": names[targets["verdict"] == "missed"],
            "unclear": names[targets["verdict"] == "unclear"],
            "no_value": names[targets["missing"] + targets["missing_in_search"] > 0],
            "at_edge": ranges["setting"][ranges["at_edge"]],
            "unidentified": ranges["setting"][~ranges["pinned"]],
        }
        lists = {key: listed(list(each), _MOST_NAMED) for key, each in subjects.items()}
        return paragraphs("text/calibration.html", fit=self, **lists)


def _is_out_of_reach(
    targets: pd.DataFrame, values: Floats, surface: Surface, point: Floats, pull: float
) -> bool:
    """Whether no settings within the ranges could meet every target.

    A miss on fresh seeds is no proof, since the search's own seeds may have misled it.
    Either no run came near a target, or the targets conflict. Settings that met them all would
    have a sum of squared errors of at most 1 for each, so the least sum must be more than that.
    """
    missed = (targets["verdict"] == "missed").to_numpy()
    errors = (values - targets["value"].to_numpy()) / targets["tolerance"].to_numpy()
    sides = np.sign(targets["error"].to_numpy())
    if not pull and (missed & ~(errors * sides <= 1).any(axis=0)).any():
        return True
    least = surface(surface.best_near(point, 1, point, 0))[0]
    beyond_noise = (np.abs(least) - 2 * surface.noise).clip(0)
    return bool(missed.any() and np.square(beyond_noise).sum() > len(targets))


def _targets(calibration: Calibration, checks: list[Trial], noise: Floats) -> pd.DataFrame:
    table = pd.DataFrame(
        target.model_dump() | {"tolerance": target.allowed} for target in calibration.targets
    )
    values = pd.DataFrame([trial.values for trial in checks])
    count, spread = values.count(), values.std()
    table["fitted"] = values.mean()
    table["margin"] = spread / np.sqrt(count) * stdtrit(count - 1, 0.975)
    table["error"] = table["fitted"] - table["value"]
    # The search's own seeds had sampling error too, and the fitted settings carry that.
    spread = spread.fillna(noise * table["tolerance"] * calibration.replicates**0.5)
    sampling_error = 2 * spread * np.sqrt(1 / count + 1 / calibration.replicates)
    excess = table["error"].abs() - table["tolerance"]
    table["verdict"] = np.select(
        [count == 0, excess <= 0, excess <= sampling_error],
        ["no value", "met", "unclear"],
        "missed",
    )
    table["missing"] = len(checks) - count
    return table
