"""People and households: their columns, the operations on them, and their Mesa agents."""

from ..base.moved import keep_old_names
from .household import Household
from .person import Person
from .population import Population
from .residents import Residents

__all__ = ["Household", "Person", "Population", "Residents"]

keep_old_names(__name__)
