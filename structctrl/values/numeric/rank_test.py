"""Decide at one point z whether errors within the accuracy can make M = [A - zK | B] lose rank.

Let E bound the errors. A null vector w has |w M| ≤ |w| E in every column. For any positive `sizes` d of the rows and
`multipliers` λ of the columns, Cauchy and Schwarz turn this into ‖v G‖ ≤ ‖v‖, where w = v·diag(r) and

    G = diag(r) M diag(c),    c = √λ / (d E),    r = √(d / E(λ / d E)).

So a least singular value of G above 1 proves z *clear*: this is the scaled upper bound of the structured singular
value (Packard and Doyle, Automatica 29, 1993). Otherwise its singular vector may pass `Pencil.checked`, which proves
z *lost*. Taking d from that vector, and λ from its residuals (Lawson's algorithm), sharpens both at once.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Floats
from ..record import plain
from ..tolerances import DAMPING, ROUNDING
from .arrays import TINY, Array, Matrix, echelon_form, orthonormal_rows, reciprocals, scaled, stacked
from .inverse_iteration import Budget, Solver, inverse_of_gram
from .pencil import Pencil

_MAX_STEPS = 30
_PATIENCE = 4  # Steps that may bring no progress.
_PROGRESS = 1.02
_WELL_CLEAR = 3  # With this singular value, better weights add little to the radius.
_LEAST_MULTIPLIER = 1e-4
_RADIUS_STEP, _RADII, _SQUARINGS = 1.25, 72, 5  # Up to 1e7 times the first-order radius.
_EXACT_NORMS_UP_TO = 300  # Rows.
_SAMPLES = 8  # Beyond that, random rows that bound a norm,
_SAMPLE_LENGTH = 0.3  # unless their share along one direction is below this. The chance is 2e-7.


class Probe(NamedTuple):
    """A `vector` that proves z lost; or else the `radius` round z within which nothing is, which may be 0.

    `clearance` is a lower bound on the multiple of the errors that loses a mode at z.
    """

    z: complex
    vector: Array | None = None
    radius: float = 0.0
    clearance: float = 0.0


class _Weighted(NamedTuple):
    """G, the same weights on K, and those weights."""

    G: Matrix
    K: Matrix
    rows: Floats
    columns: Floats


def probe(
    pencil: Pencil,
    z: complex,
    reach: float,
    budget: Budget,
    may_move_to: Callable[[complex], bool] | None = None,
    enough: float = _WELL_CLEAR,
) -> Probe:
    """Prove z lost, or clear as much of the disc of radius `reach` as one step can. z may be let move to a loss."""
    sizes, multipliers = np.ones(pencil.AB.shape[0]), np.ones(pencil.AB.shape[1])
    vector: Array = np.random.default_rng(0).normal(size=len(sizes))
    best, least_misfit, idle_steps = Probe(z), np.inf, 0
    for step in range(_MAX_STEPS):
        if budget.is_spent or idle_steps > _PATIENCE:
            break
        weighted = _weighted(pencil, z, sizes, multipliers, reach)
        solve = inverse_of_gram(weighted.G, budget)
        clearance, radius, weakest = _bounds(weighted, solve, reach)
        has_risen = clearance > _PROGRESS * best.clearance
        if z == best.z:
            best = Probe(z, None, max(best.radius, min(radius, reach)), max(best.clearance, clearance))
        # The first weights may clear z well, and yet little round it.
        is_good_enough = clearance > enough and (step > 0 or not reach)
        if best.radius >= reach > 0 or (is_good_enough and may_move_to is None):
            break

        vector = _iterated(solve, vector / weighted.rows, 3) * weighted.rows
        # Noise shows as a component that shrinks from one step to the next, however small it was.
        if (proved := pencil.checked(vector, z, np.abs(vector) / sizes)) is not None:
            return Probe(z, proved)
        misfit = _mean_misfit(pencil, vector, z, weighted)
        idle_steps += not (misfit * _PROGRESS < least_misfit or (has_risen and z == best.z))
        least_misfit = min(least_misfit, misfit)

        if may_move_to is not None and misfit > DAMPING:
            nearer = _nearer_point(weighted, vector / weighted.rows, z, budget)
            if may_move_to(nearer):
                z = nearer
            elif clearance > enough:
                break
        new_sizes = np.linalg.norm(weakest, axis=0) * weighted.rows
        sizes = np.maximum(new_sizes / new_sizes.max(), np.maximum(1e-16 * sizes, 1e-100))
        if step and clearance > 2 * DAMPING:  # Near the limit of the errors, each column's share of them counts.
            multipliers = np.sqrt(multipliers) * np.linalg.norm(weakest @ weighted.G, axis=0)
            multipliers = np.maximum(multipliers / max(multipliers.max(), TINY), _LEAST_MULTIPLIER)
    return best


def null_vectors_among(pencil: Pencil, rows: Array, z: complex) -> Array:
    """Independent checked null vectors at z that are combinations of these rows. This needs no factorization."""
    basis = orthonormal_rows(rows)
    sizes = np.linalg.norm(basis, axis=0)
    # The rounding of the basis itself must not outweigh the rest in a column that the vectors hardly touch.
    allowances = pencil.allowances(sizes + 1e-3 * sizes.max(), z)
    weighted = pencil.residuals(basis, z) * reciprocals(allowances)
    directions, singular_values, _ = np.linalg.svd(weighted, full_matrices=False)
    promising = (directions.conj().T @ basis)[singular_values <= np.sqrt(weighted.shape[1])]
    # The echelon form is sparse, and so has the exact zeros that the test needs.
    attempts = [pencil.checked(vector, z) for vector in echelon_form(promising)[0]] if len(promising) else []
    return np.array([vector for vector in attempts if vector is not None]).reshape(-1, rows.shape[1])


def null_vectors_at(pencil: Pencil, z: complex, most: int, budget: Budget) -> Array:
    """Up to `most` of them, by inverse iteration on a block."""
    nrows, ncols = pencil.AB.shape
    weighted = _weighted(pencil, z, np.ones(nrows), np.ones(ncols), 0)
    start = np.random.default_rng(0).normal(size=(min(most, nrows), nrows))
    return null_vectors_among(pencil, _iterated(inverse_of_gram(weighted.G, budget), start, 2) * weighted.rows, z)


def _weighted(pencil: Pencil, z: complex, sizes: Floats, multipliers: Floats, reach: float) -> _Weighted:
    farthest = abs(z) + reach  # The errors of K weigh most there.
    per_allowance = reciprocals(pencil.allowances(sizes, farthest))
    loads = pencil.row_errors(multipliers * per_allowance, farthest)
    rows, columns = np.sqrt(sizes / np.where(loads > 0, loads, 1)), np.sqrt(multipliers) * per_allowance
    return _Weighted(scaled(pencil.at(z), rows, columns), scaled(pencil.K0, rows, columns), rows, columns)


def _bounds(weighted: _Weighted, solve: Solver, reach: float) -> tuple[float, float, Array]:
    """Bound G's least singular value σ from below. Also return the radius that it clears, and the weakest rows.

    With the right inverse X of G, a null vector at z + δ has ‖v‖ = ‖v (G - δK) X + δ v K X‖ ≤ (1/σ + |δ| ‖K X‖) ‖v‖.
    """
    n = weighted.G.shape[0]
    is_sampled = n > _EXACT_NORMS_UP_TO or sparse.issparse(weighted.G)
    if not is_sampled:
        samples: Array = np.eye(n)
    else:
        samples = np.random.default_rng(0).normal(size=(_SAMPLES, n)) / _SAMPLE_LENGTH
    images = solve(samples)
    weakest = solve(images / np.abs(images).max())
    # Frobenius norms bound the others. That of a square is nearer where many singular values are alike.
    inverse_square = np.sqrt(np.abs(images).max() * np.linalg.norm(weakest))
    clearance = float(np.sqrt(max(1 / inverse_square - DAMPING**2, 0)))
    if clearance <= 1:
        return clearance, 0.0, weakest
    KX = (images @ weighted.G) @ weighted.K.conj().T
    slope = float(np.linalg.norm(KX)) + TINY
    radius = (1 - 1 / clearance) / slope
    if radius < reach and not is_sampled:
        radius = max(radius, _radius_by_powers(KX / slope, clearance) / slope)
    return clearance, radius, weakest


def _radius_by_powers(N: Array, clearance: float) -> float:
    """A radius within which ‖(I - δN)⁻¹‖ < clearance. It is far above 1/‖N‖ for a plant with transport in it.

    For each p, (I - δN)⁻¹ = (I + δN)(I + δ²N²)(I + δ⁴N⁴)…(I - δᵖNᵖ)⁻¹.
    """
    radii = _RADIUS_STEP ** np.arange(_RADII)
    best, product, norm = 0.0, np.ones(_RADII), 1.0
    for squarings in range(1, _SQUARINGS + 1):
        product *= 1 + radii ** (2 ** (squarings - 1)) * norm
        N = N @ N
        norm = float(np.linalg.norm(N)) + ROUNDING * norm**2
        best = radii[product / clearance < 1 - radii ** (2**squarings) * norm].max(initial=best)
    return float(best)


def _iterated(solve: Solver, rows: Array, steps: int) -> Array:
    for _ in range(steps):
        rows = solve(rows / np.abs(rows).max())
    return np.asarray(rows / np.abs(rows).max())


def _mean_misfit(pencil: Pencil, vector: Array, z: complex, weighted: _Weighted) -> float:
    """Unlike the largest misfit, this shows progress while some noise is left."""
    residual = np.linalg.norm(weighted.columns * pencil.residuals(vector, z))
    return float(residual / (np.linalg.norm(weighted.columns * pencil.allowances(vector, z)) + TINY))


def _nearer_point(weighted: _Weighted, vector: Array, z: complex, budget: Budget) -> complex:
    """A step of Gauss and Newton. A change of z adds a multiple of v K to the residual, as one more row would."""
    vector = vector / np.abs(vector).max()
    slope = vector @ weighted.K
    # The row is made as large as the terms in G, so that moving z is about as costly as changing the vector.
    unit = np.linalg.norm(np.abs(vector) @ abs(weighted.G)) / (np.linalg.norm(slope) + TINY) + abs(z)
    extended = inverse_of_gram(stacked(weighted.G, -unit * slope[None]), budget)(np.append(vector, 0))
    # The step is linear about the old vector, so it is measured against the share of that which remains.
    remaining = np.vdot(vector, extended[:-1]) / np.vdot(vector, vector)
    return plain(z + unit * extended[-1] / remaining) if remaining else z
