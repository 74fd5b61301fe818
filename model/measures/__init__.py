"""What is read from a run: its tables, indicators, kin and reporters."""
