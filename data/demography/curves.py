"""Shapes from which rates by age are made."""

import numpy as np

from ...base.units import Floats


def logistic(x: Floats) -> Floats:
    return 1 / (1 + np.exp(-x))


def half_bells(x: Floats, peak: float, rise: float, fall: float) -> Floats:
    return np.exp(-(((x - peak) / np.where(x < peak, rise, fall)) ** 2))
