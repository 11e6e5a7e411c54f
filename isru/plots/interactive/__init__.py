"""Altair charts that work offline: the player, and what the reports share with it."""
