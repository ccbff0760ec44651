"""Find the modes that do not decay and are all but lost, without being told the accuracy.

Noise from differences or from a change of coordinates leaves a wide gap in the singular values of [A - zK | B].
Poor units can fake such a gap, so it must show twice: in the units as given, and in balanced ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..record import ModeRecord, growth, plain
from ..tolerances import ALL_BUT_LOST, ROUNDING
from .arrays import Array, Matrix, as_dense, orthonormal_rows, reciprocals, scaled, side_by_side, stacked
from .input_test import InputTest
from .inverse_iteration import Budget, inverse_of_gram
from .scaling import balanced_units

_MAX_WORK = 2e9
_FIRST_BLOCK = 4  # Vectors.
_LEANING = 100  # The weight of a known quantity's row, so that to lean on it costs a new vector next to nothing.


class NearLoss(NamedTuple):
    """`count` modes at an eigenvalue, beyond those that are lost, are lost if entries may be off by `atol`."""

    eigenvalue: complex
    count: int  # type: ignore[assignment]
    atol: float
    share: float  # The least change that loses one, over the largest entry.


class _Measure(NamedTuple):
    """[A | B] and [K | 0] in some units, and the size beside which a singular value counts as small."""

    AB: Matrix
    K0: Matrix
    size: float


def near_losses(test: InputTest, losses: Sequence[ModeRecord]) -> list[NearLoss]:
    """`losses` are the modes that are known to be lost."""
    model, budget = test.model, Budget(_MAX_WORK)
    is_lost, _ = model.assign(losses)
    eigenvalues, rest = model.as_stored, float(model.discrete)
    may_not_decay = growth(eigenvalues, model.discrete) >= -ALL_BUT_LOST * np.abs(eigenvalues - rest)
    # Noise spreads the integrators of a floating body into a ring round the point of rest.
    is_near_rest = np.abs(eigenvalues - rest) <= ALL_BUT_LOST * model.units.rate
    suspects = np.flatnonzero((may_not_decay | is_near_rest) & ~is_lost)
    if not len(suspects) or not test.B.values.shape[1]:
        return []

    given, balanced = _measures(test)
    left = model.spectrum.left[suspects] * model.units.equations
    excitations = np.linalg.norm(left @ test.B.values, axis=1) / np.linalg.norm(left, axis=1)
    found, is_told = [], is_lost.copy()
    for mode in (None, *suspects[np.argsort(excitations, kind="stable")].tolist()):
        z = rest if mode is None else plain(eigenvalues[mode])
        if budget.is_spent or (mode is not None and (is_told[mode] or (test.is_real and z.imag < 0))):
            continue
        in_both = zip(*(_small_singular_values(measure, z, budget) for measure in (given, balanced)), strict=False)
        values = [as_given for as_given, _ in in_both]
        further = _not_yet_told(np.abs(eigenvalues - z), is_told, len(values))
        if np.isin(further, suspects).any():
            is_told[further] = True
            atol = float(f"1e{math.ceil(math.log10(max(2 * math.hypot(*values), ROUNDING * given.size)))}")
            points = dict.fromkeys([z, z.conjugate()] if test.is_real else [z])
            found += [NearLoss(point, len(further), atol, values[0] / given.size) for point in points]
    return found


def _not_yet_told(distances: Array, is_told: Array, count: int) -> Array:
    """The modes that a count at one point adds. In a ring that noise has spread, any member stands for another."""
    nearest = np.argsort(distances, kind="stable")[:count]
    told = np.count_nonzero(is_told & (distances <= 2 * distances[nearest].max(initial=0)))
    return np.asarray(nearest[~is_told[nearest]][: max(count - told, 0)])


def _measures(test: InputTest) -> tuple[_Measure, _Measure]:
    """Beside the largest entry as given; and beside A after balancing it, with each column of B as large as A."""
    model = test.model
    K, A, B = model.K.values, model.A.values, as_dense(test.B.values)
    changes = A - K if model.discrete else A
    largest = max(float(abs(A).max()), float(np.abs(B).max())) or 1.0
    given = _Measure(side_by_side(A, B), side_by_side(K, 0 * B), largest)

    # B has no say in the units of the rows, or a 5e-14 in it would be scaled up to 1.
    rows, columns, _ = balanced_units(K, changes, near_given=True)
    size = _norm(scaled(changes, rows, columns)) or 1.0
    B = rows[:, None] * B
    B = B * size * reciprocals(np.linalg.norm(B, axis=0))
    return given, _Measure(
        side_by_side(scaled(A, rows, columns), B), side_by_side(scaled(K, rows, columns), 0 * B), size
    )


def _norm(matrix: Matrix) -> float:
    """The largest singular value, to a digit."""
    vector = np.random.default_rng(0).normal(size=matrix.shape[1])
    for _ in range(10):
        vector = matrix.conj().T @ (matrix @ vector)
        vector = vector / (np.linalg.norm(vector) or 1)
    return float(np.linalg.norm(matrix @ vector))


def _small_singular_values(measure: _Measure, z: complex, budget: Budget) -> Iterator[float]:
    """One for each mode that orthogonal deflation takes out at z (Van Dooren, 1981), the links of chains included."""
    pencil = (measure.AB - z * measure.K0) / measure.size
    n, K_size = pencil.shape[0], float(abs(measure.K0).max()) or 1.0
    known: Array = np.empty((0, n))
    while len(known) < n and not budget.is_spent:
        # As in deflation.py: the new vectors are at right angles to the known ones, and may lean on their quantities.
        quantities = np.hstack([_LEANING / K_size * (known @ measure.K0), np.zeros((len(known), len(known)))])
        deflated = stacked(side_by_side(pencil, known.conj().T), quantities)
        solve = inverse_of_gram(deflated, budget, damping=ALL_BUT_LOST / 1000)
        block = np.random.default_rng(0).normal(size=(min(_FIRST_BLOCK + len(known), n), deflated.shape[0]))
        for _ in range(3):
            block = orthonormal_rows(solve(block))
        directions, singular_values, _ = np.linalg.svd(block @ deflated, full_matrices=False)
        is_small = singular_values < ALL_BUT_LOST
        if not is_small.any():
            break
        yield from (measure.size * singular_values[is_small][::-1][: n - len(known)]).tolist()
        known = orthonormal_rows(np.vstack([known, (directions.conj().T @ block)[is_small, :n]]))
