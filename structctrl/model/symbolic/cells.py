"""Entries that are sympy expressions. Importing this module imports sympy."""

from __future__ import annotations

import decimal
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from ..._text import printable
from ...errors import ModelError
from ..entry_checks import not_finite
from .zero_test import ZeroTest

Position = tuple[int, int]


def as_expression(value: Any) -> Any:
    """Return a number or a scalar sympy expression as a sympy object, or else None. Text is never parsed."""
    if isinstance(value, sympy.Basic):
        return value if isinstance(value, sympy.Expr) and not value.is_Matrix else None
    if isinstance(value, numbers.Integral | np.bool_):
        return sympy.Integer(int(value))
    if isinstance(value, numbers.Rational):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, decimal.Decimal):
        return sympy.Rational(*value.as_integer_ratio()) if value.is_finite() else sympy.nan
    if isinstance(value, numbers.Real):
        real = float(value)
        is_whole = real.is_integer() and abs(real) < 2**53  # Beyond that every float is whole, by rounding.
        return sympy.Integer(int(real)) if is_whole else sympy.Float(real)
    if isinstance(value, numbers.Complex):
        return as_expression(value.real) + sympy.I * as_expression(value.imag)
    return None


def is_finite(expression: Any) -> bool:
    """Whether the expression holds no infinity and no NaN."""
    return not expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


def read_exact_value(option: str, key: Any, value: Any) -> Any:
    """Validate the value that the user gives a symbol, and keep it as it is."""
    expression = as_expression(value)
    if expression is None or not is_finite(expression):
        raise ModelError(f"{option} gives {printable(key)} the value {value!r}: give a finite number or a symbol.")
    return expression


def read_value(option: str, key: Any, value: Any) -> Any:
    """Like `read_exact_value`, for a value that may be an angle."""
    return with_exact_angle(read_exact_value(option, key, value))


def with_exact_angle(expression: Any) -> Any:
    """sin(numpy.pi) is 1e-16, which would be an entry; so a float that is a multiple of 15° is taken as exact."""
    if expression.is_Float and 0.1 < abs(expression) < 1000:
        steps = round(float(expression) * 12 / math.pi)
        if math.isclose(float(expression), steps * math.pi / 12, rel_tol=1e-15):
            return sympy.pi * steps / 12
    return expression


def nonzero_cells(name: str, cells: Mapping[Position, Any]) -> tuple[dict[Position, Any], tuple[Position, ...]]:
    """Return the cells that are not zero, and the positions among them where that is undecided."""
    is_zero = ZeroTest()
    kept, undecided = {}, []
    for (row, column), value in cells.items():
        expression = as_expression(value)
        if expression is None:
            raise ModelError(
                f"{name}[{row}, {column}] is {printable(repr(value))[:60]}: give a number or a sympy expression."
            )
        if not is_finite(expression):
            raise not_finite(name, row, column, sympy.nan if expression.has(sympy.nan) else sympy.oo)
        answer = is_zero(expression)
        if answer is not True:  # An undecided entry counts as nonzero.
            kept[row, column] = expression
        if answer is None:
            undecided.append((row, column))
    return kept, tuple(sorted(undecided))


def fresh_symbols(stems: list[str], expressions: list[Any]) -> list[Any]:
    """One symbol for each stem, under a name that none of `expressions` uses."""
    taken = {str(symbol) for expression in expressions for symbol in expression.free_symbols}
    symbols = []
    for name in stems:
        while name in taken:
            name += "_"
        taken.add(name)
        symbols.append(sympy.Symbol(name))
    return symbols
