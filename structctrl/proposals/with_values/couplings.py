"""Couplings that meet a goal (docs/theory.md).

Couplings in some rows are a feedback to actuators in those rows, and feedback moves no lost mode. So the cheapest
actuators bound the cost from below, and one coupling in each of their rows nearly always meets that bound. Where it
does not, the search runs again, with each permitted coupling as a part.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._program import Deadline, settled
from ...graph.csr import Bools, Floats, Ints, mask
from ..costs import Prices
from ..search import OVERTIME, Cut, Search, no_answer_in_time, other_than
from .exact_model import Position
from .leverage import row_authorities
from .null_spaces import Unmendable
from .plant import Answer, Gains, Need, Plant, as_arrays
from .rows import cheapest_rows
from .wiring import Sources, wirings

_SHARE_FOR_ROWS = 0.5
_PATIENCE = 50  # Rounds, once no proof can come of them.
_MOST_POSITIONS = 100_000  # In the second search. It proves nothing if more are permitted.


def least_by_row(plant: Plant, prices: Prices) -> Floats:
    return np.array([prices.in_row(row, plant.structure.AB).min() for row in range(plant.n)])


def cheapest_working_couplings(
    plant: Plant, prices: Prices, row_price: Floats, start: Sequence[Position], bound: float, deadline: Deadline
) -> tuple[Answer, float, list[Cut]]:
    """The best answer, a lower bound, and the cuts on the rows. `start` may work, and `bound` is known."""
    rows, row_bound, cuts = cheapest_rows(plant, row_price, deadline.share(_SHARE_FOR_ROWS))
    bound = max(bound, row_bound)
    with_overtime = Deadline(max(deadline.left, 0) + OVERTIME)
    best = None
    for positions in wirings(plant, rows, lambda row: prices.in_row(row, plant.structure.AB)):
        if (best := _tested(plant, positions, prices)) or with_overtime.passed:
            break
    if start and (best is None or _price(start, prices) < best.cost) and _may_work(plant, start):
        best = _tested(plant, start, prices) or best
    if with_overtime.passed and best is None:
        raise no_answer_in_time()
    if best is None or (settled(bound, best.cost) < best.cost and not deadline.passed):
        best, bound = _Positions(plant, prices, rows, best).search(best, bound, cuts, deadline)
    return best, settled(bound, best.cost), cuts


def _tested(plant: Plant, positions: Sequence[Position], prices: Prices) -> Answer | None:
    gains = plant.working_gains(positions)
    return None if gains is None else Answer(list(positions), gains, _price(positions, prices))


def _price(positions: Sequence[Position], prices: Prices) -> float:
    return math.fsum(prices.at(*as_arrays(positions)))


def _may_work(plant: Plant, positions: Sequence[Position]) -> bool:
    rows = mask(as_arrays(positions)[0], plant.n)
    return not (plant.row_cuts(rows) or plant.rows_still_needed(positions, for_all_gains=True))


class _Positions:
    """The permitted couplings as a list of parts, with their judge."""

    def __init__(self, plant: Plant, prices: Prices, first_rows: list[int], known: Answer | None) -> None:
        self._plant, self._gains = plant, dict[bytes, Gains]()
        first_rows = [*first_rows, *(row for row, _ in known.positions)] if known else first_rows
        columns: dict[int, Ints] = {}
        size = 0
        for row in dict.fromkeys([*first_rows, *range(plant.n)]):
            if size <= _MOST_POSITIONS or row in first_rows:
                columns[row] = np.flatnonzero(prices.in_row(row, plant.structure.AB) < np.inf)
                size += len(columns[row])
        self._is_complete = len(columns) == plant.n
        self._rows = np.repeat(sorted(columns), [len(columns[row]) for row in sorted(columns)])
        self._columns = np.concatenate([columns[row] for row in sorted(columns)])
        self._prices = prices.at(self._rows, self._columns)

    def search(
        self, best: Answer | None, bound: float, row_cuts: list[Cut], deadline: Deadline
    ) -> tuple[Answer, float]:
        everything = self._positions(np.ones(len(self._rows), bool))
        if best is None and self._is_complete and (error := self._plant.hopeless(everything)):
            raise error
        known = None
        if best is not None:
            taken = set(best.positions)
            known = np.array([position in taken for position in everything])
            self._gains[known.tobytes()] = best.gains
        search = Search(self._prices, self._cuts, map(self._on_positions, row_cuts), self._preference)
        found = search.cheapest(deadline, known, bound, _PATIENCE)
        bound = found.lower_bound if self._is_complete else bound
        if found.chosen is None:
            raise Unmendable(proved=bound == math.inf) if found.finished else no_answer_in_time()
        gains = self._gains[found.chosen.tobytes()]
        return Answer(self._positions(found.chosen), gains, search.cost(found.chosen)), bound

    def _positions(self, chosen: Bools) -> list[Position]:
        return list(zip(self._rows[chosen].tolist(), self._columns[chosen].tolist(), strict=True))

    def _cuts(self, chosen: Bools) -> list[Cut]:
        plant, positions = self._plant, self._positions(chosen)
        on_rows = [self._on_positions(cut) for cut in plant.row_cuts(mask(self._rows[chosen], plant.n))]
        if any(cut.shortfall(chosen) for cut in on_rows):
            return on_rows
        if needs := plant.rows_still_needed(positions, for_all_gains=True):
            return [self._as_cut(need, chosen) for need in needs]
        if (gains := plant.working_gains(positions)) is not None:
            self._gains[chosen.tobytes()] = gains
            return []
        needs = plant.rows_still_needed(positions, for_all_gains=False)
        likely = [self._as_cut(need, chosen)._replace(proved=False) for need in needs]
        return likely or [other_than(chosen, proved=False)]

    def _on_positions(self, cut: Cut) -> Cut:
        return cut._replace(weights=cut.weights[self._rows])

    def _as_cut(self, need: Need, chosen: Bools) -> Cut:
        """Unless fewer fail as well, to leave out any chosen coupling meets the cut."""
        way_out = need.number * (chosen & (not need.by_fewer))
        return Cut(1.0 * (need.rows[self._rows] & ~chosen) - way_out, need.number - int(way_out.sum()))

    def _preference(self, chosen: Bools) -> Floats:
        plant = self._plant
        sources, rows = Sources(plant, self._positions(chosen)), np.unique(self._rows)
        strength = sources.strength(rows)[np.searchsorted(rows, self._rows), self._columns]
        of_rows = row_authorities(sources.leverages, rows[:0], plant.n) + 1e-8
        # A row that has a coupling has had its chance.
        of_rows = of_rows * plant.row_preference / (1 + np.bincount(self._rows[chosen], minlength=plant.n))
        return np.asarray(strength * of_rows[self._rows])
