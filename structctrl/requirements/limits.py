"""Which inputs can act both ways about some equilibrium, within their limits.

A rank test passes a hexacopter that has lost a rotor, and is wrong, because rotors only push (Du, Quan, Yang and Cai,
arXiv:1403.5986). Only an input that can be strictly inside its limits at an equilibrium counts.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..errors import ModelError
from ..graph.csr import Bools, Floats
from ..model.data import Data
from ..values.numeric.arrays import reciprocals, scaled
from ..values.numeric.scaling import balanced_units
from .derived import fed_by_inputs

_ROOM = 1e-4  # Of half its range. An input with less room than this is at its limit; the solver resolves 1e-7.


def input_units(limits: Floats) -> Floats:
    """Half of each range, or 1 where it has no two ends."""
    halves = (limits[:, 2] - limits[:, 0]) / 2
    return np.where(np.isfinite(halves), halves, 1.0)


class Equilibria:
    """Those of a well-posed model without its ignored variables. What no input reaches, as a disturbance, is 0."""

    def __init__(self, data: Data, limits: Floats, accuracy: float) -> None:
        K, A, B = (sparse.csr_array(each.graph.to_sparse(each.numbers() * 1.0)) for each in (data.K, data.A, data.B))
        if any(np.iscomplexobj(matrix) for matrix in (K, A, B)):
            raise ModelError("limits need a model of real numbers: leave them out, or give the model in real form.")
        changes = A - K if data.dt else A
        units = input_units(limits)
        rows, columns, _ = balanced_units(K, changes, near_given=True)
        on_variables, on_inputs = scaled(changes, rows, columns * fed_by_inputs(data)), scaled(B, rows, units)
        # The variables are free, so their common unit may be whatever suits the inputs.
        on_variables *= (abs(on_inputs).max() if on_inputs.nnz else 1) / (abs(on_variables).sum(axis=1).max() or 1)
        equations = sparse.hstack([on_variables, on_inputs], format="csr")
        largest = abs(equations).max(axis=1).toarray().ravel()
        self._equations = scaled(equations, reciprocals(largest), np.ones(equations.shape[1]))
        self._lowest, self._off, self._highest = (
            (values - limits[:, 1]) / units for values in (limits[:, 0], 0, limits[:, 2])
        )
        self._room = min(max(_ROOM, 10 * accuracy), 0.1)

    def free_inputs(self, is_working: Bools) -> Bools | None:
        """Mark the working inputs that can be strictly inside their limits. None where there is no equilibrium."""
        lowest, highest = (np.where(is_working, bound, self._off) for bound in (self._lowest, self._highest))
        is_free = np.zeros(len(is_working), bool)
        while True:
            # Equilibria are convex: where each of some inputs has room at one, all have at their mean.
            room = self._most_room(lowest, highest, is_working & ~is_free)
            if room is None:
                return None
            found = room > self._room / 2
            is_free |= found
            if not found.any() or np.array_equal(is_free, is_working):
                return is_free

    def _most_room(self, lowest: Floats, highest: Floats, is_sought: Bools) -> Floats | None:
        """Maximize the sum of t over x, u and t, with lowest + t ≤ u ≤ highest - t and a cap on t."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        n, m = self._equations.shape[0], len(lowest)
        ones, nothing = sparse.eye_array(m), sparse.csr_array((m, n))
        constraints = [
            LinearConstraint(sparse.hstack([self._equations, nothing.T]), 0, 0),
            LinearConstraint(sparse.hstack([nothing, ones, -ones]), lowest, np.inf),
            LinearConstraint(sparse.hstack([nothing, ones, ones]), -np.inf, highest),
        ]
        free = np.full(n + m, np.inf)
        bounds = Bounds(np.append(-free, np.zeros(m)), np.append(free, self._room * is_sought))
        result = milp(np.append(np.zeros(n + m), -np.ones(m)), constraints=constraints, bounds=bounds)
        return None if result.x is None else np.asarray(result.x[n + m :])
