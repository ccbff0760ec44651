"""The matrix [A - zK | B] with the errors of its entries, and the one test of a vector against them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...graph.csr import Floats
from ..tolerances import NOISE_LEVELS, ROUNDING
from .arrays import TINY, Array, Matrix, as_dense, side_by_side


@dataclass(frozen=True, eq=False)
class Pencil:
    """AB - z·K0, where K0 is [K | 0]. Entry (i, j) of AB may be off by a further row_floor[i]·column_floor[j].

    That product is `atol` in the pencil's units. It is kept apart so that a sparse pencil stays sparse.
    """

    AB: Matrix
    K0: Matrix
    AB_errors: Matrix
    K0_errors: Matrix
    row_floor: Floats
    column_floor: Floats

    @property
    def is_real(self) -> bool:
        return not (np.iscomplexobj(self.AB) or np.iscomplexobj(self.K0))

    @property
    def has_absolute_errors(self) -> bool:
        return bool(self.column_floor.any())

    def with_columns(self, values: Matrix, errors: Matrix, floor: Floats) -> Pencil:
        """The pencil with further inputs."""
        nothing = sparse.csr_array(values.shape) if sparse.issparse(self.AB) else np.zeros(values.shape)
        return Pencil(
            AB=side_by_side(self.AB, values),
            K0=side_by_side(self.K0, nothing),
            AB_errors=side_by_side(self.AB_errors, errors),
            K0_errors=side_by_side(self.K0_errors, nothing),
            row_floor=self.row_floor,
            column_floor=np.concatenate([self.column_floor, floor]),
        )

    def of_rows(self, rows: Array) -> Pencil:
        AB, K0, AB_errors, K0_errors = (part[rows] for part in (self.AB, self.K0, self.AB_errors, self.K0_errors))
        return Pencil(AB, K0, AB_errors, K0_errors, self.row_floor[rows], self.column_floor)

    def with_errors(self, relative: float) -> Pencil:
        """The same entries, all with this relative error and no other."""
        no_floor = np.zeros_like(self.column_floor)
        return replace(
            self, AB_errors=relative * abs(self.AB), K0_errors=relative * abs(self.K0), column_floor=no_floor
        )

    def at(self, z: complex) -> Matrix:
        return self.AB - z * self.K0

    def residuals(self, vectors: Array, z: complex | Array) -> Array:
        """Return w [A - zK | B] for each row w. `z` is a number, or a column with one for each row."""
        return np.asarray(vectors @ self.AB - z * (vectors @ self.K0))

    def allowances(self, vectors: Array, z: complex | Array) -> Floats:
        """Return |w| E for each row w, where E bounds the errors at z: what these can explain of a residual."""
        sizes = np.abs(vectors)
        absolute = (sizes @ self.row_floor)[..., None] * self.column_floor
        return np.asarray(sizes @ self.AB_errors + np.abs(z) * (sizes @ self.K0_errors) + absolute)

    def row_errors(self, weights: Floats, z: complex) -> Floats:
        """Return E times these weights on the columns."""
        absolute = self.row_floor * (self.column_floor @ weights)
        return np.asarray(self.AB_errors @ weights + abs(z) * (self.K0_errors @ weights) + absolute)

    def misfits(self, vectors: Array, z: complex) -> Floats:
        """For each row w, the least multiple of the entries' errors that makes it an exact null vector at z.

        This is the theorem of Oettli and Prager (Numer. Math. 6, 1964). So a misfit of at most 1 proves that a mode
        at z is lost within the accuracy, however w was found.
        """
        ratios = np.abs(self.residuals(vectors, z)) / np.maximum(self.allowances(vectors, z), TINY**2)
        return np.asarray(ratios.max(axis=-1))

    def checked(self, vector: Array, z: complex, shares: Floats | None = None) -> Array | None:
        """The sparsest version of `vector` that proves a mode at z lost, or None. `shares` tell what is small.

        Its zeros must be exact, since a lone 1e-17 at an input is as good a coupling as any other.
        """
        shares = np.abs(vector) if shares is None else shares
        versions = np.where(shares > shares.max() * np.array(NOISE_LEVELS)[:, None], vector, 0)
        passed = (self.misfits(versions, z) <= 1) & versions.any(axis=1)
        if not passed.any():
            return None
        sparsest = versions[np.argmax(passed)]
        return np.asarray(sparsest / sparsest[np.argmax(np.abs(sparsest))])

    def lost_together(self, vectors: Array, z: complex) -> bool:
        """Whether one change within the errors makes all the rows null vectors. Only then are their sums some too."""
        rows = np.flatnonzero(vectors.any(axis=0))
        residuals = self.residuals(vectors, z)
        errors = as_dense(self.AB_errors[rows] + abs(z) * self.K0_errors[rows])
        errors = errors + np.outer(self.row_floor[rows], self.column_floor)
        # What is left at the level of rounding needs no change, and would not survive a solution.
        beyond_rounding = np.abs(residuals) > self.with_errors(ROUNDING).allowances(vectors, z)
        for column in np.flatnonzero(beyond_rounding.any(axis=0)):
            weighted = vectors[:, rows] * errors[:, column]
            shares = np.linalg.lstsq(weighted, residuals[:, column])[0]
            if np.abs(shares).max() > 1 or not np.allclose(weighted @ shares, residuals[:, column], atol=ROUNDING):
                return False
        return True
