"""The rows of K x' = A x + B u as lists of terms, cut to what a reader can take in."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

from ..._text import LIST_SLACK, count, printable
from ...model.data import Data
from ...model.entries import Entries
from ..document import Equation, Term

_MOST_TERMS = 10  # On each side.
_MOST_OPERATIONS = 40  # In one factor.
_NOISE = 1e-9  # A float this far below both 1 and the largest of its sum is counted, but not spelt out.
_DIGITS = 4
_WHOLE_NUMBERS_BELOW = 1e6  # Larger ones read better with an exponent.

_UNKNOWN_FACTOR = sympy.Symbol("∗")  # An entry of a bare pattern.
_LONG_FACTOR = sympy.Symbol("(⋯)")


def equations_of(data: Data, rows: Iterable[int]) -> tuple[Equation, ...]:
    """These rows of the system, with their labels."""
    return tuple(_equation(data, row) for row in rows)


def _equation(data: Data, row: int) -> Equation:
    derivatives = [(data.K, value, data.states.label(column) + "'") for column, value in _row(data.K, row)]
    variables = [(data.A, value, data.states.label(column)) for column, value in _row(data.A, row)]
    inputs = [(data.B, value, data.inputs.label(column)) for column, value in _row(data.B, row)]
    terms = [*_side(derivatives, opening=""), *_side(variables + inputs, opening="=")]
    return Equation(printable(data.equations.label(row)), tuple(terms))


def _row(matrix: Entries, row: int) -> Iterable[tuple[int, Any]]:
    """The column and the value of each nonzero in the row."""
    start, stop = matrix.graph.indptr[row : row + 2]
    return zip(matrix.graph.row(row).tolist(), matrix.values[start:stop].tolist(), strict=True)


def _side(nonzeros: list[tuple[Entries, Any, str]], opening: str) -> list[Term]:
    """One side of an equation, from the matrix, the value and the variable of each nonzero."""
    if not nonzeros:
        return [Term(opening, sympy.S.Zero, "")]
    terms: list[Term] = []
    least = _NOISE * min(1, max((abs(value) for _, value, _ in nonzeros if isinstance(value, float)), default=0))
    telling = [term for term in nonzeros if not (isinstance(term[1], float) and abs(term[1]) < least)]
    shown = telling if len(telling) <= _MOST_TERMS + LIST_SLACK else telling[:_MOST_TERMS]
    for matrix, value, variable in shown:
        factor = _factor(matrix, value)
        is_first = not terms
        if factor.could_extract_minus_sign():
            terms.append(Term(opening + "−" if is_first else "−", -factor, variable))
        else:
            terms.append(Term(opening if is_first else "+", factor, variable))
    if rest := len(nonzeros) - len(shown):
        terms.append(Term("+", sympy.Symbol(count(rest, "tiny term" if shown is telling else "more term")), ""))
    return terms


def _factor(matrix: Entries, value: Any) -> Any:
    if matrix.is_pattern:
        return _UNKNOWN_FACTOR
    if not matrix.is_sympy:
        return _rounded(value.real) + sympy.I * _rounded(value.imag)
    return _LONG_FACTOR if sympy.count_ops(value) > _MOST_OPERATIONS else value


def _rounded(value: float) -> Any:
    if value.is_integer() and abs(value) < _WHOLE_NUMBERS_BELOW:
        return sympy.Integer(int(value))
    return sympy.Float(value, _DIGITS)
