"""The authority of rows and columns over a lost eigenvalue. This only breaks ties, and proves nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...graph.csr import Floats, Ints
from ...values.numeric.arrays import orthonormal_rows
from ...values.record import ModeRecord
from .balanced_model import BalancedModel
from .null_spaces import Array

_NOISE = 1e-12
_MOST_WORK = 4e9  # Eigenvalues times n³: some seconds of singular value decompositions.


@dataclass(frozen=True, eq=False)
class Leverage:
    """The null vectors of the balanced [A - λK | B], of which `dimension` are still to be removed.

    `left` has a column for each row of the pencil, and `right`, where it was computed, one for each of its columns.
    """

    left: Array
    right: Array | None
    dimension: int

    @cached_property
    def of_rows(self) -> Floats:
        return _column_norms(self.left)

    @cached_property
    def of_columns(self) -> Floats | float:
        return 1.0 if self.right is None else _column_norms(self.right)

    def after(self, row: int, column: int | None = None) -> Leverage:
        """What is left after an actuator in this row, or a coupling at this position."""
        if not self.of_rows[row]:
            return self
        if column is None or self.right is None:
            return Leverage(_projected(self.left, row), self.right, self.dimension - 1)
        if not _column_norms(self.right[:, [column]]).any():
            return self
        return Leverage(_projected(self.left, row), _projected(self.right, column), self.dimension - 1)

    def authority_with_each_row(self, rows: Ints) -> Floats:
        """The share of the eigenvalue that actuators in `rows` and in one more can move, for each choice of it."""
        if len(self.left) == 1:
            return np.asarray(np.hypot(np.linalg.norm(self.left[0, rows]), self.of_rows))
        # One more column lifts the least singular value, but never above the next. Zero columns supply both.
        directions, values, _ = np.linalg.svd(np.pad(self.left[:, rows], ((0, 0), (0, len(self.left)))), False)
        shares = np.abs(directions.conj().T @ self.left) ** 2
        spent_on_others = (shares[:-1] / np.maximum(values[:-1, None], _NOISE) ** 2).sum(axis=0)
        return np.asarray(np.minimum(np.sqrt(values[-1] ** 2 + shares[-1] / (1 + spent_on_others)), values[-2]))


def leverages_of(model: BalancedModel, lost: Sequence[ModeRecord], *, with_columns: bool) -> list[Leverage]:
    """In a large model only the eigenvalues with the most null vectors get `right` ones: they need the most care."""
    leverages = []
    for number, mode in enumerate(sorted(lost, key=lambda mode: -len(mode.null_vectors)), 1):
        left, right = orthonormal_rows(mode.null_vectors / model.row_units), None
        if with_columns and (number - 0.5) * model.n**3 <= _MOST_WORK:
            right = np.linalg.svd(model.pencil_at(mode.eigenvalue))[2][model.n - len(left) :]
        leverages.append(Leverage(left, right, len(left)))
    return leverages


def leverages_after(leverages: Sequence[Leverage], row: int, column: int | None = None) -> list[Leverage]:
    """Those that are mended drop out."""
    return [left for leverage in leverages if (left := leverage.after(row, column)).dimension]


def row_authorities(leverages: Sequence[Leverage], rows: Ints, n: int) -> Floats:
    """The least authority of actuators in `rows` and in one more, for each choice of it."""
    least = np.ones(n)
    for leverage in leverages:
        least = np.minimum(least, leverage.authority_with_each_row(rows))
    return least


def _column_norms(vectors: Array) -> Floats:
    norms = np.linalg.norm(vectors, axis=0)
    return np.where(norms > _NOISE, norms, 0.0)


def _projected(vectors: Array, place: int) -> Array:
    """The combinations of the vectors that are zero at this place."""
    direction = vectors[:, place] / np.linalg.norm(vectors[:, place])
    return np.asarray(vectors - np.outer(direction, direction.conj() @ vectors))
