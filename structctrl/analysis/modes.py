"""Finer facts about a regular pencil, each from a cheapest matching (docs/theory.md)."""

from __future__ import annotations

import numpy as np

from ..graph.csr import Bools, Graph
from ..graph.matching import maximum_matching
from ..graph.weighted import cheapest_matching
from .structure import Structure


def uncontrollable_modes(structure: Structure) -> int:
    """The generic number of finite modes that no input moves, with multiplicity."""
    if structure.controllable:
        return 0
    pencil, parts = structure.pencil, structure.parts
    in_K, K_only = _positions(structure)
    at_zero = _fewest(pencil, K_only) if structure.deficit else 0
    inside = parts.row_block[pencil.edge_rows] == parts.column_part[pencil.indices]
    inside &= parts.in_block[pencil.edge_rows]
    blocks = pencil.keep(inside)
    highest_power = int(parts.in_block.sum()) - _fewest(blocks, ~in_K[inside])
    return at_zero + highest_power - _fewest(blocks, K_only[inside])


def impulse_controllable(structure: Structure) -> bool:
    if not structure.singular:
        return True
    in_K, _ = _positions(structure)
    return structure.n - _fewest(structure.pencil, ~in_K) == structure.K_matching.size


def controllable_at_infinity(structure: Structure) -> bool:
    if not structure.singular:
        return True
    B = structure.plant.keep(structure.plant.indices >= structure.n)
    return maximum_matching(B.union(structure.K)).size == structure.n


def _positions(structure: Structure) -> tuple[Bools, Bools]:
    """Mark the edges of the pencil graph where K is nonzero, and those where only K is."""
    edges = structure.pencil.edge_rows, structure.pencil.indices
    return structure.K.has(*edges), ~structure.plant.has(*edges)


def _fewest(graph: Graph, marked: Bools) -> int:
    """The fewest marked edges in a matching of all the rows that have edges."""
    column = cheapest_matching(graph, marked.astype(float)).column
    return int(np.count_nonzero(marked & (column[graph.edge_rows] == graph.indices)))
