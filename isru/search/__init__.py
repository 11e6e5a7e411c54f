"""Speed-ups. Without this folder, HiGHS solves the model as it stands.

Whatever is here must keep the optimum under any constraints and any objective that a
user adds. Start at ``steps.py``.
"""
