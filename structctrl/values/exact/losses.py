"""The exactly lost eigenvalues of a model of rational numbers, with their combinations."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq_mat, nmod_mat

from ...model.entries import Entries
from ..combinations import exact_combinations
from ..record import Combination, ModeRecord
from ..tolerances import NOISE
from .count import ExactCount
from .eigenvalues import lost_polynomial, roots_of, to_float
from .fields import Rationals, TooMuchWork, exact_field
from .sparse_rows import Row, add_multiple, left_null_space, polynomial_at, product, rows_of
from .staircase import LostSpace, Staircase

_MAX_POLYNOMIAL_WORK = 2e9  # The fourth power of the number of lost modes, times the words in an entry of T.
_PRIME = 2**61 - 1


def lost_space(matrices: Sequence[Entries], found: ExactCount, others: Sequence[Entries] = ()) -> LostSpace | None:
    """The lost modes of K, A and B, in a field that also holds `others`. None where that is out of reach."""
    field = exact_field([*matrices, *others])
    if field is None:
        return None
    try:
        space = Staircase(matrices, field, found.rows.tolist()).lost_space()
    except TooMuchWork:
        return None
    return space if space is not None and len(space.W) == found.modes else None


def exact_losses(matrices: Sequence[Entries], found: ExactCount, discrete: bool, dual: bool) -> list[ModeRecord] | None:
    """The lost modes of K, A and B. None where they are out of reach.

    In a dual model the combinations are the weights themselves, which there are directions of the user's variables.
    """
    if not isinstance(exact_field(matrices), Rationals):
        return None
    if is_in_reach(found) and (space := lost_space(matrices, found)) is not None:
        with contextlib.suppress(TooMuchWork):
            return list(_rational_losses(space, matrices[0].shape[0], discrete, dual))
    # The fractions of the combinations can be long where those of the eigenvalues are short.
    polynomial = lost_polynomial(matrices, found.modes)
    return None if polynomial is None else list(_losses_from_polynomial(polynomial, matrices, discrete, dual))


def is_in_reach(found: ExactCount) -> bool:
    """With as many equations as modes, nothing needs to be reduced. Otherwise T will be dense."""
    return found.modes**4 <= _MAX_POLYNOMIAL_WORK or len(found.rows) == found.modes


def _losses_from_polynomial(
    polynomial: Any, matrices: Sequence[Entries], discrete: bool, dual: bool
) -> Iterator[ModeRecord]:
    """A rational eigenvalue gets its combinations from [A - λK | B] itself. The others are left to floating point."""
    field = Rationals()
    K, A, B = (rows_of(entries, field) for entries in matrices)
    n = len(A)
    for factor, times in polynomial.factor()[1]:
        weights = combinations = None
        if factor.degree() == 1:
            with contextlib.suppress(TooMuchWork):
                pencil = [A[row] | {n + port: value for port, value in B[row].items()} for row in range(n)]
                for row in range(n):
                    add_multiple(pencil[row], factor[0] / factor[1], K[row], field)
                vectors = left_null_space(pencil, field)
                combinations = exact_combinations(vectors if dual else product(vectors, K, field), field)
                weights = _as_floats(list(map(_with_largest_one, vectors)), n)
        for root, stable in roots_of(factor, discrete):
            yield ModeRecord(root, times, "lost", stable, True, weights, combinations)


def combinations_in(vectors: list[Row], space: LostSpace, dual: bool) -> tuple[Combination, ...]:
    return exact_combinations(product(vectors, space.W if dual else space.Q, space.field), space.field)


def _rational_losses(space: LostSpace, n: int, discrete: bool, dual: bool) -> Iterator[ModeRecord]:
    field, size = space.field, len(space.T)
    longest = max((field.size(value) for row in space.T for value in row.values()), default=1)
    if size**4 * longest > _MAX_POLYNOMIAL_WORK and not _is_triangular(space.T):
        raise TooMuchWork
    T = fmpq_mat(size, size, [row.get(column, 0) for row in space.T for column in range(size)])
    for factor, times in T.charpoly().factor()[1]:
        roots = roots_of(factor, discrete)
        if factor.degree() == 1:
            vectors = left_null_space(polynomial_at(factor.coeffs(), space.T, field), field)
            weights = _as_floats([_with_largest_one(row) for row in product(vectors, space.W, field)], n)
            yield ModeRecord(
                roots[0][0], times, "lost", roots[0][1], True, weights, combinations_in(vectors, space, dual)
            )
        else:
            nullity = 1 if times == 1 else _nullity(factor, T)
            rounded_T, rounded_W = _as_floats(space.T, size), _as_floats(space.W, n)
            for root, stable in roots:
                yield ModeRecord(
                    root, times, "lost", stable, True, _rounded_null_vectors(rounded_T, rounded_W, root, nullity)
                )


def _is_triangular(T: list[Row]) -> bool:
    offsets = [column - index for index, row in enumerate(T) for column in row]
    return min(offsets, default=0) >= 0 or max(offsets) <= 0


def _with_largest_one(row: Row) -> Row:
    largest = max(map(abs, row.values()))
    return {column: value / largest for column, value in row.items()}


def _as_floats(rows: list[Row], ncols: int) -> Any:
    matrix = np.zeros((len(rows), ncols))
    for index, row in enumerate(rows):
        matrix[index, list(row)] = [to_float(value) for value in row.values()]
    return matrix


def _nullity(irreducible: Any, T: Any) -> int:
    """The number of independent eigenvectors at each root of the polynomial, which is the same for all of them."""
    numerators, denominator = T.numer_denom()
    size = T.nrows()
    residues = nmod_mat(numerators, _PRIME) * pow(int(denominator), -1, _PRIME)
    identity = nmod_mat(np.eye(size, dtype=int).tolist(), _PRIME)
    value = nmod_mat(size, size, _PRIME)
    for coefficient in reversed(irreducible.numer().coeffs()):
        value = value * residues + identity * int(coefficient % _PRIME)
    return int((size - value.rank()) // irreducible.degree())


def _rounded_null_vectors(T: Any, W: Any, eigenvalue: complex, nullity: int) -> Any:
    """The weights of an irrational eigenvalue. None where floats cannot hold them."""
    from scipy.linalg import matrix_balance

    if not (np.isfinite(T).all() and np.isfinite(W).all()):
        return None
    balanced, (units, _) = matrix_balance(T, permute=False, separate=True)
    vectors = np.linalg.svd(balanced - eigenvalue * np.eye(len(T)))[0][:, -nullity:].conj().T
    vectors = np.where(np.abs(vectors) > NOISE, vectors, 0) / units
    weights = vectors @ W
    return np.where(np.abs(weights) > NOISE * (np.abs(vectors) @ np.abs(W)), weights, 0)
