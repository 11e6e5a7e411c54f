"""Units for the columns and rows, since a solver's tolerances suit numbers near 1.

Every unit is a power of two, so that scaling loses no digit.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from isru.milp.program import Array, Mask, Program


def power_of_two(size: ArrayLike) -> Array:
    return np.asarray(2.0 ** np.round(np.log2(size)))


def scaled(program: Program, typical_kg: float) -> Program:
    """The program with its variables named ``..._kg`` in units near ``typical_kg``, and all else to match."""
    mass_unit = float(power_of_two(typical_kg))
    named = {variable: variable.name().endswith("_kg") for variable in program.columns}
    is_mass = (program.vector(named, 0.0) > 0) & ~program.integer
    unit = _column_units(program, is_mass, mass_unit)
    row_unit = _row_units(program, unit, is_mass, mass_unit)
    return replace(
        program,
        cost=program.cost * unit,
        A=sparse.csc_array(
            sparse.diags_array(1 / row_unit) @ program.A @ sparse.diags_array(unit)
        ),
        row_lower=program.row_lower / row_unit,
        row_upper=program.row_upper / row_unit,
        lower=program.lower / unit,
        upper=program.upper / unit,
        unit=unit,
    )


def _column_units(program: Program, is_mass: Mask, mass_unit: float) -> Array:
    """Counts keep the unit 1. Any other column takes its size from the terms that share its rows."""
    unit = np.where(is_mass, mass_unit, np.where(program.integer, 1.0, np.nan))
    entries = abs(program.A).tocoo()
    for _ in range(3):  # some share rows only with others of their kind
        terms = entries.data * unit[entries.col]
        # A low quantile, since a big-M is among those terms and says nothing of the size.
        row_size = _low_quartile(terms, entries.row, entries.shape[0])
        guess = _low_quartile(
            row_size[entries.row] / entries.data, entries.col, entries.shape[1]
        )
        unit = np.where(np.isnan(unit), guess, unit)
    return power_of_two(np.nan_to_num(unit, nan=1.0))


def _low_quartile(values: Array, group: NDArray[np.intp], groups: int) -> Array:
    """For each group, of its values that are not NaN."""
    known = ~np.isnan(values)
    values, group = values[known], group[known]
    count = np.bincount(group, minlength=groups)
    in_order = np.append(values[np.lexsort((values, group))], np.nan)
    return np.where(count > 0, in_order[np.cumsum(count) - count + count // 4], np.nan)


def _row_units(program: Program, unit: Array, is_mass: Mask, mass_unit: float) -> Array:
    """A row is measured by its continuous terms, so that its tolerance is small beside what it limits."""
    entries, height = abs(program.A).tocoo(), program.A.shape[0]
    terms = entries.data * unit[entries.col]

    def rows_with(chosen: Mask) -> Mask:
        return np.bincount(entries.row[chosen], minlength=height) > 0

    continuous = ~program.integer[entries.col]
    measured = (
        continuous | ~rows_with(continuous)[entries.row]
    )  # a row of whole numbers has only those
    size = _low_quartile(np.where(measured, terms, np.nan), entries.row, height)

    # A term that is almost nothing, such as what a long boil-off leaves, must not magnify the rest.
    largest = np.zeros(height)
    np.maximum.at(largest, entries.row[measured], terms[measured])
    size = np.maximum(size, largest * np.where(rows_with(continuous), 1e-4, 1e-15))
    size = np.where(
        rows_with(is_mass[entries.col]), np.maximum(size, 1e-6 * mass_unit), size
    )

    # A row with a plain mass in it is in kg, and stays near the unit of mass whatever its other terms are.
    in_kg = rows_with(is_mass[entries.col] & (entries.data == 1))
    size = np.where(in_kg, np.clip(size / 100, mass_unit, 100 * mass_unit), size)
    return power_of_two(np.nan_to_num(size, nan=1.0))
