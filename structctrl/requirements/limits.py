"""Which inputs can act both ways about some equilibrium, within their limits.

A rank test passes a hexacopter that has lost a rotor, and is wrong, because rotors only push (Du, Quan, Yang and Cai,
arXiv:1403.5986). Only an input that can be strictly inside its limits at an equilibrium counts.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..errors import ModelError
from ..graph.csr import NO_INTS, Bools, Floats, Ints
from ..values.numeric.arrays import echelon_form, orthonormal_rows, unit_rows
from ..values.numeric.input_test import InputTest
from ..values.tolerances import NEGLIGIBLE
from .chains import Chains
from .drift import Drift
from .question import without_noise

_ROOM = 1e-4  # Of half its range. An input with less room than this is at its limit; the solver resolves 1e-7.


def input_units(limits: Floats) -> Floats:
    """Half of each range, or 1 where it has no two ends."""
    halves = (limits[:, 2] - limits[:, 0]) / 2
    return np.where(np.isfinite(halves), halves, 1.0)


class Equilibria:
    """The inputs u of the equilibria are those with w B u = 0 for each integrator w, within the accuracy.

    Variables that are not `needed` may drift. What no input moves, as a disturbance, stays 0.
    """

    def __init__(self, test: InputTest, needed: Ints, limits: Floats) -> None:
        if not test.is_real:
            raise ModelError("limits need a model of real numbers: leave them out, or give the model in real form.")
        drift, units = Drift(test, needed), input_units(limits)
        at_rest, unmoved = drift.beside(NO_INTS), drift.beside(np.arange(len(limits)))
        self.is_sure = drift.is_complete and not (at_rest.undecided or unmoved.undecided)
        self._equations = np.empty((0, len(limits)))
        if at_rest.lost:
            rows, known = (orthonormal_rows(each.lost_span / test.model.units.equations) for each in (at_rest, unmoved))
            integrators = Chains(test, rows, float(test.model.discrete)).next_links(known)
            if len(integrators):
                self._equations = unit_rows(_excitations(integrators, test) * units)
        self._lowest, self._off, self._highest = (
            (values - limits[:, 1]) / units for values in (limits[:, 0], 0, limits[:, 2])
        )
        self._room = min(max(_ROOM, 10 * test.accuracy), 0.1)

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
        """Maximize the sum of t over u and t, with lowest + t ≤ u ≤ highest - t and a cap on t."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        m = len(lowest)
        ones, free = sparse.eye_array(m), np.full(m, np.inf)
        constraints = [
            LinearConstraint(np.hstack([self._equations, 0 * self._equations]), 0, 0),
            LinearConstraint(sparse.hstack([ones, -ones]), lowest, np.inf),
            LinearConstraint(sparse.hstack([ones, ones]), -np.inf, highest),
        ]
        bounds = Bounds(np.append(-free, np.zeros(m)), np.append(free, self._room * is_sought))
        result = milp(np.append(np.zeros(m), -np.ones(m)), constraints=constraints, bounds=bounds)
        return None if result.x is None else np.asarray(result.x[m:])


def _excitations(vectors: Floats, test: InputTest) -> Floats:
    """w B for a sparse basis of these balanced vectors, without what may be an error."""
    weights = without_noise(echelon_form(vectors)[0]) * test.model.units.equations
    B, sizes = test.B, np.abs(weights)
    noise = sizes @ (B.errors + NEGLIGIBLE * abs(B.values)) + test.model.atol * sizes.sum(axis=1, keepdims=True)
    excitations = weights @ B.values
    return np.where(np.abs(excitations) > noise, excitations, 0)
