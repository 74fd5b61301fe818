"""Rates, life tables, projection and family rules: mathematics, and no files."""
