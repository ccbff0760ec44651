"""Put values into a model's entries without rounding. Importing this module imports sympy.

A float can mean two numbers. Whoever types 0.1 means the 1/10 of a model file. But 2 * math.pi is twice math.pi
only in binary, and not in the decimals that the two print as. Neither reading keeps every equality that a user
intends, so there are two. Each reads all floats alike, the model's and the parameters'.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ...model.data import Data
from ...model.entries import Entries
from ...model.reading import read_cells
from ...model.symbolic.cells import read_value
from ..floats import is_free_of_floats

_MAX_ROOT_ORDER = 100


class Reading(NamedTuple):
    """How a sympy Float becomes exact: in general, and inside a trigonometric function."""

    number: Callable[[Any], Any]
    angle: Callable[[Any], Any]


def _decimal(number: Any) -> Any:
    """The decimal that a sympy Float prints as."""
    binary = sympy.Rational(number)
    double = float(number)
    is_double = np.isfinite(double) and binary == sympy.Rational(double)
    # Python prints the shortest decimal that gives the same double. sympy would cut it to 15 digits.
    decimal = Fraction(repr(double) if is_double else str(number))
    return sympy.Rational(decimal.numerator, decimal.denominator)


def _angle_as_written(number: Any) -> Any:
    """Whoever writes sin(q) and q = math.pi means 0, not 1e-16. An operating point is read in the same way."""
    angle = read_value("params", "an angle", number)
    return _decimal(angle) if angle.is_Float else angle


AS_WRITTEN = Reading(number=_decimal, angle=_angle_as_written)
AS_STORED = Reading(number=sympy.Rational, angle=sympy.Rational)


def readings_for(data: Data, values: Mapping[Any, Any]) -> tuple[Reading, ...]:
    """Both readings, unless they agree on every float. The first is the likelier to be meant."""
    floats = sympy.Tuple(*values.values()).atoms(sympy.Float)
    for entries in data.matrices_and_D.values():
        if entries.is_sympy:
            floats |= sympy.Tuple(*entries.values).atoms(sympy.Float)
        elif not is_free_of_floats(entries):
            return AS_WRITTEN, AS_STORED
    if all(AS_WRITTEN.number(number) == AS_STORED.number(number) for number in floats):
        return (AS_STORED,)
    return AS_WRITTEN, AS_STORED


def substituted(data: Data, rounds: Sequence[Mapping[Any, Any]], reading: Reading) -> Data:
    """The model after each round of values has been put in, in turn."""
    changes: dict[str, Any] = {}
    for name, entries in data.matrices_and_D.items():
        if entries.is_sympy:
            expressions = sympy.Tuple(*entries.values)
            for values in rounds or [{}]:  # Even with nothing to put in, the floats must be read.
                expressions = _put_in(expressions, values, reading)
            cells = zip(entries.items(), expressions, strict=True)
            # This drops the entries that have become zero, and refuses those that have become infinite.
            changes[name] = read_cells(name, entries.shape, {(row, column): new for (row, column, _), new in cells})
        elif reading is AS_WRITTEN and not is_free_of_floats(entries):
            changes[name] = _as_decimals(entries)
    return replace(data, **changes)


def _put_in(expression: Any, values: Mapping[Any, Any], reading: Reading) -> Any:
    """Replace symbols by values, and floats by exact numbers, since sympy rounds whatever a float touches."""
    exact_values = {symbol: _put_in(value, {}, reading) for symbol, value in values.items()}

    def angle_of(function: Any) -> Any:
        used = function.free_symbols & values.keys()
        angles = {symbol: _with_exact_floats(values[symbol], reading.angle) for symbol in used}
        return _with_exact_floats(function, reading.angle, angles)

    # `xreplace` works from the top down, so a whole term in this table goes before the symbols and floats in it.
    table = {number: reading.number(number) for number in expression.atoms(sympy.Float)} | exact_values
    for term in expression.atoms(sympy.Function, sympy.Pow):
        if isinstance(term, TrigonometricFunction):
            table[term] = angle_of(term)
        elif term.is_Pow and not term.exp.is_Integer:
            table[term] = _power(term, exact_values, reading)
        elif term.is_Function and _becomes_a_number(term, exact_values):
            # The exact test cannot relate log(11/10) to anything. If the model's own floats let sympy evaluate
            # such a term, that is of more use.
            table[term] = term.xreplace(exact_values)
    return expression.xreplace(table)


def _power(term: Any, exact_values: Mapping[Any, Any], reading: Reading) -> Any:
    """A power whose exponent is not a whole number."""
    exponent = term.exp.xreplace(exact_values)
    if exponent.is_Rational and exponent.q > _MAX_ROOT_ORDER:
        exponent = sympy.Float(exponent, 17)  # sympy would look for exact roots of this order, without end.
    if _becomes_a_number(term, exact_values):
        return term.base.xreplace(exact_values) ** exponent
    return _with_exact_floats(term.base, reading.number, exact_values) ** exponent


def _with_exact_floats(expression: Any, read: Callable[[Any], Any], values: Mapping[Any, Any] | None = None) -> Any:
    floats = {number: read(number) for number in expression.atoms(sympy.Float)}
    return expression.xreplace({**floats, **(values or {})})


def _becomes_a_number(term: Any, values: Mapping[Any, Any]) -> bool:
    return all(values.get(symbol, symbol).is_number for symbol in term.free_symbols)


def _as_decimals(entries: Entries) -> Entries:
    distinct, which = np.unique(entries.values, return_inverse=True)
    decimals = [_decimal(sympy.Float(z.real)) + sympy.I * _decimal(sympy.Float(z.imag)) for z in distinct.tolist()]
    return replace(entries, values=np.array(decimals, object)[which])
