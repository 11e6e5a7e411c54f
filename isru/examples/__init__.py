"""The scenarios that ship with the package."""

from pathlib import Path

from isru.errors import InputError, suggest
from isru.scenario import Scenario, load

ABOUT = {
    "starter": "one delivery to GEO; the shortest scenario that does something",
    "cislunar": (
        "the paper's case study: lunar water, electrolysed on the Moon or at EML1"
    ),
    "calibrated": "the same case under the calibrated assumptions, as the book has it",
    "sorties": (
        "crewed lunar sorties with consumables and payload limits, "
        "for least launch mass"
    ),
    "depot": "a propellant depot in LEO, filled by a cheap launcher, with boil-off",
    "mars": "a Mars campaign with a methane plant and two propulsion systems",
    "staged": (
        "a Constellation lunar sortie, in which each stage carries the later ones"
    ),
    "drop_tank": (
        "a nuclear cargo flight to Mars, whose core stage burns from an attached tank"
    ),
    "tanker": "an oxygen tanker's round trip from the Moon to the Gateway",
    "mine": "a commercial lunar mine, with sales, an operating cost and discounting",
    "well": "a well that is sized before the need for water is known, to be hedged",
}
WITH_FUTURES = ("well", "mars")


def path_of(name: str, futures: bool = False) -> Path:
    """Return the path of an example's scenario file, or of its futures file."""
    stem = str(name).lower()
    if stem not in ABOUT:
        raise InputError(f"there is no example '{name}'; {suggest(name, ABOUT)}")
    if futures and stem not in WITH_FUTURES:
        choices = ", ".join(WITH_FUTURES)
        raise InputError(f"the example '{name}' has no futures; choose from {choices}")
    suffix = ".futures.yaml" if futures else ".yaml"
    return Path(__file__).with_name(stem + suffix)


def example(name: str) -> Scenario:
    """Return one of the scenarios that ship with the package.

    Parameters
    ----------
    name : str
        ``starter``, ``cislunar``, ``calibrated``, ``sorties``, ``depot``, ``mars``,
        ``staged``, ``drop_tank``, ``tanker``, ``mine`` or ``well``, in any letter
        case.

    Returns
    -------
    Scenario
        The example. Use :func:`change` to vary it.

    Raises
    ------
    InputError
        If no example has that name.

    Examples
    --------
    >>> import isru
    >>> list(isru.example("cislunar").nodes)
    ['Earth', 'LEO', 'GEO', 'EML1', 'Moon']
    """
    return load(path_of(name))
