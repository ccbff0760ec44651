"""Couplings that mend a model's values (docs/theory.md).

Couplings in some rows are a feedback to actuators in those rows, and feedback moves no lost mode. So the cheapest
actuators bound the cost from below, and wiring their rows nearly always meets that bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..._program import Deadline, settled
from ...graph.csr import Floats
from .answer import Answer
from .coupling_search import CouplingSearch
from .exact_model import Position
from .null_spaces import one_of
from .plant import Plant
from .spanning_rows import Unmendable, cheapest_spanning_rows
from .strongest import with_stronger_rows
from .wiring import price_of, wired_by_leverage, wired_by_trial

_SHARE_FOR_ROWS = 0.5
_OVERTIME = 3.0  # Seconds.


def cheapest_working_couplings(
    plant: Plant, prices: Floats, start: Answer | None, bound: float, deadline: Deadline
) -> tuple[Answer, float]:
    """Return the best answer and a lower bound. `start` is a known answer, if any, and `bound` a known bound."""
    row_price = prices.min(axis=1)
    choice = cheapest_spanning_rows(plant.spaces, plant.leverages, row_price, deadline.share(_SHARE_FOR_ROWS))
    bound = max(bound, choice.lower_bound)
    rows = with_stronger_rows(plant, plant.spaces, choice.rows, row_price, deadline)
    target = max(bound, choice.cost)
    with_overtime = Deadline(max(deadline.left, 0) + _OVERTIME)
    best = start

    def cheaper(first: Answer | None, second: Answer | None) -> Answer | None:
        return min(filter(None, (first, second)), key=lambda answer: answer.cost, default=None)

    def until() -> Deadline:
        """A first answer is worth some overtime."""
        return deadline if best else with_overtime

    def meets(value: float) -> bool:
        return best is not None and settled(value, best.cost) >= best.cost

    def first_that_works(wirings: Iterable[list[Position]]) -> Answer | None:
        for positions in wirings:
            if (answer := tested(plant, positions, prices)) or until().passed:
                return answer
        return None

    best = cheaper(first_that_works(wired_by_leverage(plant, rows, prices)), best)
    if best is None:
        _raise_if_all_couplings_fail(plant, prices)
    if not meets(target):
        best = cheaper(best, first_that_works(wired_by_trial(plant, rows, prices, until())))
    if not meets(bound):
        best, searched_bound, finished = CouplingSearch(plant, prices, deadline).run(best, bound)
        if best is None and finished:
            spaces = plant.spaces or [one_of(np.ones(plant.n, bool))]
            raise Unmendable(max(spaces, key=lambda space: space.dimension), proved=searched_bound == math.inf)
        bound = max(bound, searched_bound)
    if best is None:
        raise TimeoutError(
            "The time limit ended the search before any answer was found; one may still exist. "
            "Give a longer time_limit."
        )
    return best, settled(bound, best.cost)


def tested(plant: Plant, positions: list[Position], prices: Floats) -> Answer | None:
    """These couplings with gains that work, if any are found."""
    positions = sorted(positions)
    gains = plant.working_gains(positions)
    return None if gains is None else Answer(positions, gains, price_of(positions, prices))


def _raise_if_all_couplings_fail(plant: Plant, prices: Floats) -> None:
    """An eigenvalue of the model that stays lost with every permitted coupling does so with any fewer."""
    everything = [(row, column) for row, column in np.argwhere(prices < np.inf).tolist()]
    left = plant.losses.spaces_for_all_gains(everything)
    # With a singular K, couplings can create modes that fewer would not.
    hopeless = [space for space in left if plant.losses.K_is_invertible or plant.losses.includes(space)]
    # Within a coarse accuracy, a mode that is lost with some gains may be clear with larger ones.
    proved = bool(hopeless) or not plant.analysis.judged_at_accuracy
    if not hopeless and not plant.losses.exact_arithmetic_sees_all:
        hopeless = [space for space in plant.spaces_for_first_gains(everything) if plant.losses.includes(space)]
    if hopeless:
        raise Unmendable(min(hopeless, key=lambda space: (space.eigenvalue is None, -space.dimension)), proved=proved)
