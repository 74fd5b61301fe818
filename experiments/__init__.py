"""Runs and studies, with their files and reports."""

from ..base.moved import keep_old_names

keep_old_names(__name__)
