"""Apply (G Gᴴ + damping²)⁻¹ for a wide matrix G, dense or sparse. This turns rows towards G's left null space.

The parts of a row with singular values below the damping stay as they are, and the others fade. G Gᴴ is never
formed, since that would square the condition number (Björck, Numerical Methods for Least Squares Problems, 2.5, 6.3).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..tolerances import DAMPING
from .arrays import Array, Matrix

Solver = Callable[[Array], Array]

_DENSE_ROW = 5  # Times the root of the number of columns.
_CALL_WORK = 500_000


@dataclass
class Budget:
    """The work that is left. It is counted and never timed, so that results repeat. A unit is about a nanosecond."""

    left: float

    @property
    def is_spent(self) -> bool:
        return self.left <= 0


def inverse_of_gram(matrix: Matrix, budget: Budget, damping: float = DAMPING) -> Solver:
    """Return the function that applies it to a row, or to each of several. For a real matrix they must be real."""
    try:
        solve, work = (_sparse_solver if sparse.issparse(matrix) else _dense_solver)(matrix, damping)
    except RuntimeError:  # Rounding has cancelled the damping, and left a pivot of exactly 0.
        return inverse_of_gram(matrix, budget, 100 * damping)
    budget.left -= _CALL_WORK + work * (3 if np.iscomplexobj(matrix) else 1)
    return lambda rows: solve(rows.conj().T).conj().T


def _dense_solver(matrix: Array, damping: float) -> tuple[Solver, float]:
    from scipy.linalg import cho_solve

    rows, columns = matrix.shape
    triangle = np.linalg.qr(np.vstack([matrix.conj().T, damping * np.eye(rows)]), mode="r")
    return lambda sides: cho_solve((triangle, False), sides, check_finite=False), rows**2 * columns / 4


def _sparse_solver(matrix: Matrix, damping: float) -> tuple[Solver, float]:
    from scipy.sparse.linalg import splu

    rows, columns = matrix.shape
    # Eliminating the first block of unknowns leaves -(G Gᴴ + damping²) / damping.
    augmented = sparse.block_array(
        [[damping * sparse.eye_array(columns), matrix.conj().T], [matrix, -damping * sparse.eye_array(rows)]],
        format="csc",
    )
    # A dense row that served as a pivot early would fill all others. Shrunk, it is chosen last.
    is_dense = np.diff(matrix.indptr) > _DENSE_ROW * np.sqrt(columns)
    row_factors = np.concatenate([np.ones(columns), np.where(is_dense, 2.0**-100, 1)])
    augmented.data *= row_factors[augmented.indices]
    # Treating columns in groups pays only where the factors are far denser than these.
    factors = splu(augmented, panel_size=1, relax=1)

    def solve(sides: Array) -> Array:
        padded = (row_factors * np.concatenate([np.zeros((columns, *sides.shape[1:])), sides]).T).T
        solution = factors.solve(padded)
        if is_dense.any():  # The forced order of the pivots costs accuracy, which one correction wins back.
            solution += factors.solve(padded - augmented @ solution)
        return np.asarray(solution[columns:] / -damping)

    return solve, 100.0 * factors.nnz
