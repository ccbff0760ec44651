"""Read the costs of candidate edges."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import ModelError
from ..graph.csr import Floats, Graph, Ints

_LARGEST = 1e100


def read_candidates(graph: Graph, cost: Any) -> tuple[Ints, Ints, Floats]:
    """Return the rows, columns and costs of the edges that may be added."""
    rows, columns, prices = _from_mapping(graph, cost) if isinstance(cost, Mapping) else _from_array(graph, cost)
    present = graph.has(rows, columns)
    valid = ((prices >= 1 / _LARGEST) & (prices <= _LARGEST)) | (prices == np.inf) | (present & (prices == 0))
    if not valid.all():
        first = np.argmin(valid)
        raise ModelError(
            f"The cost of edge ({rows[first]}, {columns[first]}) is {prices[first]}: "
            "give a positive number (1e-100 to 1e100), or inf to forbid the edge."
        )
    keep = ~present & (prices < np.inf)
    return rows[keep], columns[keep], prices[keep]


def _from_mapping(graph: Graph, cost: Mapping[Any, Any]) -> tuple[Ints, Ints, Floats]:
    for key, price in cost.items():
        if not (isinstance(key, tuple) and len(key) == 2 and all(isinstance(k, numbers.Integral) for k in key)):
            raise ModelError(f"cost has the key {key!r}: each key must be a (row, column) pair of integers.")
        if not (0 <= key[0] < graph.nrows and 0 <= key[1] < graph.ncols):
            raise ModelError(f"cost names edge {key}, which is out of range: G is {graph.nrows}×{graph.ncols}.")
        if not isinstance(price, numbers.Real):
            raise ModelError(f"The cost of edge {key} is {price!r}: give a positive number.")
    rows, columns = np.array(list(cost), np.int32).reshape(-1, 2).T
    return rows, columns, np.fromiter(cost.values(), float, len(cost))


def _from_array(graph: Graph, cost: Any) -> tuple[Ints, Ints, Floats]:
    try:
        prices = None if sparse.issparse(cost) or np.iscomplexobj(cost) else np.asarray(cost, float)
    except (TypeError, ValueError):
        prices = None
    if prices is None:
        raise ModelError("cost must be a dense array of real numbers, or a dict from (row, column) to a number.")
    if prices.shape != graph.shape:
        raise ModelError(
            f"cost has shape {prices.shape} but G has shape {graph.shape}: give one cost for each position."
        )
    rows, columns = np.indices(graph.shape, np.int32).reshape(2, -1)
    return rows, columns, prices.ravel()
