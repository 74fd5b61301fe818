"""A response surface for each target's error, fitted to all the runs so far."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist

from ...base.units import Floats

_MOST_POINTS = 500  # The work grows with their cube.
_SMOOTHING = np.logspace(-5, 3, 25)
_FEWEST_FOR_A_SPLINE = 3


@dataclass(frozen=True)
class Surface:
    """For each target, a plane and a cubic smoothing spline over the settings.

    The likelihood decides how much of a target's scatter is curvature and how much is noise.
    Points run from 0 to 1 in each range, and errors are in tolerances.
    """

    points: Floats
    planes: Floats
    bends: Floats
    """The coefficients of the splines."""
    noise: Floats
    """Each target's standard deviation about the surface."""

    @classmethod
    def of(cls, points: Floats, errors: Floats) -> Self:
        """A target is fitted where it has a value. With too few values, its surface is flat."""
        points, errors = points[-_MOST_POINTS:], errors[-_MOST_POINTS:]
        planes = np.zeros((points.shape[1] + 1, errors.shape[1]))
        bends, noise = np.zeros_like(errors), np.zeros(errors.shape[1])
        patterns, kinds = np.unique(np.isfinite(errors).T, axis=0, return_inverse=True)
        for kind, known in enumerate(patterns):
            if known.sum() >= len(planes):
                targets = kinds.ravel() == kind
                cells = np.ix_(known, targets)
                planes[:, targets], bends[cells], noise[targets] = _smooth(
                    points[known], errors[cells]
                )
        return cls(points, planes, bends, noise)

    def __call__(self, points: Floats) -> Floats:
        points = np.atleast_2d(points)
        return _with_ones(points) @ self.planes + _kernel(points, self.points) @ self.bends

    def misfit(self, point: Floats, anchor: Floats, pull: float) -> Floats:
        """The residuals: the errors, and then the penalty for distance from the anchor."""
        return np.concatenate([self(point)[0], pull * (point - anchor)])

    def best_near(self, centre: Floats, radius: float, anchor: Floats, pull: float) -> Floats:
        """The point of least misfit within `radius` of the centre in each range."""
        low, high = (centre - radius).clip(0, 1), (centre + radius).clip(0, 1)
        start = centre.clip(low + 1e-3, high - 1e-3)  # The solver hardly moves from a bound.

        def residuals(point: Floats) -> Floats:
            """A slight penalty for moving keeps the point still along a flat direction."""
            return np.concatenate([self.misfit(point, anchor, pull), 0.1 * (point - centre)])

        return least_squares(residuals, start, bounds=(low, high), max_nfev=50).x.round(4)

    def leeway(self, point: Floats) -> Floats:
        """The share of its range by which each setting can move before the fit worsens.

        The other settings compensate as far as they can.
        """
        steps, scale = 0.1 * np.eye(len(point)), np.maximum(self.noise, 1)
        slopes = (self(point + steps) - self(point - steps)) / 0.2 / scale
        # Noise gives a slope even to a setting that does nothing, so its mean size is subtracted.
        offsets = self.points - self.points.mean(axis=0)
        from_noise = np.linalg.pinv(offsets.T @ offsets) * ((self.noise / scale) ** 2).sum()
        curvature, directions = np.linalg.eigh(slopes @ slopes.T - 3 * from_noise)
        return np.sqrt(directions**2 @ (1 / (curvature.clip(0) + 1)))


def _smooth(points: Floats, errors: Floats) -> tuple[Floats, Floats, Floats]:
    """The planes, spline coefficients and noise. Restricted maximum likelihood sets smoothing."""
    linear, kernel = _with_ones(points), _kernel(points, points)
    contrasts = null_space(linear.T)
    bends, noise = np.zeros_like(errors), np.zeros(errors.shape[1])
    if (spare := contrasts.shape[1]) >= _FEWEST_FOR_A_SPLINE:
        roughness, shapes = np.linalg.eigh(contrasts.T @ kernel @ contrasts)
        shapes = contrasts @ shapes
        amounts, variances = shapes.T @ errors, roughness.clip(0) + _SMOOTHING[:, None]
        scales = (1 / variances) @ amounts**2 / spare
        deviance = spare * np.log(scales + 1e-30) + np.log(variances).sum(axis=1, keepdims=True)
        best = deviance.argmin(axis=0)
        bends = shapes @ (amounts / variances[best].T)
        noise = np.sqrt(_SMOOTHING[best] * scales[best, np.arange(len(best))])
    # About the mean, a setting that never varied gets no slope.
    middle, rest = points.mean(axis=0), errors - kernel @ bends
    slopes = np.linalg.lstsq(points - middle, rest - rest.mean(axis=0), rcond=1e-8)[0]
    return np.vstack([rest.mean(axis=0) - middle @ slopes, slopes]), bends, noise


def _kernel(these: Floats, those: Floats) -> Floats:
    return cdist(these, those) ** 3


def _with_ones(points: Floats) -> Floats:
    return np.column_stack([np.ones(len(points)), points])
