"""Integer programs, solved by HiGHS under a deadline."""

from __future__ import annotations

import math
import numbers
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse

from .errors import ModelError

Array = npt.NDArray[Any]

_USED = 0.9


class Deadline:
    """The end of a user's time limit, less a reserve for checking and returning the answer."""

    def __init__(self, time_limit: float | None) -> None:
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
            raise ModelError(f"time_limit is {time_limit!r}: give a number of seconds, or None for no limit.")
        self._limit = math.inf if time_limit is None else time_limit
        self._end = time.monotonic() + _USED * self._limit

    def share(self, fraction: float) -> Deadline:
        """An earlier deadline, after this fraction of the time that is left."""
        return Deadline(max(self.left, 0) * fraction / _USED)

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    @property
    def passed(self) -> bool:
        return self.left <= 0

    @property
    def overdue(self) -> bool:
        """Whether half of the reserve is gone too."""
        return -self.left > (1 - _USED) / 2 * self._limit


@dataclass(frozen=True, eq=False)
class Outcome:
    """`chosen` marks the variables at 1 in the best solution, if any. `bound` is infinite if none exists."""

    chosen: Array | None
    bound: float
    optimal: bool


class Program:
    """Minimize a nonnegative cost over variables between 0 and 1. Only binary variables have a cost."""

    def __init__(self) -> None:
        self._cost: Array = np.empty(0)
        self._binary: Array = np.empty(0, bool)
        self._terms: list[tuple[Array, Array, Array]] = []
        self._limits: list[tuple[Array, Array]] = []
        self._nrows = 0

    def binaries(self, cost: Array) -> Array:
        return self._add(cost, binary=True)

    def fractions(self, size: int) -> Array:
        return self._add(np.zeros(size), binary=False)

    def require(self, size: int, *terms: tuple[Any, Array, Any], lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Add `size` constraints. Each term is (constraints, variables, coefficients), broadcast together."""
        for constraints, variables, coefficients in terms:
            rows, columns, values = np.broadcast_arrays(constraints, variables, coefficients)
            self._terms.append((rows.astype(np.int64) + self._nrows, columns.astype(np.int64), values.astype(float)))
        self._limits.append((np.broadcast_to(lower, size), np.broadcast_to(upper, size)))
        self._nrows += size

    def solve(self, deadline: Deadline, ceiling: float = math.inf) -> Outcome:
        """Solve without the variables that alone cost more than `ceiling`, the cost of a known answer."""
        while True:
            usable = self._cost <= ceiling
            outcome = self._solve_with(usable, deadline)
            costs = self._cost[usable & (self._cost > 0)]
            if not outcome.optimal or outcome.chosen is None or not len(costs):
                return outcome
            if costs.max() <= 16 * outcome.bound or costs.max() <= 1e4 * costs.min():
                return outcome
            # Costs far above the optimum made the others vanish in the solver's tolerance.
            ceiling = outcome.bound

    def _add(self, cost: Array, *, binary: bool) -> Array:
        first = len(self._cost)
        self._cost = np.concatenate([self._cost, cost])
        self._binary = np.concatenate([self._binary, np.full(len(cost), binary)])
        return np.arange(first, len(self._cost))

    def _solve_with(self, usable: Array, deadline: Deadline) -> Outcome:
        from scipy.optimize import Bounds, LinearConstraint, milp

        if deadline.passed:
            return Outcome(None, 0.0, False)
        cost = np.where(usable, self._cost, 0.0)
        scale = 2.0 ** (14 - math.frexp(cost.max())[1])
        rows, columns, values = map(np.concatenate, zip(*self._terms, strict=True))
        ends = (rows.astype(np.int32), columns.astype(np.int32))
        matrix = sparse.csc_array((values, ends), shape=(self._nrows, len(cost)))
        lower, upper = map(np.concatenate, zip(*self._limits, strict=True))
        # HiGHS sees neither Ctrl-C nor, in some phases, its own limit; so it runs in a thread that can be left.
        solver = ThreadPoolExecutor(1)
        future = solver.submit(
            milp,
            cost * scale,
            integrality=self._binary,
            bounds=Bounds(0, usable.astype(float)),
            constraints=LinearConstraint(matrix, lower, upper),
            options={"time_limit": min(max(deadline.left, 1e-3), 1e9), "mip_rel_gap": 0},
        )
        solver.shutdown(wait=False)
        while not wait([future], timeout=0.1).done:
            if deadline.overdue:
                return Outcome(None, 0.0, False)
        result = future.result()
        if result.status == 2:
            return Outcome(None, math.inf, True)
        chosen = None if result.x is None else result.x > 0.5
        if result.status == 0 and chosen is not None:
            return Outcome(chosen, math.fsum(cost[chosen]), True)
        bound = result.get("mip_dual_bound")
        return Outcome(chosen, max(bound - 1e-4, 0.0) / scale if bound and math.isfinite(bound) else 0.0, False)


def settled(bound: float, cost: float) -> float:
    """Return `cost` where the bound falls short of it only by the rounding of a sum, else the bound."""
    return cost if bound >= cost * (1 - 1e-12) else bound


def tidy(cost: float) -> float:
    """A whole cost as an int, so that it prints as a count."""
    return int(cost) if float(cost).is_integer() and cost < 2**53 else float(cost)
