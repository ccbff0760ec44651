"""How strongly each row and each column takes hold of a lost eigenvalue. This only breaks ties, and proves nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...graph.csr import Floats, Ints
from ...values.record import ModeRecord
from .balanced_model import BalancedModel
from .null_spaces import Array

_NOISE = 1e-12
_MOST_WORK = 4e9  # Eigenvalues times n³: a few seconds of singular value decompositions.


@dataclass(frozen=True, eq=False)
class Leverage:
    """The null vectors of the balanced [A - λK | B], of which `dimension` are still to be removed.

    `left` has a column for each row of the pencil, and `right` one for each of its columns.
    """

    left: Array
    right: Array
    dimension: int

    @cached_property
    def of_rows(self) -> Floats:
        return _column_norms(self.left)

    @cached_property
    def of_columns(self) -> Floats:
        return _column_norms(self.right)

    def after(self, row: int, column: int | None = None) -> Leverage:
        """What is left after an actuator in this row, or a coupling at this position."""
        if not self.of_rows[row] or (column is not None and not self.of_columns[column]):
            return self
        right = self.right if column is None else _projected(self.right, column)
        return Leverage(_projected(self.left, row), right, self.dimension - 1)

    def margin_with_each_row(self, rows: Ints) -> Floats:
        """Estimate the least singular value at λ with actuators in `rows` and in one more, for each choice of it."""
        if len(self.left) == 1:
            return np.asarray(np.hypot(np.linalg.norm(self.left[0, rows]), np.abs(self.left[0])))
        # Zero columns make sure that there is a singular value for each vector.
        held = np.pad(self.left[:, rows], ((0, 0), (0, len(self.left))))
        directions, values, _ = np.linalg.svd(held, full_matrices=False)
        shares = np.abs(directions.conj().T @ self.left) ** 2
        # One more column lifts the least singular value, but never above the next.
        spent_on_others = (shares[:-1] / np.maximum(values[:-1, None], _NOISE) ** 2).sum(axis=0)
        return np.asarray(np.minimum(np.sqrt(values[-1] ** 2 + shares[-1] / (1 + spent_on_others)), values[-2]))


def leverages_of(model: BalancedModel, lost: Sequence[ModeRecord]) -> list[Leverage]:
    """In a large model only the eigenvalues with the most null vectors get one, since they need the most care."""
    most_vectors_first = sorted(lost, key=lambda mode: -len(mode.null_vectors))
    leverages = []
    for mode in most_vectors_first[: 1 + int(_MOST_WORK / model.n**3)]:
        U, values, Vh = np.linalg.svd(model.pencil_at(mode.eigenvalue))
        dimension = len(mode.null_vectors)
        rank = model.n - dimension
        # An actuator counts for less where it also pushes a direction that is nearly null.
        spent_on_others = (np.abs(U[:, :rank] / np.maximum(values[:rank], _NOISE)) ** 2).sum(axis=1)
        left = U[:, rank:].conj().T
        left = np.where(np.abs(left) > _NOISE / 100, left, 0) / np.sqrt(1 + spent_on_others)
        leverages.append(Leverage(left, Vh[rank:], dimension))
    return leverages


def leverages_after(leverages: Sequence[Leverage], row: int, column: int | None = None) -> list[Leverage]:
    """Those that are mended drop out."""
    return [left for leverage in leverages if (left := leverage.after(row, column)).dimension]


def row_margins(leverages: Sequence[Leverage], rows: Ints, n: int) -> Floats:
    """Estimate the margin of actuators in `rows` and in one more, for each choice of it."""
    margins = np.ones(n)
    for leverage in leverages:
        margins = np.minimum(margins, leverage.margin_with_each_row(rows))
    return margins


def _column_norms(vectors: Array) -> Floats:
    norms = np.linalg.norm(vectors, axis=0)
    return np.where(norms > _NOISE, norms, 0.0)


def _projected(vectors: Array, place: int) -> Array:
    """The combinations of the vectors that are zero at this place."""
    direction = vectors[:, place] / np.linalg.norm(vectors[:, place])
    return np.asarray(vectors - np.outer(direction, direction.conj() @ vectors))
