"""Tell the modes that a cluster loses as distinct eigenvalues, each with vectors that pass the test right there."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...graph.csr import Ints
from ..record import growth_signs, nearest_on_boundary, plain
from ..tolerances import CHAIN_STRENGTH
from .arrays import Array, echelon_form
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
        are_equal = bool(np.all(points == points[0]))
        mean = plain(points[0] if are_equal else points.mean())
        if growth_signs(mean, scan.discrete) < 0 <= growth_signs(points, scan.discrete).max():
            mean = nearest_on_boundary(mean, scan.discrete)  # No mean may hide a mode that does not decay.
        lost = _at_one_point(pencil, scan, mean, found.vectors[group])
        spread = 0.0 if lost is None else float(np.abs(points - lost.z).max())
        if lost is not None and (are_equal or len(lost.null_vectors) == len(group) or has_chains(pencil, lost, spread)):
            yield lost
        elif not are_equal:
            groups += [group[part] for part in _split(points)]


def has_chains(pencil: Pencil, lost: LostPoint, spread: float = 0) -> bool:
    """Whether some modes follow others in a Jordan chain, by more than errors and a `spread` of eigenvalues explain."""
    residuals = np.linalg.norm(pencil.residuals(lost.span, lost.z), axis=1)
    explained = np.linalg.norm(pencil.allowances(lost.span, lost.z), axis=1)
    explained += spread * np.linalg.norm(lost.span @ pencil.K0, axis=1)
    return bool(np.any(residuals > CHAIN_STRENGTH * explained))


def _at_one_point(pencil: Pencil, scan: Scan, mean: complex, span: Array) -> LostPoint | None:
    """Prefer a point that means something: rest, the boundary of stability, zero or the real axis."""
    best = _null_vectors(pencil, scan, span, mean)
    if not len(best):
        return None
    real = mean.real if pencil.is_real else mean
    boundary = nearest_on_boundary(mean, scan.discrete)
    for z in dict.fromkeys([*scan.special_points[:1], nearest_on_boundary(real, scan.discrete), boundary, 0.0, real]):
        if z == mean:
            break
        if growth_signs(z, scan.discrete) < 0 <= growth_signs(mean, scan.discrete):
            continue
        # The point halfway tells this mode from another one that is lost at z.
        if not scan.cluster.touches(z) or not len(_null_vectors(pencil, scan, best[:1], plain((z + mean) / 2))):
            continue
        if len(vectors := _null_vectors(pencil, scan, span, z)) >= len(best):
            return LostPoint(z, vectors, span)
    return LostPoint(mean, best, span)


def _null_vectors(pencil: Pencil, scan: Scan, span: Array, z: complex) -> Array:
    """Up to one for each row of `span`, all checked at z. The cheapest means come first."""
    is_real = pencil.is_real and not z.imag
    best = span[pencil.misfits(span, z) <= 1] if not (is_real and span.imag.any()) else span[:0]
    best = best.real if is_real else best
    if len(best) < len(span):
        best = max(best, null_vectors_at(pencil, z, len(span), scan.budget), key=len)
    while len(best) < len(span):
        # A vector that leaves out the pivot equations of the others is independent of them.
        equations = np.setdiff1d(np.arange(span.shape[1]), echelon_form(best)[1] if len(best) else [])
        vector = probe(pencil.of_rows(equations), z, 0, scan.budget).vector
        if vector is None:
            break
        best = np.vstack([best, np.zeros(span.shape[1], vector.dtype)])
        best[-1, equations] = vector
    return best


def _split(points: Array) -> list[Ints]:
    """At the widest gap along either axis."""
    orders = [np.argsort(part, kind="stable") for part in (points.real, points.imag)]
    gaps = [np.diff(part[order]) for part, order in zip((points.real, points.imag), orders, strict=True)]
    axis = int(gaps[1].max() > gaps[0].max())
    return [np.sort(part) for part in np.split(orders[axis], [int(np.argmax(gaps[axis])) + 1])]
