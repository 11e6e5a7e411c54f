"""A sweep's savings or costs, as charts that show their numbers on hover."""

import altair as alt
import numpy as np
import pandas as pd

from isru.plots.savings import (
    MOST_LABELLED,
    MOST_SERIES,
    OPEN,
    chart_positions,
    format_saving,
)
from isru.plots.style import BLUE, INK, colours, cost_scale
from isru.reports.sweep import SweepView

CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "labelLimit": 120},
    "axisX": {"labelSeparation": 12},
    "legend": {
        "labelFontSize": 12,
        "symbolOpacity": 1,
        "orient": "bottom",
        "labelLimit": 280,
    },
    "view": {"stroke": None},
}


def sweep_charts(view: SweepView, most_points: int) -> dict[str, alt.LayerChart]:
    """Return bars, lines or maps by their captions, with at most so many points."""
    points = _points(view, most_points)
    if points["value"].isna().all() or view.mixes_units:
        return {}
    unit, unit_name = cost_scale(points["value"], view.unit)
    points[["value", "least", "most"]] /= unit
    if view.savings is None:
        return {"": _lines(points, f"Cost ({unit_name})", view.axes[0], zero=False)}
    title = f"Saving over {view.savings.baseline} ({unit_name})"
    others = view.savings.others
    if not others:
        return {"": _bars(points, title)}
    if len(others) == 1:
        return {"": _lines(points, title, others[0], zero=True)}
    largest = np.nan_to_num(points.loc[~points["is_open"], "value"].abs().max()) or 1.0
    maps = list(points.groupby("series", sort=False))[:MOST_SERIES]
    return {name: _map(rows, title, others, largest) for name, rows in maps}


def _points(view: SweepView, most: int) -> pd.DataFrame:
    """Return each run's place in a chart, its value and range, and its hover text."""
    if view.savings is None:
        rows = view.results
        points = chart_positions(rows, view.axes[:1], view.axes[1:])
        cost, bound = rows["total_cost_usd"], rows["lower_bound_usd"]
        points = points.assign(value=cost, least=bound, most=cost, is_open=False)
    else:
        names = {"saving": "value", "least_saving": "least", "most_saving": "most"}
        points = view.savings.points().rename(columns=names)
        points["is_open"] = points.pop("verdict") == OPEN
    points = points.head(most)
    table = view.table.loc[points.index]
    points["tip"] = [
        "\n".join(f"{name.strip()}: {text}" for name, text in row.items() if text)
        for row in table.drop(columns=" Message", errors="ignore").to_dict("records")
    ]
    return points


def _layered(points: pd.DataFrame, title: str, *layers: alt.Chart) -> alt.LayerChart:
    # Vega fails on a category such as "constructor", which every script object has.
    points = points.assign(
        **{name: points[name] + " " for name in ("series", "x", "y")}
    )
    # Given as plain values, the data is not subject to Altair's limit on rows.
    values = points.replace([np.nan, np.inf, -np.inf], None).to_dict("records")
    return alt.LayerChart(
        data=alt.InlineData(values),
        layer=list(layers),
        width="container",
        # Without this, Vega-Lite would write the names of the axes into an expression.
        encoding=alt.SharedEncoding(description=alt.Description("tip:N")),
        description=title,
        config=CONFIG,
    )


def _colour(points: pd.DataFrame) -> alt.Color:
    """Colour each series."""
    colour = colours(dict.fromkeys(points["series"]))
    if list(colour) == [""]:
        colour = {"": BLUE}
    is_named = 1 < len(colour) <= MOST_SERIES
    return alt.Color(
        "series:N",
        sort=None,
        scale=alt.Scale(range=list(colour.values())),
        legend=alt.Legend(title=None, direction="vertical") if is_named else None,
    )


def _zero(channel: str) -> alt.Chart:
    chart = alt.Chart(alt.InlineData([{"tip": "Zero"}])).mark_rule(color=INK)
    return chart.encode(**{channel: alt.datum(0)})


def _bars(points: pd.DataFrame, title: str) -> alt.LayerChart:
    base = alt.Chart().encode(y=alt.Y("series:N", sort=None, title=None))
    bars = base.mark_bar(strokeWidth=2, height=22, invalid="show").encode(
        x=alt.X("value:Q", title=title),
        color=_colour(points).legend(None),
        stroke=_colour(points).legend(None),
        fillOpacity=alt.condition("datum.is_open", alt.value(0), alt.value(1)),
        tooltip="tip:N",
    )
    ranges = base.mark_rule(strokeWidth=2).encode(x="least:Q", x2="most:Q")
    chart = _layered(points, title, bars, ranges, _zero("x"))
    return chart.properties(height=40 * len(points) + 50)


def _lines(points: pd.DataFrame, title: str, axis: str, zero: bool) -> alt.LayerChart:
    x = alt.X("x:N", sort=None, title=axis, axis=alt.Axis(labelAngle=0))
    if points["at"].notna().all():
        x = alt.X(
            "at:Q", title=axis, scale=alt.Scale(zero=False, nice=False, padding=16)
        )
    base = alt.Chart().encode(x=x, color=_colour(points))
    y = alt.Y("value:Q", title=title, scale=alt.Scale(zero=zero))
    band = base.mark_area(opacity=0.2).encode(y="least:Q", y2="most:Q")
    ranges = base.mark_rule().encode(y="least:Q", y2="most:Q")
    line = base.mark_line().encode(y=y)
    dots = base.mark_circle(size=130, opacity=1).encode(y=y, tooltip="tip:N")
    layers = [band, *([_zero("y")] if zero else []), ranges, line, dots]
    if points["is_open"].any():
        hollow = dots.transform_filter("datum.is_open").mark_circle(size=55, opacity=1)
        layers.append(hollow.encode(color=alt.value("white")))
    return _layered(points, title, *layers).properties(height=340)


def _map(
    points: pd.DataFrame, title: str, axes: list[str], largest: float
) -> alt.LayerChart:
    labels = [format_saving(value, largest) for value in points["value"]]
    points = points.assign(label=labels)
    points.loc[points["is_open"], "label"] += "?"
    columns, rows = points["x"].nunique(), points["y"].nunique()
    base = alt.Chart().encode(
        x=alt.X("x:N", sort=None, title=axes[0]).axis(labelAngle=0, labelOverlap=True),
        y=alt.Y("y:N", sort=None, title=axes[1]).scale(reverse=True),
        tooltip="tip:N",
    )
    scale = alt.Scale(scheme="brownbluegreen", domain=[-largest, largest])
    legend = alt.Legend(title=title, titleLimit=280, gradientLength=240)
    ground = base.mark_rect(fill="white", stroke="#bbbbbb", strokeDash=[3, 3])
    cells = base.transform_filter("!datum.is_open && isValid(datum.value)").mark_rect()
    layers = [
        ground,
        cells.encode(color=alt.Color("value:Q", scale=scale, legend=legend)),
    ]
    if max(columns, rows) <= MOST_LABELLED:
        is_dark = f"!datum.is_open && abs(datum.value) > {0.6 * largest}"
        ink = alt.condition(is_dark, alt.value("white"), alt.value("black"))
        size = 12 if columns <= 6 else 9
        layers.append(base.mark_text(fontSize=size).encode(text="label:N", color=ink))
    return _layered(points, title, *layers).properties(height=min(44 * rows, 440) + 110)
