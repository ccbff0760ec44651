"""A model in floating point and in balanced units, where strong and weak can be compared."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ...graph.csr import Floats, Ints
from ...model.data import Data
from ...values.numeric.scaling import Units
from .null_spaces import Array

_INFINITE = 1e10  # A balanced eigenvalue beyond this belongs to a singular K.
_NEAR_BOUNDARY = 1e-7


@dataclass(frozen=True, eq=False)
class BalancedModel:
    """`AB` is diag(row_units) [A | B] diag(column_units), in which A and each column of B have the norm 1.

    An eigenvalue z of it is `rate * z` in the user's units.
    """

    K: Array
    AB: Array
    row_units: Floats
    column_units: Floats
    rate: float
    discrete: bool

    @classmethod
    def of(cls, data: Data, units: Units) -> BalancedModel:
        """An explicit model is balanced as LAPACK does it, and any other takes the `units` of the value check."""
        K, A, B = (entries.to_array() * 1.0 for entries in (data.K, data.A, data.B))
        diagonal = np.diag(K)
        if diagonal.all() and np.count_nonzero(K) == len(K):
            _, (variables, _) = linalg.matrix_balance(A / diagonal[:, None], permute=False, separate=True)
            rows, rate = 1 / (variables * np.abs(diagonal)), 1.0
        else:
            rows, variables, rate = units

        norm = float(np.linalg.norm(rows[:, None] * A * variables, 2)) or 1.0
        rows, rate = rows / norm, rate * norm
        input_norms = np.linalg.norm(rows[:, None] * B, axis=0)
        columns = np.concatenate([variables, 1 / np.where(input_norms > 0, input_norms, 1)])
        AB = rows[:, None] * np.hstack([A, B]) * columns
        return cls(rows[:, None] * K * variables * rate, AB, rows, columns, rate, bool(data.dt))

    @property
    def n(self) -> int:
        return len(self.K)

    @property
    def margin_seconds(self) -> float:
        """A rough, fixed estimate of the time that `margin` takes. A measured one would make answers vary."""
        return 2e-4 + self.n * (2e-5 + 2e-9 * self.n**3)

    def pencil_at(self, eigenvalue: complex) -> Array:
        """[A - λK | B] at one of the user's eigenvalues."""
        return self._pencil(self.AB, eigenvalue / self.rate)

    def margin(self, rows: Ints, columns: Ints, gains: Array, *, spare_decaying: bool) -> float:
        """The least singular value of [A - λK | B] over the eigenvalues λ, with these new entries in place."""
        extra = max(int(columns.max(initial=0)) + 1 - self.AB.shape[1], 0)
        AB = np.pad(self.AB, ((0, 0), (0, extra)))
        AB[rows, columns] = self.row_units[rows] * gains * np.append(self.column_units, np.ones(extra))[columns]
        # The unit of an input is free.
        input_norms = np.linalg.norm(AB[:, self.n :], axis=0)
        AB[:, self.n :] /= np.where(input_norms > 0, input_norms, 1)

        eigenvalues = self._eigenvalues(AB)
        if spare_decaying:
            # As many as did not decay before, so that to move a mode without controlling it earns no margin.
            eigenvalues = eigenvalues[: max(self._not_decaying_before, self._not_decaying(eigenvalues))]
        if np.isrealobj(AB) and np.isrealobj(self.K):
            eigenvalues = np.unique(eigenvalues.real + 1j * np.abs(eigenvalues.imag))
        least = (np.linalg.svd(self._pencil(AB, z), compute_uv=False)[-1] for z in eigenvalues)
        return float(min(least, default=math.inf))

    def _pencil(self, AB: Array, z: complex) -> Array:
        z = z if z.imag else z.real  # A real matrix is decomposed several times as fast.
        return np.hstack([AB[:, : self.n] - z * self.K, AB[:, self.n :]])

    def _eigenvalues(self, AB: Array) -> Array:
        """The finite ones, the fastest growing first."""
        with np.errstate(all="ignore"):  # An infinite eigenvalue is a division by zero.
            try:
                eigenvalues = linalg.eigvals(AB[:, : self.n], self.K)
            except linalg.LinAlgError:
                # The real QZ iteration can cycle on a matrix with symmetries. The complex one takes other shifts.
                eigenvalues = linalg.eigvals(AB[:, : self.n].astype(complex), self.K)
        eigenvalues = eigenvalues[np.abs(eigenvalues) < _INFINITE]
        return np.asarray(eigenvalues[np.argsort(-self._growth(eigenvalues), kind="stable")])

    def _growth(self, eigenvalues: Array) -> Floats:
        return np.asarray(np.abs(eigenvalues) - 1 / self.rate if self.discrete else eigenvalues.real)

    def _not_decaying(self, eigenvalues: Array) -> int:
        return int(np.count_nonzero(self._growth(eigenvalues) > -_NEAR_BOUNDARY))

    @cached_property
    def _not_decaying_before(self) -> int:
        return self._not_decaying(self._eigenvalues(self.AB))
