"""HiGHS's first try settles most small campaigns. These settings send them to each of our other methods."""

OURS_FIRST = {"search.race.FIRST_TRY": (0, 0)}
PERIODS = OURS_FIRST | {"search.rolling_horizon.STEP": 4, "search.strategy.SHORT": 0, "search.strategy.TRIAL": 0}
SEARCHES = {
    "default": {},
    "tree": OURS_FIRST,
    "short turns": OURS_FIRST | {"search.race.HEAD_START": 1000},
    "periods": PERIODS,
    "huge": PERIODS | {"search.strategy.HUGE_ROWS": 0},
}
# For hedges. Scenario decomposition has the first turn: a very long one, or a very short one.
DECOMPOSED = {
    "decomposition": OURS_FIRST | {"hedging.decomposition.LONGER": 1000},
    "brief decomposition": OURS_FIRST | {"hedging.decomposition.SHORTEST_TURN": 1},
}


def use(monkeypatch, search):
    """Choose a search by its name, or take each in turn by a seed."""
    name = search if isinstance(search, str) else list(SEARCHES)[search % len(SEARCHES)]
    for setting, value in (SEARCHES | DECOMPOSED)[name].items():
        monkeypatch.setattr(f"isru.{setting}", value)
