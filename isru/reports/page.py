"""Fill in the template of a plan, a hedge or a sweep."""

from functools import partial
from importlib.metadata import version
from pprint import pformat
from typing import Any, NamedTuple
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from isru.analysis.comparison import difference
from isru.analysis.plot import largest_differences
from isru.hedging.result import Hedge
from isru.hedging.text import describe_actions, describe_value
from isru.plan import Plan
from isru.plan.text import format_usd, shortfall_lines
from isru.plots.interactive.embed import chart_html, script_html
from isru.plots.interactive.player import play
from isru.plots.savings import MOST_SERIES
from isru.plots.style import in_words
from isru.reports import words
from isru.reports.charts import sweep_charts
from isru.reports.mass import MassBalance
from isru.reports.saved import SavedSweep
from isru.reports.sweep import SweepView
from isru.scenario.files import to_yaml


class Detail(NamedTuple):
    """The most that a page may show."""

    steps: int  # of a player
    rows: int  # of a sweep's table, or points of its charts
    futures: int  # that have a player


def page(result: Plan | Hedge | SavedSweep, detail: Detail, notes: list[str]) -> str:
    """Return the HTML of a report, which shows `notes` as warnings."""
    kinds = {Plan: "plan", Hedge: "hedge", SavedSweep: "sweep"}
    kind = kinds[type(result)]
    context: dict[str, Any] = {kind: result, "kind": kind, "detail": detail}
    if isinstance(result, SavedSweep):
        context["view"] = SweepView(result)
    template = _environment().get_template(f"{kind}.html")
    return template.render(context, scenario=result.scenario, notes=notes)


def _environment() -> jinja2.Environment:
    """Return the templates, with the functions that they call."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("isru.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "chart": lambda chart: Markup(chart_html(chart)),
        "in_words": in_words,
        "yaml": to_yaml,
        "quote": quote,
        "python": partial(pformat, sort_dicts=False),
    }
    environment.globals |= {
        "words": words,
        "money": format_usd,
        "play": play,
        "MassBalance": MassBalance,
        "sweep_charts": sweep_charts,
        "differences": lambda a, b: largest_differences(difference(a, b)),
        "describe_actions": describe_actions,
        "describe_value": describe_value,
        "shortfall_lines": shortfall_lines,
        "script": Markup(script_html()),
        "version": version("isru"),
        "most_maps": MOST_SERIES,
    }
    return environment
