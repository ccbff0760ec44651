"""All finite eigenvalues of A - zK with their left and right vectors, from one ordinary eigenvalue problem.

Only the rows in which K has entries hold a state, y = K x. Solving for x in terms of y reduces the model to as
many dimensions as it has such rows, by one sparse factorization and with no QZ decomposition:

- Up to index 1, x follows from y and the algebraic equations, and y' = A x is an explicit model.
- Otherwise take x = (A - shift·K)⁻¹y. Then K x = y / (z - shift) for a mode z, and 0 for an infinite one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Bools, Floats, Ints
from ..tolerances import ACCURATE_SOLUTION, DISC_SAFETY, NOISE, ROUNDING, USELESS_SOLUTION
from .arrays import TINY, Array, Matrix, by_blocks, row_lengths, scaled, transposed, unit_rows

# In units of the typical rate, the eigenvalues lie about 1 from rest. These are unlikely to be among them.
_SHIFTS = (0.7310586, 2.9145774, -1.3195079, 37.31713, 1131.371)


class Dynamics(NamedTuple):
    """K and A in balanced units. The eigenvalues lie about `rate` from `rest`, which is that of a constant."""

    K: Matrix
    A: Matrix
    rate: float
    rest: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Row k of `left` is a vector w with w (A - zK) = 0 for eigenvalue k, and likewise `right`. All have length 1."""

    eigenvalues: Array
    left: Array
    right: Array
    overlaps: Floats  # |w K v| for each mode. It is near 0 in a Jordan chain.
    best_overlaps: Floats  # The most that this could be for any v.
    rate: float
    # A regular matrix of the model. Its inverse stands for what the modes do not cover: algebraic equations, and
    # faster modes that were not computed.
    regular: Matrix
    all_modes: bool

    @classmethod
    def of(cls, model: Dynamics, regular: Matrix, modes: tuple[Array, Array, Array], all_modes: bool) -> Spectrum:
        eigenvalues, left, right = modes[0], unit_rows(modes[1]), unit_rows(modes[2])
        quantities = left @ (model.K if sparse.issparse(model.K) else sparse.csr_array(model.K))
        overlaps = np.maximum(np.abs(np.sum(quantities * right, axis=1)), TINY)
        return cls(eigenvalues, left, right, overlaps, row_lengths(quantities), model.rate, regular, all_modes)

    def dual(self, K: Matrix) -> Spectrum:
        """That of the transposed model, whose K is given."""
        best_overlaps = row_lengths(self.right @ K)
        return replace(self, left=self.right, right=self.left, best_overlaps=best_overlaps, regular=self.regular.T)


def whole_spectrum(model: Dynamics) -> Spectrum | None:
    """None where det(A - zK) is identically zero within rounding."""
    K, A = model.K, model.A
    has_state = (K != 0).sum(axis=1) > 0
    states = np.flatnonzero(has_state)
    if np.count_nonzero((K != 0).sum(axis=0)) < len(states):  # The dual reduces further.
        spectrum = whole_spectrum(model._replace(K=transposed(K), A=transposed(A)))
        return None if spectrum is None else spectrum.dual(K)

    regular = model.rate * K + scaled(A, 1.0 * ~has_state, np.ones(len(has_state)))
    factors, error = factorized(regular)
    if error < ACCURATE_SOLUTION:
        eigenvalues, left, right = _explicit_modes(A, states, factors)
        return Spectrum.of(model, regular, (model.rate * eigenvalues, left, right), all_modes=True)

    attempts = []
    for offset in _SHIFTS:
        shift = model.rest + offset * model.rate
        factors, error = factorized(A - shift * K)
        attempts.append((error, shift, factors))
        if error < NOISE:
            break
    error, shift, factors = min(attempts, key=lambda attempt: attempt[0])
    if error >= USELESS_SOLUTION:
        return None
    return Spectrum.of(model, A - shift * K, _shifted_modes(K, states, factors, shift, error), all_modes=True)


def factorized(matrix: Matrix) -> tuple[Any, float]:
    """Return the sparse LU factors of a matrix, and the relative error of a trial solution."""
    from scipy.sparse.linalg import splu

    try:
        factors = splu(sparse.csc_array(matrix))
    except RuntimeError:  # Exactly singular.
        return None, np.inf
    solution = np.random.default_rng(0).normal(size=matrix.shape[0])
    error = np.abs(factors.solve(matrix @ solution) - solution).max()
    return factors, float(np.nan_to_num(error, nan=np.inf))


