"""HiGHS's first try settles most small campaigns. These settings send them to each of our other methods."""

OURS_FIRST = {"strategy.first_try": lambda program, state: None, "strategy.SMALL_ROWS": 0}
PERIODS = OURS_FIRST | {"rolling_horizon.STEP": 4, "strategy.SHORT": 0, "strategy.TRIAL_NODES": 0}
RESTRICTED = {"strategy.MANY_FLIGHTS": 0, "strategy.LARGE_ROWS": 0}
SEARCHES = {
    "default": {},
    "tree": OURS_FIRST | {"strategy.FIRST_NODES": 10**9},
    "fallback": OURS_FIRST | {"strategy.FIRST_NODES": 1, "strategy.MOST_DOUBLINGS": 0},
    "periods": PERIODS,
    "huge": PERIODS | {"strategy.HUGE_ROWS": 0},
    "restriction": OURS_FIRST | RESTRICTED | {"restriction.PERIOD_COLUMNS": 60, "restriction.MOST_OPEN": 2},
}


def use(monkeypatch, search):
    """Choose a search by its name, or take each in turn by a seed."""
    name = search if isinstance(search, str) else list(SEARCHES)[search % len(SEARCHES)]
    for setting, value in SEARCHES[name].items():
        monkeypatch.setattr(f"isru.search.{setting}", value)
