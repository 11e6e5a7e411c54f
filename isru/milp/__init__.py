"""Solves a mixed-integer program so that "optimal" is true, however it is scaled.

Nothing here knows about space. Start at ``objective_scaling.minimise``. It tightens
large coefficients with ``big_m``, and then ``integrality`` calls a solver and checks
what the solver returns.
"""
