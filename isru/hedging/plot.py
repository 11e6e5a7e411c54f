"""A hedge as a tree: the spending that all futures share, and then each one's own."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from isru.errors import NoPlanError
from isru.hedging.result import Hedge
from isru.plan import Plan
from isru.plan import cash_flow as cash
from isru.plots.style import GREY, INK, PALETTE, cost_scale, drawing
from isru.scenario import money
from isru.scenario.curves import Array
from isru.scenario.fields import SAME_DAY

MOST_NAMED = 8
DASHES = (
    "-",
    (0, (4, 2)),
    (0, (1, 1.5)),
    (0, (6, 2, 1, 2)),
)  # so that a branch shows through another that it follows


def branches(hedge: Hedge) -> Figure:
    """The cost so far in each future: one line until the future is known, then a branch for each."""
    if not hedge.found:
        raise NoPlanError(f"there is nothing to draw without a plan.\n{hedge}")
    scenario, chances = hedge.scenario, hedge.probabilities
    end = max(plan.scenario.horizon_days for plan in hedge.plans.values())
    known, last = min(hedge.known_on_day, end), 1.04 * end or 1.0
    lines = {name: _cost_so_far(plan, last) for name, plan in hedge.plans.items()}
    unit, label = cost_scale(
        np.concatenate([costs for _, costs in lines.values()]), scenario.cost_unit
    )
    named = sorted(chances, key=lambda name: -chances[name])[:MOST_NAMED]
    looks = dict(
        zip(
            named,
            zip(PALETTE[:7] + PALETTE[8:], cycle(DASHES), strict=False),
            strict=False,
        )
    )

    with drawing(8.5, 4.2) as (figure, axes):
        axes.axvspan(-0.02 * last, known, color="#eeeeee", linewidth=0)
        axes.axvline(
            known,
            color=INK,
            linewidth=0.8,
            label=f"known on day {hedge.known_on_day:g}",
        )
        days, costs = lines[hedge.likeliest]
        early = days < hedge.known_on_day - SAME_DAY
        if early.any():
            trunk = (
                np.append(days[early], known),
                np.append(costs[early], costs[early][-1]) / unit,
            )
            axes.step(
                *trunk,
                where="post",
                color=INK,
                linewidth=3.5,
                zorder=4,
                label=_start(hedge),
            )
        for name, (days, costs) in lines.items():
            colour, dashes = looks.get(name, (GREY, "-"))
            cost = money.format_cost(
                hedge.plans[name].total_cost_usd or 0.0, scenario.cost_unit
            )
            title = f"{name[:30]}, {100 * chances[name]:.3g}%: {cost}"
            style = (
                {"label": title, "linewidth": 2, "zorder": 3}
                if name in looks
                else {"linewidth": 0.6}
            )
            axes.step(
                days,
                costs / unit,
                where="post",
                color=colour,
                linestyle=dashes,
                **style,
            )
        if others := len(lines) - len(looks):
            axes.plot([], [], color=GREY, linewidth=0.6, label=f"{others} more")
        expected = money.format_cost(hedge.total_cost_usd or 0.0, scenario.cost_unit)
        axes.plot(
            last,
            (hedge.total_cost_usd or 0.0) / unit,
            "D",
            color=INK,
            clip_on=False,
            zorder=5,
            label=f"expected: {expected}",
        )
        heading = "Discounted cost" if scenario.discount_rate_per_year else "Cost"
        axes.set(
            xlabel="Day",
            ylabel=f"{heading} so far ({label})",
            xlim=(-0.02 * last, last),
        )
        figure.suptitle(scenario.name or "Hedge")
        drawn = axes.get_lines()
        shown = [
            line for line in drawn if not str(line.get_label()).startswith("_child")
        ]
        axes.legend(
            shown,
            [str(line.get_label()) for line in shown],
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            fontsize=9,
        )
    return figure


def _cost_so_far(plan: Plan, last_day: float) -> tuple[Array, Array]:
    paid = sorted(
        (payment.day, payment.usd)
        for payment in cash.payments(plan.scenario, plan.tables)
    )
    days, usd = np.array([(0.0, 0.0), *paid, (last_day, 0.0)]).T
    by_day, first = np.unique(days, return_index=True)
    totals = np.add.reduceat(usd * money.discount(plan.scenario, days), first).cumsum()
    return np.append(0.0, by_day), np.append(0.0, totals)


def _start(hedge: Hedge) -> str:
    plants = [f"{site}: {kg:,.0f} kg" for site, kg in hedge.plant_mass_kg.items() if kg]
    return "\n".join(["the shared start", *plants[:4], *["..."] * (len(plants) > 4)])
