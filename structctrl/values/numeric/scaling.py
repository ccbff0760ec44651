"""Choose units in which a model's entries are near 1, so that floating-point answers do not depend on the user's.

First by least squares on the logarithms (Curtis and Reid 1972; Ward 1981), then by sweeps that make all rows and
columns weigh the same (Sinkhorn and Knopp 1967).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Floats
from .arrays import Matrix, scaled

_MAX_ITERATIONS = 2000
_MAX_WORK = 4_000_000  # Iterations times entries. Large models get rougher units.
_BALANCING_SWEEPS = 30
_MAX_EXPONENT = 300  # Along a long chain the ideal units could grow beyond floating point.


class Units(NamedTuple):
    """The factors for each row and for each column of K and A, and the typical size of A beside K."""

    equations: Floats
    variables: Floats
    rate: float


def balanced_units(K: Matrix, A: Matrix, near_given: bool) -> Units:
    """Units in which all rows and columns of A - sK weigh about the same, for computing eigenvalues.

    They do not depend on the given units, unless they are asked to stay near those. That suits a flow on a fine
    mesh, whose ideal units grow exponentially downstream, and numbers whose small entries are noise.
    """
    units = _logarithmic_units(K, A)
    if near_given:
        units = units._replace(equations=np.ones(A.shape[0]), variables=np.ones(A.shape[0]))
    # The logarithms give a tiny entry as much say as a large one. These sweeps hand it back to the large ones.
    sizes = scaled(abs(A) + units.rate * abs(K), units.equations, units.variables)
    rows, columns = np.ones(A.shape[0]), np.ones(A.shape[0])
    for _ in range(_BALANCING_SWEEPS):
        row_sums, column_sums = rows * (sizes @ columns), columns * (sizes.T @ rows)
        rows /= np.sqrt(np.where(row_sums > 0, row_sums, 1))
        columns /= np.sqrt(np.where(column_sums > 0, column_sums, 1))
    equations, variables = rows * units.equations, columns * units.variables

    diagonal = np.abs(K.diagonal())
    if diagonal.all() and (K != 0).sum() == len(diagonal):
        # An explicit model stays explicit, with K = I: only the units of its states change.
        excess = np.sqrt(equations * variables * diagonal * units.rate)
        variables = _powers_of_two(np.log2(variables / excess))
        equations = 1 / (variables * _powers_of_two(np.log2(diagonal)) * units.rate)
        return units._replace(equations=equations, variables=variables)
    return units._replace(equations=_powers_of_two(np.log2(equations)), variables=_powers_of_two(np.log2(variables)))


def _logarithmic_units(K: Matrix, A: Matrix) -> Units:
    """Each entry's logarithm and those of the factors that multiply it should sum to 0. Solve the normal equations."""
    from scipy.sparse.linalg import LinearOperator, cg

    n = A.shape[0]
    in_K = 1.0 * (K != 0)
    in_either = in_K + (A != 0)
    transposed = in_either.T
    row_counts, column_counts = in_either.sum(axis=1), in_either.sum(axis=0)
    K_counts = np.concatenate([in_K.sum(axis=1), in_K.sum(axis=0), [in_K.sum()]])

    def normal_matrix(exponents: Floats) -> Floats:
        rows, columns, rate = exponents[:n], exponents[n:-1], exponents[-1]
        of_rows, of_columns = row_counts * rows + in_either @ columns, column_counts * columns + transposed @ rows
        of_rate = K_counts[:-1] @ exponents[:-1]
        return np.asarray(np.concatenate([of_rows, of_columns, [of_rate]]) + rate * K_counts)

    of_K = _logarithms(K)
    of_both = of_K + _logarithms(A)
    sums = np.concatenate([of_both.sum(axis=1), of_both.sum(axis=0), [of_K.sum()]])
    iterations = int(np.clip(_MAX_WORK // max(row_counts.sum(), 1), 15, _MAX_ITERATIONS))
    operator = LinearOperator((2 * n + 1, 2 * n + 1), normal_matrix, dtype=float)
    factors = _powers_of_two(cg(operator, -sums, rtol=1e-8, atol=1e-8, maxiter=iterations)[0])
    return Units(factors[:n], factors[n:-1], float(factors[-1]))


def _logarithms(matrix: Matrix) -> Matrix:
    sizes = abs(matrix)
    values = sizes.data if sparse.issparse(sizes) else sizes
    np.log2(values, out=values, where=values > 0)
    return sizes


def _powers_of_two(exponents: Floats) -> Floats:
    """Scaling by powers of 2 adds no rounding error."""
    # A factor that all share, such as the unit of time, may be as large as it likes.
    shared = np.median(exponents)
    limited = shared + np.clip(exponents - shared, -_MAX_EXPONENT, _MAX_EXPONENT)
    return np.asarray(np.exp2(np.rint(limited)))
