"""Decide whether the square roots in a model are independent of each other.

A square root in a prime field takes either sign. That is harmless only if no product of the model's roots is free
of roots: the field cannot know that √a·√b is +√(ab), or that √(a²) is |a|. Such a product exists exactly when some
radicands together hold each irreducible factor an even number of times.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from flint import fmpz, fmpz_mpoly_ctx

# Limits on what is factored. They depend on the radicand alone, so the answer is the same on every run.
_MAX_INTEGER = 10**24
_MAX_DEGREE = 100
_MAX_TERMS = 5000


class _CannotFactor(Exception):
    """The radicand is too large, or is no quotient of polynomials."""


def first_dependent_radicand(radicands: Collection[Any]) -> Any:
    """The first radicand whose root may be a product of the earlier roots and of terms without roots, or None."""
    if not radicands:
        return None  # A numeric model leaves here, without loading sympy.
    factoring = _Factoring(radicands)
    # Gaussian elimination modulo 2, where a vector is a set of factors and its pivot is its least member.
    basis: list[set[str]] = []
    for radicand in sorted(radicands, key=str):
        try:
            factors = factoring.odd_factors(radicand)
        except _CannotFactor:
            return radicand
        for earlier in basis:
            if min(earlier) in factors:
                factors ^= earlier
        if not factors:
            return radicand
        basis.append(factors)
    return None


class _Factoring:
    """Factors sympy expressions as polynomials over the integers, with the same unknowns for all of them."""

    def __init__(self, expressions: Collection[Any]) -> None:
        import sympy

        symbols = set().union(*(expression.free_symbols for expression in expressions))
        # π is the root of no polynomial, so it acts as one more symbol.
        unknowns = [sympy.pi, *sorted(symbols, key=sympy.default_sort_key)]
        self._ring = fmpz_mpoly_ctx.get([f"x{k}" for k in range(len(unknowns))], "lex")
        self._generators = dict(zip(unknowns, self._ring.gens(), strict=True))

    def odd_factors(self, node: Any) -> set[str]:
        """The irreducible factors that stand an odd number of times, each as text. Signs are ignored."""
        # Products and powers are factored piece by piece, which spares multiplying them out.
        odd: set[str] = set()
        if node.is_Mul:
            for factor in node.args:
                odd ^= self.odd_factors(factor)
        elif node.is_Pow and node.exp.is_Integer:
            of_base = self.odd_factors(node.base)
            odd = of_base if node.exp.is_odd else set()
        else:
            numerator, denominator = self._as_quotient(node)
            common = numerator.gcd(denominator)
            odd = _odd_factors_of_polynomial(numerator / common) ^ _odd_factors_of_polynomial(denominator / common)
        return odd

    def _as_quotient(self, node: Any) -> tuple[Any, Any]:
        """The numerator and the denominator, multiplied out."""
        import sympy

        one = self._ring.constant(1)
        if node.is_Rational or node.is_Float:
            rational = sympy.Rational(node)
            return one * int(rational.p), one * int(rational.q)
        if node in self._generators:
            return self._generators[node], one
        if node.is_Add:
            return self._sum(node.args)
        if node.is_Mul:
            return self._product([self._as_quotient(factor) for factor in node.args])
        if node.is_Pow and node.exp.is_Integer and abs(node.exp) <= _MAX_DEGREE:
            numerator, denominator = self._product([self._as_quotient(node.base)] * abs(int(node.exp)))
            return (numerator, denominator) if node.exp > 0 else (denominator, numerator)
        raise _CannotFactor

    def _sum(self, terms: Collection[Any]) -> tuple[Any, Any]:
        numerator, denominator = self._ring.constant(0), self._ring.constant(1)
        for term in terms:
            top, bottom = self._as_quotient(term)
            # Over the least common denominator, which keeps the degree down.
            common = denominator.gcd(bottom)
            numerator = _times(numerator, bottom / common) + _times(top, denominator / common)
            denominator = _times(denominator, bottom / common)
        return numerator, denominator

    def _product(self, quotients: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        numerator = denominator = self._ring.constant(1)
        for top, bottom in quotients:
            numerator, denominator = _times(numerator, top), _times(denominator, bottom)
        return numerator, denominator


def _times(first: Any, second: Any) -> Any:
    """The product of two polynomials, refused before it is made where it could be too large."""
    if len(first) * len(second) > _MAX_TERMS or first.total_degree() + second.total_degree() > _MAX_DEGREE:
        raise _CannotFactor
    return first * second


def _odd_factors_of_polynomial(polynomial: Any) -> set[str]:
    content, irreducibles = polynomial.factor()
    if not 0 < abs(content) <= _MAX_INTEGER:
        raise _CannotFactor
    primes = fmpz(abs(content)).factor()
    # flint gives each irreducible polynomial one normal form, so equal factors have equal texts.
    return {str(factor) for factor, multiplicity in (*primes, *irreducibles) if multiplicity % 2}
