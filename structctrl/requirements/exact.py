"""The requirements at a random point of a prime field: exact for whole numbers, and for almost all values of symbols.

With M = K (A - σK)⁻¹, the inputs reach the span R of B, MB, M²B, … The finite modes are those on which M is
invertible, and the lost ones are the finite rows that are zero on R.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from flint import nmod_mat

from ..graph.csr import Bools, Ints
from ..model.data import Data
from ..values.exact.prime_field import matrices_at_random_point
from ..values.exact.subspaces import left_kernel, reached_columns, unit_columns


class ExactPlant:
    """Raises `Undecidable` where the entries may be related in unknown ways, and ZeroDivisionError if ill-posed."""

    def __init__(self, data: Data) -> None:
        self._point, (self._K, self._A, self._B) = matrices_at_random_point([data.K, data.A, data.B])
        self._n = data.states.size
        self._inverse = (self._A - self._K * self._point.draw()).inv()
        self._M = self._K * self._inverse

    def lost_weights(self, inputs: Ints, equations: Ints, drift: Any = None) -> tuple[Bools, Bools]:
        """A row for each independent lost mode with weight in these equations: which they are, and the inputs to it."""
        weights = left_kernel(self._reached(inputs)) * self._finite
        if drift is not None:
            weights = left_kernel(weights * drift) * weights
        in_equations = weights * self._picking(equations)
        return self._witnesses(in_equations, in_equations, weights * self._K)

    def drift(self, needed: Ints) -> Any:
        """Columns K N for the motions N that show in none of these variables."""
        seen = reached_columns((self._inverse * self._K).transpose(), self._picking(needed))
        return self._K * left_kernel(seen).transpose()

    def unmoved_combinations(self, inputs: Ints, variables: Ints) -> tuple[Bools, Bools]:
        """The same for combinations of these variables that no input moves, and that are not always 0."""
        responses = self._picking(variables).transpose() * self._inverse
        combinations = left_kernel(responses * self._reached(inputs))
        in_variables = combinations * self._picking(variables).transpose()
        return self._witnesses(combinations * responses * self._finite, combinations, in_variables)

    def _witnesses(self, faults: Any, shown: Any, quantities: Any) -> tuple[Bools, Bools]:
        """Bring the faults to echelon form, and keep the rows that have one."""
        blocks = [faults, shown, quantities]
        widths = np.cumsum([block.ncols() for block in blocks]).tolist()
        rows = [
            [*first, *second, *third]
            for first, second, third in zip(*(block.tolist() for block in blocks), strict=True)
        ]
        echelon = nmod_mat(rows, self._point.prime).rref()[0].tolist() if rows else []
        kept = [row for row in echelon if any(map(int, row[: widths[0]]))]
        if not kept:
            return np.empty((0, shown.ncols()), bool), np.empty((0, self._B.ncols()), bool)
        # The responses come last. An elimination that saw them could cancel them at just their random point.
        reaching = nmod_mat([row[widths[1] :] for row in kept], self._point.prime) * self._responses
        return _is_nonzero([row[widths[0] : widths[1]] for row in kept]), _is_nonzero(reaching.tolist())

    def _reached(self, inputs: Ints) -> Any:
        """Columns that span R."""
        return reached_columns(self._M, self._B * unit_columns(self._B.ncols(), inputs.tolist(), self._point.prime))

    def _picking(self, indices: Ints) -> Any:
        return unit_columns(self._n, indices.tolist(), self._point.prime)

    @cached_property
    def _responses(self) -> Any:
        """The transfer function to the variables at another random point."""
        return (self._A - self._K * self._point.draw()).solve(self._B)

    @cached_property
    def _finite(self) -> Any:
        """A power of M that has left nothing of the infinite modes."""
        power, rank, last_rank = self._M, self._M.rank(), self._n
        while rank < last_rank:
            power = power * power
            rank, last_rank = power.rank(), rank
        return power


def _is_nonzero(rows: list[list[Any]]) -> Bools:
    return np.array([[int(value) != 0 for value in row] for row in rows], bool)
