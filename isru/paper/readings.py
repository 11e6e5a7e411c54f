"""The inputs that we had to assume, as named switches.

A reading of the paper is one choice for each of those inputs.
"""

from isru.errors import InputError, suggest

# Each switch turns one choice of the reference reading into another.
SWITCHES = {
    "low_geo_delta_v": (
        "LEO to GEO takes 3.90 km/s, as from an equatorial orbit, in place of 4.33"
    ),
    "low_eml1_delta_v": "LEO to EML1, and back, takes 3.60 km/s in place of 3.77",
    "aerobraking": "EML1 to LEO takes 0.77 km/s in place of 3.77",
    "direct_moon_arc": "there is also an arc from LEO to the Moon, of 5.93 km/s",
    "demands_later": "demands fall at the end of each year, not at mid-year",
    "demands_first_window": "demands fall in each year's first window",
    "setup_adds_year": "the setup phase is an extra year, not the first of the three",
    "payload_ahead": (
        "payload may be launched in any window, not only the one when it is due"
    ),
    "payload_launch_free": (
        "the reported cost leaves out the launch of the payload itself"
    ),
    "initial_each": (
        "the free initial plant is 1000 kg of each kind, not 770 kg SWE and 230 kg DWE"
    ),
    "initial_none": "there is no initial plant, although the paper states one",
    "initial_paid": (
        "the initial plant is a least size that must be paid for and delivered"
    ),
    "initial_counted": "the reported ISRU mass includes the free initial plant",
    "launcher_holds_propellant": "fluids need no spacecraft or tank on the launcher",
    "free_storage": "fluids need no spacecraft or tank between windows",
    "deploy_any_window": "plants may be deployed in any window, not only the first",
    "return_first": (
        "a stage can return to LEO before a window's departures, and fly again at once"
    ),
    "either_order": (
        "the legs home are open both early, as with return_first, "
        "and at their usual time"
    ),
    "open_order": (
        "every arc in space is open on each of four days in a window, "
        "so legs fly in any order"
    ),
    "must_distribute": (
        "the distributed architecture must build at least 1000 kg at EML1"
    ),
    "no_fixed_cost": "J(1000) in Eq. (40) is $0 in place of $10M",
    "free_short_waits": (
        "fluids need no spacecraft or tank while they wait within a window, "
        "for up to 7 days"
    ),
    "output_in_tanks": (
        "plants at the Moon and EML1 do not hold their output, "
        "so it needs a spacecraft or tank as it is made"
    ),
}
# The switches that each named reading turns on. "calibrated" was picked from hundreds
# of readings for its fit to Table 5's costs.
NAMED = {
    "reference": (),
    "calibrated": (
        "demands_later",
        "initial_each",
        "return_first",
        "launcher_holds_propellant",
        "free_short_waits",
    ),
}
# The switches within each set exclude each other.
RIVALS = (
    {"demands_later", "demands_first_window"},
    {"initial_each", "initial_none", "initial_paid"},
    {"return_first", "either_order", "open_order"},
)


def switches(reading: str) -> frozenset[str]:
    """Return the switches that a reading turns on.

    Parameters
    ----------
    reading : str
        ``reference``, ``calibrated`` or a switch, or several of those joined by ``+``.

    Returns
    -------
    frozenset of str
        Keys of :data:`SWITCHES`.

    Raises
    ------
    InputError
        If a word is unknown, or two of the switches exclude each other.
    """
    if not isinstance(reading, str):
        raise InputError(
            "reading: expected 'reference', 'calibrated' or switches joined by +, "
            f"got {reading!r}"
        )
    words = {word.strip().lower() for word in reading.split("+")}
    known = [*NAMED, *SWITCHES]
    problems = [
        f"reading: unknown switch '{word}'; {suggest(word, known)}"
        for word in sorted(words - set(known))
    ]

    on = words - NAMED.keys()
    for name in words & NAMED.keys():
        on |= set(NAMED[name])
    for group in RIVALS:
        if len(on & group) > 1:
            clashing = [
                name if name in words else f"{name} (part of calibrated)"
                for name in sorted(on & group)
            ]
            problems.append(f"reading: {' and '.join(clashing)} exclude each other")
    if problems:
        raise InputError(*problems)
    return frozenset(on)
