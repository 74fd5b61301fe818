"""The 12×8 grid of towns, their houses and the distances between them."""

from ..base.moved import keep_old_names
from .grid import Town, TownGrid
from .houses import Houses
from .towns import TownMap

__all__ = ["Houses", "Town", "TownGrid", "TownMap"]

keep_old_names(__name__)
