"""A model's entries in a prime field, and what it loses with or without further couplings."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from flint import fmpq_poly, nmod_mat, nmod_poly

from ...model.data import Data
from ...values.exact.eigenvalues import lost_polynomial, roots_of
from ...values.exact.prime_field import matrices_at_random_point
from .exact_null_spaces import ExactNullSpace, exact_null_spaces

Position = tuple[int, int]  # A row and a column of [A | B].


class ExactModel:
    """Exact arithmetic must be able to decide the model."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._point, (self._K, self._A, self._B) = matrices_at_random_point((data.K, data.A, data.B))

    @cached_property
    def spaces(self) -> list[ExactNullSpace]:
        """Those of the model as it stands."""
        return exact_null_spaces(self._K, self._A, self._B)

    @cached_property
    def K_is_invertible(self) -> bool:
        return bool(self._K.rank() == self._K.nrows())

    def spaces_with(self, positions: Sequence[Position]) -> list[ExactNullSpace]:
        """What stays lost for almost all gains at these positions."""
        n, rng = self._A.nrows(), random.Random("gains")
        A, B = nmod_mat(self._A), nmod_mat(self._B)
        for row, column in positions:
            gain = rng.randrange(1, self._point.prime)
            if column < n:
                A[row, column] = gain
            else:
                B[row, column - n] = gain
        return exact_null_spaces(self._K, A, B)

    def named_by_roots(self, count: int) -> list[tuple[ExactNullSpace, bool]] | None:
        """Each space with an eigenvalue, and whether all its conjugates decay. None unless the model is rational."""
        data, prime = self._data, self._point.prime
        polynomial = lost_polynomial((data.K, data.A, data.B), count)
        if polynomial is None:
            return None
        named = []
        for factor, _ in polynomial.numer().factor()[1]:
            roots = roots_of(fmpq_poly(factor), bool(data.dt))
            # The name is that of a root that does not decay, if there is one, and then of the one furthest right.
            eigenvalue, decays = max(roots, key=lambda root: (not root[1], root[0].real, root[0].imag))

            in_field = nmod_poly([int(coefficient) % prime for coefficient in factor.coeffs()], prime)
            own = [space for space in self.spaces if (in_field % space.factor).degree() < 0]
            named += [(replace(space, eigenvalue=eigenvalue), decays) for space in own]
        return named

    def named_by_expressions(self, eigenvalues: Sequence[Any]) -> list[ExactNullSpace]:
        """The spaces, each with the one of these sympy expressions that is a root of its factor, if any is."""
        import sympy

        values = {}
        for eigenvalue in (sympy.sympify(value, strict=True) for value in eigenvalues if value is not None):
            try:
                values[eigenvalue] = self._point(eigenvalue)
            except ArithmeticError:  # It holds a square root that this field lacks.
                continue

        def name(space: ExactNullSpace) -> Any:
            return next((eigenvalue for eigenvalue, value in values.items() if space.factor(value) == 0), None)

        return [replace(space, eigenvalue=name(space)) for space in self.spaces]
