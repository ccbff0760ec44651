"""Join the records of exact arithmetic and of floating point, so that each mode is told once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .numeric.input_test import InputTest
from .record import ModeRecord, all_decay, total
from .tolerances import HALF_THE_DIGITS


def joined(exact: Sequence[ModeRecord], test: InputTest, *, numbers_are_exact: bool) -> list[ModeRecord]:
    """The lost and the undecided modes. Two records may be of the same modes only if they belong to one cluster.

    Where the numbers are exact, floating point adds no mode, and only lends its vectors.
    """
    by_cluster: dict[int, tuple[list[ModeRecord], list[ModeRecord]]] = defaultdict(lambda: ([], []))
    for kind, records in enumerate((exact, test.records)):
        for record in records:
            if record.status != "clear":
                by_cluster[_cluster_of(record.eigenvalue, test)][kind].append(record)

    result = []
    for sure, rounded in by_cluster.values():
        lost = [record for record in rounded if record.status == "lost"]
        sure = [_with_vectors(record, lost) for record in sure]
        if numbers_are_exact:
            result += sure
        elif total(sure) < total(lost):
            result += [_exact_twin(record, sure, lost) or record for record in rounded]
        else:
            result += [_within_accuracy(record, lost) for record in sure]
            if (left := total(rounded) - total(sure)) > 0:
                result.append(ModeRecord(rounded[0].eigenvalue, left, "undecided", all_decay(rounded) or None))
    return result


def may_be_infinite(record: ModeRecord, test: InputTest) -> bool:
    """Whether a lost mode is finite only because rounding left a singular K nonsingular."""
    if record.eigenvalue is None or not test.model.all_modes:
        return False
    if _cluster_of(record.eigenvalue, test) < 0:
        return True
    weights, K = record.null_vectors, test.model.K.values
    return weights is not None and bool(np.all(np.abs(weights @ K) <= HALF_THE_DIGITS * (np.abs(weights) @ abs(K))))


def _cluster_of(z: complex, test: InputTest) -> int:
    """One number for a cluster and its conjugate. It is -1 where floating point took the mode for infinite."""
    model = test.model
    if not len(model.eigenvalues) or abs(z) * HALF_THE_DIGITS > np.abs(model.eigenvalues).max(initial=model.units.rate):
        return -1
    return int(model.cluster_numbers[model.nearest_modes(complex(z.real, abs(z.imag)) if test.is_real else z, 1)[0]])


def _nearest(record: ModeRecord, others: Sequence[ModeRecord]) -> ModeRecord | None:
    return min(others, key=lambda other: abs(other.eigenvalue - record.eigenvalue), default=None)


def _with_vectors(exact: ModeRecord, lost: Sequence[ModeRecord]) -> ModeRecord:
    partner = _nearest(exact, lost)
    if exact.null_vectors is None and partner is not None and partner.count == exact.count:
        return replace(exact, null_vectors=partner.null_vectors)
    return exact


def _exact_twin(rounded: ModeRecord, sure: Sequence[ModeRecord], lost: Sequence[ModeRecord]) -> ModeRecord | None:
    twin = _nearest(rounded, sure)
    if twin is None or _nearest(twin, lost) is not rounded:
        return None
    return _within_accuracy(twin, lost) if twin.count == rounded.count else None


def _within_accuracy(exact: ModeRecord, lost: Sequence[ModeRecord]) -> ModeRecord:
    """That a mode decays as stored says nothing where the accuracy puts it on the boundary."""
    partner = _nearest(exact, lost)
    if partner is None or partner.stable or partner.stable == exact.stable:
        return exact
    return replace(exact, stable=None, open_because="boundary")
