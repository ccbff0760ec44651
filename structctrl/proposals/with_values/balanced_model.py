"""A model in floating point and in balanced units, where strong and weak can be compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from ...graph.csr import Floats
from ...model.data import Data
from ...values.numeric.arrays import scaled
from ...values.numeric.model import NumericModel
from .null_spaces import Array


@dataclass(frozen=True, eq=False)
class BalancedModel:
    """`AB` is diag(row_units) [A | B] diag(column_units). The largest entry of A, and of each column of B, is 1.

    An eigenvalue z of it is `rate * z` in the user's units.
    """

    K: sparse.csr_array
    AB: sparse.csr_array
    row_units: Floats
    column_units: Floats
    rate: float

    @classmethod
    def of(cls, data: Data, model: NumericModel) -> BalancedModel:
        """An explicit model is balanced as LAPACK does it, and any other takes the units of the value check."""
        K, A, B = (each.graph.to_sparse(each.numbers() * 1.0) for each in (data.K, data.A, data.B))
        diagonal = K.diagonal()
        if diagonal.all() and K.nnz == len(diagonal):
            _, (variables, _) = linalg.matrix_balance(A.toarray() / diagonal[:, None], permute=False, separate=True)
            rows, rate = 1 / (variables * np.abs(diagonal)), 1.0
        else:
            rows, variables, rate = model.units

        size = float(largest(scaled(A, rows, variables), axis=1).max()) or 1.0
        rows, rate = rows / size, rate * size
        input_sizes = largest(scaled(B, rows, np.ones(B.shape[1])), axis=0)
        columns = np.concatenate([variables, 1 / np.where(input_sizes > 0, input_sizes, 1)])
        AB = scaled(sparse.hstack([A, B], format="csr"), rows, columns)
        return cls(scaled(K, rows, variables * rate), AB, rows, columns, rate)

    @property
    def n(self) -> int:
        return int(self.K.shape[0])

    def pencil_at(self, eigenvalue: complex) -> Array:
        """[A - λK | B] at one of the user's eigenvalues."""
        z = eigenvalue if eigenvalue.imag else eigenvalue.real  # A real matrix is decomposed several times as fast.
        return np.hstack([(self.AB[:, : self.n] - z / self.rate * self.K).toarray(), self.AB[:, self.n :].toarray()])


def largest(matrix: sparse.csr_array, axis: int) -> Floats:
    """The size of the largest entry along this axis."""
    entries, sizes = matrix.tocoo(), np.zeros(matrix.shape[1 - axis])
    np.maximum.at(sizes, entries.row if axis else entries.col, np.abs(entries.data))
    return sizes
