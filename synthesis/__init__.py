"""Starting populations."""

from ..base.moved import keep_old_names
from .paper import paper_population

__all__ = ["paper_population"]

keep_old_names(__name__)
