"""Why a campaign has no plan, and what would give it one. Start at ``explain.py``."""
