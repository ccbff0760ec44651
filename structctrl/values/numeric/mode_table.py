"""The table of modes: how fast and how damped each is, where it lives, and how well it is moved and seen."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Bools, Floats, Ints
from ..record import ModeRecord, growth_signs, plain
from ..tolerances import HALF_THE_DIGITS, NOISE, ROUNDING, WEAK
from .arrays import TINY, Array, orthonormal_rows, row_lengths, unit_rows
from .input_test import InputTest
from .model import NumericModel

_MAIN_VARIABLES = 3
_MAIN_SHARE = 0.3  # Of the largest participation.


class ModeRow(NamedTuple):
    """One finite mode. `variables` are indices, and `inputs` and `outputs` hold a strength from 0 to 1 for each.

    `frequency` is the natural frequency in radians per unit of time, or per step where `dt` is unspecified.
    `damping` is None at rest, where it has no meaning, and `frequency` for a discrete mode that is gone in one step.
    """

    eigenvalue: complex  # The copies of a repeated one are equal.
    grows: bool
    damping: float | None
    frequency: float | None
    variables: Ints
    inputs: Floats
    outputs: Floats
    lost_to_inputs: bool
    lost_to_outputs: bool
    weak_for_inputs: bool
    weak_for_outputs: bool


class Strengths(NamedTuple):
    """For each mode: its eigenvalue at its best, its strength for each input, and whether it is lost or weak."""

    eigenvalues: Array
    of_inputs: Floats
    lost: Bools
    weak: Bools


def strengths(model: NumericModel, test: InputTest | None, losses: Sequence[ModeRecord]) -> Strengths:
    """An input's strength for a mode is how fast it changes the mode's quantity w K x, of length 1 in balanced units.

    It is stated relative to the mode that this input moves most. `test` is None for a side without numbers.
    """
    is_lost, eigenvalues = model.assign(losses)
    if test is None or not test.B.values.shape[1]:
        return Strengths(eigenvalues, np.empty((len(is_lost), 0)), is_lost, np.zeros_like(is_lost))

    model, B = test.model, test.balanced_B
    K = model.pencil.K0
    excitations = np.abs(test.excitations) / np.maximum(model.spectrum.best_overlaps, TINY)[:, None]
    for copies in _repeated(model.as_stored):
        if not is_lost[copies].all():
            # The single vectors of a repeated eigenvalue are arbitrary. Only their span means something.
            span = _invariant_subspace(model, copies, chains=bool(is_lost[copies].any()))
            # This norm is the most that any quantity of length 1 in the span gets.
            excitations[copies] = np.linalg.norm(np.linalg.pinv(span @ K) @ (span @ B), axis=0)
    excitations[is_lost] = 0
    # A fast mode follows its input, so it goes only as far as its rate lets it.
    excitations /= model.speeds[:, None]
    largest_possible = row_lengths(B.T) / (model.units.rate * abs(K).max() or 1)
    shares = excitations / np.maximum(excitations.max(axis=0, initial=0), ROUNDING * largest_possible + TINY)
    return Strengths(eigenvalues, shares, is_lost, ~is_lost & (shares.max(axis=1) < WEAK))


def _repeated(eigenvalues: Array) -> list[Ints]:
    values, counts = np.unique(eigenvalues, return_counts=True)
    return [np.flatnonzero(eigenvalues == value) for value in values[counts > 1]]


def _invariant_subspace(model: NumericModel, copies: Ints, chains: bool) -> Array:
    """Orthonormal rows that span the left eigenvectors of a repeated eigenvalue, and if asked its Jordan chains too."""
    from scipy.sparse.linalg import splu

    _, singular_values, span = np.linalg.svd(model.spectrum.left[copies], full_matrices=False)
    independent = singular_values > 100 * HALF_THE_DIGITS
    if independent.all() or not chains:
        return np.asarray(span[independent])

    # Inverse iteration from a point that is much nearer to this eigenvalue than to any other.
    # A long chain needs a point farther off, since its solutions grow as a power of the distance.
    z, K = model.as_stored[copies[0]], model.pencil.K0
    nearness = np.clip(HALF_THE_DIGITS ** (1 / len(copies)), 0.01, 0.5)
    shift = z + 1j * nearness * np.abs(np.delete(model.eigenvalues, copies) - z).min(initial=model.units.rate)
    try:
        factors = splu(sparse.csc_array(model.pencil.at(shift)))
    except RuntimeError:  # Singular in floating point.
        return np.asarray(span[independent])
    chain_span = np.random.default_rng(0).normal(size=span.shape)
    for _ in range(8):
        chain_span = orthonormal_rows(factors.solve(K.T @ chain_span.T, trans="T").T)
    return np.asarray(chain_span if np.isfinite(chain_span).all() else span[independent])


def mode_rows(model: NumericModel, inputs: Strengths, outputs: Strengths, dt: float | None) -> tuple[ModeRow, ...]:
    """One row for each mode, slowest first."""
    eigenvalues = np.where(inputs.eigenvalues != model.as_stored, inputs.eigenvalues, outputs.eigenvalues)
    quantities, shapes = model.spectrum.left @ model.pencil.K0, model.spectrum.right
    variables = [_main_variables(_participation(*pair)) for pair in zip(quantities, shapes, strict=True)]
    # Of two equal rooms on one heater, neither is lost alone: their difference is. So both copies name both rooms.
    for copies in _repeated(eigenvalues):
        if any(0 < side.lost[copies].sum() < len(copies) for side in (inputs, outputs)):
            shared = main_variables(model, copies)
            for mode in copies:
                variables[mode] = shared
    rows, grows = [], growth_signs(eigenvalues, model.discrete) > 0
    for mode, eigenvalue in enumerate(eigenvalues.tolist()):
        damping, frequency = _damping_and_frequency(eigenvalue, dt)
        row = ModeRow(
            eigenvalue=plain(eigenvalue),
            grows=bool(grows[mode]),
            damping=damping,
            frequency=frequency,
            variables=variables[mode],
            inputs=inputs.of_inputs[mode],
            outputs=outputs.of_inputs[mode],
            lost_to_inputs=bool(inputs.lost[mode]),
            lost_to_outputs=bool(outputs.lost[mode]),
            weak_for_inputs=bool(inputs.weak[mode]),
            weak_for_outputs=bool(outputs.weak[mode]),
        )
        rows.append(row)
    return tuple(sorted(rows, key=_slowest_first))


def main_variables(model: NumericModel, modes: Ints) -> Ints:
    """Those that take most part in these modes together."""
    quantities, shapes = model.spectrum.left[modes] @ model.pencil.K0, model.spectrum.right[modes]
    return _main_variables(sum(_participation(*pair) for pair in zip(quantities, shapes, strict=True)))


def _slowest_first(row: ModeRow) -> tuple[float, float]:
    return math.inf if row.frequency is None else row.frequency, -row.eigenvalue.imag


def _damping_and_frequency(eigenvalue: complex, dt: float | None) -> tuple[float | None, float | None]:
    """As python-control's `damp` defines them."""
    if dt and not eigenvalue:
        return 1.0, None
    pole = cmath.log(eigenvalue) / dt if dt else eigenvalue
    if not pole:
        return None, 0.0
    return -pole.real / abs(pole) + 0.0, abs(pole)  # Adding 0.0 turns -0.0 into 0.0.


def _participation(quantity: Array, shape: Array) -> Floats:
    """A mode's participation factors, which do not depend on units. The largest is 1."""
    participation = np.abs(quantity * shape)
    if participation.max() < 100 * NOISE * max(np.abs(quantity).max(), TINY):
        # In a Jordan chain, such as a position and its velocity, the two vectors share no variable.
        participation = np.abs(unit_rows(quantity)) + np.abs(shape)
    return np.asarray(participation / participation.max())


def _main_variables(participation: Any) -> Ints:
    # Rounded, so that equal shares keep the order of the variables.
    shares = np.round(participation / participation.max(), 6)
    main = np.flatnonzero(shares >= _MAIN_SHARE)
    return np.asarray(main[np.argsort(-shares[main], kind="stable")][:_MAIN_VARIABLES])
