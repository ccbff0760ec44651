"""The DM decomposition as users see it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._result import Result
from .._text import count
from ..graph.csr import Graph, Ints
from .partition import Partition, partition
from .pattern import as_graph


@dataclass(frozen=True, eq=False)
class Part(Result):
    """The `rows` and `columns` of one part of a decomposition, as read-only index arrays.

    Examples
    --------
    >>> from structctrl import dmi
    >>> dmi.decompose([[1, 1]]).underdetermined.to_dict()
    {'rows': [0], 'columns': [0, 1]}
    """

    rows: Ints
    columns: Ints
    _keys = ("rows", "columns")


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Result):
    """The result of `decompose`.

    The parts stand in the paper's order: `overdetermined`, the square `blocks`, `underdetermined`.
    A row has entries only in its own part and earlier ones. The parts are the same for every
    maximum matching; `matching` is one witness.

    Examples
    --------
    >>> from structctrl import dmi
    >>> print(dmi.decompose([[1, 0], [1, 1]]))
    Rank 2: 0×0 overdetermined, 2 square blocks, 0×0 underdetermined; not DM-irreducible.
    """

    _partition: Partition
    _keys = (
        *("rank", "matching", "overdetermined", "blocks", "underdetermined"),
        *("precedence", "row_order", "column_order", "irreducible"),
    )

    @property
    def rank(self) -> int:
        """The size of a maximum matching: the term rank."""
        return self._partition.matching.size

    @property
    def matching(self) -> Ints:
        """The column of each row, or -1."""
        return _read_only(self._partition.matching.column)

    @property
    def irreducible(self) -> bool:
        """Whether at most one part is nonempty."""
        return self._partition.irreducible

    @property
    def overdetermined(self) -> Part:
        """The part with more rows than columns."""
        return self._part(0)

    @cached_property
    def blocks(self) -> tuple[Part, ...]:
        """The square blocks, in topological order."""
        rows, columns = self.row_order, self.column_order
        row_spans, column_spans = (pairwise(side.indptr[1:-1].tolist()) for side in self._sides)
        return tuple(Part(rows[a:b], columns[c:d]) for (a, b), (c, d) in zip(row_spans, column_spans, strict=True))

    @property
    def underdetermined(self) -> Part:
        """The part with more columns than rows."""
        return self._part(self._partition.nblocks + 1)

    @cached_property
    def precedence(self) -> tuple[tuple[int, int], ...]:
        """The pairs (i, j), i < j, where a row of block j has an entry in a column of block i.

        Their transitive closure is the partial order between the blocks.
        """
        order = self._partition.order
        return tuple(zip(order.indices.tolist(), order.edge_rows.tolist(), strict=True))

    @property
    def row_order(self) -> Ints:
        """``G[row_order][:, column_order]`` is lower block-triangular."""
        return _read_only(self._sides[0].indices)

    @property
    def column_order(self) -> Ints:
        """See `row_order`. Each square block has its matching on its diagonal."""
        return _read_only(self._sides[1].indices)

    @cached_property
    def _sides(self) -> tuple[Graph, Graph]:
        """The rows and the columns of each part; the columns follow the rows they are matched to."""
        parts = self._partition
        rows = Graph.grouping(parts.row_part + 1, parts.nblocks + 2)
        mates = parts.matching.column[rows.indices]
        columns = np.concatenate([mates[mates >= 0], parts.matching.free_columns.astype(np.int32)])
        indptr = np.maximum(rows.indptr - (parts.graph.nrows - self.rank), 0)
        indptr[-1] = len(columns)
        return rows, Graph(indptr, columns, len(columns))

    def _part(self, index: int) -> Part:
        rows, columns = self._sides
        return Part(_read_only(rows.row(index)), _read_only(columns.row(index)))

    def __repr__(self) -> str:
        over, under = (f"{len(p.rows)}×{len(p.columns)}" for p in (self.overdetermined, self.underdetermined))
        return (
            f"Rank {self.rank}: {over} overdetermined, {count(self._partition.nblocks, 'square block')}, "
            f"{under} underdetermined; {'' if self.irreducible else 'not '}DM-irreducible."
        )


def decompose(G: Any) -> Decomposition:
    """Return the Dulmage-Mendelsohn decomposition of the nonzeros of `G`, dense or sparse.

    It takes one maximum matching, O(nm) at worst, and then linear time.

    Examples
    --------
    >>> from structctrl import dmi
    >>> parts = dmi.decompose([[1, 1, 0], [1, 1, 0], [0, 1, 1]])
    >>> [block.rows.tolist() for block in parts.blocks], parts.precedence
    ([[0, 1], [2]], ((0, 1),))
    """
    return Decomposition(partition(as_graph(G)))


def _read_only(array: Ints) -> Ints:
    view = array.view()
    view.flags.writeable = False
    return view
