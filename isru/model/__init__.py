"""The paper's framework in cvxpy, in kg, units and dollars.

Start at ``framework.py``, which names the file for each group of equations.
"""
