"""Dominators of a directed graph, by Lengauer and Tarjan's algorithm with path compression."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .csr import Bools, Graph, Ints
from .kernel import kernel


class DominatorTree(NamedTuple):
    """A vertex's subtree has the preorder numbers from `first` up to `end`. All three are -1 where unreached."""

    parent: Ints
    first: Ints
    end: Ints

    def dominates(self, upper: Ints, lower: Ints) -> Bools:
        return (self.first[upper] <= self.first[lower]) & (self.first[lower] < self.end[upper])

    def has_below(self, marked: Bools) -> Bools:
        """Marks the vertices whose subtree holds a marked vertex."""
        places = np.sort(self.first[marked & (self.first >= 0)])
        return np.asarray(np.searchsorted(places, self.end) > np.searchsorted(places, self.first))

    def child_towards(self, upper: Ints, lower: Ints) -> Ints:
        """The child of each `upper` whose subtree holds `lower`, which must lie strictly below it."""
        children, size = np.flatnonzero(self.parent >= 0), np.int64(len(self.parent))
        keys = self.parent[children] * size + self.first[children]
        order = np.argsort(keys)
        return children[order[np.searchsorted(keys[order], upper * size + self.first[lower], side="right") - 1]]


def dominator_tree(predecessors: Graph, root: int) -> DominatorTree:
    """Row v of `predecessors` lists the tails of the arcs into v. O(m log n)."""
    successors = predecessors.transposed
    order, number, above = _depth_first(successors.indptr, successors.indices, root)
    idom = _immediate_dominators(predecessors.indptr, predecessors.indices, order, number, above)
    first, size = _intervals(idom)
    tree = DominatorTree(*np.full((3, predecessors.nrows), -1, np.int32))
    tree.parent[order[1:]], tree.first[order], tree.end[order] = order[idom[1:]], first, first + size
    return tree


@kernel
def _depth_first(indptr: Ints, indices: Ints, root: int) -> tuple[Ints, Ints, Ints]:
    """The reached vertices in preorder, each vertex's place in it, and the place of each place's parent."""
    order, above = np.empty(len(indptr), np.int32), np.full(len(indptr), -1, np.int32)
    number, cursor = np.full(len(indptr), -1, np.int32), indptr.copy()
    order[0], number[root], at, count = root, 0, 0, 1
    while at >= 0:
        v = order[at]
        if cursor[v] == indptr[v + 1]:
            at = above[at]
            continue
        w = indices[cursor[v]]
        cursor[v] += 1
        if number[w] < 0:
            order[count], number[w], above[count] = w, count, at
            at, count = count, count + 1
    return order[:count], number, above[:count]


@kernel
def _immediate_dominators(indptr: Ints, indices: Ints, order: Ints, number: Ints, above: Ints) -> Ints:
    """Vertices are their preorder numbers here."""
    count = len(order)
    semi, best = np.arange(count).astype(np.int32), np.arange(count).astype(np.int32)
    idom, link = np.zeros(count, np.int32), np.full(count, -1, np.int32)
    bucket, following = np.full(count, -1, np.int32), np.full(count, -1, np.int32)
    path = np.empty(count, np.int32)

    def evaluate(v: int) -> int:
        """The vertex of least semidominator on the linked path above v."""
        depth, u = 0, v
        while link[u] >= 0 and link[link[u]] >= 0:
            path[depth], depth, u = u, depth + 1, link[u]
        for u in path[:depth][::-1]:
            if semi[best[link[u]]] < semi[best[u]]:
                best[u] = best[link[u]]
            link[u] = link[link[u]]
        return int(best[v])

    for w in range(count - 1, 0, -1):
        for p in range(indptr[order[w]], indptr[order[w] + 1]):
            if number[indices[p]] >= 0:
                semi[w] = min(semi[w], semi[evaluate(number[indices[p]])])
        following[w], bucket[semi[w]], link[w] = bucket[semi[w]], w, above[w]
        v, bucket[above[w]] = bucket[above[w]], -1
        while v >= 0:
            u = evaluate(v)
            idom[v] = u if semi[u] < semi[v] else above[w]
            v = following[v]
    for w in range(1, count):
        if idom[w] != semi[w]:
            idom[w] = idom[idom[w]]
    return idom


@kernel
def _intervals(parent: Ints) -> tuple[Ints, Ints]:
    """Preorder numbers and subtree sizes of a tree in which each parent has a lower number."""
    size = np.ones(len(parent), np.int32)
    for v in range(len(parent) - 1, 0, -1):
        size[parent[v]] += size[v]
    first, free = np.zeros(len(parent), np.int32), np.ones(len(parent), np.int32)
    for v in range(1, len(parent)):
        first[v], free[v] = free[parent[v]], free[parent[v]] + 1
        free[parent[v]] += size[v]
    return first, size
