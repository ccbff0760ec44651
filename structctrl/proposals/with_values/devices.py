"""New inputs that mend a model's values: each on one equation (dedicated), or on several (shared)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._program import Deadline, settled
from ...graph.csr import Floats, mask
from .answer import Answer
from .exact_model import Position
from .null_spaces import NullSpace, one_of, remaining
from .plant import Plant
from .spanning_rows import Unmendable, cheapest_spanning_rows, completed
from .strongest import with_stronger_rows

_MOST_REJECTIONS = 30


def dedicated_inputs(plant: Plant, row_price: Floats, deadline: Deadline) -> tuple[Answer, float]:
    """The cheapest actuators, and a lower bound.

    Rows that mend every space can still be rejected by the value check. If it finds a lost vector that is zero in all
    of them, every answer must mend that too. Otherwise other gains might have passed, so the search goes on with a
    row outside, but proves nothing more.
    """
    spaces = list(plant.spaces)
    best: Answer | None = None
    bound, all_are_proved = 0.0, True
    for _ in range(_MOST_REJECTIONS):
        choice = cheapest_spanning_rows(spaces, plant.leverages, row_price, deadline)
        if all_are_proved:
            bound = max(bound, choice.lower_bound)
        if best is not None and choice.cost >= best.cost:
            break
        rows = with_stronger_rows(plant, spaces, choice.rows, row_price, deadline)
        if answer := _tested(plant, rows, row_price):
            best = answer
            break
        best = best or _grown_until_it_works(plant, rows, row_price)
        # Exact numbers have no accuracy to fail by. Only fractional gains bring one in.
        left = [] if plant.analysis.settled_exactly else plant.spaces_for_first_gains(_one_input_each(plant, rows))
        left = remaining(left, rows)
        all_are_proved &= bool(left)
        spaces += left or [one_of(~mask(np.array(rows, int), plant.n))]
        if deadline.passed:
            break
    assert best is not None
    return best, settled(bound, best.cost)


def shared_inputs(plant: Plant, rows: list[int]) -> tuple[Answer, float]:
    """The fewest inputs on rows where dedicated ones work, and a lower bound. The cost counts the inputs."""
    least = max((space.dimension for space in plant.spaces), default=0)
    first = plant.data.columns.size
    for number in range(max(least, 1), len(rows) + 1):
        everywhere = [(row, column) for row in rows for column in range(number)]
        for entries in (_sparse_assignment(plant.spaces, rows, number), everywhere):
            positions = [(row, first + column) for row, column in entries]
            if (gains := plant.working_gains(positions)) is not None:
                return Answer(positions, gains, cost=number), least
    positions = _one_input_each(plant, rows)
    return Answer(positions, plant.gains(positions), cost=len(rows)), least


def _one_input_each(plant: Plant, rows: Sequence[int]) -> list[Position]:
    return [(row, plant.data.columns.size + number) for number, row in enumerate(sorted(rows))]


def _tested(plant: Plant, rows: Sequence[int], row_price: Floats) -> Answer | None:
    positions = _one_input_each(plant, rows)
    gains = plant.working_gains(positions)
    return None if gains is None else Answer(positions, gains, math.fsum(row_price[list(rows)]))


def _grown_until_it_works(plant: Plant, rows: list[int], row_price: Floats) -> Answer:
    while True:
        unused_price = np.where(mask(np.array(rows, int), plant.n), np.inf, row_price)
        spaces = plant.spaces_for_first_gains(_one_input_each(plant, rows)) or [one_of(np.ones(plant.n, bool))]
        if left := remaining(spaces, np.flatnonzero(unused_price < np.inf)):
            is_proved = left[0].eigenvalue is not None and bool(remaining(left[:1], rows))
            raise Unmendable(left[0], proved=is_proved)
        rows = rows + completed(spaces, (), unused_price)
        if answer := _tested(plant, rows, row_price):
            return answer


def _sparse_assignment(spaces: Sequence[NullSpace], rows: list[int], number: int) -> list[Position]:
    """Few entries, such that for each space some rows that mend it have distinct inputs. Almost all gains then work."""
    inputs_of: dict[int, list[int]] = {row: [] for row in rows}
    for space in sorted(spaces, key=lambda space: -space.dimension):
        unused = list(range(number))
        for row in rows:
            if not (space.dimension and space.support[row]):
                continue
            space = space.after(np.array([row]))
            column = next((column for column in inputs_of[row] if column in unused), unused[0])
            unused.remove(column)
            if column not in inputs_of[row]:
                inputs_of[row].append(column)
    return [(row, column) for row in rows for column in sorted(inputs_of[row] or [0])]
