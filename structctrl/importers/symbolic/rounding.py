"""Sums of sympy terms in which what cancels to the rounding of its floats is zero."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import sympy

ROUNDING = 2e-16  # The relative error of one float, and of one operation on floats.
_MOST_ERROR = 1e-12  # The bounds only grow. Beyond this they would swallow differences that the user meant.


def error_of(node: Any, values: Sequence[Any], errors: Sequence[float]) -> float:
    """The relative error of a node before anything cancels in it, from the values and errors of its arguments."""
    if not any(errors):
        return 0
    if node.is_Add:
        return ROUNDING + max(errors)
    # exp(r) and x**r magnify the error of their arguments r times.
    last = values[-1]
    magnifies = not node.is_Mul and last.is_Number and last.is_finite
    return ROUNDING + sum(errors) * (min(max(1, abs(float(last))), 1000) if magnifies else 1)


def rounded_sum(terms: Iterable[Any], error: float) -> tuple[Any, float]:
    """Add terms whose floats have this relative error. Return the sum, and the relative error of its floats."""
    parts = [part for term in terms for part in sympy.Add.make_args(term)]
    if not error or len(parts) < 2:
        return sympy.Add(*parts), error

    # Terms cancel only if they hold the same symbols, as 0.3·k and -3·0.1·k do.
    alike = defaultdict(list)
    for part in parts:
        factors = sympy.Mul.make_args(part)
        numbers = [factor for factor in factors if _is_plain_number(factor)]
        alike[tuple(factor for factor in factors if factor not in numbers)].append((sympy.Mul(*numbers), part))

    kept, growth = [], 1.0
    for group in alike.values():
        numbers = [number for number, _ in group]
        if len(group) > 1 and any(number.has(sympy.Float) for number in numbers):
            values = [complex(number) for number in numbers]
            size, total = sum(map(abs, values)), abs(sum(values))
            if total < 2 * min(error, _MOST_ERROR) * size < float("inf"):
                continue
            growth = max(growth, size / total if total else 1)
        kept += [part for _, part in group]
    return sympy.Add(*kept), min(error * growth, _MOST_ERROR)


def _is_plain_number(factor: Any) -> bool:
    """An unknown law at a number, such as friction(0), is none."""
    return bool(factor.is_Number or (factor.is_number and factor.evalf().is_Number))
