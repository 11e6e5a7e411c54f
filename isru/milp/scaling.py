"""Row and column scaling, since a solver's tolerances suit numbers near 1.

Every scale factor is a power of two, so that scaling loses no digit.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from isru.milp.program import Array, Mask, Program


def power_of_two(size: ArrayLike) -> Array:
    """Round to the nearest power of two."""
    return np.asarray(2.0 ** np.round(np.log2(size)))


def scale(program: Program, typical_kg: float) -> Program:
    """Scale variables named ``..._kg`` by about ``typical_kg``, and others to suit."""
    mass_unit = float(power_of_two(typical_kg))
    masses = [v for v in program.columns if v.name().endswith("_kg")]
    is_mass = program.columns_of(masses) & ~program.integer
    sums = [v for v in program.columns if v.name().endswith("_usd")]
    is_money = program.columns_of(sums) & ~program.integer
    unit = _column_units(program, is_mass, is_money, mass_unit)
    row_unit = _row_units(program, unit, is_mass, mass_unit)
    row_unit = np.minimum(row_unit, _largest_units_of_money(program, unit, is_money))
    A = sparse.diags_array(1 / row_unit) @ program.A @ sparse.diags_array(unit)
    return replace(
        program,
        cost=program.cost * unit,
        A=sparse.csc_array(A),
        row_lower=program.row_lower / row_unit,
        row_upper=program.row_upper / row_unit,
        lower=program.lower / unit,
        upper=program.upper / unit,
        unit=unit,
    )


def _column_units(
    program: Program, is_mass: Mask, is_money: Mask, mass_unit: float
) -> Array:
    """Return each column's unit: 1 for an integer, and ``mass_unit`` for a mass.

    Any other column takes its unit from the terms that share its rows.
    """
    unit = np.select([is_mass, program.integer], [mass_unit, 1.0], np.nan)
    entries = abs(program.A).tocoo()
    height, width = entries.shape
    for _ in range(3):  # some columns share rows only with others of unknown unit
        terms = entries.data * unit[entries.col]
        # A low quantile, since a big-M among the terms says nothing of the row's size.
        row_size = _low_quartile(terms, entries.row, height)
        # Nor do the high digits of a sum of money that is written in binary.
        least = np.full(height, np.nan)
        np.fmin.at(least, entries.row, np.where(is_money[entries.col], terms, np.nan))
        row_size = np.fmin(row_size, 4 * least)
        guess = _low_quartile(row_size[entries.row] / entries.data, entries.col, width)
        unit = np.where(np.isnan(unit), guess, unit)
    return power_of_two(np.nan_to_num(unit, nan=1.0))


def _largest_units_of_money(program: Program, unit: Array, is_money: Mask) -> Array:
    """Return a cap on the unit of each row that is in dollars, so no price is lost."""
    entries = abs(program.A).tocoo()
    in_usd = is_money[entries.col] & (entries.data == 1)
    cap = np.full(entries.shape[0], np.inf)
    np.minimum.at(cap, entries.row[in_usd], 128 * unit[entries.col[in_usd]])
    return cap


def _low_quartile(values: Array, group: NDArray[np.intp], groups: int) -> Array:
    """Return the lower quartile of each group's values, leaving out NaN."""
    known = ~np.isnan(values)
    values, group = values[known], group[known]
    count = np.bincount(group, minlength=groups)
    in_order = np.append(values[np.lexsort((values, group))], np.nan)
    first = np.cumsum(count) - count
    return np.where(count > 0, in_order[first + count // 4], np.nan)


def _row_units(program: Program, unit: Array, is_mass: Mask, mass_unit: float) -> Array:
    """Return each row's unit, which is the size of its continuous terms.

    That keeps the solver's tolerance small beside the amounts that the row limits.
    """
    entries = abs(program.A).tocoo()
    height = entries.shape[0]
    terms = entries.data * unit[entries.col]

    def rows_with(chosen: Mask) -> Mask:
        return np.bincount(entries.row[chosen], minlength=height) > 0

    continuous = ~program.integer[entries.col]
    has_continuous = rows_with(continuous)
    measured = continuous | ~has_continuous[entries.row]  # else use the integer terms
    size = _low_quartile(np.where(measured, terms, np.nan), entries.row, height)

    # A tiny term, such as what a long boil-off leaves, must not magnify the rest.
    largest = np.zeros(height)
    np.maximum.at(largest, entries.row[measured], terms[measured])
    size = np.maximum(size, largest * np.where(has_continuous, 1e-4, 1e-15))
    has_mass = rows_with(is_mass[entries.col])
    size = np.where(has_mass, np.maximum(size, 1e-6 * mass_unit), size)

    # A row in which a mass has the coefficient 1 is in kg, so it stays near that unit.
    in_kg = rows_with(is_mass[entries.col] & (entries.data == 1))
    size = np.where(in_kg, np.clip(size / 100, mass_unit, 100 * mass_unit), size)
    return power_of_two(np.nan_to_num(size, nan=1.0))
