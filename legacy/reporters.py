"""Reporters from before the setting `outcomes` could name any measure."""

import math
from collections.abc import Callable
from functools import partial

from ..model import TownModel
from ..model.run import Run

Reporter = Callable[[TownModel], float]


def old_without_children(model: Run) -> float:
    """The share of those of 65 or over with no living child, where that is known."""
    return model.measure("old_without_children")["old_without_children"]


def old_without_close_kin(model: Run) -> float:
    """The share of them with no living partner, child, sibling or parent."""
    return model.measure("old_without_close_kin")["old_without_close_kin"]


def old_living_alone(model: TownModel) -> float:
    """The share of those of 65 or over who live alone."""
    return model.measure("old_living_alone")["old_living_alone"]


def yearly(reporter: Reporter) -> Reporter:
    """Wrap a reporter so that it is measured on 1 January, and is NaN at other steps."""
    return partial(_on_new_year, reporter)


def _on_new_year(reporter: Reporter, model: TownModel) -> float:
    return math.nan if model.year % 1 else reporter(model)


FAMILY_REPORTERS = {"no_child": yearly(old_without_children), "old_alone": yearly(old_living_alone)}
