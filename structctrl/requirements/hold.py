"""`hold`: integrators of the named variables lose no further mode (Davison's condition for a servo).

That is so exactly where no lost vector weighs an integrator's equation, which is the test of `estimate` on the inputs.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..graph.csr import Bools, Ints
from ..model.data import Data
from ..values.combinations import rounded_combinations
from ..values.numeric.arrays import Array, echelon_form
from ..values.numeric.input_test import InputTest
from ..values.record import ModeRecord
from . import reasons
from .chains import unseen
from .drift import Drift, clusters_at_rest
from .estimate import Estimate
from .question import Answer, Setting, split_rows, tolerance_of, without_noise

if TYPE_CHECKING:
    from .exact import ExactPlant


class Hold(Estimate):
    """The model ends in the integrators, and those are `named`. Variables that are not `needed` may drift."""

    name = "hold"
    is_dual = False

    def __init__(self, model: Data, named: Ints, setting: Setting, needed: Ints) -> None:
        super().__init__(model, named, setting)
        self._needed = needed
        self._exact_drift: Any = None

    def test_of(self, ports: Ints, known: tuple[ModeRecord, ...] = ()) -> InputTest:
        return self._drift.beside(ports, known)

    def matters(self, record: ModeRecord, test: InputTest) -> bool | None:
        return None if record.status == "undecided" else True

    def judge(self, harmful: list[ModeRecord], test: InputTest) -> Answer:
        answer = super().judge(harmful, test)
        if answer.passed or self._drift.is_complete:
            return answer
        return Answer(None, "at this accuracy, it is open whether the ignored variables can drift")

    def lost_weights(self, plant: ExactPlant, ports: Ints) -> tuple[Bools, Bools]:
        if self._exact_drift is None and len(self._needed) < self.model.states.size:
            self._exact_drift = plant.drift(self._needed)
        return plant.lost_weights(ports, self.named, self._exact_drift)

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
        ports = test.B.values.shape[1] - self._drift.motions
        return reasons.not_held(named_tie, is_zero, self.picked(can_be_held), len(self.named), ports, drifting)

    def exact_reason(self, weights: Bools, ports: int) -> str:
        can_be_held = ~np.isin(np.arange(len(self.named)), weights.argmax(axis=1))  # The pivots are given up.
        tie = dict.fromkeys(self.picked(min(weights, key=np.sum)))
        return reasons.not_held(tie, False, self.picked(can_be_held), len(self.named), ports, ())

    @cached_property
    def _drift(self) -> Drift:
        assert self.test is not None
        return Drift(self.test, self._needed)

    @cached_property
    def _idle_motions(self) -> Array:
        """The steady states, in balanced units, that need no input and show in nothing that is held."""
        assert self.test is not None
        model = self.test.model
        found = unseen(model, self.named, clusters_at_rest(model)).lost
        motions = [np.empty((0, self.model.states.size)), *(record.null_vectors for record in found)]
        return without_noise(np.vstack(motions) / model.units.variables)

    def _drifting(self, lost: Array) -> tuple[str, ...]:
        """The needed variables whose drift would undo a tie."""
        assert self.test is not None
        model, tolerance = self.test.model, tolerance_of(self.test)
        rows = without_noise(lost / model.units.equations)
        ties, others = split_rows(rows[:, self.named])
        quantities = rows @ model.pencil.K0

        def changes(motions: Array, combinations: Array) -> Array:
            found = motions @ without_noise(combinations @ quantities).T
            return np.where(np.abs(found) > tolerance, found, 0)

        # A motion that changes another lost quantity, such as a constant load, is none that an input can bring about.
        possible = split_rows(changes(self._idle_motions, others), tolerance)[1] @ self._idle_motions
        if not len(possible):
            return ()
        motions = without_noise(echelon_form(possible)[0])
        takes_part = (np.abs(motions[changes(motions, ties).any(axis=1)]) > tolerance).any(axis=0)
        return self.model.states.pick(np.intersect1d(np.flatnonzero(takes_part), self._needed))
