"""The slopes of a function along one line, from difference quotients at steps that fall by a factor of 4.

One quotient cannot tell a small slope from curvature: both x² and 1e-6·x give 1e-6. Nor can long steps that agree
be trusted, since all of them may reach across a kink. So short steps have the last word, as far as rounding lets them:
the slope comes from the longest step that no shorter one contradicts. Rounding is measured, not assumed.

In the arrays here, each row belongs to one step, longest first, and each column to one component of the function.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...graph.csr import Bools, Floats, Ints

Line = Callable[[float], Floats]

_STEP_COUNT = 18  # From a sixteenth of the variable's scale down to about 1e-11 of it.
_AGREEMENT = 1e-3  # Slopes that differ by less than this share are one slope.
_ROUNDING = 4e-16  # The least relative error of one value of the function.
_FINE_ROUNDING = 1e-12  # A jump below this share of a component's terms is rounding.
_COARSEST_ROUNDING = 1e-4  # A jump above this share of a component's terms is the model's own.
_NEGLIGIBLE = 1e-9  # An effect below this share of a component's terms is no reason to refuse a model.

# Uneven places, in steps, and the matrix that takes a parabola out of the values there.
_PLACES = np.array([0, 1237, 3001, 4099, 7411, 9803, 13_337, 16_381]) / 8192
_WITHOUT_PARABOLA = np.eye(len(_PLACES)) - np.vander(_PLACES, 3) @ np.linalg.pinv(np.vander(_PLACES, 3))


class Limit(NamedTuple):
    """What the quotients of each component tend to: NaN if to nothing, and 0 if to no more than its error."""

    values: Floats
    errors: Floats
    rungs: Ints  # The longest step that no shorter one contradicts.


class Ladder:
    """Differences of ``line(offset)`` around 0, for a variable of this `value`. `terms` sizes up each component."""

    def __init__(self, line: Line, value: float, terms: Floats) -> None:
        self._line = cache(line)
        self._value = value
        self._terms = terms
        self.steps = steps_for(value)
        centre = self._line(0)
        ahead, behind = (np.array([self._line(side * step) for step in self.steps]) for side in (1, -1))
        self.quotients = (ahead - behind) / 2 / self.steps[:, None]
        # Half of what the slope ahead exceeds the slope behind by. It dies away with the step, unless at a kink.
        self._bends = ((ahead + behind) / 2 - centre) / self.steps[:, None]
        self._own_rounding = _ROUNDING * np.maximum(np.abs(ahead), np.abs(behind))

        self.rounding = scatter(
            self._line, self.steps[-1]
        )  # That of the terms, which may be far larger than their sum.
        # The scatter can miss rare spikes of rounding, which then keep the shortest steps from settling.
        spikes = 2 * np.maximum(np.abs(ahead - centre), np.abs(behind - centre))[-3:].max(axis=0)
        is_spiky = np.isnan(self._limit(self.quotients).values) & (spikes < _FINE_ROUNDING * terms)
        self.rounding += np.where(is_spiky, spikes, 0)

        self._is_staircase = np.zeros(len(centre), bool)
        self.slopes = self._limit(self.quotients)
        suspects = np.flatnonzero(self.slopes.rungs).tolist()
        while suspects := [row for row in suspects if self._raise_rounding(row)]:
            self.slopes = self._limit(self.quotients)

    def kinks(self) -> Bools:
        """Mark the components whose slopes ahead and behind differ, however short the step."""
        bends = self._limit(self._bends).values
        # A bend that tends to nothing is that of a jump, unless it is as small as rounding.
        last = self._bends[-1] * (np.abs(self._bends[-1]) * self.steps[-1] > _FINE_ROUNDING * self._terms)
        bends = np.where(np.isnan(bends), last, bends)
        return np.asarray(np.abs(bends) > _AGREEMENT * np.abs(self.slopes.values))

    def undecided(self) -> Bools:
        """Mark the components for which long steps show a slope that short ones can neither confirm nor rule out."""
        slopes, errors, rungs = self.slopes
        longer, shorter = self.quotients[:-1], self.quotients[1:]
        is_seen = (np.abs(longer - shorter) < 0.2 * np.abs(longer)) & (np.arange(len(longer))[:, None] <= rungs)
        change = np.abs(longer) * self.steps[:-1, None]
        is_seen &= change > np.maximum(2 * self.rounding, _NEGLIGIBLE * self._terms)
        is_possible = self._is_staircase | (errors > np.abs(longer) / 4)
        return np.asarray((slopes == 0) & (is_seen & is_possible).any(axis=0))

    def overruled(self) -> Bools:
        """Mark the components for which the three longest steps agree on another slope, as they do across a kink."""
        slopes, errors, _ = self.slopes
        far = self.quotients[0]
        agree = np.ptp(self.quotients[:3], axis=0) < 0.05 * np.abs(far)
        differs = np.abs(far - slopes) > 0.1 * np.abs(far) + errors
        # Steps that dwarf the variable find another slope in many a smooth law. Then only a zero is worth a word.
        is_out_of_scale = 0 < abs(self._value) < self.steps[0]
        return np.asarray(agree & differs & ((slopes == 0) | (not is_out_of_scale)))

    def _limit(self, quotients: Floats) -> Limit:
        noise = (self._own_rounding + self.rounding) / self.steps[:, None]
        margins = noise + 1e-11 * np.abs(quotients)
        # From the shortest step upwards, the range that all quotients allow shrinks until it is empty.
        lowest = np.maximum.accumulate((quotients - margins)[::-1])
        highest = np.minimum.accumulate((quotients + margins)[::-1])
        last = len(quotients) - 1
        rungs = np.minimum(last + 1 - (lowest <= highest).sum(axis=0), last)

        rung, rows = np.minimum(rungs, last - 2), np.arange(quotients.shape[1])
        values = quotients[rung, rows]
        errors = 3 * np.abs(values - quotients[rung + 1, rows]) + 2 * noise[rung + 1, rows]
        # Where even the shortest steps differ by more than rounding, their trend decides.
        is_unsettled = (rungs > rung) & ~(np.abs(values - quotients[last]) <= _AGREEMENT * np.abs(values) + noise[last])
        dies_away = (np.abs(quotients[-5:-1]) > 1.25 * np.abs(quotients[-4:])).all(axis=0)
        is_zero = np.where(is_unsettled, dies_away, np.abs(values) <= errors)
        errors = np.where(is_zero, errors + np.abs(values), errors)
        values = np.where(is_zero, 0, np.where(is_unsettled, np.nan, values))
        # A component that no step moves does not depend on this variable. Its zero is exact.
        return Limit(values, np.where(quotients.any(axis=0), errors, 0), rungs)

    def _raise_rounding(self, row: int) -> bool:
        """Raise a component's rounding if that is why a longer step contradicts the shorter ones. Say if it was.

        Coarse rounding, as in single precision, makes a staircase, which is as flat at short steps as a dead band.
        But it ends in a jump, and such jumps come again far from the point.
        """
        rung = self.slopes.rungs[row]
        if rung == 0:
            return False
        slope = float(np.nan_to_num(self.slopes.values[row]))  # That of the treads, from terms with finer rounding.
        reach, longest = self.steps[rung - 1], self.steps[0]
        known = self.rounding[row] + self._own_rounding[rung - 1, row]
        near = max(self._jump(row, slope, 0, side * reach, known) for side in (1, -1))
        if not near:
            return False
        if near > _FINE_ROUNDING * self._terms[row]:
            start = min(4 * reach, longest)
            if not any(self._jump(row, slope, side * start, side * 2 * longest, near / 8) for side in (1, -1)):
                return False
        if near > _COARSEST_ROUNDING * self._terms[row]:
            self._is_staircase[row] = True
            return False
        self.rounding[row] = 1.5 * near
        return True

    def _jump(self, row: int, slope: float, start: float, end: float, least: float) -> float:
        """Close in on where a component strays most from this slope. Return its jump there, if above `least`, or 0."""

        def strays(start: float, end: float) -> float:
            return float(abs(self._line(end)[row] - self._line(start)[row] - slope * (end - start)))

        while strays(start, end) > least:
            width = end - start
            if abs(width) < self.steps[-1] / 1024 + 1e-14 * abs(start):
                # A smooth curve strays in proportion to the width, and a jump does not.
                is_jump = 8 * strays(start, end) > strays(start - 32 * width, end + 32 * width)
                return strays(start, end) if is_jump else 0
            middle = (start + end) / 2
            start, end = (start, middle) if strays(start, middle) > strays(middle, end) else (middle, end)
        return 0


def scatter(line: Line, step: float) -> Floats:
    """How far values stray from a smooth curve, over two steps that keep clear of a kink at the point."""
    values = np.array([line(offset) for offset in (256 + _PLACES) * step])
    return np.asarray(np.nan_to_num(3 * np.abs(_WITHOUT_PARABOLA @ (values - values[0])).max(axis=0), posinf=0))


def steps_for(value: float) -> Floats:
    """Return falling steps for a variable. They are powers of 2, so that dividing by them rounds nothing."""
    size = abs(value)
    step_count = _STEP_COUNT
    if 1e-12 < size < 1:
        # The function may vary on the scale of this small value, as the root of a low level does.
        step_count += math.ceil(-math.log(size, 4))
    _, scale_exponent = math.frexp(max(size, 1))
    exponents = scale_exponent - 4 - 2 * np.arange(step_count)
    return np.ldexp(np.ones(step_count), exponents)
