"""One model in floating point. Its one decomposition serves the inputs, the outputs and the table of modes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._progress import stage
from ...graph.csr import Bools, Floats, Graph
from ...graph.matching import maximum_matching
from ...model.data import Data
from ..accuracy import StatedAccuracy
from ..record import ModeRecord, growth, nearest_on_boundary
from ..tolerances import NOISE, ROUNDING
from .arrays import Array, scaled, transposed
from .clusters import Cluster, find_clusters, residual_bounds
from .entry_errors import Uncertain, has_numbers, with_errors
from .pencil import Pencil
from .scaling import Units, balanced_units
from .slowest import can_be_factorized, slowest_spectrum
from .spectrum import Dynamics, Spectrum, whole_spectrum

MAX_STATES = 2000  # The rank of K up to which all modes are computed.
MAX_VARIABLES = 200_000  # Beyond this even a sparse factorization may take minutes.
_MAX_VECTOR_ENTRIES = 30_000_000  # Modes times variables: half a gigabyte for the vectors of each side.


@dataclass(frozen=True, eq=False)
class NumericModel:
    """K and A with their modes. `pencil` is A - zK in `units`, which leave the eigenvalues as the user has them."""

    K: Uncertain
    A: Uncertain
    stated: StatedAccuracy
    units: Units
    spectrum: Spectrum
    discrete: bool
    original: NumericModel | None = None  # Of a dual model, which shares its clusters.

    @property
    def atol(self) -> float:
        return self.stated.atol or 0.0

    @property
    def eigenvalues(self) -> Array:
        return self.spectrum.eigenvalues

    @property
    def all_modes(self) -> bool:
        """False where only the slowest modes were computed."""
        return self.spectrum.all_modes

    @cached_property
    def pencil(self) -> Pencil:
        equations, variables, _ = self.units
        A, K, A_errors, K_errors = (
            scaled(matrix, equations, variables)
            for matrix in (self.A.values, self.K.values, self.A.errors, self.K.errors)
        )
        return Pencil(A, K, A_errors, K_errors, row_floor=equations, column_floor=self.atol * variables)

    @property
    def dual(self) -> NumericModel:
        """The model whose inputs are the outputs of this one."""
        K, A = (
            part._replace(values=transposed(part.values), errors=transposed(part.errors)) for part in (self.K, self.A)
        )
        units = Units(self.units.variables, self.units.equations, self.units.rate)
        return replace(self, K=K, A=A, units=units, spectrum=self.spectrum.dual(self.pencil.K0.T), original=self)

    @cached_property
    def residual_bounds(self) -> Floats:
        return residual_bounds(self.pencil, self.spectrum)

    @cached_property
    def clusters(self) -> list[Cluster]:
        """The eigenvalues that the accuracy cannot tell apart."""
        if self.original is not None:
            return self.original.clusters
        relative = max(self.K.relative, self.A.relative, min(self.atol / float(abs(self.A.values).max() or 1), 1))
        return find_clusters(self.pencil, self.spectrum, self.residual_bounds, np.sqrt(relative) * self.speeds)

    @cached_property
    def cluster_numbers(self) -> Array:
        """For each mode, the position of its cluster."""
        numbers = np.zeros(len(self.eigenvalues), int)
        for number, cluster in enumerate(self.clusters):
            numbers[cluster.members] = number
        return numbers

    @cached_property
    def copies(self) -> list[Cluster]:
        """The eigenvalues that are equal as stored, as far as rounding lets one see."""
        if self.original is not None:
            return self.original.copies
        if not self.atol and max(self.K.relative, self.A.relative) <= NOISE:
            return self.clusters
        pencil = self.pencil.with_errors(ROUNDING)
        bounds = residual_bounds(pencil, self.spectrum)
        return find_clusters(pencil, self.spectrum, bounds, np.sqrt(ROUNDING) * self.speeds)

    @cached_property
    def as_stored(self) -> Array:
        """The eigenvalues without their noise: copies are equal, and none looks unstable by its last digits."""
        eigenvalues = self.eigenvalues.astype(complex)
        for cluster in self.copies:
            members, centre = cluster.members, cluster.centre
            is_one_point = np.all(np.abs(cluster.points - centre) <= cluster.radii)
            for copies, z in (
                [(members, centre)] if is_one_point else zip(members, cluster.points.tolist(), strict=True)
            ):
                noise = min(cluster.reach, NOISE * max(abs(z), self.units.rate))
                is_on_boundary = abs(growth(z, self.discrete)) <= noise
                eigenvalues[copies] = nearest_on_boundary(z, self.discrete) if is_on_boundary else z
        return eigenvalues

    def assign(self, records: Iterable[ModeRecord]) -> tuple[Bools, Array]:
        """Mark the modes that these records are about. Also return `as_stored`, with the records' eigenvalues."""
        is_taken, eigenvalues = np.zeros(len(self.eigenvalues), bool), self.as_stored.copy()
        for record in records:
            distances = np.where(is_taken, np.inf, np.abs(self.as_stored - record.eigenvalue))
            modes = np.argsort(distances, kind="stable")[: min(record.count, np.count_nonzero(~is_taken))]
            eigenvalues[np.isin(self.as_stored, self.as_stored[modes]) & ~is_taken] = record.eigenvalue
            is_taken[modes] = True
        return is_taken, eigenvalues

    def nearest_modes(self, eigenvalue: complex, count: int) -> Array:
        return np.argsort(np.abs(self.eigenvalues - eigenvalue), kind="stable")[:count]

    @property
    def speeds(self) -> Floats:
        """How fast each mode is, and no less than the typical rate."""
        return np.asarray(np.maximum(np.abs(self.eigenvalues - self.discrete), self.units.rate))


