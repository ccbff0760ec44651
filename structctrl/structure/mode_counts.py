"""Finer facts about a regular pencil, each from a cheapest matching.

A matching of all rows is one term of a determinant. Each matched position where K has an entry can give that term
a factor s, and each *K-only* position, where A has none, must. So the highest power of s is the most positions of
K in a matching, and the lowest is the fewest K-only ones.
"""

from __future__ import annotations

import numpy as np

from .._progress import stage
from ..graph.csr import Bools, Graph
from ..graph.matching import maximum_matching
from ..graph.weighted import cheapest_matching
from .three_conditions import Structure


@stage("Counting the modes")
def uncontrollable_modes(structure: Structure) -> int:
    """The generic number of finite modes that no input moves, with multiplicity."""
    if structure.controllable:
        return 0
    K_only = _edges_only_in_K(structure)
    # The modes lost at 0 are the power of s that divides every maximal minor of [A - sK | B].
    lost_at_zero = _fewest_marked(structure.pencil, K_only) if structure.deficit else 0

    # All other lost modes belong to the unreachable blocks, whose modes at 0 are counted already.
    inside = _edges_inside_blocks(structure)
    cut_off_at_zero = _fewest_marked(structure.pencil.keep(inside), K_only[inside])
    lost_elsewhere = cut_off_modes(structure) - cut_off_at_zero
    return lost_at_zero + lost_elsewhere


def cut_off_modes(structure: Structure) -> int:
    """The generic degree of the determinant of the part that no input reaches."""
    inside = _edges_inside_blocks(structure)
    outside_K = ~_edges_in_K(structure)
    nrows = int(structure.pencil_dm.in_block.sum())
    # The matching with the most positions of K is the one with the fewest others.
    return nrows - _fewest_marked(structure.pencil.keep(inside), outside_K[inside])


@stage("Counting the modes")
def impulse_controllable(structure: Structure) -> bool:
    """Whether feedback can raise the degree of det(A - sK) to the rank of K, which leaves no impulses."""
    if not structure.singular:
        return True
    highest_degree = structure.n - _fewest_marked(structure.pencil, ~_edges_in_K(structure))
    return highest_degree == structure.K_matching.size


@stage("Counting the modes")
def controllable_at_infinity(structure: Structure) -> bool:
    """Whether [K | B] can match every row."""
    if not structure.singular:
        return True
    B = structure.AB.keep(structure.AB.indices >= structure.n)
    return maximum_matching(B.union(structure.K)).size == structure.n


def _edges_in_K(structure: Structure) -> Bools:
    """Marks the edges of the pencil graph where K is nonzero."""
    return structure.K.has(structure.pencil.edge_rows, structure.pencil.indices)


def _edges_only_in_K(structure: Structure) -> Bools:
    """Marks the edges of the pencil graph where [A | B] is zero."""
    return ~structure.AB.has(structure.pencil.edge_rows, structure.pencil.indices)


def _edges_inside_blocks(structure: Structure) -> Bools:
    """Marks the edges of the pencil graph whose row and column lie in the same unreachable block."""
    pencil, parts = structure.pencil, structure.pencil_dm
    return np.asarray(parts.row_block[pencil.edge_rows] == parts.column_part[pencil.indices])


@stage("Counting the modes")
def _fewest_marked(graph: Graph, marked: Bools) -> int:
    """The fewest marked edges in a matching of all the rows that have edges."""
    matching = cheapest_matching(graph, marked.astype(float))
    matched = matching.column[graph.edge_rows] == graph.indices
    return int(np.count_nonzero(marked & matched))
