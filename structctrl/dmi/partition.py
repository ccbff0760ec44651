"""The Dulmage-Mendelsohn partition of a graph, as arrays (section 2.2 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..graph.csr import Bools, Graph, Ints, mask
from ..graph.matching import Matching, maximum_matching
from ..graph.search import alternating_reach, strong_components


@dataclass(frozen=True, eq=False)
class Partition:
    """Each vertex's part: -1 is overdetermined, `nblocks` underdetermined, the rest square blocks.

    A row has edges only into its own part and lower ones.
    """

    graph: Graph
    matching: Matching
    row_part: Ints
    nblocks: int

    @cached_property
    def column_part(self) -> Ints:
        return np.append(self.row_part, np.int32(self.nblocks))[self.matching.row]

    @cached_property
    def in_block(self) -> Bools:
        """Marks the rows of the square blocks."""
        return (self.row_part >= 0) & (self.row_part < self.nblocks)

    @cached_property
    def row_block(self) -> Ints:
        """Each row's square block, or -1."""
        return np.where(self.in_block, self.row_part, np.int32(-1))

    @cached_property
    def block_rows(self) -> Graph:
        return Graph.grouping(self.row_block, self.nblocks)

    @cached_property
    def order(self) -> Graph:
        """Row b lists the other square blocks whose columns the rows of block b touch."""
        rows = np.flatnonzero(self.in_block)
        inside = self.graph.take(rows)
        tails, heads = np.repeat(self.row_part[rows], inside.degrees), self.column_part[inside.indices]
        between = (heads >= 0) & (heads != tails)
        return Graph.from_edges(tails[between], heads[between], (self.nblocks, self.nblocks))

    @property
    def closed(self) -> Bools:
        """Marks the square blocks whose rows touch no other part."""
        own = self.row_block[self.graph.edge_rows]
        return ~mask(own[own != self.column_part[self.graph.indices]], self.nblocks + 1)[:-1]

    @property
    def irreducible(self) -> bool:
        tails = int((self.row_part < 0).any()) + int((self.matching.row < 0).any())
        return self.nblocks + tails <= 1


def partition(graph: Graph, matching: Matching | None = None) -> Partition:
    """Partition `graph`, given a maximum matching of it or not."""
    if matching is None:
        matching = maximum_matching(graph)
    overdetermined = alternating_reach(graph, matching, matching.free_rows)
    return Partition(graph, matching, *strong_components(graph, matching, overdetermined))
