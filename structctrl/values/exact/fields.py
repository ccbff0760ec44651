"""Exact arithmetic whose work is bounded: fractions, and quotients of polynomials in a model's symbols.

Work is counted in operations on terms and never in seconds, so the same model always gets the same answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz_mpoly_ctx

from ...model.entries import Entries
from ..floats import is_free_of_floats

_WORK = 2_000_000  # Operations on small numbers: about a second.
_MAX_TERM_PRODUCTS = 2_000_000  # In one product of two polynomials.
_MAX_POWER = 100
_LONG_COEFFICIENT = 10**9


class TooMuchWork(Exception):
    """The computation was given up at its limit."""


class Field:
    """The numbers of one computation, and the work that is left for it."""

    def __init__(self, work: float = _WORK) -> None:
        self._work_left = work

    def element(self, value: Any) -> Any:
        """An entry of a model, or an integer, as a member of this field."""
        raise NotImplementedError

    def size(self, element: Any) -> float:
        """About the work of one operation with this element."""
        return 1

    def spend(self, work: float) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise TooMuchWork


class Rationals(Field):
    def element(self, value: Any) -> Any:
        fraction = as_fraction(value)
        if fraction is None:
            raise TypeError(f"{value} is not rational")
        return fmpq(fraction.numerator, fraction.denominator)

    def size(self, element: Any) -> float:
        words = (element.p.bit_length() + element.q.bit_length()) / 64
        return float(1 + words / 2 + words**2 / 100)


class RationalFunctions(Field):
    """Quotients of polynomials. Their unknowns are the symbols, and whatever else is not rational, such as sin(q).

    The unknowns count as unrelated, so sin²q + cos²q is not 1 here. What is derived holds all the same, but it may
    miss a lost mode. The callers compare their count with that of the prime field, which knows such identities.
    """

    def __init__(self, matrices: Sequence[Entries]) -> None:
        import sympy

        super().__init__()
        expressions = {value for entries in matrices if entries.is_sympy for value in entries.values}
        self.has_floats = not all(map(is_free_of_floats, matrices))
        self.unknowns = sorted(set().union(*map(_unknowns_in, expressions)), key=str)
        self.s = sympy.Dummy("s")  # The variable of characteristic polynomials. It comes last.
        self.ring = fmpz_mpoly_ctx.get([f"x{k}" for k in range(len(self.unknowns) + 1)], "lex")
        self._known = {
            unknown: self.polynomial(generator)
            for unknown, generator in zip([*self.unknowns, self.s], self.ring.gens(), strict=True)
        }

    def polynomial(self, polynomial: Any) -> Quotient:
        return Quotient(polynomial, self.ring.constant(1), self)

    def element(self, value: Any) -> Quotient:
        if (fraction := as_fraction(value)) is not None:
            return Quotient(self.ring.constant(fraction.numerator), self.ring.constant(fraction.denominator), self)
        if value not in self._known:
            self._known[value] = self._from_parts(value)
        return self._known[value]

    def size(self, element: Quotient) -> float:
        return len(element.numerator) + len(element.denominator) + int(element.numerator.total_degree())

    def expression(self, element: Quotient) -> Any:
        """As a sympy expression."""
        numerator, denominator = element.numerator, element.denominator
        scale = self.scale_of(denominator) or self.scale_of(numerator) and int(denominator.leading_coefficient())
        return self.expanded(numerator, scale) / self.expanded(denominator, scale)

    def scale_of(self, polynomial: Any) -> int:
        """The leading coefficient where the model's floats have made the coefficients too long to read, else 0."""
        is_long = self.has_floats and any(abs(coefficient) > _LONG_COEFFICIENT for coefficient in polynomial.coeffs())
        return int(polynomial.leading_coefficient()) if is_long else 0

    def expanded(self, polynomial: Any, scale: int = 0) -> Any:
        """A polynomial as a sympy sum. With a `scale` it is divided by that, and its fractions become floats."""
        import sympy

        terms = []
        for exponents, coefficient in polynomial.to_dict().items():
            number = sympy.Rational(int(coefficient), scale or 1)
            powers = (base ** int(power) for base, power in zip([*self.unknowns, self.s], exponents, strict=True))
            terms.append(sympy.Mul(number if number.is_Integer else sympy.Float(number, 15), *powers))
        return sympy.Add(*terms)

    def _from_parts(self, node: Any) -> Quotient:
        if node.is_Add:
            return sum(map(self.element, node.args[1:]), self.element(node.args[0]))
        if node.is_Mul:
            factors = [self.element(factor) for factor in node.args]
        else:
            base, power = _as_power(node)
            if abs(power) > _MAX_POWER or (power < 0 and not self.element(base)):
                raise TooMuchWork
            factors = [self.element(base) if power > 0 else self.element(1) / self.element(base)] * abs(power)
        product = factors[0]
        for factor in factors[1:]:
            product = product * factor
        return product


