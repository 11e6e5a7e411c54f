"""Write the report of a saved plan, hedge or sweep."""

import warnings
from os import PathLike
from pathlib import Path

from isru.errors import InputError, InputWarning
from isru.plots.interactive.player import MOST_STEPS
from isru.reports.page import Detail, page
from isru.reports.saved import read_folder
from isru.store.files import write_atomic, writing

NAME = "report.html"
SIGNATURE = b'<meta name="generator" content="isru'
MOST_BYTES = 4_000_000
DETAILS = [Detail(MOST_STEPS, 2000, 6), Detail(60, 1000, 3), Detail(12, 200, 1)]


def report(folder: str | PathLike[str], out: str | PathLike[str] | None = None) -> Path:
    """Turn a saved plan, hedge or sweep into one web page that opens offline.

    Every plan in the folder is audited again first. A very large result is shown in
    less detail, so that the page stays under 4 MB.

    Parameters
    ----------
    folder : str or path-like
        A folder that :func:`isru.save_plan`, :func:`isru.save_hedge`,
        :func:`isru.sweep` or :func:`isru.sensitivity` wrote, in any release.
    out : str or path-like, optional
        The file to write, whose name ends in ``.html``. The default is ``report.html``
        in `folder`.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the folder holds no such result, cannot be read, or has a plan that fails
        its audit. If the file cannot be written, or `out` is not given and the folder
        has a ``report.html`` that isru did not write.

    Warns
    -----
    InputWarning
        If the page is over 4 MB even at its least detail, as with a huge scenario.

    Examples
    --------
    >>> import isru
    >>> isru.save_plan(isru.solve(isru.example("starter")), "shared", figures=False)
    >>> isru.report("shared").name
    'report.html'
    """
    for name, given in (("folder", folder), ("out", NAME if out is None else out)):
        if not isinstance(given, str | PathLike):
            raise InputError(f"{name}: must be a path; got {type(given).__name__}")
    # A warning about the result matters to whoever is sent the page, too.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        result = read_folder(Path(folder))
    messages = [str(each.message) for each in caught if each.category is InputWarning]
    notes = []
    for message in dict.fromkeys(messages):
        warnings.warn(message, InputWarning, stacklevel=2)
        notes.append(message.removeprefix(f"{Path(folder)}: "))

    path = _destination(Path(folder), out)
    for detail in DETAILS:
        html = page(result, detail, notes).encode()
        if len(html) < MOST_BYTES:
            break
    else:
        message = f"{path}: is {len(html) / 1e6:.1f} MB, even at its least detail"
        warnings.warn(message, InputWarning, stacklevel=2)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomic(path, html)
    return path


def _destination(folder: Path, out: str | PathLike[str] | None) -> Path:
    """Return the file to write. One that the user did not name must be a report."""
    path = Path(folder if out is None else out)
    with writing(path):
        if not path.is_dir():
            if path.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"{path}: the name of a report must end in .html")
            return path
        path /= NAME
        if path.exists() and SIGNATURE not in path.read_bytes()[:1000]:
            raise InputError(
                f"{path}: is not a report by isru; move it, or name another file"
            )
    return path
