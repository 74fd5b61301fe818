"""First people with a past: the model's own processes run through it, a year at a time."""

from .copies import first_people

__all__ = ["first_people"]
