"""Which modes matter: all, or those that `decay` and `damping` do not excuse."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..values.numeric.arrays import TINY
from ..values.numeric.clusters import Cluster
from ..values.numeric.input_test import InputTest
from ..values.record import ModeRecord
from ..values.tolerances import NEGLIGIBLE


class Harm(NamedTuple):
    decay: float | None
    damping: float | None
    dt: float | None

    @property
    def excuses_some(self) -> bool:
        return self.decay is not None or self.damping is not None

    def excuses(self, eigenvalues: Any, radii: Any = 0.0) -> bool:
        """Whether all points within these radii of the eigenvalues decay fast enough, and are damped well enough."""
        if not self.excuses_some:
            return False
        poles = np.asarray(eigenvalues, complex)
        rates, turns = -poles.real - radii, np.abs(poles.imag) + radii
        if self.dt:
            sizes = np.abs(poles)
            rates = -np.log(sizes + radii + TINY) / self.dt
            turns = np.minimum(np.abs(np.angle(poles)) + np.pi * radii / (sizes + TINY), np.pi) / self.dt
        is_fast = rates > (self.decay or 0) * (1 + NEGLIGIBLE)
        return bool(np.all(is_fast & (rates > (self.damping or 0) * (1 + NEGLIGIBLE) * np.hypot(rates, turns))))

    def excuses_cluster(self, cluster: Cluster) -> bool:
        return self.excuses(cluster.points, cluster.radii)

    def of(self, record: ModeRecord, test: InputTest) -> bool | None:
        """Whether a record's modes matter. None where the accuracy leaves that open, or they are undecided."""
        if record.status == "undecided":
            model = test.model
            cluster = model.clusters[model.cluster_numbers[model.nearest_modes(record.eigenvalue, 1)[0]]]
            only_stability_counts = self.excuses_some and not (self.decay or self.damping)
            return False if self.excuses_cluster(cluster) or (only_stability_counts and record.stable) else None
        if self.excuses_some and record.stable is None and not (self.decay or self.damping):
            return None
        if not (record.stable and self.excuses(record.eigenvalue)):
            return True
        if not (self.decay or self.damping):
            return False  # The value check has looked along the boundary of stability.
        error = (test.model.stated.rtol or test.accuracy) * abs(record.eigenvalue) + test.model.atol
        return False if self.excuses(record.eigenvalue, 2 * error) else None
