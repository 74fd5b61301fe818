"""Rates and where they come from: their mathematics, built-in sources and users' files."""

from ..base.errors import InputError
from ..base.moved import keep_old_names
from .demography.rates import Rate, Rates

__all__ = ["InputError", "Rate", "Rates"]

keep_old_names(__name__)