@dataclass(frozen=True, eq=False)
class Quotient:
    """A member of `RationalFunctions`: in lowest terms, with a positive leading coefficient below the line."""

    numerator: Any
    denominator: Any
    field: RationalFunctions

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __str__(self) -> str:
        return f"({self.numerator})/({self.denominator})"

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.denominator, self.field)

    def __add__(self, other: Quotient) -> Quotient:
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        numerator = self._times(self.numerator, theirs) + self._times(other.numerator, mine)
        # Only what the denominators shared can cancel.
        cancels = numerator.gcd(common)
        return Quotient(numerator / cancels, self._times(mine, other.denominator / cancels), self.field)

    def __sub__(self, other: Quotient) -> Quotient:
        return self + -other

    def __mul__(self, other: Quotient) -> Quotient:
        first, second = self.numerator.gcd(other.denominator), other.numerator.gcd(self.denominator)
        numerator = self._times(self.numerator / first, other.numerator / second)
        return Quotient(numerator, self._times(self.denominator / second, other.denominator / first), self.field)

    def __truediv__(self, other: Quotient) -> Quotient:
        sign = 1 if other.numerator.leading_coefficient() > 0 else -1
        return self * Quotient(other.denominator * sign, other.numerator * sign, self.field)

    def _times(self, first: Any, second: Any) -> Any:
        """The product of two polynomials, refused before it is made where it would be too large."""
        products = len(first) * len(second)
        if products > _MAX_TERM_PRODUCTS:
            raise TooMuchWork
        self.field.spend(3 + products / 10)
        product = first * second
        self.field.spend(2 * len(product))  # For the greatest common divisors that it will enter.
        return product


def exact_field(matrices: Sequence[Entries]) -> Field | None:
    """A field that holds all the entries. None for complex floats, and for bare patterns."""
    if any(entries.lacks_values for entries in matrices):
        return None
    if any(entries.values.dtype == complex and entries.values.imag.any() for entries in matrices):
        return None
    if all(value.is_Number for entries in matrices if entries.is_sympy for value in entries.values):
        return Rationals()
    return RationalFunctions(matrices)


def as_fraction(value: Any) -> Fraction | None:
    """The rational that a Python or sympy number is, or None."""
    if isinstance(value, int | float | complex):
        return None if value.imag else Fraction(value.real)
    import sympy

    if not value.is_Number:
        return None
    rational = sympy.Rational(value)
    return Fraction(int(rational.p), int(rational.q))


def _unknowns_in(node: Any) -> set[Any]:
    if node.is_Number:
        return set()
    if node.is_Add or node.is_Mul:
        return set().union(*map(_unknowns_in, node.args))
    base, power = _as_power(node)
    return {node} if power == 1 else _unknowns_in(base)


def _as_power(node: Any) -> tuple[Any, int]:
    """Split off a whole exponent, so that x**(3/2) and 1/sqrt(x) are powers of the one unknown sqrt(x)."""
    if node.is_Pow and node.exp.is_Rational and node.exp.p != 1:
        return node.base ** (node.exp / node.exp.p), int(node.exp.p)
    return node, 1
