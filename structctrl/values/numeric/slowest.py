"""The slowest modes of a model that is too large to have all computed, by shifted and inverted Arnoldi iteration."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..tolerances import ACCURATE_SOLUTION, NOISE
from .arrays import Array, Matrix
from .spectrum import Dynamics, Spectrum, factorized

SLOWEST_MODES = 12
_SPARE_MODES = 4  # The two iterations may disagree on the last few.
_MAX_RESTARTS = 5
_OFFSETS = (1e-9, 1e-7, 1e-5, 1e-3, 0.0731, 2.91)  # From rest, which may itself be an eigenvalue.
_SAME_MODE = 1e-4  # The relative distance within which the two iterations agree.
_MAX_ELIMINATION_WORK = 1e10


def slowest_spectrum(model: Dynamics) -> Spectrum | None:
    """The modes nearest to 0, or to 1 in discrete time. None where the model is ill-posed within rounding."""
    K, A = model.K, model.A
    for offset in _OFFSETS:
        shift = model.rest + offset * model.rate
        factors, error = factorized(A - shift * K)
        if error < 10 * ACCURATE_SOLUTION:
            break
    else:
        return None

    # A mode z is an eigenvalue 1 / (z - shift) of both maps, so the slowest are the largest.
    reciprocals, right = _largest_modes(model, lambda vector: factors.solve(K @ vector))
    left_reciprocals, left = _largest_modes(model, lambda vector: factors.solve(K.T @ vector, trans="T"))

    kept, partners = _pairs(reciprocals, left_reciprocals)
    if np.isrealobj(A):  # Keep no half of a conjugate pair.
        whole = [np.isclose(reciprocals[kept], reciprocals[mode].conjugate(), atol=0).any() for mode in kept]
        kept, partners = kept[whole], partners[whole]
    modes = (shift + 1 / reciprocals[kept], left[partners], right[kept])
    return Spectrum.of(model, A - shift * K, modes, all_modes=False)


def can_be_factorized(pattern: Matrix) -> bool:
    """Whether sparse factors take seconds at most. Those of a well-mixed network fill up, and may take hours."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    n = pattern.shape[0]
    symmetric = sparse.csr_array(pattern + pattern.T + sparse.eye_array(n))
    position = np.argsort(reverse_cuthill_mckee(symmetric, symmetric_mode=True))
    # In this order, elimination stays between each row's first entry and the diagonal.
    first_entries = np.minimum.reduceat(position[symmetric.indices], symmetric.indptr[:-1])
    open_rows = np.cumsum(np.bincount(first_entries, minlength=n)) - np.arange(n)
    is_nearly_a_tree = symmetric.nnz <= 3 * n + 2000  # Trees have a wide band, but no fill in the solver's order.
    return is_nearly_a_tree or bool(np.sum(open_rows.astype(float) ** 2) <= _MAX_ELIMINATION_WORK)


def _largest_modes(model: Dynamics, apply: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The largest eigenvalues of a linear map, largest first, and their vectors as rows."""
    from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

    shape = model.A.shape
    operator = LinearOperator(shape, matvec=apply, dtype=model.A.dtype)
    start = np.random.default_rng(0).normal(size=shape[0])
    wanted = SLOWEST_MODES + _SPARE_MODES
    try:
        values, vectors = eigs(operator, wanted, v0=start, ncv=3 * wanted, maxiter=_MAX_RESTARTS, tol=1e-9)
    except ArpackNoConvergence as stopped:
        values, vectors = stopped.eigenvalues, stopped.eigenvectors
    except ArpackError:
        values, vectors = np.empty(0, complex), np.empty((shape[0], 0))
    order = np.argsort(-np.abs(values), kind="stable")
    return values[order], vectors.T[order]


def _pairs(right_values: Array, left_values: Array) -> tuple[Array, Array]:
    """Index the first eigenvalues that both iterations found, in each of their lists."""
    kept: list[int] = []
    partners: list[int] = []
    for index, value in enumerate(right_values[:SLOWEST_MODES]):
        distances = np.abs(left_values - value)
        distances[partners] = np.inf
        is_finite = abs(value) > NOISE * abs(right_values[0])
        if is_finite and distances.min(initial=np.inf) < _SAME_MODE * abs(value):
            kept.append(index)
            partners.append(int(np.argmin(distances)))
    return np.array(kept, int), np.array(partners, int)
