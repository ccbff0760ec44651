"""The uncontrollable modes of given values, by exact arithmetic in a prime field (docs/theory.md).

They are the *fixed* modes, which no feedback moves: the common roots of det(A - sK) and det(A + BF - sK) for a
random F.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import nmod_mat, nmod_poly

from ..._text import printable
from ...graph.csr import Ints
from ...model.entries import Entries
from ...model.symbolic.random_point import Point, Unlucky
from .square_roots import first_dependent_radicand

_ATTEMPTS = 3000  # Each distinct square root halves the chance that a point has them all.
_CHARACTERS_QUOTED = 60


class Undecidable(Exception):
    """The entries hold something whose algebraic relations are not known. The message says what."""


@dataclass(frozen=True, eq=False)
class FixedModes:
    """With M = (A + BF - shift·K)⁻¹K, a finite mode s is an eigenvalue 1/(s - shift) of M.

    An infinite mode is an eigenvalue 0, so a singular K needs no special treatment.
    """

    M: Any
    pencil: Any  # A + BF - shift·K.
    shift: int
    fixed_factor: Any  # The factor of M's characteristic polynomial that F cannot change,
    other_factor: Any  # and the rest of that polynomial.

    @property
    def count(self) -> int:
        return int(self.fixed_factor.degree())

    def polynomial(self) -> list[int]:
        """The monic polynomial in s whose roots are the uncontrollable modes, lowest coefficient first."""
        prime = self.M.modulus()
        # Reversing the coefficients turns each root 1/(s - shift) into s - shift.
        reversed_factor = nmod_poly(self.fixed_factor.coeffs()[::-1], prime)
        s_minus_shift = nmod_poly([-self.shift % prime, 1], prime)
        coefficients = reversed_factor(s_minus_shift).coeffs()
        return [int(coefficient / coefficients[-1]) for coefficient in coefficients]

    def rows_and_columns(self) -> tuple[Ints, Ints]:
        """The equations that the lost modes weigh, and the variables in the quantities that no input moves."""
        n, prime, rng = self.M.nrows(), self.M.modulus(), random.Random(0)
        # Multiplying a random row by other_factor(M) removes all other modes from it. What is left is a random mix
        # of the quantities, so it is nonzero wherever any of them is.
        random_row = nmod_mat(1, n, [rng.randrange(prime) for _ in range(n)], prime)
        quantity = nmod_mat(1, n, prime)
        for coefficient in reversed(self.other_factor.coeffs()):  # Horner's rule.
            quantity = quantity * self.M + random_row * coefficient
        weights = self.pencil.transpose().solve(quantity.transpose())
        return np.flatnonzero(_integers(weights.entries())), np.flatnonzero(_integers(quantity.entries()))


def _integers(residues: list[Any]) -> list[int]:
    return [int(residue) for residue in residues]


def fixed_modes(K: Any, A: Any, B: Any, rng: random.Random) -> FixedModes | None:
    """The fixed modes of matrices over a prime field. None where det(A - sK) is identically zero."""
    n, m, prime = B.nrows(), B.ncols(), B.modulus()
    shift = rng.randrange(prime)
    F = nmod_mat(m, n, [rng.randrange(prime) for _ in range(m * n)], prime)
    shifted = A - K * shift
    pencil = shifted + B * F
    try:
        open_loop = shifted.solve(K)
        closed_loop = pencil.solve(K)
    except ZeroDivisionError:
        return None  # Singular at a random s, and so at every s.

    # The roots at 0 are infinite modes. Both loops may have some, but they do not count as lost.
    open_polynomial = _without_roots_at_zero(open_loop.charpoly())
    closed_polynomial = closed_loop.charpoly()
    common = open_polynomial.gcd(closed_polynomial)
    return FixedModes(closed_loop, pencil, shift, common, closed_polynomial // common)


def _without_roots_at_zero(polynomial: Any) -> Any:
    coefficients = _integers(polynomial.coeffs())
    lowest_power = next(power for power, coefficient in enumerate(coefficients) if coefficient)
    return nmod_poly(coefficients[lowest_power:], polynomial.modulus())


def random_point(matrices: Sequence[Entries]) -> Point:
    """One random value for each symbol. Raises `Undecidable` where the entries may be related in unknown ways."""
    point = _point_for(matrices)
    _refuse_unknown_relations(point)
    return point


def matrices_at_random_point(matrices: Sequence[Entries]) -> tuple[Point, list[Any]]:
    """A random point, and the matrices over its prime field."""
    point = random_point(matrices)
    return point, [in_field(entries, point) for entries in matrices]


def _point_for(matrices: Sequence[Entries]) -> Point:
    """A random point at which every entry has a value."""
    expressions = list(dict.fromkeys(value for entries in matrices if entries.is_sympy for value in entries.values))
    for attempt in range(_ATTEMPTS):
        point = Point(f"values {attempt}", roots=True)
        failure = _first_without_value(expressions, point)
        if failure is None:
            return point
        # The same expression is the likeliest to fail at the next point, so try it first.
        expressions.insert(0, expressions.pop(failure))
    raise Undecidable("the entries hold too many different square roots, or divide by zero")


def _first_without_value(expressions: list[Any], point: Point) -> int | None:
    for position, expression in enumerate(expressions):
        try:
            point(expression)
        except Unlucky:
            return position
    return None


def _refuse_unknown_relations(point: Point) -> None:
    """Terms that are related in truth but got independent values could make a lost mode look controllable."""
    if point.opaque:
        term = min(map(str, point.opaque))
        raise Undecidable(f"the exact method cannot relate {printable(term)[:_CHARACTERS_QUOTED]} to other terms")
    radicand = first_dependent_radicand(point.radicands)
    if radicand is not None:
        raise Undecidable(f"the square root of {printable(radicand)[:_CHARACTERS_QUOTED]} may depend on other terms")


def in_field(entries: Entries, point: Point) -> Any:
    evaluate = point if entries.is_sympy else point.number
    matrix = nmod_mat(*entries.shape, point.prime)
    for row, column, value in entries.items():
        matrix[row, column] = evaluate(value)
    return matrix
