"""The integer program for priced couplings and ill-posed models.

It has a binary for each listed candidate, and a *wildcard* for each row that has a row price. A wildcard
stands for any couplings into its row, so the program is a relaxation that never lists n² positions.
"""

from __future__ import annotations

import numpy as np

from ..._program import Program
from ...graph.csr import Bools, Graph, Ints
from ...structure.three_conditions import Structure
from ..costs import Prices
from .cuts import Cut


class CouplingProgram(Program):
    """Demands a regular pencil and full rank from the start. Reach is demanded cut by cut."""

    def __init__(self, structure: Structure, prices: Prices, candidates: Graph) -> None:
        super().__init__()
        self._candidates = candidates
        self._candidate_variables = self.binaries(prices.at(candidates.edge_rows, candidates.indices))
        self._wildcard_rows = np.flatnonzero(prices.row_price < np.inf)
        self._wildcard_variables = self.binaries(prices.row_price[self._wildcard_rows])
        self._wildcard_of_row = np.full(structure.n, -1)
        self._wildcard_of_row[self._wildcard_rows] = self._wildcard_variables
        # No coupling can spoil a matching, so a condition that holds already needs no constraints.
        if not structure.regular:
            self._require_every_row_matched(structure.square)
        if structure.deficit:
            self._require_every_row_matched(structure.AB)

    def add_cut(self, cut: Cut) -> None:
        """Demand a coupling that leads out of the cut's columns, or the loss of one that closes its loop."""
        loop = self._candidates.find(cut.loop_rows, cut.loop_columns)
        if (loop < 0).any():  # One of them is no candidate here, so the loop cannot be closed.
            return
        in_rows = self._candidates.places(cut.rows)
        leading_out = in_rows[~np.isin(self._candidates.indices[in_rows], cut.columns)]
        wildcards = self._wildcard_of_row[cut.rows]
        # sum(leading out) + sum(wildcards) + sum(1 - loop) >= 1, with the constants moved to the right.
        self.require(
            1,
            (0, self._candidate_variables[leading_out], 1),
            (0, wildcards[wildcards >= 0], 1),
            (0, self._candidate_variables[loop], -1),
            lower=1 - len(loop),
        )

    def couplings_in(self, chosen: Bools) -> tuple[Ints, Ints, Ints]:
        """The rows and columns of the chosen candidates, and the rows of the chosen wildcards."""
        taken = chosen[self._candidate_variables]
        wildcard_rows = self._wildcard_rows[chosen[self._wildcard_variables]]
        return self._candidates.edge_rows[taken], self._candidates.indices[taken], wildcard_rows

    def _require_every_row_matched(self, graph: Graph) -> None:
        candidates = self._candidates
        # The graph of A - sK has no input columns, and has the positions of K already.
        is_new_edge = (candidates.indices < graph.ncols) & ~graph.has(candidates.edge_rows, candidates.indices)
        new = np.flatnonzero(is_new_edge)
        rows = np.concatenate([candidates.edge_rows[new], graph.edge_rows])
        columns = np.concatenate([candidates.indices[new], graph.indices])
        is_matched = self.fractions(len(rows))  # Once the binaries are whole, a whole matching exists too.

        # Each row is matched or takes its wildcard, and no column is used twice.
        self.require(graph.nrows, (rows, is_matched, 1), (self._wildcard_rows, self._wildcard_variables, 1), lower=1)
        self.require(graph.ncols, (columns, is_matched, 1), upper=1)
        # A new edge can be matched only if it is paid for.
        each = np.arange(len(new))
        self.require(len(new), (each, is_matched[each], 1), (each, self._candidate_variables[new], -1), upper=0)
