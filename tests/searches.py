"""HiGHS's first try settles most small campaigns. These settings send them to each of our other methods."""

OURS_FIRST = {"race.FIRST_TRY": (0, 0)}
PERIODS = OURS_FIRST | {"rolling_horizon.STEP": 4, "strategy.SHORT": 0, "strategy.TRIAL": 0}
SEARCHES = {
    "default": {},
    "tree": OURS_FIRST,
    "short turns": OURS_FIRST | {"race.HEAD_START": 1000},
    "periods": PERIODS,
    "huge": PERIODS | {"strategy.HUGE_ROWS": 0},
}
# For futures, which are also searched apart. That search has the first turn: a very long one, or a very short one.
TIED = {"apart": OURS_FIRST | {"strategy.LONGER": 1000}, "apart, briefly": OURS_FIRST | {"strategy.SHORTEST_TURN": 1}}


def use(monkeypatch, search):
    """Choose a search by its name, or take each in turn by a seed."""
    name = search if isinstance(search, str) else list(SEARCHES)[search % len(SEARCHES)]
    for setting, value in (SEARCHES | TIED)[name].items():
        monkeypatch.setattr(f"isru.search.{setting}", value)
