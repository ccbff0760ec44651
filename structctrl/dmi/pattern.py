"""Read a user's matrix as a bipartite graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..errors import ModelError
from ..graph.csr import Graph, canonical


def as_graph(G: Any) -> Graph:
    """Return the graph of the nonzeros of a dense or sparse matrix."""
    try:
        matrix = G if sparse.issparse(G) else np.asarray(G)
    except ValueError:
        raise ModelError("G has rows of different lengths: give a rectangular matrix.") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise ModelError("G must be a 2-D matrix of numbers or booleans, dense or scipy sparse.")
    matrix = canonical(matrix)
    if np.isnan(matrix.data).any():
        raise ModelError("G holds NaN: write 0 where there is no edge and 1 where there is one.")
    return Graph.from_sparse(matrix)
