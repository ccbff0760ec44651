"""Find out, by trying some times, whether a function that can only be called depends on time."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import ModelError
from ...graph.csr import Floats, Ints
from ..nearby import sizes
from .differences import NoSlope, Slopes, jacobian

# From microseconds to days, and no round numbers, so that neither a late step nor a period slips through.
_TIMES = (1.3e-6, 1.7e-3, 0.11, 0.37, 0.83, 1.9, 4.3, 13.7, 47.1, 311.3, 5003.9, 400_009.7)
_STEPS = (1, 2, 3, 5, 11, 47, 311, 5003, 400_009)


class TimeDependence(NamedTuple):
    """The components that change with time in any way, and those among them whose slopes do."""

    values: Ints
    slopes: Ints


def find_time_dependence(
    function: Callable[[float, Floats], Floats], point: Floats, first: Slopes, dt: float | None
) -> TimeDependence:
    """Compare ``function(t, point)`` with its value at time 0, where it has the slopes `first`."""
    # At the point itself sin(t)·u is always 0, so the function is tried beside it too.
    beside = point + 1e-3 * sizes(point) * np.random.default_rng(0).uniform(1, 2, len(point))
    nrows = len(first.values)

    def probe(time: float) -> Floats:
        return np.array([_value_or_nan(function, time, place, nrows) for place in (point, beside)])

    at_start = probe(0)
    varies = np.zeros(nrows, bool)
    for time in [steps * dt for steps in _STEPS] if dt else _TIMES:
        differs = (np.abs(probe(time) - at_start) > 0).any(axis=0)  # NaN does not count.
        varies |= differs
        if differs.any():
            rows = _rows_with_other_slopes(partial(function, time), point, first)
            if len(rows):
                return TimeDependence(np.flatnonzero(varies), rows)
    return TimeDependence(np.flatnonzero(varies), np.empty(0, np.int32))


def _value_or_nan(function: Callable[[float, Floats], Floats], time: float, point: Floats, size: int) -> Floats:
    try:
        return function(time, point)
    except ModelError:  # A table of values over time may end before this time.
        return np.full(size, np.nan)


def _rows_with_other_slopes(function: Callable[[Floats], Floats], point: Floats, first: Slopes) -> Ints:
    try:
        later = jacobian(function, point)
    except NoSlope:  # Rounding may be the cause, so this proves nothing.
        return np.empty(0, np.int32)
    # A huge term in time alone, such as t³ after days, drowns the slopes in its rounding error.
    drowned = 1e-9 * np.abs(function(point))[:, None] / sizes(point)
    allowance = 10 * (first.errors + later.errors) + 1e-6 * np.abs(first.values) + drowned
    return np.flatnonzero((np.abs(later.values - first.values) > allowance).any(axis=1))
