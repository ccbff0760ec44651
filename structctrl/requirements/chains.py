"""Whole Jordan chains, where an eigenvector does not tell enough: a speed is the second link of its angle's chain."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..graph.csr import Ints
from ..values.numeric.arrays import Array, as_dense, side_by_side
from ..values.numeric.clusters import Cluster
from ..values.numeric.entry_errors import Uncertain
from ..values.numeric.input_test import InputTest
from ..values.numeric.model import NumericModel
from ..values.tolerances import ROUNDING

INDEPENDENT = 1e-3  # Computed vectors that differ by less may be the one vector of a Jordan chain.


def unseen(model: NumericModel, variables: Ints, clusters: list[Cluster]) -> InputTest:
    """The test whose lost vectors are the motions of these clusters that show in none of these variables."""
    picking = sparse.csr_array(sparse.eye_array(len(model.units.variables), format="csc")[:, variables])
    values = picking if sparse.issparse(model.A.values) else picking.toarray()
    test = InputTest(model.dual, Uncertain(values, ROUNDING * values, ROUNDING))
    return test.share(np.arange(len(variables)), clusters)


def with_columns(test: InputTest, values: Array, errors: Array) -> InputTest:
    """The test with further inputs, which follow its own."""
    B = test.B._replace(values=side_by_side(test.B.values, values), errors=side_by_side(test.B.errors, errors))
    return InputTest(test.model, B)


def beyond(rows: Array, known: Array) -> Array:
    """Orthonormal rows for what these add to the known ones. Both are orthonormal."""
    _, sizes, directions = np.linalg.svd(rows - rows @ known.conj().T @ known, full_matrices=False)
    return np.asarray(directions[sizes > INDEPENDENT])


class Chains:
    """Orthonormal rows W in balanced units that span whole chains at z. W (A - zK) = `steps` W K."""

    def __init__(self, test: InputTest, rows: Array, z: complex) -> None:
        self._test, self.rows, pencil = test, rows, test.model.pencil
        changes, quantities = (as_dense(rows @ matrix) for matrix in (pencil.at(z), pencil.K0))
        self.steps: Array = changes @ np.linalg.pinv(quantities)

    def next_links(self, known: Array) -> Array:
        """The eigenvectors that there would be if these chains were taken out of the model."""
        rest = beyond(self.rows, known) @ self.rows.conj().T
        directions, sizes, _ = np.linalg.svd(rest @ self.steps @ rest.conj().T)
        is_an_end = sizes <= np.sqrt(self._test.accuracy) * self._test.model.units.rate
        return np.asarray(directions[:, is_an_end].conj().T @ rest @ self.rows)
