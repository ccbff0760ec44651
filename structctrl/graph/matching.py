"""Maximum bipartite matching: a greedy start, then push-relabel with global relabelling.

scipy's matching is not used because it takes exponential time on some patterns (scipy issue 26147).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from .csr import Graph, Ints
from .kernel import kernel, step


class Matching(NamedTuple):
    """`column[r]` is the mate of row r, and `row[c]` that of column c; -1 where there is none."""

    column: Ints
    row: Ints

    @classmethod
    def from_columns(cls, column: Ints, ncols: int) -> Matching:
        row = np.full(ncols + 1, -1, np.int32)
        row[column] = np.arange(len(column), dtype=np.int32)
        return cls(np.asarray(column, np.int32), row[:-1])

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.column >= 0))

    @property
    def free_rows(self) -> Ints:
        return np.flatnonzero(self.column < 0)

    @property
    def free_columns(self) -> Ints:
        return np.flatnonzero(self.row < 0)

    @property
    def transposed(self) -> Matching:
        return Matching(self.row, self.column)


def maximum_matching(graph: Graph, start: Ints | None = None) -> Matching:
    """Return a maximum matching, in O(nm) time at worst and a few passes on most graphs.

    `start` suggests a column for each row; suggestions that are no edges are ignored. Every
    column that `start` matches stays matched, though perhaps to another row.
    """
    column = np.full(graph.nrows, -1, np.int32)
    row = np.full(graph.ncols, -1, np.int32)
    if start is not None:
        _take_hints(graph.indptr, graph.indices, np.asarray(start, np.int32), column, row)
    # Where the rows come in a good order, first fit leaves next to nothing; elsewhere it soon gives up.
    patience = graph.nrows // 1000 if start is None else graph.nrows
    misses = _first_fit(graph.indptr, graph.indices, column, row, patience)
    if misses:
        back = graph.transposed
        if misses > patience:
            column, row = _greedy(graph, back)
        _push_relabel(graph.indptr, graph.indices, back.indptr, back.indices, column, row)
    return Matching(column, row)


@kernel
def _take_hints(indptr: Ints, indices: Ints, hint: Ints, column: Ints, row: Ints) -> None:
    for r in range(len(column)):
        c, found = hint[r], False
        for p in range(indptr[r], indptr[r + 1]):
            found |= indices[np.uint32(p)] == c
        if found and row[c] < 0:
            column[r], row[c] = c, r


@kernel
def _first_fit(indptr: Ints, indices: Ints, column: Ints, row: Ints, patience: int) -> int:
    """Give each row its first free column, which finds a full diagonal. Count the rows with edges that get none."""
    misses = 0
    for r in range(len(column)):
        p = indptr[r]
        while column[r] < 0 and p < indptr[r + 1]:
            if row[indices[p]] < 0:
                column[r], row[indices[p]] = indices[p], r
            p += 1
        misses += int(column[r] < 0 and p > indptr[r])
        if misses > patience:
            break
    return misses


def _greedy(graph: Graph, back: Graph) -> Matching:
    shift = np.int32(graph.nrows)
    indptr = np.concatenate([graph.indptr[:-1], back.indptr + graph.indptr[-1]])
    mate = _lowest_degree_first(indptr, np.concatenate([graph.indices + shift, back.indices]).view(np.uint32))
    return Matching(np.maximum(mate[:shift] - shift, -1), mate[shift:])


@kernel
def _lowest_degree_first(indptr: Ints, indices: npt.NDArray[np.uint32]) -> Ints:
    """Karp and Sipser's rule (match a vertex of degree 1 first), carried on to degrees 2 and 3.

    Above degree 1, the latest to lose a neighbour goes first, so the matching grows as a front and leaves
    few holes behind it.
    """
    n = len(indptr) - 1
    degree = indptr[1:] - indptr[:-1]  # Unmatched neighbours; at most 0 once matched.
    mate = np.full(n, -1, np.int32)
    # Degree 1 waits in a queue, whose loads can overlap, and 2 and 3 on stacks. To avoid branches,
    # all are written at every step and grow only where the vertex belongs there.
    ones, twos, threes = np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32), np.empty(n + 1, np.uint32)
    head, tail, ntwos, nthrees, cursor = 0, 0, 0, 0, 0
    for v in range(n):
        ones[tail] = twos[ntwos] = v
        tail += int(degree[v] == 1)
        ntwos += int(degree[v] == 2)
    while cursor < n:
        if head < tail:
            v, head = ones[head], head + 1
        elif ntwos:
            v, ntwos = twos[ntwos - 1], ntwos - 1
        elif nthrees:
            v, nthrees = threes[nthrees - 1], nthrees - 1
        else:
            v, cursor = cursor, cursor + 1
        if degree[v] <= 0:
            continue
        best, lowest = v, n + 1
        for p in range(indptr[v], indptr[v + 1]):
            w = indices[np.uint32(p)]  # An unsigned index spares numba its test for negative ones.
            rank = degree[w] if degree[w] > 0 else n + 1
            best, lowest = w if rank < lowest else best, min(rank, lowest)
        mate[v], mate[best] = best, v
        ends = 1 if degree[v] == 1 else 2
        degree[v] = degree[best] = 0
        for k in range(ends):
            end = v if k else best
            for p in range(indptr[end], indptr[end + 1]):
                w = indices[np.uint32(p)]
                left = degree[w] - 1
                degree[w], ones[tail], twos[ntwos], threes[nthrees] = left, w, w, w
                tail += int(left == 1)
                ntwos += int(left == 2)
                nthrees += int(left == 3)
    return mate


@kernel
def _push_relabel(indptr: Ints, indices: Ints, back_ptr: Ints, back_rows: Ints, column: Ints, row: Ints) -> None:
    """Each free row takes its column nearest to a free one, and so frees that column's row.

    `label` bounds from below each column's alternating distance to a free column.
    """
    far = len(row)
    label = np.empty(far, np.int32)
    queue = np.empty(far, np.int32)
    active = np.flatnonzero(column < 0).astype(np.int32)
    count = len(active)
    budget = 0
    while count:
        if budget <= 0:
            budget = _relabel(back_ptr, back_rows, column, row, label, queue) // 2 + far // 64 + 1
        budget -= count
        kept = 0
        for k in range(count):
            r = active[k]
            best, nearest, second = -1, far, far
            for p in range(indptr[r], indptr[r + 1]):
                distance = label[indices[p]]
                if distance < nearest:
                    best, nearest, second = indices[p], distance, nearest
                elif distance < second:
                    second = distance
            if best < 0:
                continue
            evicted = row[best]
            row[best], column[r] = r, best
            label[best] = min(second + 1, far)
            if evicted >= 0:
                column[evicted] = -1
                active[kept] = evicted
                kept += 1
        count = kept


@step
def _relabel(back_ptr: Ints, back_rows: Ints, column: Ints, row: Ints, label: Ints, queue: Ints) -> int:
    """Make the labels exact by a search from the free columns; return how many columns it met."""
    far = len(row)
    tail = 0
    for c in range(far):
        label[c] = far
        if row[c] < 0:
            label[c] = 0
            queue[tail] = c
            tail += 1
    head = 0
    while head < tail:
        c = queue[head]
        head += 1
        for p in range(back_ptr[c], back_ptr[c + 1]):
            mate = column[back_rows[p]]
            if mate >= 0 and label[mate] == far:
                label[mate] = label[c] + 1
                queue[tail] = mate
                tail += 1
    return tail