def numeric_model(data: Data, stated: StatedAccuracy) -> NumericModel | None:
    """Decompose a model. None where K or A has no numbers, or the model is too large or ill-posed within rounding."""
    if data.states.size > MAX_VARIABLES or not (has_numbers(data.K) and has_numbers(data.A)):
        return None
    all_modes = _has_few_states(data.K.graph)
    if not all_modes and not can_be_factorized(data.K.graph.to_sparse() + data.A.graph.to_sparse()):
        return None
    K, A = (with_errors(data, name, stated) for name in "KA")
    # What may be a zero has no say in the units. In discrete time the dynamics are in how A differs from K.
    sure_K, sure_A = (part.values * (abs(part.values) > part.errors) for part in (K, A))
    changes = sure_A - sure_K if data.dt else sure_A
    if stated.atol:
        changes = changes * (abs(changes) > stated.atol)

    # Large models mostly come from a mesh or a grid, in sound units, and absolute errors suit the units that they
    # were given in. The second choice is for a model that looks singular.
    keeps_its_units = data.states.size > MAX_STATES or bool(stated.atol)
    dtype = np.result_type(K.values.dtype, A.values.dtype)
    for near_given in (keeps_its_units, not keeps_its_units):
        units = balanced_units(sure_K, changes, near_given)
        balanced_K, balanced_A = (scaled(part.values, *units[:2]).astype(dtype, copy=False) for part in (K, A))
        dynamics = Dynamics(balanced_K, balanced_A, units.rate, rest=float(bool(data.dt)))
        with stage("Computing the modes" if all_modes else "Computing the slowest modes"):
            spectrum = whole_spectrum(dynamics) if all_modes else slowest_spectrum(dynamics)
        if spectrum is not None:
            return NumericModel(K, A, stated, units, spectrum, bool(data.dt))
    return None


def _has_few_states(K: Graph) -> bool:
    # The reduced model has a dimension for each row of K that has entries, or for each such column.
    # That is a little more than the rank of K where a derivative stands in several equations.
    size = min(len(np.unique(K.edge_rows)), len(np.unique(K.indices)))
    if size > 1.5 * MAX_STATES or size * K.nrows > _MAX_VECTOR_ENTRIES:
        return False
    return size <= MAX_STATES or maximum_matching(K).size <= MAX_STATES
