"""Tell the modes that a cluster loses as distinct eigenvalues, each with vectors that pass the test right there."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...graph.csr import Ints
from ..record import nearest_on_boundary, plain
from ..tolerances import CHAIN_STRENGTH
from .arrays import Array
from .deflation import Found
from .pencil import Pencil
from .rank_test import null_vectors_at, probe
from .scan import Scan


class LostPoint(NamedTuple):
    """`null_vectors` are checked at z. They are fewer than the modes, which `span` has, where those form chains."""

    z: complex
    null_vectors: Array
    span: Array


def lost_points(pencil: Pencil, scan: Scan, found: Found) -> Iterator[LostPoint]:
    """Modes are one eigenvalue if they are all lost at one point. Otherwise split them at their widest gap."""
    groups = [np.arange(len(found.points))] if len(found.points) else []
    while groups:
        group = groups.pop()
        points = found.points[group]
        lost = _at_one_point(pencil, scan, found, group)
        if np.all(points == points[0]) and lost is not None and not _accounts_for_all(pencil, lost, points):
            yield lost._replace(span=lost.null_vectors)
        elif lost is not None and _accounts_for_all(pencil, lost, points):
            yield lost
        elif np.any(points != points[0]):
            groups += [group[part] for part in _split(points)]


def _at_one_point(pencil: Pencil, scan: Scan, found: Found, group: Ints) -> LostPoint | None:
    """Prefer a point that means something: rest, the boundary of stability, zero or the real axis."""
    points = found.points[group]
    mean = plain(points[0] if np.all(points == points[0]) else points.mean())
    best = _null_vectors(pencil, scan, found, group, mean)
    if not len(best):
        return None
    real = mean.real if pencil.is_real else mean
    boundary = nearest_on_boundary(mean, scan.discrete)
    for z in dict.fromkeys([*scan.special_points[:1], nearest_on_boundary(real, scan.discrete), boundary, 0.0, real]):
        if z == mean:
            break
        # The point halfway tells this mode from another one that is lost at z.
        if not scan.cluster.touches(z) or not len(_null_vectors(pencil, scan, found, group, plain((z + mean) / 2))):
            continue
        if len(vectors := _null_vectors(pencil, scan, found, group, z)) >= len(best):
            return LostPoint(z, vectors, found.vectors[group])
    return LostPoint(mean, best, found.vectors[group])


def _null_vectors(pencil: Pencil, scan: Scan, found: Found, group: Ints, z: complex) -> Array:
    """As many as can be checked at z, by the cheapest means first."""
    own = found.vectors[group]
    is_real = pencil.is_real and not z.imag
    best = own[pencil.misfits(own, z) <= 1] if not (is_real and own.imag.any()) else own[:0]
    best = best.real if is_real else best
    if len(best) < len(group):
        best = max(best, null_vectors_at(pencil, z, len(group), scan.budget), key=len)
    if not len(best) and (vector := probe(pencil, z, 0, scan.budget).vector) is not None:
        return vector[None]
    return best


def _accounts_for_all(pencil: Pencil, lost: LostPoint, points: Array) -> bool:
    """Whether there is a null vector for each mode, or else the others clearly follow them in a Jordan chain."""
    if len(lost.null_vectors) == len(points):
        return True
    residuals = np.linalg.norm(pencil.residuals(lost.span, lost.z), axis=1)
    spread = np.abs(points - lost.z).max() * np.linalg.norm(lost.span @ pencil.K0, axis=1)
    explained = spread + np.linalg.norm(pencil.allowances(lost.span, lost.z), axis=1)
    return bool(np.any(residuals > CHAIN_STRENGTH * explained))


def _split(points: Array) -> list[Ints]:
    """At the widest gap along either axis."""
    orders = [np.argsort(part, kind="stable") for part in (points.real, points.imag)]
    gaps = [np.diff(part[order]) for part, order in zip((points.real, points.imag), orders, strict=True)]
    axis = int(gaps[1].max() > gaps[0].max())
    return [np.sort(part) for part in np.split(orders[axis], [int(np.argmax(gaps[axis])) + 1])]
