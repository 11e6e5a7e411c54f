"""The line that shows a search's best objective and its gap."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm


@dataclass(frozen=True)
class Progress:
    """How one search writes on the progress line. Without a line, it is silent."""

    line: Any = None
    title: str = ""  # names the search, where one call makes several
    format_value: Callable[[float], str] = "{:,.0f}".format
    unit: float = 1.0  # what the objective was divided by
    shift: float = 0.0  # what was added to the objective before that

    def show(self, primal_bound: float, dual_bound: float) -> None:
        """Redraw the line."""
        if self.line is None:
            return
        text = "no plan yet"
        if primal_bound < math.inf:
            gap = 0.0
            if primal_bound:
                gap = max(primal_bound - dual_bound, 0) / abs(primal_bound)
            best = self.format_value(primal_bound * self.unit - self.shift)
            text = f"best {best}, gap {gap:.2%}"
        self.line.set_description_str(self.title + text, refresh=False)
        self.line.update(0)


@contextmanager
def progress_line(wanted: bool | None) -> Iterator[Progress]:
    """Open the progress line if it is wanted; for None, if the use is interactive."""
    if wanted is None:
        wanted = is_interactive()
    if not wanted:
        yield Progress()
        return
    layout = "{elapsed}  {desc}"
    line = tqdm(bar_format=layout, delay=2, mininterval=0.5, miniters=0, leave=False)
    with line:
        yield Progress(line)


def is_interactive() -> bool:
    """Return True in a terminal or a live notebook, and not under nbval or a pipe."""
    shell: Any = None
    if "IPython" in sys.modules:
        shell = sys.modules["IPython"].get_ipython()
    if hasattr(shell, "kernel"):
        # Only a front end with a person at it offers standard input.
        request = shell.kernel.get_parent().get("content", {})
        return bool(request.get("allow_stdin"))
    return sys.stderr.isatty()
