"""The pattern, values and errors of a Jacobian by finite differences, without invented entries."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...graph.csr import Bools, Floats
from ..nearby import directions
from .ladder import Ladder, Limit, Line, scatter, steps_for

Function = Callable[[Floats], Floats]

DIGITS = 9  # The most that differences can give in double precision.
_COARSE = 1e-10  # Rounding above this share of a component's terms is not that of double precision.
_DIRECTIONS = 8


class NoSlope(ArithmeticError):
    """Component `row` has a kink, a jump or no finite value along variable `column`, or along several if None."""

    def __init__(self, row: int, column: int | None) -> None:
        self.row = row
        self.column = column


class Undecided(NoSlope):
    """Long steps show a slope and short ones none, and rounding may be the cause."""


class Slopes(NamedTuple):
    """Slopes, and a bound on the absolute error of each. A slope of 0 has one too, unless nothing moved at all."""

    values: Floats
    errors: Floats
    is_disputed: Bools  # For each slope, whether long steps agree on another, as they do across a kink.
    is_coarse: Bools  # For each component, whether it is rounded more coarsely than in double precision.


@np.errstate(all="ignore")
def jacobian(
    function: Function, point: Floats, nudged: Function | None = None, precision: Floats | float = 0
) -> Slopes:
    """Return the slopes of `function` at `point`, rounded to `DIGITS` digits, or raise `NoSlope`.

    `nudged` is the same function, with the last digits of its arguments changed. A slope that does not survive
    that is rounding, such as sin(numpy.pi). `precision` is that of each component's type, where that is known.
    """
    terms = _term_sizes(function, point)
    nrows = len(terms)
    slopes, errors = np.zeros((2, nrows, len(point)))
    is_disputed = np.zeros(slopes.shape, bool)
    rounding = precision * terms

    for column, value in enumerate(point):
        ladder = Ladder(_along(function, point, column, nrows), value, terms)
        own = ladder.slopes
        _refuse(NoSlope, ~np.isfinite(own.values + own.errors) | ladder.kinks(), column)
        _refuse(Undecided, ladder.undecided(), column)
        if nudged and own.values.any():
            own = _without_residues(own, Ladder(_along(nudged, point, column, nrows), value, terms).slopes)
        slopes[:, column], errors[:, column], is_disputed[:, column] = own.values, own.errors, ladder.overruled()
        rounding = np.maximum(rounding, ladder.rounding)

    # Coarse rounding shows along the variables that act strongly, and may hide those that act weakly.
    is_coarse = rounding > _COARSE * terms
    for column in np.flatnonzero((slopes[is_coarse] == 0).any(axis=0)).tolist():
        is_weak = _is_weak_slope(_along(function, point, column, nrows), point[column], rounding)
        _refuse(Undecided, is_coarse & (slopes[:, column] == 0) & is_weak, column)

    # max(0, min(x, y)) is flat along each variable at 0, and still has a kink.
    for move in directions(point, _DIRECTIONS):
        _refuse(NoSlope, Ladder(_line(function, point, move, nrows), 0, terms).kinks(), None)

    rounded = np.array([[float(f"{slope:.{DIGITS}g}") for slope in row] for row in slopes])
    errors += np.maximum(10.0 ** (1 - DIGITS), 4 * np.reshape(precision, (-1, 1))) * np.abs(rounded)
    return Slopes(rounded, errors, is_disputed, is_coarse)


def _without_residues(own: Limit, nudged: Limit) -> Limit:
    size = np.abs(own.values)
    # A slope that drowns in the rounding of the nudge itself, as that of u·(x/x0 - 1)² does, is a residue too.
    allowance = 0.5 * size + own.errors + np.minimum(nudged.errors, 100 * own.errors)
    is_residue = np.abs(nudged.values - own.values) > allowance
    return Limit(np.where(is_residue, 0, own.values), own.errors + is_residue * size, own.rungs)


def _refuse(fault: type[NoSlope], rows: Bools, column: int | None) -> None:
    if rows.any():
        raise fault(int(np.argmax(rows)), column)


def _is_weak_slope(line: Line, value: float, rounding: Floats) -> Bools:
    """Mark the components that run straight far beyond the longest step, yet move too little for it to tell."""
    longest = steps_for(value)[0]
    far, further = ((line(step) - line(-step)) / 2 / step for step in (256 * longest, 1024 * longest))
    return np.asarray((np.abs(far - further) < 0.2 * np.abs(further)) & (np.abs(further) * longest < 16 * rounding))


def _term_sizes(function: Function, point: Floats) -> Floats:
    """Roughly the sum of the magnitudes of each component's terms, which at an equilibrium its value does not show."""
    centre = function(point)
    sizes = np.abs(centre)
    for column, value in enumerate(point):
        line, step = _along(function, point, column, len(centre)), steps_for(value)[0]
        sizes = sizes + 16 * np.nan_to_num(np.fmax(abs(line(step) - centre), abs(line(-step) - centre)), posinf=0)
    # Terms that cancel for all values, as in sin² + cos² - 1, show their size only by their rounding.
    lines = [_line(function, point, move, len(centre)) for move in directions(point, _DIRECTIONS)]
    noise = np.max([scatter(line, 1e-9) for line in lines], axis=0)
    return np.where(noise > 1e-3 * sizes, noise / np.finfo(float).eps, sizes)


def _along(function: Function, point: Floats, column: int, size: int) -> Line:
    return _line(function, point, np.eye(1, len(point), column)[0], size)


def _line(function: Function, point: Floats, move: Floats, size: int) -> Line:
    def value_at(offset: float) -> Floats:
        try:
            return function(point + offset * move)
        except (ArithmeticError, ValueError):  # A long step may leave the domain, as with the root of a level.
            return np.full(size, np.nan)

    return value_at
