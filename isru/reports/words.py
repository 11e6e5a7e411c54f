"""The sentences with which the report of a plan or a hedge opens."""

from collections.abc import Iterable, Iterator

from isru.hedging.result import Hedge
from isru.plan import Plan
from isru.plan.text import MOST_LISTED, describe_payback, format_usd
from isru.plots.interactive.amounts import NEGLIGIBLE, Items, format_mass, tally
from isru.plots.interactive.columns import bind_amounts
from isru.plots.interactive.player import format_day
from isru.plots.style import in_words
from isru.scenario import Scenario, money
from isru.scenario.dates import date_of

MOST_UNUSED = 3  # sites that are named although nothing is built there
BOUGHT = "It buys {}."
FREE = "It takes {} from supplies that have no price."


def listed(words: Iterable[str]) -> str:
    """Join words as "a, b and c", and count those beyond the first few."""
    words = list(words)
    if len(words) > MOST_LISTED:
        words[MOST_LISTED - 1 :] = [f"{len(words) - MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def when(day: float, scenario: Scenario) -> str:
    """Name a day, by its date if the scenario has dates."""
    return date_of(day, scenario.start_date) or f"day {format_day(day)}"


def headline(result: Plan | Hedge) -> str:
    """Say what the result costs, or that it has no plan."""
    if result.status == "infeasible":
        return "No plan meets every demand."
    if not result.found:
        return "The search stopped before it found a plan, though one may exist."
    cost = format_usd(result, result.total_cost_usd)
    if isinstance(result, Hedge):
        futures = counted(len(result.plans), "future")
        return f"The expected {cost_noun(result)} is {cost}, over {futures}."
    if money.has_sales(result.scenario):
        value = format_usd(result, result.net_present_value_usd)
        return f"The net present value is {value}, and {describe_payback(result)}."
    if result.status != "optimal":
        return f"The best plan found costs {cost}."
    return f"The campaign costs {cost}."


def cost_noun(result: Plan | Hedge) -> str:
    plans = result.plans.values() if isinstance(result, Hedge) else [result]
    has_sales = any(money.has_sales(plan.scenario) for plan in plans)
    return "net cost" if has_sales else "cost"


def proof(result: Plan | Hedge) -> Iterator[str]:
    """Yield what the search has proved, and of what."""
    if "future" in result.options:
        future = result.options["future"]
        yield f"This is the plan for '{future}' in a hedge, and has no bound itself."
    elif isinstance(result, Plan) and result.objective:
        outcome = "proved" if result.status == "optimal" else "not proved"
        yield (
            f"The plan minimises an objective other than the cost. Its value of "
            f"{result.objective.value:,.6g} is {outcome} optimal{_gap(result)}."
        )
    else:
        yield _proof_of_cost(result)
    if isinstance(result, Plan) and result.added_rules:
        rules = counted(result.added_rules, "added constraint")
        yield f"The plan obeys {rules}, without which a plan may cost less."
    if "follow" in result.options:
        yield "The plan had to start as another did, so a free plan may cost less."
    if result.scenario.discount_rate_per_year:
        rate = 100 * result.scenario.discount_rate_per_year
        yield f"Costs are discounted at {rate:g}% a year."


def _proof_of_cost(result: Plan | Hedge) -> str:
    noun = "hedge" if isinstance(result, Hedge) else "plan"
    is_proved = result.status == "optimal"
    proved = "and is proved" if is_proved else "but is not proved"
    sentence = f"The {noun} passed its audit, {proved} optimal"
    if result.lower_bound_usd is None:
        return f"{sentence}. The solver gave no lower bound."
    bound = format_usd(result, result.lower_bound_usd)
    if is_proved and bound == format_usd(result, result.total_cost_usd):
        return f"{sentence}{_gap(result)}."
    limit = f"has a {cost_noun(result)} below {bound}"
    if isinstance(result, Plan) and money.has_sales(result.scenario):
        limit = f"is worth more than {format_usd(result, -result.lower_bound_usd)}"
    return f"{sentence}{_gap(result)}. No {noun} {limit}."


def _gap(result: Plan | Hedge) -> str:
    return "" if result.gap is None else f", with a gap of {result.gap:.2%}"


def hardware(plan: Plan) -> str:
    """Say what a plan builds and buys."""
    return bind_amounts(" ".join([*_plants(plan), *_purchases(plan)]))


def _purchases(plan: Plan) -> Iterator[str]:
    items = Items(plan)
    drawn = tally()
    designs = plan.vehicles.query("designed and drawn > 0")
    for row in plan.purchases.itertuples():
        has_price = plan.scenario.supplies[row.supply].price_usd
        is_paid = has_price or row.item in set(designs["item"])
        drawn[BOUGHT if is_paid else FREE][row.item] += row.amount
    for sentence, amounts in sorted(drawn.items()):
        by_mass = sorted(
            amounts, key=lambda item: -items.mass_kg({item: amounts[item]})
        )
        words = [
            items.describe(item, amounts[item])
            for item in by_mass
            if amounts[item] > NEGLIGIBLE
        ]
        if words:
            yield sentence.format(listed(words))
    for row in designs.itertuples():
        dry, capacity = format_mass(row.dry_mass_kg), format_mass(row.capacity_kg)
        yield f"It designs {in_words(row.item)} to weigh {dry} and hold {capacity}."
    for arc, count in plan.launchers.groupby("arc")["launchers"].sum().items():
        yield f"It buys {counted(count, 'launcher')} on the arc {arc}."


def _plants(plan: Plan) -> Iterator[str]:
    sites = plan.plants[~plan.plants["existing"]]
    built = [
        f"{in_words(row.site)} ({format_mass(row.mass_kg)}, at {row.node} "
        f"on {when(row.day, plan.scenario)})"
        for row in sites[sites["built"]].itertuples()
    ]
    unused = sites.loc[~sites["built"], "site"].map(in_words)
    existing = [
        f"{in_words(row.site)} ({format_mass(row.mass_kg)}, at {row.node})"
        for row in plan.plants.query("existing").itertuples()
    ]
    if built:
        yield f"It builds {counted(len(built), 'plant')}: {listed(built)}."
    else:
        yield "It builds no plant."
    if built and 0 < len(unused) <= MOST_UNUSED:
        yield f"It does not build {listed(unused)}."
    if existing:
        yield f"It is also given {listed(existing)}, ready built."
