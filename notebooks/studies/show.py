"""How chapters show numbers: glued into prose, or as tables that nbval compares in full."""

import warnings
from dataclasses import dataclass

import pandas as pd

from isru.paper import label
from isru.plots import COLOURS, drawing

with warnings.catch_warnings(action="ignore"):
    from myst_nb import glue

__all__ = ["COLOURS", "Table", "drawing", "label", "millions", "percent", "say", "signed"]


def say(**texts: object) -> None:
    """Make results available to the page's prose, by name."""
    for name, text in texts.items():
        glue(name, str(text), display=False)


@dataclass(repr=False)
class Table:
    frame: pd.DataFrame
    index: bool = False

    def __repr__(self) -> str:
        return f"<table of {len(self.frame)} rows>"

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return self.frame.to_html(index=self.index, index_names=False, border=0, na_rep="", justify="left")


def millions(usd: float) -> str:
    return f"${round(usd / 1e6):,}M".replace("$-", "-$")


def percent(share: float, digits: int = 1) -> str:
    return f"{round(100 * share, digits) + 0.0:.{digits}f}%"


def signed(share: float, digits: int = 1) -> str:
    return "" if pd.isna(share) else f"{round(100 * share, digits) + 0.0:+.{digits}f}%"
