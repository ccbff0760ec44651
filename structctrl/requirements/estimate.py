"""`estimate`: the named variables are zero in every unseen mode that matters (functional observability)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..graph.csr import Bools, Ints
from ..values.numeric.arrays import Array
from ..values.numeric.clusters import Cluster
from ..values.numeric.input_test import InputTest
from ..values.record import ModeRecord, worst_first
from . import reasons
from .question import Answer, Demand, Question, split_rows, without_noise

if TYPE_CHECKING:
    from .exact import ExactPlant


class Estimate(Question):
    """The equations of the dual are the user's variables. So it asks that no lost vector weighs the named equations."""

    name = "estimate"
    is_dual = True

    def tests(self, cluster: Cluster) -> bool:
        return not self.setting.harm.excuses_cluster(cluster)

    def judge(self, harmful: list[ModeRecord], test: InputTest) -> Answer:
        in_turn = (harmful[position] for position in worst_first(harmful, test.model.discrete))
        at_fault = [record for record in in_turn if self.weights(record.span).any()]
        if not at_fault:
            return Answer(True)
        demands: list[Demand] = []
        for record in at_fault:
            weights = self.weights(record.null_vectors)
            demands += self.demands(record, record.null_vectors[weights.any(axis=1)], len(split_rows(weights)[0]), test)
            if not weights.any():  # Only a later link of a Jordan chain is at fault, and any link will show it.
                ports = self.ports_reaching(record.span).any(axis=0)
                demands.append(Demand(ports, 1, record.eigenvalue, self.names_in(record.span)))
        variables = self.names_in(np.vstack([record.span for record in at_fault]))
        eigenvalues = tuple(record.eigenvalue for record in at_fault)
        return Answer(False, self.reason(at_fault, test), variables, demands, eigenvalues)

    def judge_exactly(self, plant: ExactPlant, ports: Ints) -> Answer:
        weights, reaching = self.lost_weights(plant, ports)
        if not len(weights):
            return Answer(True)
        variables = self.picked(weights.any(axis=0))
        return Answer(False, self.exact_reason(weights, len(ports)), variables, self.exact_demands(weights, reaching))

    def lost_weights(self, plant: ExactPlant, ports: Ints) -> tuple[Bools, Bools]:
        return plant.lost_weights(ports, self.named)

    def reason(self, at_fault: list[ModeRecord], test: InputTest) -> str:
        variables = self.names_in(np.vstack([record.span for record in at_fault]))
        return reasons.not_estimated(variables, [record.eigenvalue for record in at_fault])

    def exact_reason(self, weights: Array, ports: int) -> str:
        return reasons.not_estimated(self.picked(weights.any(axis=0)), [])

    def names_in(self, vectors: Array) -> tuple[str, ...]:
        return self.picked(self.weights(vectors).any(axis=0))

    def weights(self, vectors: Array) -> Array:
        """On the named equations, in balanced units."""
        assert self.test is not None
        return without_noise(vectors / self.test.model.units.equations)[:, self.named]
