"""The share of a mode that some ports keep, of what all together can move or see (docs/theory.md).

For a simple eigenvalue it is ‖w B_T‖ / ‖w B‖, the modal measure by which stabilizers and shakers are sited. For a
repeated one it is the least such ratio over its null vectors.
"""

from __future__ import annotations

from functools import cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..graph.csr import NO_INTS, Bools, Floats, Ints
from ..values.numeric.arrays import Array, as_dense, orthonormal_rows, unit_rows
from ..values.numeric.clusters import Cluster
from ..values.numeric.inverse_iteration import Budget
from ..values.numeric.mode_table import main_variables
from ..values.numeric.model import NumericModel
from ..values.numeric.rank_test import null_vectors_at
from ..values.record import ModeRecord, plain, total
from ..values.tolerances import NEGLIGIBLE, NOISE
from .chains import INDEPENDENT, Chains, beyond, unseen
from .question import Question, tolerance_of, without_noise

_SURELY_SHOWS = 1e-6  # A smaller share of a computed vector may be its error, and gets the full test.


class Share(NamedTuple):
    """The authority of a set of ports on one eigenvalue. For any set, its square is at most the sum of `parts`."""

    authority: float
    eigenvalue: complex
    variables: tuple[str, ...]  # Where the mode lives.
    parts: Floats


class _Reach(NamedTuple):
    """Orthonormal rows over the ports, one for each null vector. Those in `needless` show in no named variable.

    Where later links of Jordan chains count, the rows go on with the ports' first derivatives, and so on.
    """

    eigenvalue: complex
    variables: tuple[str, ...]
    needed: Array
    needless: Array


class Authority:
    """`units` weigh the ports. Those with 0 have no part in what all together can do."""

    def __init__(self, question: Question, units: Floats) -> None:
        assert question.test is not None
        self._question, self._test, self._units = question, question.test, units
        self._model = model = question.test.model
        self._nearest_mode = cache(lambda eigenvalue: model.nearest_modes(eigenvalue, 1)[0])
        clusters = [cluster for cluster in model.clusters if cluster.centre.imag >= 0 or not self._test.is_real]
        clusters = [each for each in clusters if not question.setting.harm.excuses(model.as_stored[each.members])]
        self._lost = question.always_lost if units.all() else self._test.share(np.flatnonzero(units), clusters).lost

        self._hidden: tuple[ModeRecord, ...] = ()  # The motions that show in no named variable.
        if len(question.named) < question.model.states.size:
            motions = model if question.is_dual else model.dual
            shares = [(cluster, _share_of(question.named, motions, cluster)) for cluster in clusters]
            clusters = [cluster for cluster, share in shares if share != 0]
            least = max(tolerance_of(self._test), _SURELY_SHOWS)
            unclear = [cluster for cluster, share in shares if share is None or 0 < share < least]
            self._hidden = unseen(model.original or model, question.named, unclear).lost if unclear else ()
            clusters = [
                cluster for cluster in clusters if total(self._in(cluster, self._hidden)) < len(cluster.members)
            ]

        # The test without ports loses every mode, and so gives whole Jordan chains.
        wanted = [cluster for cluster in clusters if len(cluster.members) > 1 and self._needs_its_chains(cluster)]
        self._whole = self._test.share(NO_INTS, wanted).lost if wanted else ()
        self._reaches = [reach for reach in map(self._reach, clusters) if len(reach.needed)]

    def shares(self, is_working: Bools) -> list[Share]:
        """For each eigenvalue that matters, the least first."""
        return sorted((_share(reach, is_working) for reach in self._reaches), key=lambda share: share.authority)

    def _needs_its_chains(self, cluster: Cluster) -> bool:
        """Where errors have spread them into eigenvalues with a vector each, or only some links count."""
        is_spread = len(np.unique(self._model.as_stored[cluster.members])) > 1
        return is_spread or bool(self._in(cluster, self._lost) or self._in(cluster, self._hidden))

    def _reach(self, cluster: Cluster) -> _Reach:
        model, whole = self._model, self._in(cluster, self._whole)
        if total(whole) == len(cluster.members):
            eigenvalue, vectors = plain(np.mean([each.eigenvalue for each in whole])), self._rows(whole, "null_vectors")
        else:
            eigenvalue, vectors = plain(model.as_stored[cluster.members].mean()), _null_vectors(model, cluster)
        if len(whole) == 1 and len(vectors) < whole[0].count == len(cluster.members):
            excitations, needless = self._along_chains(cluster, whole[0])
        else:
            excitations, needless = self._of_eigenvectors(cluster, vectors)
        excitations = excitations * np.resize(self._units, excitations.shape[1])
        rows = orthonormal_rows(excitations) if excitations.size else np.empty((0, len(self._units)))
        # Several null vectors have no one place.
        variables = main_variables(model.original or model, cluster.members)[: 3 * (len(excitations) == 1)]
        names = tuple(dict.fromkeys(self._question.model.states.pick(variables)))
        return _Reach(eigenvalue, names, rows[needless:], rows[:needless])

    def _of_eigenvectors(self, cluster: Cluster, vectors: Array) -> tuple[Array, int]:
        """Their excitations, and how many of the first are needless. What all ports lose has no share to keep."""
        lost = self._rows(self._in(cluster, self._lost), "null_vectors")
        vectors, lost = self._of_what_shows(vectors, cluster), self._of_what_shows(lost, cluster)
        if len(lost):
            rest = np.linalg.svd(vectors - vectors @ lost.conj().T @ lost, full_matrices=False)[2]
            vectors = rest[: max(len(vectors) - len(lost), 0)]
        needless = beyond(self._needless(cluster, "null_vectors"), lost)
        rows = np.vstack([needless, beyond(vectors, needless)]) if len(needless) else vectors
        return rows @ self._test.balanced_B, len(needless)

    def _along_chains(self, cluster: Cluster, whole: ModeRecord) -> tuple[Array, int]:
        """The same for the first links that count: a speed stands in for the load on it, or for its needless angle."""
        span, lost = (
            self._of_what_shows(self._rows(records, "span"), cluster)
            for records in ([whole], self._in(cluster, self._lost))
        )
        if not len(span):
            return span @ self._test.balanced_B, 0
        chains = Chains(self._test, span, whole.eigenvalue)
        needless = beyond(self._needless(cluster, "span"), lost)
        links = np.vstack([needless, chains.next_links(np.vstack([lost, needless]))]) @ span.conj().T
        # A later link also shows in the ports' derivatives, through the needless links before it.
        longest = min(whole.count - len(whole.null_vectors), len(needless)) + 1
        derivatives, excitations = [], span @ self._test.balanced_B
        for order in range(longest):
            if order and np.abs(links).max() <= NEGLIGIBLE * np.abs(chains.steps).max() ** order:
                break
            derivatives.append(links @ excitations)
            links = links @ chains.steps
        return np.hstack(derivatives), len(needless)

    def _needless(self, cluster: Cluster, which: str) -> Array:
        """For the outputs: the motions that they need not see."""
        return self._rows(self._in(cluster, self._hidden) if self._question.is_dual else [], which)

    def _of_what_shows(self, vectors: Array, cluster: Cluster) -> Array:
        """For the inputs: the combinations whose quantities stay the same along the hidden motions."""
        model, hidden = self._model, self._in(cluster, self._hidden)
        if self._question.is_dual or not (hidden and len(vectors)):
            return vectors
        motions = orthonormal_rows(np.vstack([record.span for record in hidden]) / model.units.variables)
        quantities = as_dense(vectors @ model.pencil.K0)
        directions, sizes, _ = np.linalg.svd(quantities @ motions.T / np.linalg.norm(quantities, 2))
        return np.asarray(directions[:, np.count_nonzero(sizes > INDEPENDENT) :].conj().T @ vectors)

    def _rows(self, records: list[ModeRecord], which: str) -> Array:
        """Orthonormal rows in balanced units, for their "null_vectors" or their "span"."""
        units = self._model.units.equations
        return orthonormal_rows(np.vstack([np.empty((0, len(units))), *map(attrgetter(which), records)]) / units)

    def _in(self, cluster: Cluster, records: tuple[ModeRecord, ...]) -> list[ModeRecord]:
        return [record for record in records if self._nearest_mode(record.eigenvalue) in cluster.members]


