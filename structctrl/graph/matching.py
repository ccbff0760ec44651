"""Maximum bipartite matching: a greedy start, then push-relabel with global relabelling.

scipy's matching is not used because it takes exponential time on some patterns (scipy issue 26147).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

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
    hint = np.arange(graph.nrows, dtype=np.int32) if start is None else np.asarray(start, np.int32)
    if _first_fit(graph.indptr, graph.indices, hint, column, row, start is None):
        return Matching(column, row)
    back = graph.transposed
    if start is None:
        column, row = _greedy(graph, back)
    _push_relabel(graph.indptr, graph.indices, back.indptr, back.indices, column, row)
    return Matching(column, row)


@kernel
def _first_fit(indptr: Ints, indices: Ints, hint: Ints, column: Ints, row: Ints, give_up: bool) -> bool:
    """Take the hints, then each row's first free column. True if that matched every row with an edge."""
    for r in range(len(column)):
        for p in range(indptr[r], indptr[r + 1]):
            if indices[p] == hint[r] and row[hint[r]] < 0:
                column[r] = hint[r]
                row[hint[r]] = r
    complete = True
    for r in range(len(column)):
        p = indptr[r]
        while column[r] < 0 and p < indptr[r + 1]:
            if row[indices[p]] < 0:
                column[r] = indices[p]
                row[indices[p]] = r
            p += 1
        if column[r] < 0 and p > indptr[r]:
            complete = False
            if give_up:
                break
    return complete


def _greedy(graph: Graph, back: Graph) -> Matching:
    shift = np.int32(graph.nrows)
    indptr = np.concatenate([graph.indptr[:-1], back.indptr + graph.indptr[-1]])
    mate = _lowest_degree_first(indptr, np.concatenate([graph.indices + shift, back.indices]))
    return Matching(np.maximum(mate[:shift] - shift, -1), mate[shift:])


@kernel
def _lowest_degree_first(indptr: Ints, indices: Ints) -> Ints:
    """Karp and Sipser's rule (match a vertex of degree 1 first), carried on to degrees 2 and 3.

    The latest vertex to lose a neighbour goes first, so the matching grows as a front and leaves
    few holes behind it.
    """
    n = len(indptr) - 1
    degree = indptr[1:] - indptr[:-1]  # Unmatched neighbours; at most 0 once matched.
    mate = np.full(n, -1, np.int32)
    stacks = np.empty((4, n), np.int32)
    height = np.zeros(4, np.int32)
    for v in range(n):
        if 0 < degree[v] < 3:
            stacks[degree[v], height[degree[v]]] = v
            height[degree[v]] += 1
    cursor = 0
    while cursor < n:
        level = 1
        while level < 4 and height[level] == 0:
            level += 1
        if level < 4:
            height[level] -= 1
            v = stacks[level, height[level]]
        else:
            v = cursor
            cursor += 1
        if degree[v] <= 0:
            continue
        best, lowest = -1, n + 1
        for p in range(indptr[v], indptr[v + 1]):
            if 0 < degree[indices[p]] < lowest:
                best, lowest = indices[p], degree[indices[p]]
        mate[v], mate[best] = best, v
        degree[v] = degree[best] = 0
        for end in (np.int32(v), np.int32(best)):
            for p in range(indptr[end], indptr[end + 1]):
                w = indices[p]
                left = degree[w] - 1
                degree[w] = left
                if 0 < left < 4:
                    stacks[left, height[left]] = w
                    height[left] += 1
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
