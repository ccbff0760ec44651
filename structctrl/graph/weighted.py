"""Cheapest matchings by shortest augmenting paths."""

from __future__ import annotations

import heapq

import numpy as np

from .csr import Floats, Graph, Ints
from .kernel import heavy_kernel
from .matching import Matching, maximum_matching


def cheapest_matching(graph: Graph, cost: Floats, fallback: Floats | None = None) -> Matching:
    """Match the rows at least cost, where leaving row r out costs `fallback[r]` (default: infinity).

    `cost` is parallel to `graph.indices`, and nothing is negative. Where rows of infinite fallback
    cannot all be matched, some stay free. O(nm log n) at worst. Rows enter by falling fallback,
    which lets the prices keep later searches out of regions that earlier ones found full.
    """
    if fallback is None:
        fallback = np.full(graph.nrows, np.inf)
        column, row = maximum_matching(graph.keep(cost == 0))
    else:
        column, row = Matching.from_columns(np.full(graph.nrows, -1), graph.ncols)
    order = np.argsort(-fallback, kind="stable").astype(np.int32)
    cost = np.asarray(cost, float)
    _augment(graph.indptr, graph.indices, cost, fallback, order[column[order] < 0], column, row)
    return Matching(column, row)


@heavy_kernel
def _augment(indptr: Ints, indices: Ints, cost: Floats, fallback: Floats, order: Ints, column: Ints, row: Ints) -> None:
    price = np.zeros(len(row))
    paid = np.zeros(len(column))  # The cost of each row's matched edge.
    distance = np.full(len(row), np.inf)
    came_from = np.empty(len(row), np.int32)
    edge_cost = np.empty(len(row))
    settled = np.zeros(len(row), np.bool_)
    touched = np.empty(len(row), np.int32)
    for start in order:
        # Dijkstra's search. It ends at a free column, or at a row that gives up its column.
        heap = [(0.0, 0, np.int64(0)) for _ in range(0)]
        best, last_column, last_row = np.inf, -1, -1
        r, base, ntouched, pushes = start, 0.0, 0, 0
        while r >= 0:
            if base + fallback[r] < best:
                best, last_column, last_row = base + fallback[r], -1, r
            for p in range(indptr[r], indptr[r + 1]):
                c = indices[p]
                length = base + cost[p] + price[c]
                if settled[c] or length >= distance[c] or length >= best:
                    continue
                if distance[c] == np.inf:
                    touched[ntouched] = c
                    ntouched += 1
                distance[c], came_from[c], edge_cost[c] = length, r, cost[p]
                if row[c] < 0:
                    best, last_column, last_row = length, c, -1
                else:
                    pushes += 1  # Ties leave in order of arrival, which keeps paths short.
                    heapq.heappush(heap, (length, pushes, np.int64(c)))
            r = -1
            while r < 0 and len(heap) and heap[0][0] < best:
                length, _, c = heapq.heappop(heap)
                if not settled[c]:
                    settled[c] = True
                    r = row[c]
                    base = length - paid[r] - price[c]
        for c in touched[:ntouched]:
            if settled[c]:
                price[c] += best - distance[c]
            distance[c], settled[c] = np.inf, False
        if last_row >= 0:
            last_column, column[last_row] = column[last_row], -1
        while last_column >= 0:
            r = came_from[last_column]
            row[last_column], paid[r] = r, edge_cost[last_column]
            column[r], last_column = last_column, column[r]
