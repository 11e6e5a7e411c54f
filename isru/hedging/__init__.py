"""Two-stage stochastic programs: one plan for each future, with a shared start."""
