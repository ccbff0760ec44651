"""Find the entries and inputs whose single loss breaks condition R, Z or N of docs/theory.md.

Checking every loss afresh would take quadratic time. The DM partitions settle R and Z for all losses at once, and
the dominators settle N for most. The rest, which only a singular K leaves, are *suspects* and are checked one by one,
mostly on a small part of the system.

An entry is needed for R or Z if it is a 1×1 block of that graph. For N, an arc from a variable to an equation cuts
something off only if it is the sole way in, and that matters if the equation dominates a dynamic block. An algebraic
equation may also lose the very variable that it sets. That closes off some rows only if all cycles through it pass its
immediate dominator. Those rows use one variable that is set elsewhere, whose row dominates them all, so each test needs
only the subtree of the topmost row that dominates the equation.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..dmi.partition import Partition, partition
from ..graph.csr import Bools, Graph, lookup
from ..graph.matching import maximum_matching
from .flow_graph import FlowGraph
from .three_conditions import Structure, dynamic_blocks

_LARGEST_PART = 0.25  # As a share of all rows. Cutting out a larger part costs more than it saves.


class Marks(NamedTuple):
    """Marks on the edges of [A | B], and on the inputs."""

    entries: Bools
    inputs: Bools


@dataclass(frozen=True, eq=False)
class Screening:
    """The losses that are known to end controllability, and those that need a check of their own."""

    flow: FlowGraph
    weak: Marks
    suspects: Marks

    @property
    def structure(self) -> Structure:
        return self.flow.structure

    @property
    def edge_visits(self) -> int:
        """The work that `confirmed` will do at worst."""
        checks = np.count_nonzero(self.suspects.entries) + np.count_nonzero(self.suspects.inputs)
        return int(checks) * len(self.structure.pencil.indices)

    def confirmed(self) -> Marks:
        """All the weak entries and inputs, after a check of each suspect."""
        AB, pencil = self.structure.AB, self.structure.pencil
        entries, inputs = self.weak.entries.copy(), self.weak.inputs.copy()

        suspect_entries = np.flatnonzero(self.suspects.entries)
        if len(suspect_entries):
            rows, columns = AB.edge_rows[suspect_entries], AB.indices[suspect_entries]
            entries[suspect_entries] = list(map(self._loss_breaks_N, rows, columns, self.flow.gates(rows, columns)))
        for suspect in np.flatnonzero(self.suspects.inputs):
            column = self.structure.n + suspect
            inputs[suspect] = self._breaks_N(pencil.keep(pencil.indices != column))
        return Marks(entries, inputs)

    def _loss_breaks_N(self, row: int, column: int, gate: int) -> bool:
        """Only the rows behind the entry's gate can be cut off, so the rest of the system is left out."""
        flow, pencil = self.flow, self.structure.pencil
        rows = flow.rows_behind(gate)
        if len(rows) > _LARGEST_PART * pencil.nrows:
            return self._breaks_N(_without(pencil, row, column))
        vertices = np.append(gate, rows)
        row_in_part, column_in_part = np.argmax(rows == row), np.argmax(vertices == flow.vertex_of_column[column])
        damaged = _without(flow.part_behind(gate, pencil), int(row_in_part), int(column_in_part))
        matching = maximum_matching(damaged, np.arange(1, len(vertices)))
        return bool(dynamic_blocks(flow.part_behind(gate, self.structure.K), partition(damaged, matching)).any())

    def _breaks_N(self, damaged_pencil: Graph) -> bool:
        """R and Z need no check: a loss that breaks them is weak already, and so no suspect."""
        matching = maximum_matching(damaged_pencil, self.structure.pencil_matching.column)
        return bool(self.structure.dynamic_in(partition(damaged_pencil, matching)).any())


def _without(graph: Graph, row: int, column: int) -> Graph:
    start, end = graph.indptr[row : row + 2]
    return graph.without(int(start + np.argmax(graph.indices[start:end] == column)))


def screen(structure: Structure) -> Screening:
    """Sort all single losses into weak, suspect and harmless, in near-linear time."""
    AB, flow = structure.AB, FlowGraph(structure)
    if not structure.controllable:
        nothing = Marks(np.zeros(len(AB.indices), bool), np.zeros(structure.ninputs, bool))
        return Screening(flow, weak=nothing, suspects=nothing)

    # R and N look at the pencil graph, which keeps an edge that K has too when A loses it.
    outside_K = ~structure.K.has(AB.edge_rows, AB.indices)
    entries_for_R = _needed_for_R(structure, outside_K)
    for_Z = _needed_for_Z(structure)
    for_N, perhaps_for_N = _needed_for_N(flow, outside_K)

    weak = Marks(entries_for_R | for_Z.entries | for_N.entries, for_Z.inputs | for_N.inputs)
    suspects = Marks(perhaps_for_N.entries & ~weak.entries, perhaps_for_N.inputs & ~weak.inputs)
    return Screening(flow, weak, suspects)


def _needed_for_R(structure: Structure, outside_K: Bools) -> Bools:
    """Marks the entries that every perfect matching of A - sK uses. No input is in that graph."""
    if not structure.singular:
        return np.zeros(len(outside_K), bool)  # K has a perfect matching of its own.
    return outside_K & _in_every_matching(structure.square_dm, structure.AB)


def _needed_for_Z(structure: Structure) -> Marks:
    """The entries and inputs that every matching of all rows of [A | B] uses."""
    parts = structure.AB_dm
    # Only the columns of the underdetermined part, whose number is `nblocks`, can be left out.
    inputs = parts.column_part[structure.n :] < parts.nblocks
    return Marks(_in_every_matching(parts, structure.AB), inputs)


def _needed_for_N(flow: FlowGraph, outside_K: Bools) -> tuple[Marks, Marks]:
    """The losses that surely cut a dynamic block off from the inputs, and those that may."""
    structure, K = flow.structure, flow.structure.K

    # A row that sets its variable through an entry of K makes its block dynamic, whatever that block turns out to
    # be. Any other entry of K may end up between two blocks, where it does not count.
    is_matched = structure.pencil_matching.column[K.edge_rows] == K.indices
    surely_feeds_dynamics = flow.dominates_any(K.edge_rows[is_matched])
    may_feed_dynamics = flow.dominates_any(K.edge_rows)

    heads = structure.AB.edge_rows
    tails = flow.vertex_of_column[structure.AB.indices]
    cuts_off_head = outside_K & flow.is_only_way_in(heads, tails)
    sure_entries = cuts_off_head & surely_feeds_dynamics[heads]
    possible_entries = cuts_off_head & may_feed_dynamics[heads]
    if structure.singular:
        # An equation that loses the very variable that it sets must set another, which turns the arcs of a cycle
        # round. That can close off a set of rows only if every such cycle passes the equation's nearest dominator.
        sets_its_variable = outside_K & (tails == heads)
        possible_entries |= sets_its_variable & flow.cycles_all_pass_dominator()[heads]

    inputs = slice(structure.n, structure.AB.ncols)
    return Marks(sure_entries, surely_feeds_dynamics[inputs]), Marks(possible_entries, may_feed_dynamics[inputs])


def _in_every_matching(parts: Partition, AB: Graph) -> Bools:
    """Marks the entries of [A | B] that are a 1×1 block of the partition. A larger block has other matchings."""
    row_is_alone = lookup(parts.block_rows.degrees == 1, parts.row_block, False)
    is_matched = parts.matching.column[AB.edge_rows] == AB.indices
    return np.asarray(row_is_alone[AB.edge_rows] & is_matched)
