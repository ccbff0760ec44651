"""The ways in which ignored variables can drift without any other variable noticing.

A wheel's angle feeds nothing, and is simply dropped. The angles at the two ends of a shaft feed its torque, and yet can
turn together. Each such motion N acts as one more input, with the column K N, that is always there.
"""

from __future__ import annotations

import numpy as np

from ..graph.csr import Ints
from ..values.numeric.arrays import as_dense
from ..values.numeric.clusters import Cluster
from ..values.numeric.input_test import InputTest
from ..values.numeric.model import NumericModel
from ..values.record import ModeRecord
from .chains import unseen, with_columns
from .question import tolerance_of, without_noise


def clusters_at_rest(model: NumericModel) -> list[Cluster]:
    return [cluster for cluster in model.clusters if cluster.touches(float(model.discrete))]


class Drift:
    """`needed` are the variables that may not drift. Where it is not `is_complete`, there may be further motions."""

    def __init__(self, test: InputTest, needed: Ints) -> None:
        model = test.model
        self._test, self._own_inputs, self.is_complete = test, test.B.values.shape[1], True
        self._clusters = clusters_at_rest(model)
        if self._clusters and len(needed) < len(model.units.variables):
            found, units = unseen(model, needed, self._clusters), model.units.variables
            motions = without_noise(found.lost_span / units)
            columns = as_dense(model.K.values @ (motions * units).T)
            errors = tolerance_of(test) * as_dense(abs(model.K.values) @ ((motions != 0) * units).T)
            self._test = with_columns(test, columns, errors) if len(motions) else test
            self.is_complete = not found.undecided

    @property
    def motions(self) -> int:
        return int(self._test.B.values.shape[1] - self._own_inputs)

    def beside(self, inputs: Ints, known: tuple[ModeRecord, ...] = ()) -> InputTest:
        """The test of the modes at rest, with these inputs and the drift."""
        return self._test.share(np.append(inputs, self._own_inputs + np.arange(self.motions)), self._clusters, known)
