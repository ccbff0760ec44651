"""Small operations that work alike on dense and sparse matrices."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse

from ...graph.csr import Floats, Ints

Array = npt.NDArray[Any]
Matrix = Any  # A numpy array or a scipy `csr_array`.

TINY = 1e-150  # Stands for a size of 0 in a divisor. Its square is still a float.
_ENTRIES_IN_A_BLOCK = 100_000  # About what the processor's cache holds.


def scaled(matrix: Matrix, row_factors: Array, column_factors: Array) -> Matrix:
    """Return diag(row_factors) @ matrix @ diag(column_factors)."""
    if not sparse.issparse(matrix):
        return row_factors[:, None] * matrix * column_factors
    values = np.repeat(row_factors, np.diff(matrix.indptr)) * matrix.data * column_factors[matrix.indices]
    return sparse.csr_array((values, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def stacked(top: Matrix, bottom: Array) -> Matrix:
    """Put dense rows under a matrix, which keeps its kind."""
    if not len(bottom):
        return top
    if sparse.issparse(top):
        return sparse.vstack([top, sparse.csr_array(bottom)], format="csr")
    return np.vstack([top, bottom])


def side_by_side(left: Matrix, right: Matrix) -> Matrix:
    """Put columns beside a matrix, which keeps its kind."""
    if sparse.issparse(left):
        return sparse.hstack([left, sparse.csr_array(right)], format="csr")
    return np.hstack([left, as_dense(right)])


def transposed(matrix: Matrix) -> Matrix:
    return matrix.T.tocsr() if sparse.issparse(matrix) else matrix.T


def as_dense(matrix: Matrix) -> Array:
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)


def reciprocals(sizes: Floats) -> Floats:
    """With 0 for a size of 0, which belongs to a row or column that is empty."""
    return np.asarray((sizes > 0) / np.maximum(sizes, TINY))


def by_blocks(function: Callable[..., tuple[Array, ...]], *arrays: Array, width: int = 0) -> tuple[Array, ...]:
    """Apply a function that treats each row on its own to a few rows at a time.

    With a row for each mode of a large model, filling whole intermediate arrays takes longer than the arithmetic.
    `width` is that of the intermediate arrays, where they are wider than the first of `arrays`.
    """
    nrows, ncols = arrays[0].shape
    step = max(_ENTRIES_IN_A_BLOCK // max(width, ncols, 1), 1)
    if nrows <= step:
        return function(*arrays)
    results: tuple[Array, ...] = ()
    for start in range(0, nrows, step):
        rows = slice(start, start + step)
        parts = function(*(array[rows] for array in arrays))
        results = results or tuple(np.empty((nrows, *part.shape[1:]), part.dtype) for part in parts)
        for result, part in zip(results, parts, strict=True):
            result[rows] = part
    return results


def row_lengths(vectors: Array) -> Floats:
    """The length of each row, without an intermediate array."""
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors).real))


def unit_rows(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(row_lengths(vectors), TINY)[..., None])


def orthonormal_rows(vectors: Array) -> Array:
    return np.asarray(np.linalg.qr(vectors.T)[0].T)


def echelon_form(vectors: Array) -> tuple[Array, Ints]:
    """Return the basis of the rows' span that is the identity in well-chosen pivot columns, and those columns."""
    from scipy.linalg import qr

    _, order = qr(vectors, mode="r", pivoting=True)
    pivots = np.sort(order[: len(vectors)])
    basis = np.linalg.solve(vectors[:, pivots], vectors)
    basis[:, pivots] = np.eye(len(vectors))
    return basis, pivots
