"""Give each chosen row the variable or input that its coupling comes from, so that it does an actuator's work.

A coupling removes a left null vector of [A - λK | B] where its row is in the support of the left ones, and its column
in that of the right ones. The inputs must also reach that column, or the coupling only moves the lost mode.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...graph.csr import Bools, Floats, Graph, Ints
from ...structure.three_conditions import Structure
from .exact_model import Position
from .leverage import Leverage, leverages_after
from .plant import Plant, as_arrays

_INPUT_BONUS = 4  # An input is the plainer choice, unless a variable is this much stronger.
_LOOP_HANDICAP = 4  # A coupling that closes a loop moves the poles, so one that does not is the safer choice.
_REUSE_HANDICAP = 8  # Where no null vectors are known: one source for two equal rows would keep them equal.
_SHUFFLES = 4


def wirings(plant: Plant, rows: list[int], prices_in: Callable[[int], Floats]) -> Iterator[list[Position]]:
    """Yield a few ways to put one coupling in each row. They come from the null vectors alone, which is quick."""
    # The first rows may take the only columns that the last could use, so other orders are tried too.
    rng = np.random.default_rng(0)
    known = []
    for order in (rows, rows[::-1], *(rng.permutation(rows).tolist() for _ in range(_SHUFFLES))):
        positions = _wired_in_order(plant, order, prices_in)
        if positions is not None and sorted(positions) not in known:
            known.append(sorted(positions))
            yield known[-1]


class Sources:
    """How well each column would serve a further coupling, beside those that are taken."""

    def __init__(self, plant: Plant, taken: Sequence[Position], leverages: Sequence[Leverage] | None = None) -> None:
        rows, columns = as_arrays(taken)
        self._structure = plant.structure.with_couplings(rows, columns)
        self._usual = 1.0 * self._structure.reached
        self._usual[plant.n :] *= _INPUT_BONUS
        self._usual[columns] /= 1 if plant.leverages else _REUSE_HANDICAP
        if leverages is None:
            leverages = plant.leverages
            for position in taken:
                leverages = leverages_after(leverages, *position)
        self.leverages = leverages

    def strength(self, rows: Ints) -> Floats:
        """For each of the rows and each column. It is 0 where a coupling seems useless."""
        strength = np.ones((len(rows), len(self._usual)))
        for leverage in self.leverages:
            is_held = leverage.of_rows[rows] > 0
            strength[is_held] = np.minimum(strength[is_held], leverage.of_columns)
        strength *= self._usual / np.where(_closes_a_loop(self._structure, rows), _LOOP_HANDICAP, 1)
        return strength.round(12)


def _wired_in_order(plant: Plant, rows: Sequence[int], prices_in: Callable[[int], Floats]) -> list[Position] | None:
    leverages, waiting = plant.leverages, list(rows)
    positions: list[Position] = []
    while waiting:
        sources, options = Sources(plant, positions, leverages), []
        for row in waiting:
            prices = prices_in(row)
            strength = np.where(prices < np.inf, sources.strength(np.array([row]))[0], 0)
            if strength.any():
                price = prices[strength > 0].min()
                options.append((price - prices.min(), row, int(np.argmax(np.where(prices == price, strength, 0)))))
                if price == prices.min():
                    break  # Otherwise this row had better wait until its cheapest column is reached.
        if not options:
            return None
        _, row, column = min(options)
        positions.append((row, column))
        waiting.remove(row)
        leverages = leverages_after(leverages, row, column)
    return positions


def _closes_a_loop(structure: Structure, rows: Ints) -> Bools:
    """For each of the rows, marks the columns that it acts on, directly or through other equations."""
    from scipy.sparse.csgraph import shortest_path

    pencil, variable_set_by = structure.pencil, structure.pencil_matching.column
    if not structure.regular:
        return np.zeros((len(rows), pencil.ncols), bool)
    flow = Graph.from_edges(pencil.indices, variable_set_by[pencil.edge_rows], (pencil.ncols, pencil.ncols))
    return np.asarray(shortest_path(flow.to_sparse(), "D", unweighted=True, indices=variable_set_by[rows]) < np.inf)
