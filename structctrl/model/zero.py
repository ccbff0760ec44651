"""Decide whether a sympy expression is zero for all values of its symbols."""

from __future__ import annotations

import random
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .field import Point, Unlucky

_SIMPLIFY_UP_TO = 40  # Operations. `simplify` has no bound on its time, so it sees only small leftovers.


class ZeroTest:
    """Call with an expression: True if it is zero, False if it is not, None if that stays undecided.

    One instance serves a whole matrix, so shared subexpressions are evaluated once.
    """

    def __init__(self) -> None:
        self._points = (Point(1), Point(2))

    def __call__(self, expression: Any) -> bool | None:
        if expression.is_Atom:
            return bool(expression.is_zero)
        if expression.is_Mul:
            answers = [self(factor) for factor in expression.args]
            return True if True in answers else None if None in answers else False
        try:
            if all(point(expression) == 0 for point in self._points):
                return True
        except Unlucky:
            return None
        opaque = self._points[0].opaque
        if not opaque or not _contains(expression, opaque) or _seen_nonzero(expression):
            return False
        if sympy.count_ops(expression) <= _SIMPLIFY_UP_TO and _has_small_powers(expression):
            return True if sympy.simplify(expression).is_zero else None
        return None


def _contains(expression: Any, opaque: set[Any]) -> bool:
    """Whether an opaque part may be inside: itself, or in the argument of a known function."""
    return any(node in opaque or node.is_Function for node in sympy.preorder_traversal(expression))


def _has_small_powers(expression: Any) -> bool:
    return all(abs(power.exp) <= 8 for power in expression.atoms(sympy.Pow) if power.exp.is_Number)


def _seen_nonzero(expression: Any) -> bool:
    """Whether the expression has, at one of a few points, a nonzero value that more digits do not change."""
    rng = random.Random(0)
    unknown = (sympy.Symbol, AppliedUndef, sympy.Derivative, sympy.Subs)
    unknowns = sorted(expression.atoms(*unknown), key=sympy.default_sort_key)
    for attempt in range(6):
        point = {symbol: _sample(symbol, rng, signed=attempt > 0) for symbol in unknowns}
        try:
            rough, fine = (expression.xreplace(point).evalf(digits, strict=True) for digits in (15, 60))
        except (ArithmeticError, TypeError, ValueError):
            continue
        if rough.is_number and rough.is_finite and fine != 0 and abs(complex(rough / fine) - 1) < 1e-9:
            return True
    return False


def _sample(symbol: Any, rng: random.Random, *, signed: bool) -> Any:
    size = sympy.Integer(rng.randrange(2, 9)) if symbol.is_integer else sympy.Rational(rng.randrange(99, 999), 317)
    negative = symbol.is_nonpositive or (signed and not symbol.is_nonnegative and rng.random() < 0.5)
    return -size if negative else size
