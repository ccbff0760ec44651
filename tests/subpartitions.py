"""The best subpartition by appendix B of the paper, with networkx's minimum cuts. No product code."""

import networkx as nx
import numpy as np


def best_tau(G):
    """The largest τ over the subpartitions that Theorems 1.1 and 1.2 admit."""
    G = np.asarray(G, bool)
    if G.shape[0] != G.shape[1]:
        G = G if G.shape[0] < G.shape[1] else G.T
        return tau(G, best_subpartition(G, set(range(len(G)))))
    return max(tau(side, sets) for side in (G, G.T) for sets in _proper_candidates(side))


def tau(G, sets):
    return sum(len(X) - G[list(X)].any(axis=0).sum() + 1 for X in sets)


def _proper_candidates(G):
    # Leaving out one vertex at a time, as the appendix says, misses partitions of the whole side.
    everything = set(range(len(G)))
    yield from (best_subpartition(G, everything - {v}) for v in everything)
    whole = best_subpartition(G, everything)
    if whole != [everything]:
        yield whole


def best_subpartition(G, ground):
    """Lower each z to the edge of the polyhedron z(X) ≥ g(X), and collect the maximal tight sets."""
    z, sets = dict.fromkeys(ground, 2), []
    for v in sorted(ground):
        slack, X = _tightest(G, z, v)
        z[v] -= min(slack, z[v])
        if z[v] > 0:
            sets = [Y for Y in sets if not X & Y] + [X.union(*(Y for Y in sets if X & Y))]
    assert tau(G, sets) == sum(z.values())
    return sets


def _tightest(G, z, v):
    """min z(X) - g(X) over the sets X that hold v, and the largest such X."""
    network = nx.DiGraph([("s", v)])
    network.add_node("t")
    for u, value in z.items():
        network.add_edges_from((u, ("column", c)) for c in np.flatnonzero(G[u]))
        network.add_edge(u, "t", capacity=max(value - 1, 0))
        if u != v:
            network.add_edge("s", u, capacity=max(1 - value, 0))
    network.add_edges_from(((("column", c), "t") for c in range(G.shape[1])), capacity=1)
    X = nx.minimum_cut(network, "s", "t")[1][0] & set(z)
    return sum(z[u] for u in X) - tau(G, [X]), X
