"""Subspaces of flint's matrices over a prime field."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import Any

from flint import nmod_mat


def unit_columns(size: int, places: Sequence[int], prime: int) -> Any:
    """These columns of the identity. Multiplying by them picks columns, which flint has no other way to do."""
    matrix = nmod_mat(size, len(places), prime)
    for column, place in enumerate(places):
        matrix[place, column] = 1
    return matrix


def left_kernel(matrix: Any) -> Any:
    columns, nullity = matrix.transpose().nullspace()  # Only the first `nullity` columns count.
    return (columns * unit_columns(matrix.nrows(), range(nullity), matrix.modulus())).transpose()


def reached_columns(M: Any, B: Any) -> Any:
    """Columns that span B, MB, M²B, … Under random inputs, n steps of a sampled system pass through all of that."""
    n, inputs, prime = M.nrows(), B.ncols(), M.modulus()
    rng = random.Random("inputs")
    column, columns = nmod_mat(n, 1, prime), []
    for _ in range(n):
        column = M * column + B * nmod_mat(inputs, 1, [rng.randrange(prime) for _ in range(inputs)], prime)
        columns.append(column.entries())
    return nmod_mat(columns, prime).transpose()
