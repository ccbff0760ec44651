"""The lost eigenvalues of a model with symbols: the factors of their polynomial, and whether the roots decay."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq, fmpq_poly

from ...model.entries import Entries
from ..exact.count import ExactCount
from ..exact.eigenvalues import roots_of
from ..exact.fields import RationalFunctions, TooMuchWork
from ..exact.losses import combinations_in, is_in_reach, lost_space
from ..exact.sparse_rows import Row, add_multiple, add_to_entry, left_null_space, polynomial_at
from ..exact.staircase import LostSpace
from ..record import ModeRecord


def symbolic_losses(
    matrices: Sequence[Entries], found: ExactCount, discrete: bool, dual: bool
) -> list[ModeRecord] | None:
    """As `exact_losses`, for K, A and B with symbols."""
    space = lost_space(matrices, found) if is_in_reach(found) else None
    if space is not None and isinstance(space.field, RationalFunctions):
        with contextlib.suppress(TooMuchWork):
            return list(_by_factors(space, space.field, discrete, dual))
    return None


def _by_factors(space: LostSpace, field: RationalFunctions, discrete: bool, dual: bool) -> Iterator[ModeRecord]:
    for factor, times in _characteristic_polynomial(space.T, field).factor()[1]:
        coefficients = _coefficients_in_s(factor, field)
        degree = len(coefficients) - 1
        if not degree:
            continue  # A factor of the denominators that were cleared.
        vectors = left_null_space(polynomial_at(coefficients, space.T, field), field)
        combinations = combinations_in(vectors, space, dual)
        monic = [field.expression(coefficient / coefficients[-1]) for coefficient in coefficients]
        stable = _roots_decay(monic, discrete)
        if degree == 1:
            yield ModeRecord(-monic[0], int(times), "lost", stable, exact=True, combinations=combinations)
        else:
            count = degree * int(times)
            yield ModeRecord(None, count, "lost", stable, True, combinations=combinations, polynomial=tuple(monic))


def _characteristic_polynomial(T: list[Row], field: RationalFunctions) -> Any:
    """The numerator of det(T - sI), by elimination. No leading minor of that matrix is zero."""
    rows = [dict(row) for row in T]
    for index, row in enumerate(rows):
        add_to_entry(row, index, -field.element(field.s))
    determinant = field.element(1)
    for index, row in enumerate(rows):
        determinant = determinant * row[index]
        for later in rows[index + 1 :]:
            if index in later:
                add_multiple(later, -later[index] / row[index], row, field)
    return determinant.numerator


def _coefficients_in_s(polynomial: Any, field: RationalFunctions) -> list[Any]:
    terms: list[dict[Any, Any]] = [{} for _ in range(int(polynomial.degrees()[-1]) + 1)]
    for (*exponents, power), coefficient in polynomial.to_dict().items():
        terms[power][(*exponents, 0)] = coefficient
    return [field.polynomial(field.ring.from_dict(part)) for part in terms]


def _roots_decay(monic: list[Any], discrete: bool) -> bool | None:
    """Whether all roots decay, as far as the assumptions on the symbols tell. The lowest coefficient is first."""
    import sympy

    if all(coefficient.is_Number for coefficient in monic):
        fractions = [sympy.Rational(coefficient) for coefficient in monic]
        polynomial = fmpq_poly([fmpq(int(fraction.p), int(fraction.q)) for fraction in fractions])
        return all(stable for _, stable in roots_of(polynomial, discrete))
    if discrete:
        inside = (1 - abs(monic[0])).is_positive  # The constant term is the product of the roots.
        return inside if len(monic) == 2 or inside is False else None
    if not all(coefficient.is_real or coefficient.is_zero for coefficient in monic):
        # Whatever the other coefficients are, the second highest is minus the sum of the roots.
        return False if monic[-2].is_zero else None
    # Routh and Hurwitz: positive coefficients are necessary, and up to degree 2 they suffice.
    positive = {coefficient.is_positive for coefficient in monic}
    if False in positive:
        return False
    return True if positive == {True} and len(monic) <= 3 else None
