"""What the inputs of a model do to its modes, within the accuracy. For the outputs, the model is the dual."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._progress import stage
from ...graph.csr import Ints
from ..record import ModeRecord, all_decay, growth_signs, in_order, plain, total
from ..tolerances import NOISE
from .arrays import Array, as_dense, scaled, unit_rows
from .clusters import Cluster
from .deflation import find_lost
from .entry_errors import Uncertain
from .grouping import LostPoint, has_chains, lost_points
from .inverse_iteration import Budget
from .model import NumericModel
from .pencil import Pencil
from .rank_test import probe
from .scan import Scan
from .screening import Screened, possible_changes, screen
from .spectrum import factorized

MAX_WORK = 1e10  # About ten seconds.
_UNSEEN_COPIES = 20  # Arnoldi iteration misses copies of a repeated eigenvalue. This many are looked for.
_MARGINS = 12  # The margin takes several factorizations for each mode, so only the likeliest are measured.
_MARGIN_WORK = 1e9


class Guesses(NamedTuple):
    single_precision: bool
    residues: int  # The entries that were taken for the rounded remains of zeros.


class _Share(NamedTuple):
    clusters: list[Cluster]
    excitations: Array
    changes: Array


@dataclass(frozen=True, eq=False)
class InputTest:
    model: NumericModel
    B: Uncertain
    share_of: _Share | None = None
    known: tuple[ModeRecord, ...] = ()

    def share(self, inputs: Ints, clusters: list[Cluster], known: tuple[ModeRecord, ...] = ()) -> InputTest:
        """The test of some inputs on some clusters. It reuses the decomposition, and the screening's bounds.

        `known` are modes that more inputs than these lose.
        """
        B = self.B._replace(values=self.B.values[:, inputs], errors=self.B.errors[:, inputs])
        return InputTest(self.model, B, _Share(clusters, self.excitations[:, inputs], self._changes[:, inputs]), known)

    @cached_property
    def pencil(self) -> Pencil:
        """[A - zK | B] in the model's units."""
        model, ones = self.model, np.ones(self.B.values.shape[1])
        values, errors = (scaled(matrix, model.units.equations, ones) for matrix in (self.B.values, self.B.errors))
        return model.pencil.with_columns(values, errors, model.atol * ones)

    @cached_property
    def accuracy(self) -> float:
        """One figure for the errors of the entries, relative to the largest."""
        parts = (self.model.K, self.model.A, self.B)
        largest = max(np.abs(as_dense(abs(part.values).sum(axis=0))).max(initial=0) for part in parts[1:])
        return max(*(part.relative for part in parts), min(self.model.atol / (largest or 1), NOISE ** (1 / 4)))

    @property
    def is_plainly_clear(self) -> bool:
        """Whether screening alone clears every mode, which is quick to know."""
        return self.model.all_modes and not any(item.suspects for item in self._screened)

    @property
    def lost(self) -> tuple[ModeRecord, ...]:
        return tuple(record for record in self.records if record.status == "lost")

    @property
    def undecided(self) -> tuple[ModeRecord, ...]:
        return tuple(record for record in self.records if record.status == "undecided")

    @property
    def keeps_its_pattern(self) -> bool:
        """Whether no error within the accuracy makes a zero of an entry, or an entry of a zero."""
        parts = (self.model.K, self.model.A, self.B)
        return not self.model.atol and not any((part.errors > abs(part.values)).sum() for part in parts)

    @property
    def lost_span(self) -> Array:
        """Rows W over the user's equations that span all lost modes, chains included: W B = 0 and W A = T W K."""
        spans = [np.empty((0, len(self.model.units.equations)))]
        for record in self.lost:
            span, sign = record.span / self.model.units.equations, np.sign(record.eigenvalue.imag)
            if not self.is_real:
                spans.append(unit_rows(span))
            elif sign >= 0:
                spans.append(_real_basis(span, len(span) * int(1 + sign)))
        return np.asarray(np.vstack(spans) * self.model.units.equations)

    @property
    def guesses(self) -> Guesses:
        parts = (self.model.K, self.model.A, self.B)
        return Guesses(any(part.single_precision for part in parts), sum(part.residues for part in parts))

    def lost_together(self, record: ModeRecord) -> bool:
        """Whether one change within the accuracy makes all of a record's vectors null vectors at once."""
        return self.pencil.lost_together(record.null_vectors / self.model.units.equations, record.eigenvalue)

    @cached_property
    def margin(self) -> float | None:
        """About the least relative change of the entries that loses a mode where it is. None unless all are known."""
        if not self.model.all_modes or not self._screened:
            return None
        # With errors that are too small to matter, the rank test says how many times over they would have to grow.
        pencil, budget = self.pencil.with_errors(NOISE / 1000), Budget(_MARGIN_WORK)
        points = [record.eigenvalue for record in self.lost[:1]]
        for item in sorted(self._screened, key=lambda item: item.clearance)[:_MARGINS]:
            points.append(plain(self.model.as_stored[item.cluster.members[0]]))
        clearances = []
        for z in points:
            work = Budget(_MARGIN_WORK)
            clearances.append(probe(pencil, z, 0, work, enough=np.inf).clearance)
            budget.left -= _MARGIN_WORK - work.left
            if budget.is_spent:
                break
        return min(clearances) * NOISE / 1000

    @cached_property
    def excitations(self) -> Array:
        """w B for each mode."""
        return np.asarray(self.model.spectrum.left @ self.balanced_B)

    @cached_property
    def balanced_B(self) -> Array:
        return np.asarray(self.model.units.equations[:, None] * as_dense(self.B.values))

    @cached_property
    def _screened(self) -> list[Screened]:
        """Of a real model's conjugate clusters, only the upper one is listed."""
        screened = screen(*(self.share_of or (self.model.clusters, self.excitations, self._changes)))
        return [item for item in screened if item.cluster.centre.imag >= 0 or not self.is_real]

    @cached_property
    def _changes(self) -> Array:
        model, spectrum, B = self.model, self.model.spectrum, self.balanced_B
        if not len(model.eigenvalues):
            return np.empty((0, B.shape[1]))
        factors, _ = factorized(spectrum.regular)
        response = np.abs(factors.solve(B.real)) + np.abs(factors.solve(B.imag))
        sizes = np.abs(spectrum.left) * model.units.equations
        of_B = sizes @ self.B.errors + model.atol * sizes.sum(axis=1, keepdims=True)
        bounds = model.residual_bounds
        return possible_changes(spectrum, model.clusters, self.excitations, bounds, of_B + bounds @ response)

    @property
    def is_real(self) -> bool:
        return self.model.pencil.is_real and not np.iscomplexobj(self.B.values)

    @cached_property
    def records(self) -> tuple[ModeRecord, ...]:
        """What was found for each computed mode."""
        model = self.model
        budget = Budget(MAX_WORK if model.all_modes else MAX_WORK / 4)
        scans = [(Scan(item.cluster, model.discrete, budget), item) for item in self._screened]
        # Should the work run out, the modes that do not decay have been tested, and then those most likely lost.
        scans.sort(key=lambda pair: (bool(pair[1].suspects) and pair[0].surely_decays, pair[1].clearance))
        with stage("Testing the modes"):
            return in_order(record for scan, item in scans for record in self._test_cluster(scan, item.suspects))

    def _test_cluster(self, scan: Scan, most: int) -> Iterator[ModeRecord]:
        """Yield the records of a cluster and of its conjugate."""
        model, cluster = self.model, scan.cluster
        modes = len(cluster.members) * (2 if self.is_real and cluster.centre.imag else 1)
        if not most:
            yield ModeRecord(cluster.centre, modes, "clear", None)
            return
        if not model.all_modes:
            most += _UNSEEN_COPIES
        known = [each for each in self.known if cluster.touches(each.eigenvalue)]
        starts = [(each.eigenvalue, each.null_vectors / model.units.equations) for each in known]
        found = find_lost(self.pencil, scan, model.spectrum.left[cluster.members], most, self.accuracy, starts)

        lost: list[ModeRecord] = []
        for point in lost_points(self.pencil, scan, found):
            if self.is_real and point.z.imag < 0:
                continue
            lost.append(self._record(point))
            if self.is_real and point.z.imag:
                lost.append(self._record(LostPoint(point.z.conjugate(), point.null_vectors.conj(), point.span.conj())))
        yield from lost

        all_found_decay = bool(np.all(growth_signs(found.points, model.discrete) < 0))
        told_all = total(lost) * len(cluster.members) >= len(found.points) * modes
        told_all &= all_found_decay or not all_decay(lost)
        if found.rest_is_clear and told_all:
            if modes > total(lost):
                yield ModeRecord(cluster.centre, modes - total(lost), "clear", None)
        else:
            decays = found.rest_decays and all_found_decay
            yield ModeRecord(cluster.centre, max(modes - total(lost), 1), "undecided", decays or None)

    def _record(self, point: LostPoint) -> ModeRecord:
        model, count = self.model, len(point.span)
        vectors = point.null_vectors * model.units.equations
        vectors = vectors / np.take_along_axis(vectors, np.abs(vectors).argmax(axis=1)[:, None], axis=1)
        stable: bool | None = bool(growth_signs(point.z, model.discrete) < 0)
        # A mode on the boundary does not decay. But where only the stated accuracy puts it there, it may.
        as_stored = model.as_stored[model.nearest_modes(point.z, count)]
        if not stable and model.stated.is_coarse and np.all(growth_signs(as_stored, model.discrete) < 0):
            stable = None
        spread = float(np.abs(as_stored - point.z).max()) if model.stated.rtol else 0.0
        chains_are_sure = len(vectors) == count or has_chains(self.pencil, point, spread)
        span = point.span * model.units.equations
        record = ModeRecord(
            point.z, count, "lost", stable, null_vectors=vectors, span=span, chains_are_sure=chains_are_sure
        )
        return replace(record, open_because="boundary") if stable is None else record


def _real_basis(vectors: Array, count: int) -> Array:
    """Real rows for the span of the vectors and their conjugates."""
    vectors = unit_rows(vectors)
    if len(vectors) == count and not vectors.imag.any():
        return np.asarray(vectors.real)
    parts = np.vstack([vectors.real, vectors.imag])
    directions = np.linalg.svd(parts, full_matrices=False)[0][:, :count]
    directions[np.abs(directions) < NOISE] = 0  # Such a share of a part would only bring in its noise.
    return unit_rows(directions.T @ parts)  # As combinations, so that exact zeros stay exact.
