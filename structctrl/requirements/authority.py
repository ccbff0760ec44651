"""The share of a mode that some ports keep, of what all together can move or see (docs/theory.md).

For a simple eigenvalue it is ‖w B_T‖ / ‖w B‖, the modal measure by which stabilizers and shakers are sited. For a
repeated one it is the least such ratio over its null vectors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..graph.csr import NO_INTS, Bools, Floats
from ..values.numeric.arrays import Array, as_dense, orthonormal_rows, unit_rows
from ..values.numeric.clusters import Cluster
from ..values.numeric.inverse_iteration import Budget
from ..values.numeric.mode_table import main_variables
from ..values.numeric.model import NumericModel
from ..values.numeric.rank_test import null_vectors_at
from ..values.record import ModeRecord, plain, total
from ..values.tolerances import NEGLIGIBLE, NOISE
from .chains import INDEPENDENT, Chains, beyond, unseen
from .question import Question, split_rows, tolerance_of, without_noise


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
        self._question, self._units = question, units
        self._model = model = question.test.model
        harm, is_real = question.setting.harm, question.test.is_real
        clusters = [cluster for cluster in model.clusters if cluster.centre.imag >= 0 or not is_real]
        clusters = [cluster for cluster in clusters if not harm.excuses(model.as_stored[cluster.members])]
        self._lost = question.test.share(np.flatnonzero(units), clusters).lost
        self._other_side = model.original or model.dual
        # Errors spread a Jordan chain into eigenvalues with a vector each. The test without ports joins them again.
        spread = [cluster for cluster in clusters if len(np.unique(model.as_stored[cluster.members])) > 1]
        self._joined = question.test.share(NO_INTS, spread).lost if spread else ()
        self._hidden: tuple[ModeRecord, ...] = ()
        if not question.is_dual and len(question.named) < question.model.states.size:
            shares = [(cluster, self._share_of_named(cluster)) for cluster in clusters]
            clusters = [cluster for cluster, share in shares if share != 0]
            least = tolerance_of(question.test)
            unclear = [cluster for cluster, share in shares if share is None or 0 < share < least]
            self._hidden = unseen(model, question.named, unclear).lost if unclear else ()
        self._reaches = [reach for reach in map(self._reach, clusters) if len(reach.needed)]

    def shares(self, is_working: Bools) -> list[Share]:
        """For each eigenvalue that matters, the least first."""
        return sorted((_share(reach, is_working) for reach in self._reaches), key=lambda share: share.authority)

    def _reach(self, cluster: Cluster) -> _Reach:
        question, model = self._question, self._model
        assert question.test is not None
        eigenvalue = plain(model.as_stored[cluster.members].mean())
        joined, lost = self._in(cluster, self._joined), self._in(cluster, self._lost)
        if total(joined) == len(cluster.members):
            eigenvalue, vectors = plain(np.mean([each.eigenvalue for each in joined])), self._balanced(joined)
        else:
            vectors = _null_vectors(model, cluster)
        has_chains = len(vectors) < len(cluster.members)

        # What all ports together lose has no share to keep.
        vectors, known = (self._of_what_shows(rows, cluster) for rows in (vectors, self._balanced(lost)))
        if len(known):
            rest = np.linalg.svd(vectors - vectors @ known.conj().T @ known, full_matrices=False)[2]
            vectors = rest[: max(len(vectors) - len(known), 0)]

        needed, needless = np.eye(len(vectors)), np.empty((0, len(vectors)))
        if question.is_dual:
            needed, needless = split_rows(without_noise(vectors)[:, question.named])
        excitations, hiding = np.vstack([needless, needed]) @ vectors @ question.test.balanced_B, len(needless)
        if question.is_dual and has_chains and (hiding or lost) and len(question.named) < vectors.shape[1]:
            excitations, hiding = self._along_chains(cluster, lost) or (excitations, hiding)
        excitations = excitations * np.resize(self._units, excitations.shape[1])
        rows = orthonormal_rows(excitations) if excitations.size else np.empty((0, len(self._units)))
        # Several null vectors have no one place.
        variables = main_variables(model.original or model, cluster.members)[: 3 * (len(vectors) == 1)]
        return _Reach(
            eigenvalue, tuple(dict.fromkeys(question.model.states.pick(variables))), rows[hiding:], rows[:hiding]
        )

    def _share_of_named(self, cluster: Cluster) -> float | None:
        """In the motion of a simple eigenvalue. None for a repeated one, which may show in a later link of a chain."""
        if len(cluster.members) > 1:
            return None
        return float(np.abs(without_noise(_null_vectors(self._other_side, cluster))[:, self._question.named]).max())

    def _of_what_shows(self, vectors: Array, cluster: Cluster) -> Array:
        """The combinations whose quantities stay the same along the motions that show in no named variable."""
        model, hidden = self._model, self._in(cluster, self._hidden)
        if not (hidden and len(vectors)):
            return vectors
        motions = orthonormal_rows(np.vstack([record.span for record in hidden]) / model.units.variables)
        quantities = as_dense(vectors @ model.pencil.K0)
        directions, sizes, _ = np.linalg.svd(quantities @ motions.T / np.linalg.norm(quantities, 2))
        changing = len(vectors) if total(hidden) >= len(cluster.members) else np.count_nonzero(sizes > INDEPENDENT)
        return np.asarray(directions[:, changing:].conj().T @ vectors)

    def _balanced(self, records: list[ModeRecord]) -> Array:
        """Orthonormal rows for their null vectors."""
        units = self._model.units.equations
        return orthonormal_rows(
            np.vstack([np.empty((0, len(units))), *(each.null_vectors for each in records)]) / units
        )

    def _along_chains(self, cluster: Cluster, lost: list[ModeRecord]) -> tuple[Array, int] | None:
        """What the outputs show of the needless links, and of the first ones beyond them; and how many are needless."""
        test, named = self._question.test, self._question.named
        assert test is not None
        whole, hidden = (self._in(cluster, unseen(self._other_side, each, [cluster]).lost) for each in (NO_INTS, named))
        if len(whole) != 1 or not hidden:
            return None
        chains = Chains(test, whole[0].span, whole[0].eigenvalue)
        unneeded, unshown = (
            chains.balanced(np.vstack([whole[0].span[:0], *(record.span for record in records)]))
            for records in (hidden, lost)
        )
        needless = beyond(unneeded, unshown)
        needed = beyond(chains.next_links(unneeded), np.vstack([unshown, needless]))
        links, shown = np.vstack([needless, needed]) @ chains.rows.conj().T, chains.rows @ test.balanced_B
        derivatives = []
        for _ in range(whole[0].count - len(whole[0].null_vectors) + 1):
            derivatives.append(links @ shown)
            links = links @ chains.steps
            if np.abs(links).max(initial=0) <= NEGLIGIBLE * np.abs(chains.steps).max() ** len(derivatives):
                break
        return np.hstack(derivatives), len(needless)

    def _in(self, cluster: Cluster, records: tuple[ModeRecord, ...]) -> list[ModeRecord]:
        return [record for record in records if self._model.nearest_modes(record.eigenvalue, 1)[0] in cluster.members]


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
