"""Two-stage stochastic programs. Start at ``solve.py``.

The literature calls each future a scenario. Here a scenario is always a campaign.
"""
