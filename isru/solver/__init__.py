"""From a model to an audited plan. Start at ``optimiser.py``."""
