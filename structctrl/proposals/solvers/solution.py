"""What a solver hands back: a solution, or the reason why it has none."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...graph.csr import NO_INTS, Ints
from ..costs import Prices

Reason = Literal["rank", "reach", "ill-posed", "too few inputs", "idle inputs", "conflict"]


class Loss(NamedTuple):
    """An eigenvalue with `times` null vectors, which only these rows can remove, at no less than `price`.

    In an ill-posed model it stands for the equations that depend on each other at every s.
    """

    eigenvalue: Any  # A number, a sympy expression, or None.
    times: int
    rows: tuple[int, ...]
    price: float
    ill_posed: bool


@dataclass(frozen=True, eq=False)
class Solution:
    """New entries of [A | B] in the order of their rows, their cost, and a bound that no answer can beat."""

    rows: Ints
    columns: Ints
    cost: float
    lower_bound: float
    # Each row's column in a matching of the mended [A | B]. It only speeds up the second check.
    matching_hint: Ints | None = None
    # Only for a goal with values: a gain for each entry, and losses that share no row, so that their prices add up.
    gains: tuple[Any, ...] | None = None
    losses: tuple[Loss, ...] = ()
    proof: tuple[str, ...] = ()  # For `Requirements`, sentences take the place of the losses.

    @property
    def size(self) -> int:
        """The number of couplings."""
        return len(self.rows)

    @property
    def optimal(self) -> bool:
        return self.lower_bound >= self.cost


NOTHING_TO_ADD = Solution(NO_INTS, NO_INTS, cost=0.0, lower_bound=0.0)


def priced_solution(prices: Prices, rows: Ints, columns: Ints) -> Solution:
    """These couplings with their total price. Nothing is claimed yet about cheaper ones."""
    order = np.lexsort((columns, rows))
    return Solution(rows[order], columns[order], cost=math.fsum(prices.at(rows, columns)), lower_bound=0.0)


class Stuck(Exception):
    """Nothing permitted mends these rows. `infeasibility.py` has a sentence for each reason."""

    def __init__(self, reason: Reason, rows: Ints) -> None:
        super().__init__(reason)
        self.reason = reason
        self.rows = rows


class RowsNeedListing(Exception):
    """A step counted on the row price of these rows, but the position that it needs has a price of its own.

    The caller lists their positions one by one (`Prices.with_rows_listed`) and tries again.
    """

    def __init__(self, rows: Ints) -> None:
        super().__init__()
        self.rows = rows
