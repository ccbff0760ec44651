"""Searches along alternating paths and through acyclic graphs."""

from __future__ import annotations

import numpy as np

from .csr import Bools, Graph, Ints
from .kernel import kernel
from .matching import Matching

_DONE = np.iinfo(np.int32).max


def alternating_reach(graph: Graph, matching: Matching, rows: Ints) -> Bools:
    """Mark the rows that `rows` reach by going along any edge and back along a matched one."""
    if not len(rows):
        return np.zeros(graph.nrows, bool)
    return _reach(graph.indptr, graph.indices, matching.row, np.asarray(rows, np.int32))


@kernel
def _reach(indptr: Ints, indices: Ints, row: Ints, starts: Ints) -> Bools:
    seen = np.zeros(len(indptr), np.bool_)
    seen[-1] = True  # The mate -1 of a free column is never entered.
    queue = np.empty(len(indptr), np.int32)
    tail = 0
    for r in starts:
        if not seen[r]:
            seen[r] = True
            queue[tail] = r
            tail += 1
    head = 0
    while head < tail:
        r = queue[head]
        head += 1
        for p in range(indptr[r], indptr[r + 1]):
            mate = queue[tail] = row[indices[p]]  # Written at every step, which is cheaper than a branch.
            tail += int(not seen[mate])
            seen[mate] = True
    return seen[:-1]


def strong_components(graph: Graph, matching: Matching, skip: Bools) -> tuple[Ints, int]:
    """Number the strong components of the rows, where a row points to the mates of its columns.

    A component points only to lower numbers. Rows in `skip` get -1, and rows that reach a free
    column get the number of components, which is returned too. scipy's routine promises no
    order and would need a second pass for the free columns.
    """
    component, count = _tarjan(graph.indptr, matching.row.take(graph.indices), skip)
    return component, int(count)


@kernel
def _tarjan(indptr: Ints, heads: Ints, skip: Bools) -> tuple[Ints, int]:
    """Tarjan's algorithm. The head -1 is a root above every search, so whatever reaches it stays open."""
    n = len(skip)
    low = np.zeros(n + 1, np.int32)  # 0 until visited.
    low[n] = 1
    for v in range(n):
        if skip[v]:
            low[v] = _DONE
    component = np.full(n, -1, np.int32)
    frames = np.empty((n, 3), np.int32)  # Vertex, next edge, time of entry.
    unfinished = np.empty(n, np.int32)
    clock, waiting, count = 1, 0, 0
    for start in range(n):
        depth, entering = -1, start if low[start] == 0 else -1
        while entering >= 0 or depth >= 0:
            if entering >= 0:
                depth, clock = depth + 1, clock + 1
                frames[depth, 0], frames[depth, 1], frames[depth, 2] = entering, indptr[entering], clock
                low[entering] = clock
                unfinished[waiting] = entering
                waiting += 1
            v, p = frames[depth, 0], frames[depth, 1]
            lowest, end = low[v], indptr[v + 1]
            while p < end:
                reach = low[heads[np.uint32(p)]]
                if reach == 0:
                    break
                lowest, p = min(lowest, reach), p + 1
            low[v] = lowest
            if p < end:
                frames[depth, 1], entering = p, heads[p]
                continue
            if lowest == frames[depth, 2]:
                while low[v] != _DONE:
                    waiting -= 1
                    low[unfinished[waiting]] = _DONE
                    component[unfinished[waiting]] = count
                count += 1
            depth, entering = depth - 1, -1
    for k in range(waiting):
        component[unfinished[k]] = count
    return component, count


def clusters(graph: Graph) -> Ints:
    """Number the rows so that two get the same number where shared columns link them."""
    from scipy.sparse.csgraph import connected_components

    size = graph.nrows + graph.ncols
    indptr = np.concatenate([graph.indptr, np.full(graph.ncols, graph.indptr[-1])])
    joint = Graph(indptr, graph.indices + np.int32(graph.nrows), size)
    return np.asarray(connected_components(joint.to_sparse(), directed=False)[1][: graph.nrows])


def largest_ahead(dag: Graph, values: Ints | Bools) -> Ints:
    """For each vertex, the largest value among those it reaches. Arcs point to lower numbers."""
    return _carry(dag.indptr, dag.indices, values.astype(np.int32), True)


def largest_behind(dag: Graph, values: Ints | Bools) -> Ints:
    """For each vertex, the largest value among those that reach it. Arcs point to lower numbers."""
    return _carry(dag.indptr, dag.indices, values.astype(np.int32), False)


@kernel
def _carry(indptr: Ints, indices: Ints, values: Ints, ahead: bool) -> Ints:
    for k in range(len(values)):
        v = k if ahead else len(values) - 1 - k
        for p in range(indptr[v], indptr[v + 1]):
            values[v if ahead else indices[p]] = max(values[v], values[indices[p]])
    return values


def disjoint_closures(dag: Graph, starts: Ints) -> Ints:
    """Let each start in turn claim all that it reaches, unless some is taken. Returns each vertex's claimant, or -1."""
    back = dag.transposed
    return _claim(dag.indptr, dag.indices, back.indptr, back.indices, starts.astype(np.int32))


@kernel
def _claim(indptr: Ints, indices: Ints, back_ptr: Ints, back: Ints, starts: Ints) -> Ints:
    claimant = np.full(len(indptr) - 1, -1, np.int32)
    barred = np.zeros(len(claimant), np.bool_)  # Claimed, or reaching a claimed vertex.
    queue = np.empty(len(claimant), np.int32)
    for k in range(len(starts)):
        if barred[starts[k]]:
            continue
        queue[0], barred[starts[k]], tail = starts[k], True, 1
        for pointers, ends, claiming in ((indptr, indices, True), (back_ptr, back, False)):
            head = 0
            while head < tail:
                v, head = queue[head], head + 1
                claimant[v] = k if claiming else claimant[v]
                for w in ends[pointers[v] : pointers[v + 1]]:
                    if not barred[w]:
                        barred[w], queue[tail], tail = True, w, tail + 1
    return claimant


def follow(successor: Ints, starts: Ints) -> Ints:
    """Follow `successor` from each start, and return the last vertices before it says -1."""
    return _follow(np.asarray(successor, np.int32), starts.astype(np.int32))


@kernel
def _follow(successor: Ints, ends: Ints) -> Ints:
    for k in range(len(ends)):
        while successor[ends[k]] >= 0:
            ends[k] = successor[ends[k]]
    return ends
