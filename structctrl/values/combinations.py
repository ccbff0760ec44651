"""Put the combinations of a lost eigenvalue in the form that is easiest to read: sparse, and in whole numbers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any

import numpy as np

from .exact.eigenvalues import to_float
from .exact.fields import Field, RationalFunctions
from .exact.sparse_rows import Row, add_to_entry, divided, reduced_basis
from .record import Combination
from .tolerances import NOISE, WHOLE_RATIO

_MAX_COMPARISONS = 300_000  # Of two coefficients, in the search for sparser combinations.
_MAX_WHOLE = 10**12  # Longer whole numbers come from the binary digits of floats, and say nothing to a reader.
_MAX_GUESSED = 100  # The largest whole number that a rounded coefficient is taken for.


def exact_combinations(rows: list[Row], field: Field) -> tuple[Combination, ...]:
    """A sparse basis of the rows' span, without denominators."""
    basis = _sparser(list(reduced_basis(rows, field).values()), same=str)
    if isinstance(field, RationalFunctions):
        return tuple(_as_polynomials(row, field) for row in basis)
    return tuple(map(_as_whole_numbers, basis))


def rounded_combinations(vectors: Any, accuracy: float) -> tuple[Combination, ...]:
    """A sparse basis of the span of an array's rows."""
    rows = []
    for vector in _echelon(vectors, accuracy):
        if columns := np.flatnonzero(vector).tolist():
            rows.append(dict(zip(columns, vector[columns].tolist(), strict=True)))
    basis = _sparser(rows, same=lambda ratio: f"{ratio:.9g}")
    return tuple(_tidied(row, accuracy) for row in basis)


def quantities(weights: Any, K: Any, accuracy: float) -> Any:
    """The combinations of variables whose derivatives these weighted sums of equations give."""
    return without_noise(weights @ K, np.abs(weights) @ abs(K), accuracy)


def without_noise(sums: Any, sizes_of_terms: Any, accuracy: float) -> Any:
    """Set to zero the sums that are no more than the errors of their terms."""
    return np.where(np.abs(sums) > max(NOISE, accuracy) * sizes_of_terms, sums, 0)


def _echelon(vectors: Any, accuracy: float) -> Any:
    """Clear the largest entry of each row from the other rows."""
    vectors = np.array(vectors)
    for index in range(len(vectors)):
        row = vectors[index]
        pivot = np.abs(row).argmax()
        others = np.flatnonzero(vectors[:, pivot])
        others = others[others != index]
        if row[pivot] and len(others):
            multiples = np.outer(vectors[others, pivot] / row[pivot], row)
            vectors[others] = without_noise(vectors[others] - multiples, np.abs(multiples), accuracy)
    return vectors


def _sparser(rows: list[Row], same: Callable[[Any], Hashable]) -> list[Row]:
    """Subtract one row from another while that leaves fewer terms. `same` gives equal ratios an equal key."""
    comparisons_left, improved = _MAX_COMPARISONS, True
    while improved:
        improved = False
        for index in range(len(rows)):
            for other in (*rows[:index], *rows[index + 1 :]):
                comparisons_left -= len(other)
                if comparisons_left < 0:
                    return _by_first_variable(rows)
                if shorter := _shorter(rows[index], other, same):
                    rows[index], improved = shorter, True
    return _by_first_variable(rows)


def _shorter(row: Row, other: Row, same: Callable[[Any], Hashable]) -> Row | None:
    """The row less the multiple of `other` that cancels most, if that removes more terms than it adds."""
    shared = sorted(row.keys() & other.keys())
    added = len(other) - len(shared)
    if len(shared) <= added:
        return None
    by_ratio = defaultdict(list)
    for column in shared:
        by_ratio[same(row[column] / other[column])].append(column)
    cancelled = max(by_ratio.values(), key=len)
    if len(cancelled) <= added:
        return None
    ratio = row[cancelled[0]] / other[cancelled[0]]
    shorter = {column: row[column] for column in row.keys() - cancelled}
    for column in other.keys() - cancelled:
        add_to_entry(shorter, column, -ratio * other[column])
    return shorter


def _by_first_variable(rows: list[Row]) -> list[Row]:
    return sorted((dict(sorted(row.items())) for row in rows), key=list)


def _as_whole_numbers(row: Row) -> Combination:
    """Whole numbers without a common factor, of which the first is positive. Floats where those would be long."""
    row = divided(row, next(iter(row.values())))
    multiple = math.lcm(*(int(value.q) for value in row.values()))
    whole = {column: int((value * multiple).p) for column, value in row.items()}
    if max(map(abs, whole.values())) <= _MAX_WHOLE:
        return whole
    row = divided(row, max(map(abs, row.values())))
    return _tidied({column: to_float(value) for column, value in row.items() if to_float(value)}, accuracy=0)


def _as_polynomials(row: Row, field: RationalFunctions) -> Combination:
    row = divided(row, next(iter(row.values())))
    for column in row:
        multiple = field.polynomial(row[column].denominator)
        row = {position: value * multiple for position, value in row.items()}
    is_long = any(field.scale_of(value.numerator) for value in row.values())
    scale = int(next(iter(row.values())).numerator.leading_coefficient()) if is_long else 0
    return {column: field.expanded(value.numerator, scale) for column, value in row.items()}


def _tidied(row: Row, accuracy: float) -> Combination:
    """Small whole numbers where the coefficients are in such a ratio. Otherwise the largest becomes 1 in size."""
    values = np.array(list(row.values()))
    sizes = np.abs(values)
    values = values / values[np.argmax(sizes >= (1 - NOISE) * sizes.max())]  # The first among equals.
    tolerance = float(np.clip(10 * accuracy, *WHOLE_RATIO))
    if np.all(np.abs(values.imag) <= NOISE * np.abs(values)):
        values = values.real * np.sign(values.real[0])
        if whole := _whole_multiple(values.tolist(), tolerance):
            return dict(zip(row, whole, strict=True))
    return dict(zip(row, map(_without_stray_part, values.tolist()), strict=True))


def _without_stray_part(value: complex) -> complex:
    """Drop a real or an imaginary part that is only the rounding error of the other."""
    if abs(value.imag) <= NOISE * abs(value):
        return value.real
    return value if abs(value.real) > NOISE * abs(value) else complex(0, value.imag)


def _whole_multiple(values: list[float], tolerance: float) -> list[int] | None:
    multiple = 1
    for value in values:
        fraction = Fraction(value).limit_denominator(_MAX_GUESSED)
        multiple = math.lcm(multiple, fraction.denominator)
        if multiple > _MAX_GUESSED or abs(fraction - value) > tolerance * abs(value):
            return None
    return [round(value * multiple) for value in values]
