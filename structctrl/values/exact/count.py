"""Count the lost modes exactly, at a random point of a prime field, by the method that is quicker for the model."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import nmod_poly

from ...graph.csr import NO_INTS, Ints
from ...model.entries import Entries
from ...model.symbolic.random_point import Point
from .fields import Field, TooMuchWork
from .prime_field import fixed_modes, in_field, random_point
from .sparse_determinant import Elimination
from .sparse_rows import Row, add_to_entry

_SPARSE_FROM = 300  # Variables. Below this the dense method takes a fraction of a second.
_WORK_TO_START = 30  # For each entry.
_SPARSE_SHARE = 1 / 500  # Of n³. A sparse attempt that fills in is given up at a fraction of the dense method's time.


class ExactCount(NamedTuple):
    """The number of lost modes, the equations that they weigh, and the variables in the quantities that result."""

    modes: int
    rows: Ints = NO_INTS
    columns: Ints = NO_INTS


def exact_count(matrices: Sequence[Entries]) -> ExactCount | None:
    """Count for K, A and B. None for an ill-posed model. Raises `Undecidable` where the entries do not allow it."""
    point = random_point(matrices)
    if matrices[0].shape[0] >= _SPARSE_FROM:
        with contextlib.suppress(TooMuchWork):
            return _by_sparse_elimination(matrices, point)
    K, A, B = (in_field(entries, point) for entries in matrices)
    modes = fixed_modes(K, A, B, point.random)
    if modes is None:
        return None
    return ExactCount(modes.count, *modes.rows_and_columns()) if modes.count else ExactCount(0)


def _by_sparse_elimination(matrices: Sequence[Entries], point: Point) -> ExactCount | None:
    """The lost modes are the common roots of det(A - sK) and det(A + BF - sK), for a random F."""
    n, m = matrices[2].shape
    work = Field(_SPARSE_SHARE * n**3)
    work.spend(_WORK_TO_START * (sum(len(entries.values) for entries in matrices) + n * m))
    one, s = nmod_poly([1], point.prime), nmod_poly([0, 1], point.prime)
    K, A, B = (_columns_of(entries, point, one) for entries in matrices)

    # The pencil is transposed, so that solving with it gives weights on the equations.
    pencil = [dict(column) for column in A]
    for column, values in zip(pencil, K, strict=True):
        for row, value in values.items():
            add_to_entry(column, row, -s * value)
    open_loop = Elimination(pencil, one, work).determinant
    if open_loop is None:
        return None

    # BF would be dense, so each input stays a variable with the equation u = F x. The right-hand side is random.
    with_feedback = [column | {n + port: one * point.draw() for port in range(m + 1)} for column in pencil]
    with_feedback += [column | {n + port: -one} for port, column in enumerate(B)]
    closed_loop = Elimination(with_feedback, one, work)
    common = open_loop.gcd(closed_loop.determinant)
    if not common.degree():
        return ExactCount(0)

    # An equation takes part in a lost mode where its weight has a pole there.
    weights = [numerator % common for numerator in closed_loop.numerators()[:n]]
    quantity = [sum((weights[row] * value for row, value in column.items()), one * 0) for column in K]
    rows, columns = (np.flatnonzero([bool(value) for value in part]) for part in (weights, quantity))
    return ExactCount(int(common.degree()), rows, columns)


def _columns_of(entries: Entries, point: Point, one: Any) -> list[Row]:
    evaluate = point if entries.is_sympy else point.number
    columns: list[Row] = [{} for _ in range(entries.shape[1])]
    for row, column, value in entries.items():
        columns[column][row] = one * evaluate(value)
    return columns
