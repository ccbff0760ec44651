"""Clear most modes at once, by their eigenvectors (Stewart and Sun, Matrix Perturbation Theory, V.2).

The inputs move a mode with left vector w by w B. To first order, errors in the entries change that by

    w ΔB + Σ (w ΔA vⱼ) (wⱼ B) / ((zⱼ - z) wⱼ K vⱼ),     summed over the other modes j.

Where w B is well above the largest such change, the mode is not lost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graph.csr import Floats
from ..tolerances import SCREENING_SAFETY
from .arrays import TINY, Array
from .clusters import Cluster
from .spectrum import Spectrum


class Screened(NamedTuple):
    """A cluster, the most modes that it can lose, and how many times over its weakest mode is moved."""

    cluster: Cluster
    suspects: int
    clearance: float


def possible_changes(
    spectrum: Spectrum, clusters: list[Cluster], excitations: Array, bounds: Floats, other_changes: Floats
) -> Floats:
    """`excitations` is W B, `bounds` are the `residual_bounds`, and `other_changes` what the sum above leaves out."""
    couplings = bounds @ np.abs(spectrum.right).T  # Bounds w ΔA vⱼ for each pair of modes.
    changes = other_changes + (couplings * _resolvent_weights(spectrum, clusters)) @ np.abs(excitations)
    return np.asarray(np.maximum(SCREENING_SAFETY * changes, TINY))


def screen(clusters: list[Cluster], excitations: Array, changes: Floats) -> list[Screened]:
    """Compare W B with its `possible_changes`."""
    alone = (np.abs(excitations) / changes).max(axis=1, initial=0).tolist()

    def of_cluster(cluster: Cluster) -> Screened:
        """A cluster loses at most as many modes as its block of W B lacks in rank."""
        members = cluster.members
        if len(members) == 1:
            return Screened(cluster, int(not alone[members[0]] > 1), alone[members[0]])
        block = excitations[members] / changes[members].max(axis=0)
        clearances = np.linalg.svd(block, compute_uv=False) / np.sqrt(max(block.size, 1))
        suspects = len(members) - int(np.count_nonzero(clearances > 1))
        return Screened(cluster, suspects, float(clearances[-1]) if len(clearances) == len(members) else 0.0)

    return list(map(of_cluster, clusters))


def _resolvent_weights(spectrum: Spectrum, clusters: list[Cluster]) -> Floats:
    """1 / |(zⱼ - z) wⱼ K vⱼ| for each pair of modes in different clusters, and 0 within a cluster."""
    distances = np.abs(spectrum.eigenvalues[:, None] - spectrum.eigenvalues)
    divisors = distances * spectrum.overlaps
    for cluster in clusters:
        if len(members := cluster.members) > 1:
            # The huge terms of a Jordan chain of length k cancel. Together they act as 1 / distanceᵏ.
            nearness = np.minimum(distances[:, members] / max(abs(cluster.centre), spectrum.rate), 1)
            of_chain = distances[:, members] * spectrum.best_overlaps[members] * nearness ** min(len(members) - 1, 3)
            divisors[:, members] = np.maximum(divisors[:, members], of_chain)
            divisors[np.ix_(members, members)] = np.inf
    np.fill_diagonal(divisors, np.inf)
    return np.asarray(1 / np.maximum(divisors, TINY))
