"""Count what one cluster loses: find null vectors, take their modes out, and go on until the rest is clear.

A quantity q = w K x that is lost is no longer the inputs' business. So it becomes a row of the pencil, on which the
next vector may lean, and that follows a Jordan chain link by link (Van Dooren, IEEE Trans. Automat. Control 26, 1981).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..record import growth
from ..tolerances import LINK_ERROR, ROUNDING
from .arrays import Array, echelon_form, orthonormal_rows, stacked
from .pencil import Pencil
from .rank_test import null_vectors_among, null_vectors_at
from .scan import Scan


class Found(NamedTuple):
    """A point and a vector for each lost mode. Each vector is a null vector there, once those before it are out."""

    points: Array
    vectors: Array
    rest_is_clear: bool  # Whether no further mode is lost,
    rest_decays: bool  # and whether no further one that does not decay is.


def find_lost(
    pencil: Pencil, scan: Scan, eigenvectors: Array, most: int, accuracy: float, known: list[tuple[complex, Array]]
) -> Found:
    """`most` is the number of modes that screening left in question. `known` are points with checked vectors."""
    points: list[complex] = []
    vectors = np.empty((0, eigenvectors.shape[1]))

    def add(z: complex, new_vectors: Array) -> None:
        nonlocal vectors
        vectors = np.vstack([vectors, new_vectors[: most - len(points)]])
        points.extend([z] * (len(vectors) - len(points)))

    # A mode that does not decay goes first, so that those that do cannot use up its vector.
    rest_decays = scan.surely_decays
    for z, checked in known:
        if not points and (rest_decays or growth(z, scan.discrete) >= 0):
            add(z, checked)
    for z in (*scan.special_points, scan.cluster.centre):
        if not points and (rest_decays or growth(z, scan.discrete) >= 0):
            add(z, null_vectors_among(pencil, eigenvectors, z))
    if not points and not rest_decays:
        status, proof = scan.run(pencil, skip_decaying=True)
        rest_decays = status == "clear"
        if proof is not None:
            add(proof.z, _with_siblings(pencil, proof.z, proof.vector, most, scan))

    while len(points) < most:
        deflated, embedding = without_modes(pencil, vectors, accuracy)
        status, proof = scan.run(deflated)
        if proof is None:
            return Found(np.array(points), vectors, status == "clear", rest_decays or status == "clear")
        block = _with_siblings(deflated, proof.z, proof.vector, most - len(points), scan)
        new_vectors = np.zeros((len(block), vectors.shape[1]), block.dtype)
        new_vectors[:, embedding] = block[:, : len(embedding)]
        if np.linalg.matrix_rank(np.vstack([vectors, new_vectors])) < len(vectors) + len(new_vectors):
            return Found(np.array(points), vectors, False, rest_decays)
        add(proof.z, new_vectors / np.abs(new_vectors).max(axis=1, keepdims=True))
    return Found(np.array(points), vectors, True, True)


def _with_siblings(pencil: Pencil, z: complex, vector: Array | None, most: int, scan: Scan) -> Array:
    """All null vectors at z in one round, if they can be had. Errors grow with each round."""
    block = null_vectors_at(pencil, z, most, scan.budget) if most > 1 else ()
    return np.array(block if len(block) > 1 else [vector])


def without_modes(pencil: Pencil, vectors: Array, accuracy: float) -> tuple[Pencil, Array]:
    """The pencil whose null vectors are new ones, and the equations that its first rows stand for."""
    equations = np.arange(vectors.shape[1])
    if not len(vectors):
        return pencil, equations
    if pencil.has_absolute_errors:
        # Orthogonal deflation, in the user's units, where the errors are all alike. An input along each known vector
        # keeps the new ones at right angles to it.
        units = pencil.row_floor
        basis = orthonormal_rows(vectors * units)
        directions = (basis * units).conj().T
        basis = basis / units
        pencil = pencil.with_columns(directions, np.zeros(directions.shape), np.full(len(basis), accuracy))
        vector_error = LINK_ERROR * ROUNDING
    else:
        # A rotation would spread errors over the zeros, so one equation is dropped for each known vector.
        basis, pivots = echelon_form(vectors)
        equations = np.setdiff1d(equations, pivots)
        vector_error = min(LINK_ERROR * accuracy, 1e-5) + 2 * accuracy

    quantities = basis @ pencil.K0
    sizes = np.abs(basis)
    errors = np.minimum(vector_error * sizes.max(axis=1, keepdims=True), 2 * sizes) @ abs(pencil.K0)
    nothing = np.zeros(quantities.shape)
    deflated = Pencil(
        AB=stacked(pencil.AB[equations], quantities),
        K0=stacked(pencil.K0[equations], nothing),
        AB_errors=stacked(pencil.AB_errors[equations], errors),
        K0_errors=stacked(pencil.K0_errors[equations], nothing),
        row_floor=np.append(pencil.row_floor[equations], np.zeros(len(basis))),
        column_floor=pencil.column_floor,
    )
    return deflated, equations
