"""HiGHS's first try settles most small campaigns. These settings send them to each of our other steps."""

from isru.search.settings import SearchSettings

OURS_FIRST = {"left_out": frozenset({"first_try"}), "small_sized_rows": 0}
PERIODS = OURS_FIRST | {"period_decisions": 4, "short_periods": 0, "trial_nodes": 0}
RESTRICTED = {"many_flights": 0, "large_rows": 0, "restriction_period_columns": 60, "restriction_most_open": 2}
SEARCHES = {
    "default": {},
    "tree": OURS_FIRST | {"first_nodes": 10**9},
    "fallback": OURS_FIRST | {"first_nodes": 1, "most_doublings": 0},
    "periods": PERIODS,
    "huge": PERIODS | {"huge_rows": 0},
    "restriction": OURS_FIRST | RESTRICTED,
    "wide": PERIODS | {"wide_arcs": 0, "rens_first_nodes": 1, "rens_failures": 2, "narrow_gap": 0},
}


def use(monkeypatch, search, **changes):
    """Choose a search by its name, or take each in turn by a seed."""
    name = search if isinstance(search, str) else list(SEARCHES)[search % len(SEARCHES)]
    monkeypatch.setattr("isru.search.strategy.SETTINGS", SearchSettings(**SEARCHES[name] | changes))