def _share_of(named: Ints, motions: NumericModel, cluster: Cluster) -> float | None:
    """In the motion of a simple eigenvalue. None for a repeated one, which may show in a later link of a chain."""
    if len(cluster.members) > 1:
        return None
    return float(np.abs(without_noise(_null_vectors(motions, cluster))[:, named]).max())


def _null_vectors(model: NumericModel, cluster: Cluster) -> Array:
    """Orthonormal rows in balanced units, for all eigenvalues of the cluster."""
    found = []
    values = model.as_stored[cluster.members]
    for z in np.unique(values).tolist():
        computed = model.spectrum.left[cluster.members[values == z]]
        if len(computed) > 1:
            _, sizes, directions = np.linalg.svd(computed, full_matrices=False)
            is_sound = sizes > INDEPENDENT
            checked = () if is_sound.all() else null_vectors_at(model.pencil, plain(z), len(computed), Budget(np.inf))
            computed = np.array(checked if len(checked) else directions[is_sound])
        found.append(computed)
    _, sizes, directions = np.linalg.svd(unit_rows(np.vstack(found)), full_matrices=False)
    return np.asarray(directions[sizes > NEGLIGIBLE])


def _share(reach: _Reach, is_working: Bools) -> Share:
    rows, ports = reach.needed, len(is_working)
    is_working = np.resize(is_working, rows.shape[1])
    if len(reach.needless):  # A needless vector may be added at will, and hides as much as it can.
        rows = rows - rows[:, is_working] @ _inverse(reach.needless[:, is_working]) @ reach.needless
    if len(rows) > 1:
        kept = np.hstack([rows[:, is_working], np.zeros((len(rows), max(len(rows) - is_working.sum(), 0)))])
        rows = np.linalg.svd(kept, full_matrices=False)[0][:, -1:].conj().T @ rows
    parts = (np.abs(rows[0]) ** 2).reshape(-1, ports).sum(axis=0)
    authority = min(float(np.sqrt(parts[is_working[:ports]].sum())), 1.0)
    return Share(authority if authority > NOISE else 0.0, reach.eigenvalue, reach.variables, parts)


def _inverse(rows: Array) -> Array:
    """The pseudo-inverse of a part of orthonormal rows, whose noise is the same however little is left of them."""
    left, sizes, right = np.linalg.svd(rows, full_matrices=False)
    kept = sizes > NEGLIGIBLE
    return np.asarray(right[kept].conj().T / sizes[kept] @ left[:, kept].conj().T)
