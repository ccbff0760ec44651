"""One matrix in floating point, and how far each of its entries may be off.

Unless `atol` is stated, an entry's error is in proportion to the entry, and a zero is exact. Only so is the answer
the same in all units, and a weak coupling not mistaken for none. No matrix has a say in the errors of K or A.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...graph.csr import Bools, Floats
from ...model.data import Data
from ...model.entries import Entries
from .. import tolerances
from ..accuracy import StatedAccuracy
from ..floats import is_free_of_floats
from ..tolerances import ROUNDING
from .arrays import Array, Matrix
from .scaling import balanced_units

_ALWAYS_DENSE_UP_TO = 100  # Variables.
_DENSE_FROM = 0.2  # The share of A that is filled.
_TYPED_DIGITS = 10  # A number with more significant digits was computed.
_SHORT_BITS = 16  # A number with no more significant bits, such as 2**-30, fits single precision by design.
_SAMPLE = 10_000  # Entries that are asked for their precision.
_NEARLY_ALL = 0.9  # Two thirds of the entries of the published grid bips98 fit, and its modes need double precision.


class Uncertain(NamedTuple):
    """A matrix, and a bound on the error of each entry. The `atol` that A and B have on top of it is not in there."""

    values: Matrix
    errors: Matrix
    relative: float  # One figure for the errors.
    single_precision: bool = False  # These two are the guesses that went into them.
    residues: int = 0


def has_numbers(entries: Entries) -> bool:
    """Whether all entries are numbers, and the matrix as a whole is far from overflow and underflow."""
    magnitudes = entries.magnitudes()  # NaN for symbols and bare patterns, which fails every comparison.
    if not len(magnitudes):
        return True
    # An exact number can be too small for a float. Single tiny entries, as in a sampled model, do no harm.
    return bool(magnitudes.min() > 0 and 1e-100 < magnitudes.max() < 1e100)


def with_errors(data: Data, name: str, stated: StatedAccuracy) -> Uncertain:
    """The matrix "K", "A" or "B", which must have numbers. All three are dense, or all are sparse."""
    entries = data.matrices[name]
    values = _numbers(entries)
    # Nobody measured the identity, nor the ones and zeros that mark which equations have a derivative.
    if name == "K" and np.all(values == 1) and np.array_equal(entries.graph.edge_rows, entries.graph.indices):
        return Uncertain(_matrix(data, entries, values), _matrix(data, entries, ROUNDING * values), ROUNDING)

    may_guess = stated.allows_guesses and not is_free_of_floats(entries)
    is_computed = stated.rtol is None and data.accuracy is None
    single = may_guess and is_computed and not entries.is_sympy and _was_single_precision(values)
    relative = max(ROUNDING, stated.rtol or 0, single * tolerances.SINGLE_PRECISION)
    if stated.rtol != 0 and _has_long_step(data):
        relative = max(relative, tolerances.AFTER_LONG_STEP)

    is_residue = _residues(data, name) if may_guess else np.zeros(len(values), bool)
    bounds = np.abs(values) * np.where(is_residue, 2, relative)
    if name == "K":  # It keeps its zeros.
        bounds += stated.atol or 0
    errors = _matrix(data, entries, bounds)
    if data.accuracy is not None and name != "K":
        errors = errors + _of_differences(data, name, abs(_matrix(data, entries, values)))
        relative = max(relative, data.accuracy.relative)
    return Uncertain(_matrix(data, entries, values), errors, relative, single, int(is_residue.sum()))


def _numbers(entries: Entries) -> Array:
    return entries.numbers() if len(entries.values) else np.empty(0)


def _matrix(data: Data, entries: Entries, values: Array) -> Matrix:
    """These values in the places of `entries`, in the form that is quickest for the model."""
    n, graph = data.states.size, entries.graph
    if n > _ALWAYS_DENSE_UP_TO and len(data.A.values) < _DENSE_FROM * n**2:
        return sparse.csr_array(graph.to_sparse(values), copy=True)
    matrix = np.zeros(entries.shape, values.dtype)
    matrix[graph.edge_rows, graph.indices] = values
    return matrix


def _of_differences(data: Data, name: str, sizes: Matrix) -> Matrix:
    """The errors that a linearization by differences measured."""
    assert data.accuracy is not None
    measured = data.accuracy.errors
    # A model that was cut down since has other entries than those that were measured.
    if name not in measured or "A" not in measured or measured["A"].shape != data.A.shape:
        return data.accuracy.relative * sizes
    bounds = measured[name].graph.to_sparse(measured[name].values).copy()
    bounds.resize(sizes.shape)  # Inputs that were added since have no error of its making.
    return bounds if sparse.issparse(sizes) else bounds.toarray()


def _has_long_step(data: Data) -> bool:
    """A step that is short beside every time constant leaves the diagonal of A near that of K."""
    if not data.dt:
        return False
    in_K, in_A = (entries.graph.to_sparse(_numbers(entries)).diagonal() for entries in (data.K, data.A))
    return bool(np.any(np.abs(in_A - in_K) > tolerances.LONG_STEP * np.abs(in_K)))


def _was_single_precision(values: Array) -> bool:
    """Whether nearly all computed entries end after 24 bits. An array's type does not survive files and libraries."""
    sample = values[:: 1 + len(values) // _SAMPLE]
    sizes = np.abs(np.concatenate([sample.real, sample.imag]))
    sizes = sizes[(sizes != np.round(sizes)) & (sizes > 1e-100)]
    digits = sizes / 10 ** (np.floor(np.log10(sizes)) + 1 - _TYPED_DIGITS)
    computed = sizes[(np.abs(digits - np.round(digits)) > 1e-4) & ~_fits_in(sizes, _SHORT_BITS)]
    return bool(len(computed) and _fits_in(computed, 24).mean() >= _NEARLY_ALL)


def _fits_in(values: Floats, bits: int) -> Bools:
    return np.asarray(np.frexp(values)[0] * 2**bits % 1 == 0)


def _residues(data: Data, name: str) -> Bools:
    """Marks the entries that look like the rounded remains of a zero."""
    ones = np.ones(data.states.size)
    sizes, lesser, greater = _beside_neighbours(data, name, ones, ones)
    is_residue = sizes < np.minimum(tolerances.RESIDUE_BELOW * lesser, ROUNDING * greater)
    if is_residue.any():
        K, A = (_matrix(data, entries, _numbers(entries)) for entries in (data.K, data.A))
        # A sampled matrix is full of tiny entries, and logarithms would lift the residue along with them.
        equations, variables, _ = balanced_units(K, A, near_given=bool(data.dt))
        sizes, lesser, _ = _beside_neighbours(data, name, equations, variables)
        is_residue &= sizes < tolerances.RESIDUE_WHEN_BALANCED * lesser
    return np.asarray(is_residue)


def _beside_neighbours(data: Data, name: str, equations: Floats, variables: Floats) -> tuple[Floats, Floats, Floats]:
    """In these units, each entry's size, and the largest in its row and in its column, the lesser of them first."""
    in_row, in_column = np.zeros(data.states.size), np.zeros(data.matrices[name].shape[1])
    for part in ("A", "B") if name == "B" else (name,):  # A row of B continues a row of A.
        entries = data.matrices[part]
        rows, columns = entries.graph.edge_rows, entries.graph.indices
        sizes = equations[rows] * entries.magnitudes() * (1 if part == "B" else variables[columns])
        np.maximum.at(in_row, rows, sizes)
    np.maximum.at(in_column, columns, sizes)
    return sizes, np.minimum(in_row[rows], in_column[columns]), np.maximum(in_row[rows], in_column[columns])
