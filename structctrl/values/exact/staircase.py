"""The staircase reduction in exact arithmetic, which strips a model of all that its inputs move (docs/theory.md).

A column is *free* if no derivative of it is left: an input, or an algebraic variable. An equation with a free column
can be met by that column whatever else happens. So the column is eliminated from the other equations, the equation
is set aside, and the state that it governed becomes free in turn. The equations that remain are the lost modes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...model.entries import Entries
from .fields import Field
from .sparse_rows import Row, add_multiple, add_to_entry, divided, product, rows_of


@dataclass(frozen=True, eq=False)
class LostSpace:
    """Weights W on the equations with W B = 0 and W A = T W K. The quantities q = Q x, with Q = W K, obey q' = T q."""

    W: list[Row]
    Q: list[Row]
    T: list[Row]
    field: Field


class Staircase:
    """One reduction of K, A and B. `pivots` holds all that was divided by, even if the work ran out.

    Where the equations that the lost modes weigh are known, giving them as `rows` spares the work on all others.
    """

    def __init__(self, matrices: Sequence[Entries], field: Field, rows: Sequence[int] | None = None) -> None:
        self._field = field
        self._K, A, B = (rows_of(entries, field) for entries in matrices)
        n, one = len(A), field.element(1)
        rows = range(n) if rows is None else rows
        # These three hold the equations that remain.
        self._AB = {row: A[row] | {n + port: value for port, value in B[row].items()} for row in rows}
        self._W = {row: {row: one} for row in rows}
        self._state_of: dict[int, int] = {}  # The row of K is 1 in this column. It is zero for the other equations.
        self.pivots: list[Any] = []

    def lost_space(self) -> LostSpace | None:
        """Run the reduction. None where an equation is left with no state, which only an ill-posed model does."""
        self._make_K_unit()
        while place := self._next_pivot():
            self._set_aside(*place)
        if len(self._state_of) < len(self._AB):
            return None
        position = {self._state_of[row]: index for index, row in enumerate(self._AB)}
        T = [{position[column]: value for column, value in row.items()} for row in self._AB.values()]
        W = [self._W[row] for row in self._AB]
        return LostSpace(W, product(W, self._K, self._field), T, self._field)

    def _make_K_unit(self) -> None:
        """Combine equations and change variables until each row of K is a single 1, or zero."""
        field, K = self._field, [dict(row) for row in self._K]
        waiting = sorted((row for row in self._AB if K[row]), key=lambda row: -len(K[row]))
        while waiting:
            row = waiting.pop()
            if not K[row]:
                continue
            state = min(K[row], key=lambda column: (field.size(K[row][column]), column))
            pivot = K[row].pop(state)
            self.pivots.append(pivot)
            self._state_of[row] = state
            K[row], self._AB[row], self._W[row] = (divided(part[row], pivot) for part in (K, self._AB, self._W))
            for other in waiting:
                if state in K[other]:
                    factor = -K[other].pop(state)
                    for part in (K, self._AB, self._W):
                        add_multiple(part[other], factor, part[row], field)
            if K[row]:
                # All that the row differentiates becomes one new variable, which takes the state's place.
                for equation in self._AB.values():
                    if state in equation:
                        add_multiple(equation, -equation[state], K[row], field)

    def _next_pivot(self) -> tuple[int, int] | None:
        """The row and column of the simplest entry in a free column."""
        states = set(self._state_of.values())
        self._field.spend(len(self._AB) / 8)
        candidates = [
            # An algebraic equation goes first, since combining another with it would give it a derivative.
            (row in self._state_of, self._field.size(equation[column]), len(equation), row, column)
            for row, equation in self._AB.items()
            if not states.issuperset(equation)
            for column in equation.keys() - states
        ]
        self._field.spend(len(candidates) / 2)
        return min(candidates)[-2:] if candidates else None

    def _set_aside(self, row: int, column: int) -> None:
        field = self._field
        equation, weights = self._AB.pop(row), self._W.pop(row)
        pivot = equation.pop(column)
        self.pivots.append(pivot)
        factors = {other: entries.pop(column) / pivot for other, entries in self._AB.items() if column in entries}
        for other, factor in factors.items():
            add_multiple(self._AB[other], -factor, equation, field)
            add_multiple(self._W[other], -factor, weights, field)

        freed = self._state_of.pop(row, None)
        if freed is None or not factors:
            return
        # Each of those equations now differentiates its state less a multiple of the freed one. That difference
        # becomes its new state.
        shares = {self._state_of[other]: factor for other, factor in factors.items()}
        for entries in self._AB.values():
            for state in sorted(entries.keys() & shares.keys()):
                field.spend(field.size(shares[state]))
                add_to_entry(entries, freed, entries[state] * shares[state])
