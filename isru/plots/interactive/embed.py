"""Put Altair charts in a page or a notebook, with nothing fetched from the internet."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert

HERE = Path(__file__).parent


class OfflineChart(alt.LayerChart):
    """A chart that brings its own script to a notebook."""

    def _repr_mimebundle_(self, *_: Any, **__: Any) -> dict[str, str]:
        return {"text/html": chart_html(self) + script_html()}

    def __repr__(self) -> str:
        return f"<Altair chart: {self.description}>"


def chart_html(chart: alt.LayerChart) -> str:
    """Return an element that holds the chart, for `script_html` to draw.

    It has no random id, so the same chart always gives the same text.
    """
    spec = json.dumps(chart.to_dict(), separators=(",", ":"), allow_nan=False)
    spec = spec.replace("<", "\\u003c")  # or a name could end the script element
    return (
        '<div class="isru-chart mathjax_ignore tex2jax_ignore">'
        f'<script type="application/json">{spec}</script></div>'
    )


@cache
def script_html() -> str:
    """Return the style and the script that draw every chart above them in a page."""
    version = ".".join(alt.SCHEMA_VERSION.removeprefix("v").split(".")[:2])
    known = vl_convert.get_vegalite_versions()
    vega = vl_convert.javascript_bundle(
        vl_version=version if version in known else known[-1]
    )
    style = (HERE / "charts.css").read_text(encoding="utf-8")
    draw = (HERE / "charts.js").read_text(encoding="utf-8")
    # The function keeps Vega's variables out of the page.
    load = f"if (!window.vegaEmbed) (function () {{{vega}\n}})();"
    return f"<style>{style}</style><script>{load}\n{draw}</script>"