def _explicit_modes(A: Matrix, states: Ints, factors: Any) -> tuple[Array, Array, Array]:
    eigenvalues, left, right = _eigenvectors(_reduced(A[states], states, factors))
    if len(states) == A.shape[0]:
        return eigenvalues, left, _right_in_full(right, eigenvalues, states, factors)
    # The algebraic equations get the weights that cancel the algebraic variables.
    over_equations = -_left_in_full(left, eigenvalues, A[states], factors)
    over_equations[:, states] = left
    return eigenvalues, over_equations, _right_in_full(right, eigenvalues, states, factors)


def _shifted_modes(K: Matrix, states: Ints, factors: Any, shift: float, error: float) -> tuple[Array, Array, Array]:
    reduced = _reduced(K[states], states, factors)
    reciprocals, left, right = _eigenvectors(reduced)
    finite = _differ_from_zero(reciprocals, left, right, noise=(ROUNDING + error) * np.abs(reduced).max(initial=0))
    return (
        shift + 1 / reciprocals[finite],
        _left_in_full(left, reciprocals, K[states], factors)[finite],
        _right_in_full(right, reciprocals, states, factors)[finite],
    )


def _differ_from_zero(eigenvalues: Array, left: Array, right: Array, noise: float) -> Bools:
    """Rounding scatters the zeros of a model of high index widely, but they are then ill-conditioned to match."""
    overlaps = np.maximum(np.abs(np.sum(left * right, axis=1)), TINY)
    distances = np.where(np.eye(len(eigenvalues)), np.inf, np.abs(eigenvalues[:, None] - eigenvalues))
    # First order is boundless for a repeated eigenvalue, whose true error is about the distance to its neighbour.
    radii = np.minimum(noise / overlaps, np.maximum(DISC_SAFETY * distances.min(axis=1, initial=np.inf), noise))
    return np.asarray(np.abs(eigenvalues) > radii)


def _eigenvectors(matrix: Array) -> tuple[Array, Array, Array]:
    """The eigenvalues, and the left and right vectors as rows, without conjugation."""
    from scipy.linalg import eig

    if not len(matrix):
        return np.empty(0, complex), matrix, matrix
    eigenvalues, left, right = eig(matrix, left=True, right=True)
    return eigenvalues, left.conj().T, right.T


def _reduced(rows: Matrix, states: Ints, factors: Any) -> Array:
    """`rows` as a function of the states y."""

    def columns(units: Array) -> tuple[Array]:
        return ((rows @ _variables_of(units, states, factors).T).T,)

    return by_blocks(columns, np.eye(len(states)), width=factors.shape[0])[0].T


def _variables_of(state_values: Array, states: Ints, factors: Any) -> Array:
    """Solve for x, once for each row y of `state_values`."""
    right_sides = np.zeros((len(state_values), factors.shape[0]), state_values.dtype)
    right_sides[:, states] = state_values
    return np.asarray(factors.solve(right_sides.T).T)


def _right_in_full(vectors: Array, eigenvalues: Array, states: Ints, factors: Any) -> Array:
    return _mapped(lambda block: _variables_of(block, states, factors), vectors, eigenvalues, factors)


def _left_in_full(vectors: Array, eigenvalues: Array, rows: Matrix, factors: Any) -> Array:
    return _mapped(lambda block: factors.solve(rows.T @ block.T, trans="T").T, vectors, eigenvalues, factors)


def _mapped(linear_map: Callable[[Array], Array], vectors: Array, eigenvalues: Array, factors: Any) -> Array:
    """Apply a map that solves with `factors` to eigenvectors. Real factors take real vectors only."""
    if np.iscomplexobj(factors.solve(np.zeros(factors.shape[0]))) or not np.iscomplexobj(vectors):
        return linear_map(vectors)
    # Conjugate eigenvalues stand side by side. Let the first carry the real part and the second the imaginary one.
    first = np.flatnonzero(eigenvalues.imag > 0)
    parts = vectors.real.copy()
    parts[first + 1] = vectors[first].imag
    (images,) = by_blocks(lambda block: (linear_map(block),), parts, width=factors.shape[0])
    images = images.astype(complex)
    for mode in first:
        images[mode] += 1j * images[mode + 1]
        images[mode + 1] = images[mode].conj()
    return images
