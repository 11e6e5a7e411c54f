"""Solve many variations of a scenario in parallel."""
