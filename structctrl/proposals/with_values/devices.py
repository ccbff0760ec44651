"""New inputs that meet a goal: each on one equation (dedicated), or on several (shared)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._program import Deadline
from ...graph.csr import Bools, Floats, mask
from ..search import Cut
from .exact_model import Position
from .named_goal import PlantWithNamedGoal
from .null_spaces import NullSpace, cuts_of, remaining
from .plant import Answer, Plant
from .rows import cheapest_rows, row_search, unmendable_by

_PATIENCE = 30  # Rounds, each with a value check.


def dedicated_inputs(plant: PlantWithNamedGoal, row_price: Floats, deadline: Deadline) -> tuple[list[int], float]:
    """The rows of the cheapest actuators, and a lower bound.

    Rows that mend every null space can still be rejected by the value check, where the numbers have an accuracy.
    Only then is the search run again, with that check in its judge.
    """
    rows, bound, cuts = cheapest_rows(plant, row_price, deadline)
    if not (rejection := _rejection(plant, mask(np.array(rows, int), plant.n))):
        return rows, bound
    everything = row_price < np.inf
    if hopeless := _rejection(plant, everything):
        raise unmendable_by(hopeless)
    search = row_search(
        plant, row_price, lambda rows: plant.row_cuts(rows) or _rejection(plant, rows), cuts + rejection
    )
    found = search.cheapest(deadline, everything, bound, _PATIENCE)
    assert found.chosen is not None
    return np.flatnonzero(found.chosen).tolist(), found.lower_bound


def shared_inputs(plant: Plant, rows: list[int], least: int, spaces: Sequence[NullSpace] = ()) -> Answer:
    """The fewest inputs, from `least` on, for rows where dedicated ones work. The cost counts the inputs."""
    first, distinct = plant.data.columns.size, sorted(set(rows))
    for number in range(max(least, 1), len(rows)):
        everywhere = [(row, column) for row in distinct for column in range(number)]
        for entries in [_sparse_assignment(spaces, distinct, number)] * bool(spaces) + [everywhere]:
            positions = [(row, first + column) for row, column in entries]
            if (gains := plant.working_gains(positions)) is not None:
                return Answer(positions, gains, cost=number)
    return dedicated_answer(plant, rows, np.ones(plant.n))


def dedicated_answer(plant: Plant, rows: list[int], row_price: Floats) -> Answer:
    positions = plant.one_input_each(rows)
    return Answer(positions, plant.gains(positions), math.fsum(row_price[rows]))


def _rejection(plant: PlantWithNamedGoal, chosen: Bools) -> list[Cut]:
    """A lost vector that is zero in all these rows binds every answer. Otherwise other gains might have passed."""
    rows = np.flatnonzero(chosen).tolist()
    positions = plant.one_input_each(rows)
    if plant.working_gains(positions) is not None:
        return []
    spaces = plant.spaces_for_first_gains(positions)
    # Exact numbers have no accuracy to fail by. Only fractional gains bring one in.
    if not plant.analysis.settled_exactly and (left := remaining(spaces, rows)):
        return cuts_of(left)
    likely = [cut._replace(weights=cut.weights * ~chosen, need=1, proved=False) for cut in cuts_of(spaces)]
    any_other = Cut((~chosen).astype(float), 1, next(iter(spaces), None), proved=False)
    return [cut for cut in likely if cut.weights.any()] or [any_other]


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
