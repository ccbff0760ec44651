"""Give each eigenvalue a disc that errors cannot move it out of. Those whose discs touch cannot be told apart."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...graph.csr import Floats, Ints
from ..record import growth, plain
from ..tolerances import DISC_SAFETY
from .arrays import TINY, Array, by_blocks
from .inverse_iteration import Budget
from .pencil import Pencil
from .rank_test import probe
from .spectrum import Spectrum

_MAX_WORK = 2e9


class Cluster(NamedTuple):
    """Eigenvalues by index, with their values and the radii of their discs."""

    members: Ints
    points: Array
    radii: Floats
    centre: complex  # The mean, which is far more accurate than any member of a Jordan chain.

    @property
    def reach(self) -> float:
        """The radius round `centre` that holds all discs."""
        return float(np.max(np.abs(self.points - self.centre) + self.radii))

    def decays(self, discrete: bool) -> bool:
        return bool(np.all(growth(self.points, discrete) + self.radii < 0))

    def touches(self, z: complex, radius: float = 0) -> bool:
        return bool(np.any(np.abs(self.points - z) <= self.radii + radius))


def residual_bounds(pencil: Pencil, spectrum: Spectrum) -> Floats:
    """Bound w (A - zK) for each mode and all errors. A computed vector's own residual counts as one more error."""

    def of_block(left: Array, eigenvalues: Array) -> tuple[Array]:
        z = eigenvalues[:, None]
        return (np.abs(pencil.residuals(left, z)) + pencil.allowances(left, z),)

    return by_blocks(of_block, spectrum.left, spectrum.eigenvalues)[0]


def find_clusters(pencil: Pencil, spectrum: Spectrum, bounds: Floats, least_ring: Floats) -> list[Cluster]:
    """`pencil` has no inputs, and `bounds` are its `residual_bounds`.

    First order (Wilkinson) gives the radius of a simple eigenvalue, but is boundless for a Jordan chain. Errors spread
    that into a ring, whose disc starts from `least_ring` and is widened until the rank test clears its rim.
    """
    eigenvalues, budget = spectrum.eigenvalues, Budget(_MAX_WORK)
    first_order = DISC_SAFETY * np.vecdot(bounds, np.abs(spectrum.right)) / spectrum.overlaps
    distances = np.abs(eigenvalues[:, None] - eigenvalues)
    nearest = np.where(np.eye(len(eigenvalues)), np.inf, distances).min(axis=1, initial=np.inf)
    radii = np.minimum(first_order, np.maximum(DISC_SAFETY * nearest, least_ring))

    settled = np.zeros(len(eigenvalues), bool)
    while True:
        groups = _components(distances <= radii[:, None] + radii)
        is_cut_short = (radii < first_order) & ~settled & (pencil.is_real * eigenvalues.imag >= 0)
        rings = [members[is_cut_short[members]] for members in groups if is_cut_short[members].any()]
        if not rings or budget.is_spent:
            return [_cluster(members, eigenvalues, radii, pencil.is_real) for members in groups]
        for ring in rings:
            top = ring[np.argmax(eigenvalues[ring].imag + radii[ring])]
            settled[ring] = probe(pencil, eigenvalues[top] + 1j * max(radii[top], TINY), 0, budget).clearance > 1
            if not settled[top]:
                mirrored = np.isin(eigenvalues, eigenvalues[ring].conj()) & pencil.is_real
                mirrored[ring] = True
                radii[mirrored] = np.minimum(DISC_SAFETY * radii, first_order)[mirrored]


def _components(linked: Array) -> list[Ints]:
    from scipy.sparse.csgraph import connected_components

    if np.count_nonzero(linked) == len(linked):
        return list(np.arange(len(linked))[:, None])
    count, labels = connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def _cluster(members: Ints, eigenvalues: Array, radii: Floats, is_real: bool) -> Cluster:
    points = eigenvalues[members]
    centre = complex(points.sum()) / len(points)
    if is_real and centre.imag and points.imag.min() <= 0 <= points.imag.max():
        centre = centre.real
    return Cluster(members, points, radii[members], plain(centre))
