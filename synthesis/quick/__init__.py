"""Families for people of known sex and age, made without a past."""
