"""Constraints that rule out a choice of couplings which leaves a dynamic block unreached.

There are exponentially many, so the integer program gets only those that one of its answers violates.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...graph.csr import NO_INTS, Ints, lookup
from ...graph.search import alternating_reach
from ...graph.weighted import cheapest_matching
from ...structure.catchments import Needs
from ...structure.three_conditions import Structure


class Cut(NamedTuple):
    """The `rows` touch only their own `columns`, and have a mode.

    They must gain a neighbour elsewhere, or lose one of the new couplings that gave them the mode by closing a
    loop through K. Those are at (`loop_rows`, `loop_columns`); with a nonsingular K there are none.
    """

    rows: Ints
    columns: Ints
    loop_rows: Ints
    loop_columns: Ints


def violated_cuts(structure: Structure, rows: Ints, columns: Ints, wildcard_rows: Ints) -> Iterator[Cut]:
    """One cut for each target that the couplings at (`rows`, `columns`) leave unreached."""
    # A wildcard may stand for any coupling, so it gets the best case: one from the first input.
    first_input = np.full(len(wildcard_rows), structure.n)
    trial = structure.with_couplings(np.append(rows, wildcard_rows), np.append(columns, first_input))
    pencil_dm = trial.pencil_dm
    for target in Needs(trial).targets.tolist():
        catchment = pencil_dm.block_rows.row(target)
        if len(pencil_dm.order.row(target)):  # The search is spared where nothing is upstream.
            catchment = np.flatnonzero(alternating_reach(pencil_dm.graph, pencil_dm.matching, catchment))
        loop_rows, loop_columns = _couplings_that_close_a_loop(structure, trial, catchment)
        yield Cut(catchment, pencil_dm.matching.column[catchment], loop_rows, loop_columns)


def _couplings_that_close_a_loop(structure: Structure, trial: Structure, catchment: Ints) -> tuple[Ints, Ints]:
    """The new couplings in one perfect matching of the catchment that runs through an entry of K."""
    if structure.regular and lookup(structure.dynamic, structure.pencil_dm.row_block[catchment], False).any():
        return NO_INTS, NO_INTS  # The mode was there before any coupling.

    graph = trial.pencil.take(catchment)
    rows, columns = catchment[graph.edge_rows], graph.indices
    is_new = ~structure.pencil.has(rows, columns)
    in_K = structure.K.has(rows, columns)
    cost_of_new = np.where(is_new, 1.0, 0.0)
    cost_outside_K = np.where(in_K, 0.0, 1.0)
    priority = len(catchment) + 1.0  # Outweighs the other cost of a whole matching.

    # The fewer couplings a cut names, the more it rules out. But the matching with the fewest may miss K.
    fewest_new = priority * cost_of_new + cost_outside_K
    most_in_K = cost_of_new + priority * cost_outside_K
    for cost in (fewest_new, most_in_K):
        is_matched = cheapest_matching(graph, cost).column[graph.edge_rows] == columns
        if in_K[is_matched].any():
            break
    return rows[is_matched & is_new], columns[is_matched & is_new]
