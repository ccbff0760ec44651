"""The null spaces of the lost eigenvalues, by exact arithmetic in a prime field.

A lost eigenvalue λ is the eigenvalue 1/(λ - shift) of M = K (A - shift·K)⁻¹, on the rows that are zero on B, MB, M²B
and so on. λ need not lie in the field. So the roots of one irreducible factor of degree d are kept together: they
share a space of g·d vectors, from which a row removes d.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import nmod_mat, nmod_poly

from ...graph.csr import Bools, Ints
from ...values.exact.subspaces import left_kernel, reached_columns, unit_columns


@dataclass(frozen=True, eq=False)
class ExactNullSpace:
    """The rows of `vectors` span the space, and `action` is M on them: vectors · M = action · vectors.

    `factor` is the irreducible polynomial whose roots are the eigenvalues. It is None for an ill-posed model, whose
    A - sK has null vectors at every s.
    """

    vectors: Any
    action: Any
    dimension: int
    factor: Any
    eigenvalue: Any = None

    @property
    def conjugates(self) -> int:
        return 1 if self.factor is None else int(self.factor.degree())

    @cached_property
    def support(self) -> Bools:
        # A random mix of the vectors is nonzero wherever any of them is.
        mix = _random_matrix(1, self.vectors.nrows(), self.vectors.modulus()) * self.vectors
        return np.array([int(entry) != 0 for entry in mix.entries()])

    def has_the_eigenvalues_of(self, other: ExactNullSpace) -> bool:
        if self.factor is None or other.factor is None:
            return self.factor is other.factor
        return bool(self.factor == other.factor)

    def after(self, rows: Ints) -> ExactNullSpace:
        space = self
        for row in rows.tolist():
            if space.dimension:
                space = space._after_one(row)
        return space

    def _after_one(self, row: int) -> ExactNullSpace:
        vectors, action, degree = self.vectors, self.action, self.conjugates
        size, prime = vectors.nrows(), vectors.modulus()
        column = vectors * unit_columns(vectors.ncols(), [row], prime)
        if column == nmod_mat(size, 1, prime):
            return self

        # An input in this row moves the directions column, action · column, and so on.
        moved = column.entries()
        for _ in range(degree - 1):
            column = action * column
            moved += column.entries()
        directions = nmod_mat(degree, size, moved, prime).transpose()

        # Project them out. That leaves dependent rows behind, which do no harm.
        mix = _random_matrix(degree, size, prime, seed=self.dimension)
        weights = (mix * directions).solve(mix)
        return replace(
            self,
            vectors=vectors - directions * (weights * vectors),
            action=action - directions * (weights * action) if degree > 1 else action,
            dimension=self.dimension - 1,
        )


def exact_null_spaces(K: Any, A: Any, B: Any) -> list[ExactNullSpace]:
    """One space for each irreducible factor of the polynomial of the lost modes."""
    shift = random.Random("shift").randrange(A.modulus())
    shifted = A - K * shift
    try:
        M = K * shifted.inv()
    except ZeroDivisionError:
        vectors = left_kernel(shifted)
        return [ExactNullSpace(vectors, None, vectors.nrows(), factor=None)]
    lost = left_kernel(reached_columns(M, B))
    if not lost.nrows():
        return []
    on_lost = _restricted(M, lost)
    _, powers = on_lost.charpoly().factor()
    factors = sorted((factor for factor, _ in powers if int(factor[0])), key=str)  # A root at 0 is an infinite mode.

    # Halve the list of factors again and again, so that the matrices shrink quickly.
    spaces = []
    pending = [(half, lost, on_lost) for half in _halves(factors)]
    while pending:
        factors, vectors, action = pending.pop()
        kernel = left_kernel(_evaluated(math.prod(factors), action))
        vectors, action = kernel * vectors, _restricted(action, kernel)
        if len(factors) == 1:
            dimension = kernel.nrows() // factors[0].degree()
            spaces.append(ExactNullSpace(vectors, action, dimension, _in_terms_of_s(factors[0], shift)))
        else:
            pending += [(half, vectors, action) for half in _halves(factors)]
    return spaces


def _halves(factors: list[Any]) -> list[list[Any]]:
    middle = len(factors) // 2
    return [half for half in (factors[:middle], factors[middle:]) if half]


def _in_terms_of_s(factor: Any, shift: int) -> Any:
    """The monic polynomial with a root s for each root 1/(s - shift) of `factor`."""
    prime = factor.modulus()
    polynomial = nmod_poly(factor.coeffs()[::-1], prime)(nmod_poly([-shift % prime, 1], prime))
    return polynomial * (1 / polynomial[polynomial.degree()])


def _evaluated(polynomial: Any, matrix: Any) -> Any:
    """A polynomial of degree d at a matrix, in about 2√d products (Paterson and Stockmeyer)."""
    size, prime = matrix.nrows(), matrix.modulus()
    coefficients = polynomial.coeffs()
    step = math.isqrt(len(coefficients))
    powers = [unit_columns(size, range(size), prime), matrix]
    while len(powers) <= step:
        powers.append(powers[-1] * matrix)

    value = nmod_mat(size, size, prime)
    for start in reversed(range(0, len(coefficients), step)):  # Horner's rule in the power `step` of the matrix.
        value = value * powers[step]
        for power, coefficient in zip(powers, coefficients[start : start + step], strict=False):
            value = value + power * coefficient
    return value


def _restricted(action: Any, basis: Any) -> Any:
    """The matrix T with basis · action = T · basis."""
    mix = _random_matrix(basis.ncols(), basis.nrows(), basis.modulus())
    return basis * (action * mix) * (basis * mix).inv()


def _random_matrix(nrows: int, ncols: int, prime: int, seed: int | str = "mix") -> Any:
    rng = np.random.default_rng(list(str(seed).encode()))
    return nmod_mat(nrows, ncols, rng.integers(1, int(prime), nrows * ncols).tolist(), prime)
