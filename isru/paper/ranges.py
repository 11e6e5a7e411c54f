"""The values over which the book sweeps each input.

They are our own choice, since we have not seen the paper's figures.
"""

RANGES: dict[str, tuple[float, ...]] = {
    "years": (2, 3, 4, 5),  # Fig. 9
    "productivity": (0.5, 0.75, 1.0, 1.25, 1.5, 2.0),  # Fig. 10
    "volume_discount": (0.0, 0.05, 0.1, 0.15, 0.2),  # Fig. 11
    "cost_discount": (0.0, 0.05, 0.1, 0.15, 0.2),  # Fig. 12
    "mass_interval_kg": (1500, 2250, 3000, 4500, 6000),  # Fig. 13
    "leo_eml1_delta_v_km_s": (3.4, 3.5, 3.6, 3.62, 3.64, 3.7, 3.77, 3.9),
    "propellant_tank_ratio": (1.0, 1.478, 2.5, 5.0, 10.8, 40.0),
}
