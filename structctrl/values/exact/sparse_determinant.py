"""The determinant of a large sparse matrix of polynomials modulo a prime, by Gaussian elimination.

The entries become quotients of polynomials. Taking the cheapest pivot first merges small pieces of the model
into larger ones evenly, so only the last few steps handle long polynomials.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import Any

from .fields import Field
from .sparse_rows import Row, add_to_entry

_WORK_OF_AN_ENTRY = 6  # What one operation costs whatever the degrees, in units of one degree.


@dataclass(frozen=True, eq=False)
class _Fraction:
    """A quotient of two `nmod_poly` in lowest terms."""

    top: Any
    bottom: Any

    @property
    def size(self) -> int:
        return int(_WORK_OF_AN_ENTRY + max(self.top.degree(), self.bottom.degree()))

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> _Fraction:
        return _Fraction(-self.top, self.bottom)

    def __add__(self, other: _Fraction) -> _Fraction:
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom // common, other.bottom // common
        top = self.top * theirs + other.top * mine
        cancels = top.gcd(common)
        return _Fraction(top // cancels, mine * (other.bottom // cancels))

    def __mul__(self, other: _Fraction) -> _Fraction:
        first, second = self.top.gcd(other.bottom), other.top.gcd(self.bottom)
        return _Fraction((self.top // first) * (other.top // second), (self.bottom // second) * (other.bottom // first))

    def __truediv__(self, other: _Fraction) -> _Fraction:
        return self * _Fraction(other.bottom, other.top)


class Elimination:
    """The triangular form of a square matrix P, whose rows map columns to `nmod_poly`.

    A row may also hold a right-hand side, in the column that is numbered as the size of the matrix. `work` raises
    `TooMuchWork` where the matrix fills in.
    """

    def __init__(self, rows: list[Row], one: Any, work: Field) -> None:
        self._size, self._one, self._work = len(rows), _Fraction(one, one), work
        self._rows = [{column: _Fraction(value, one) for column, value in row.items() if value} for row in rows]
        self._rows_in: list[set[int]] = [set() for _ in range(self._size + 1)]
        for index, row in enumerate(self._rows):
            for column in row:
                self._rows_in[column].add(index)
        self._steps: list[tuple[int, _Fraction, Row]] = []  # Each pivot's column, its value, and the rest of its row.
        self.determinant = self._eliminate()  # Up to a constant factor. None where it is zero.

    def numerators(self) -> list[Any]:
        """The polynomials det(P)·x, where P x is the right-hand side."""
        determinant = _Fraction(self.determinant, self._one.top)
        known = {self._size: -determinant}
        for column, pivot, rest in reversed(self._steps):
            total = _Fraction(self._one.top * 0, self._one.top)
            for other, value in rest.items():
                total = total + value * known[other]
            known[column] = -total / pivot
        return [known[column].top // known[column].bottom for column in range(self._size)]

    def _eliminate(self) -> Any:
        queue = [(0, index) for index in range(self._size)]
        while queue:
            queued_cost, index = heapq.heappop(queue)
            columns = self._rows[index].keys() - {self._size}
            if not columns:
                return None
            cost, column = self._cheapest_pivot(index, columns)
            if cost > queued_cost:
                heapq.heappush(queue, (cost, index))  # It has grown since it was queued, and waits for its turn.
            else:
                self._pivot_on(index, column)

        # Multiplying in pairs keeps most of the products short.
        factors = [pivot for _, pivot, _ in self._steps]
        while len(factors) > 1:
            factors = [first * second for first, second in zip(factors[::2], [*factors[1::2], self._one], strict=False)]
        return factors[0].top

    def _cheapest_pivot(self, index: int, columns: set[int]) -> tuple[int, int]:
        """About the work of clearing the best column of a row, and that column."""
        row = self._rows[index]
        own = sum(value.size for value in row.values())
        fewest = min(len(self._rows_in[column]) for column in columns)
        self._work.spend(len(row) * fewest)

        def cost(column: int) -> int:
            others = self._rows_in[column] - {index}
            return sum(own + len(row) * self._rows[other][column].size for other in others)

        return min((cost(column), column) for column in columns if len(self._rows_in[column]) <= 2 * fewest)

    def _pivot_on(self, index: int, column: int) -> None:
        """Clear the column from the other rows."""
        row = self._rows[index]
        for other_column in row:
            self._rows_in[other_column].discard(index)
        pivot = row.pop(column)
        self._steps.append((column, pivot, row))
        for other in sorted(self._rows_in[column]):
            target = self._rows[other]
            factor = -target.pop(column) / pivot
            for other_column, value in row.items():
                self._work.spend(factor.size + value.size)
                add_to_entry(target, other_column, factor * value)
                if other_column in target:
                    self._rows_in[other_column].add(other)
                else:
                    self._rows_in[other_column].discard(other)
