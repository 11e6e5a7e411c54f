"""Solves a mixed-integer program so that "optimal" is true, however its numbers are scaled.

Nothing here knows about space. Start at ``prices.minimise``, which calls ``generous.search``,
which calls ``boxes.search``, which calls a solver and checks what it returns.
"""
