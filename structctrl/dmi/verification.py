"""Check an augmentation from the definitions.

Nothing here trusts the solver. The matching routine only supplies a witness, which is checked edge by edge.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..graph.matching import maximum_matching
from .augmentation import Augmentation, Certificate
from .pattern import as_graph


def verify(G: Any, augmentation: Augmentation) -> bool:
    """Return True if `G` plus the edges is irreducible and the certificate's τ equals their number.

    Answers to a problem with costs carry no certificate, and do not pass. The one edge of the empty
    1×1 graph passes without one.

    Examples
    --------
    >>> from structctrl import dmi
    >>> answer = dmi.augment([[1, 0], [0, 1]])
    >>> dmi.verify([[1, 0], [0, 1]], answer), dmi.verify([[1, 1], [0, 1]], answer)
    (True, False)
    """
    graph = as_graph(G).to_sparse()
    edges = np.array(augmentation.edges, np.int64).reshape(-1, 2)
    if (edges < 0).any() or (edges >= graph.shape).any():
        return False
    mended = graph + sparse.csr_array((np.ones(len(edges), bool), tuple(edges.T)), shape=graph.shape)
    if graph.shape == (1, 1):
        return bool(graph.nnz + len(edges) == 1)
    return _irreducible(mended) and _tau(graph, augmentation.certificate) == len(edges)


def _irreducible(graph: Any) -> bool:
    """Whether the smaller side is matched, and the other is strongly connected through the matching."""
    from scipy.sparse.csgraph import connected_components

    graph = graph.T.tocsr() if graph.shape[0] > graph.shape[1] else graph
    nrows, ncols = graph.shape
    if nrows == 0:
        return True
    mate = maximum_matching(as_graph(graph)).column
    if mate.min() < 0 or len(set(mate.tolist())) < nrows or not graph[np.arange(nrows), mate].all():
        return False
    # A column points to the columns of its row. Free columns pass through one hub to all (section 3.2).
    free, entries = np.setdiff1d(np.arange(ncols), mate), graph.tocoo()
    tails = np.concatenate([mate[entries.row], free, np.full(ncols, ncols)])
    heads = np.concatenate([entries.col, np.full(len(free), ncols), np.arange(ncols)])
    arcs = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(ncols + 1, ncols + 1))
    return len(set(connected_components(arcs, connection="strong")[1][:ncols].tolist())) == 1


def _tau(graph: Any, certificate: Certificate | None) -> int | None:
    """τ, or None where the sets are no subpartition that Theorems 1.1 and 1.2 admit."""
    if certificate is None or certificate.side not in ("rows", "columns"):
        return None
    graph = graph if certificate.side == "rows" else graph.T.tocsr()
    size, other = graph.shape
    members = [member for subset in certificate.sets for member in subset]
    if len(set(members)) < len(members) or not all(0 <= member < size for member in members):
        return None
    if not all(0 < len(subset) < other and size <= other for subset in certificate.sets):
        return None
    tau = 0
    for subset in certificate.sets:
        neighbours = {w for v in subset for w in graph.indices[graph.indptr[v] : graph.indptr[v + 1]].tolist()}
        tau += len(subset) - len(neighbours) + 1
    return tau if tau == certificate.value else None
