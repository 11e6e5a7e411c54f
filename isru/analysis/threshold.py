"""The break-even value of one key, found by solving the campaign at trial values."""

import math
import sys
import warnings
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

from scipy.optimize import brentq

from isru.analysis.arguments import require_one_cost_unit
from isru.analysis.comparison import rounding_usd
from isru.api import solve
from isru.errors import InputError, InputWarning, NoPlanError
from isru.milp.progress import is_interactive
from isru.plan import Plan
from isru.scenario import Scenario, change, money
from isru.scenario.files import as_read, require_scenario
from isru.scenario.plain import plain_copy
from isru.solver.options import Options

PRECISION = 1e-5  # of the break-even value


def break_even(
    scenario: Scenario,
    key: str,
    between: Sequence[float | str],
    against: Scenario | None = None,
    *,
    gap: float = 1e-6,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> float:
    """Find the value of one key at which a campaign starts to pay.

    A campaign pays if its total cost is below zero or, with `against`, is proved to be
    below that scenario's. Each trial is a full solve, so the model may decline to
    build, and a tie does not pay. If there are several crossings, one of them is
    returned, so look at a :func:`sweep` of the range too.

    Parameters
    ----------
    scenario : Scenario
        The campaign.
    key : str
        The dotted path of a number, such as ``arcs.launch.cost_usd_per_kg``.
    between : (low, high)
        Two values, at just one of which the campaign pays. They may have units.
    against : Scenario, optional
        The alternative to beat. Its `key` is changed in the same way.
    gap : float, default 1e-6
        The gap of each solve. It is tighter than usual, since a wide gap hides a small
        saving, and so moves the result towards the end that pays.
    time_limit : float, optional
        The seconds that each solve may take. There is no limit by default.
    progress : bool, optional
        Whether to print a line on standard error for each trial. By default they show
        in a terminal or a live notebook.

    Returns
    -------
    float
        The break-even value, in the key's unit and to about five digits. If the key
        takes only whole numbers, it is the one nearest the crossing that pays.

    Raises
    ------
    InputError
        If an argument is not valid, or the campaign pays at both ends or at neither.
    NoPlanError
        If a trial is infeasible, or reaches the time limit without a plan.

    Warns
    -----
    InputWarning
        If the time limit left it open whether some trial pays.

    Examples
    --------
    >>> import isru
    >>> mine = isru.example("mine")
    >>> round(isru.break_even(mine, "demands.buyer.price_usd", between=(1000, 5000)))
    2815
    """
    require_scenario("break_even", scenario)
    if against is not None:
        require_scenario("against", against)
        require_one_cost_unit(scenario, against)
    options = Options(gap=gap, time_limit=time_limit)
    low, high = _read_ends(scenario, key, between, against)
    shows = is_interactive() if progress is None else progress
    trials = Trials(scenario, key, against, options, shows)

    try:
        pays_at_low = trials.pays(low)
        if pays_at_low == trials.pays(high):
            sides = "both ends" if pays_at_low else "neither end"
            raise InputError(
                f"between: the campaign pays at {sides}, so there is no crossing to "
                f"find: {trials.describe(low)}; {trials.describe(high)}"
            )
        if not _takes_fractions(scenario, key, low, high):
            paying, other = (low, high) if pays_at_low else (high, low)
            values = range(int(other), int(paying), 1 if paying > other else -1)
            first = bisect_left(values, True, key=trials.pays)
            return float(other + first * values.step)
        tolerance = 1e-12 * (high - low)
        return float(brentq(trials.excess, low, high, xtol=tolerance, rtol=PRECISION))
    finally:
        trials.warn_of_doubts()


def _read_ends(
    scenario: Scenario, key: str, between: Any, against: Scenario | None
) -> list[float]:
    """Return the two ends as numbers in order, once both scenarios accept them."""
    if not isinstance(key, str):
        raise InputError(f"key: must be a dotted path, such as a.b.c; got {key!r}")
    ends = plain_copy(between)
    numbers = set()
    if isinstance(ends, list) and len(ends) == 2:
        for end in ends:
            number = as_read(scenario, {key: end}, key)
            if isinstance(number, Real) and not isinstance(number, bool):
                numbers.add(float(number))
    if len(numbers) != 2:
        raise InputError(f"between: must be two different numbers; got {between!r}")
    if against is not None:
        try:
            for number in numbers:
                change(against, {key: number})
        except InputError as error:
            raise InputError(*(f"against: {each}" for each in error.problems)) from None
    return sorted(numbers)


def _takes_fractions(scenario: Scenario, key: str, low: float, high: float) -> bool:
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        change(scenario, {key: min(low + 0.5, (low + high) / 2)})
        return True
    return False


class Trials:
    """Solves the campaign and its alternative at values of the key, once for each."""

    def __init__(
        self,
        scenario: Scenario,
        key: str,
        against: Scenario | None,
        options: Options,
        shows_progress: bool,
    ) -> None:
        self.scenario = scenario
        self.key = key
        self.against = against
        self.options = options
        self.shows_progress = shows_progress
        self.costs: dict[float, tuple[float, float]] = {}  # ours, and the one to beat
        self.margins: dict[float, float] = {}  # below zero where the campaign pays
        self.ties: set[float] = set()
        self.doubts: list[float] = []

    def pays(self, value: float) -> bool:
        if value not in self.margins:
            self._run(value)
        return self.margins[value] < 0

    def excess(self, value: float) -> float:
        """Return a number that is below zero where the campaign pays, and else above.

        Where the model declines to build, the costs tie, which tells Brent's method
        nothing. So there we extend the line through the two nearest trials that pay.
        """
        if self.pays(value) or value not in self.ties:
            return self.margins[value]
        paying = [each for each in self.margins if self.pays(each)]
        nearest = sorted(paying, key=lambda each: abs(each - value))[:2]
        margins = [self.margins[each] for each in nearest]
        if len(nearest) == 2:
            slope = (margins[1] - margins[0]) / (nearest[1] - nearest[0])
            extended = margins[0] + slope * (value - nearest[0])
            if extended > 0:
                return extended
        # As far above zero as the nearest of them is below, so the next step bisects.
        return -margins[0] if margins else 1.0

    def _run(self, value: float) -> None:
        plan = self._solve(self.scenario, value)
        cost = plan.total_cost_usd or 0.0
        to_beat = bound = 0.0
        proved = plan.status == "optimal"
        rounding = max(rounding_usd(plan), 1e-9)
        if self.against is not None:
            other = self._solve(self.against, value)
            to_beat, bound = other.total_cost_usd or 0.0, _bound(other)
            proved = proved and other.status == "optimal"

        self.costs[value] = cost, to_beat
        self.margins[value] = min(cost - bound + rounding, sys.float_info.max)
        may_pay_or_tie = _bound(plan) <= to_beat + rounding
        if self.margins[value] >= 0 and may_pay_or_tie:
            self.ties.add(value)
            if not proved:
                self.doubts.append(value)
        if self.shows_progress:
            verdict = "pays" if self.pays(value) else "does not pay"
            line = f"trial {len(self.costs)}: {self.describe(value)}, so it {verdict}"
            print(line, file=sys.stderr, flush=True)

    def _solve(self, scenario: Scenario, value: float) -> Plan:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            changed = change(scenario, {self.key: value})  # the ends gave any warning
        plan = solve(
            changed,
            gap=self.options.gap,
            time_limit=self.options.time_limit,
            progress=self.shows_progress and is_interactive(),
        )
        if plan.interrupted:
            raise KeyboardInterrupt
        if not plan.found:
            which = "the campaign" if scenario is self.scenario else "against"
            raise NoPlanError(f"{which} has no plan with {self.key}={value:g}.\n{plan}")
        return plan

    def describe(self, value: float) -> str:
        unit = self.scenario.cost_unit
        cost, to_beat = (money.format_cost(usd, unit) for usd in self.costs[value])
        comparison = "" if self.against is None else f" against {to_beat}"
        return f"at {value:.7g} it costs {cost}{comparison}"

    def warn_of_doubts(self) -> None:
        if self.doubts:
            warnings.warn(
                f"time_limit: it was not proved whether the campaign pays at "
                f"{len(self.doubts)} values from {min(self.doubts):g} to "
                f"{max(self.doubts):g}, and they were counted as not paying",
                InputWarning,
                stacklevel=3,
            )


def _bound(plan: Plan) -> float:
    return -math.inf if plan.lower_bound_usd is None else plan.lower_bound_usd
