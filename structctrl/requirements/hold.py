"""`hold`: integrators of the named variables lose no further mode (Davison's condition for a servo).

That is so exactly where no lost vector weighs an integrator's equation, which is the test of `estimate` on the inputs.
"""

from __future__ import annotations

import numpy as np

from ..graph.csr import Bools
from ..values.combinations import rounded_combinations
from ..values.numeric.arrays import Array, echelon_form
from ..values.numeric.clusters import Cluster
from ..values.numeric.input_test import InputTest
from ..values.record import ModeRecord
from . import reasons
from .estimate import Estimate
from .question import split_rows, without_noise


class Hold(Estimate):
    """The model ends in the integrators, and those are `named`."""

    name = "hold"
    is_dual = False

    def tests(self, cluster: Cluster) -> bool:
        return cluster.touches(float(bool(self.model.dt)))

    def matters(self, record: ModeRecord, test: InputTest) -> bool | None:
        model = test.model
        if not self.tests(model.clusters[model.cluster_numbers[model.nearest_modes(record.eigenvalue, 1)[0]]]):
            return False
        return None if record.status == "undecided" else True

    def reason(self, at_fault: list[ModeRecord], test: InputTest) -> str:
        in_span, vectors = (
            self.weights(np.vstack([getattr(record, rows) for record in at_fault])) for rows in ("span", "null_vectors")
        )
        ties = split_rows(in_span)[0] @ in_span
        # Of each tie, give up the variable that weighs most, and among equals the last.
        _, given_up = echelon_form(without_noise(ties)[:, ::-1] * np.linspace(1, 0.999, len(self.named)))
        can_be_held = ~np.isin(np.arange(len(self.named))[::-1], given_up)

        # A null vector ties the variables to 0. A later link of a chain ties them to what no input moves.
        is_zero = bool(vectors.any())
        rows = (split_rows(vectors)[0] @ vectors if is_zero else ties) * test.model.units.equations[self.named]
        tie = min(rounded_combinations(without_noise(rows), test.accuracy), key=len)
        named_tie = {self.names[position]: value for position, value in tie.items()}
        drifting = self._drifting(np.vstack([record.span for record in at_fault]))
        ports = test.B.values.shape[1]
        return reasons.not_held(named_tie, is_zero, self.picked(can_be_held), len(self.named), ports, drifting)

    def exact_reason(self, weights: Bools, ports: int) -> str:
        can_be_held = ~np.isin(np.arange(len(self.named)), weights.argmax(axis=1))  # The pivots are given up.
        tie = dict.fromkeys(self.picked(min(weights, key=np.sum)))
        return reasons.not_held(tie, False, self.picked(can_be_held), len(self.named), ports, ())

    def _drifting(self, lost: Array) -> tuple[str, ...]:
        """The variables that take part, and that feed nothing. Ignoring them may mend the requirement."""
        assert self.test is not None
        model = self.test.model
        feeds = np.asarray(abs(model.pencil.at(float(model.discrete))).sum(axis=0)) > 0
        takes_part = without_noise(lost / model.units.equations @ model.pencil.K0).any(axis=0)
        return self.model.states.pick(np.setdiff1d(np.flatnonzero(takes_part & ~feeds), self.named))
