"""`steer`: no combination of the named variables is beyond the inputs' reach (output controllability).

A combination is beyond reach where it equals a sum of lost quantities w K x. It is at fault if a mode that matters
takes part in that sum.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..graph.csr import Bools, Ints, mask
from ..values.combinations import quantities, rounded_combinations
from ..values.numeric.arrays import Array, as_dense, orthonormal_rows, unit_rows
from ..values.numeric.input_test import InputTest
from ..values.numeric.spectrum import factorized
from ..values.record import ModeRecord, total, worst_first
from ..values.tolerances import HALF_THE_DIGITS, NEGLIGIBLE
from . import reasons
from .question import Answer, Demand, Question, split_rows, tolerance_of, without_noise

if TYPE_CHECKING:
    from .exact import ExactPlant

_HIGHEST_INDEX = 8
_SHIFT = 0.7310586 + 0.5773503j  # In units of the typical rate. No mode is likely to lie there.


class Steer(Question):
    name = "steer"

    def judge(self, harmful: list[ModeRecord], test: InputTest) -> Answer:
        if not harmful:
            return Answer(True)
        harmful = [harmful[position] for position in worst_first(harmful, test.model.discrete)]
        lost = [*harmful, *(record for record in test.lost if record not in harmful)]
        held, modes = self._quantities(np.vstack([record.span for record in lost])), total(harmful)
        sums, combinations = self._at_fault(held, modes, test, tolerance_of(test), NEGLIGIBLE)
        if not len(sums):
            if test.undecided and not self._is_named.all():
                return Answer(None, "a mode that may be lost could not be decided")
            # A pass must not rest on what errors can explain. Balancing magnifies absolute ones, at most by this much.
            units = test.model.units
            magnified = test.model.atol * units.equations.max() * units.variables.max() / units.rate
            at_worst = max(tolerance_of(test), min(10 * magnified, 0.1))
            if at_worst > NEGLIGIBLE and len(self._at_fault(held, modes, test, at_worst, at_worst)[0]):
                return Answer(None, "at this accuracy, a mode that is lost may or may not tie them together")
            return Answer(True)
        if np.abs(combinations).max() < HALF_THE_DIGITS:
            return Answer(None, "the lost modes are too alike to tell which variables they hold")

        demands: list[Demand] = []
        examples = []
        for record in harmful:
            inside = self._null_vectors_inside(record)
            demands += self.demands(record, inside, len(inside), test)
            examples += [(self._quantities(inside), record.eigenvalue)] if len(inside) else []
        rows, eigenvalue = examples[0] if examples else (without_noise(combinations), None)
        variables = self.picked(without_noise(combinations)[:, self.named].any(axis=0))
        pair = [] if eigenvalue is None else [eigenvalue, eigenvalue.conjugate()][: 1 + test.is_real]
        reason = reasons.not_steered(self._sparsest(rows), pair, variables)
        takes_part = np.abs(sums).max(axis=0) > NEGLIGIBLE
        eigenvalues = np.repeat([record.eigenvalue for record in lost], [record.count for record in lost])
        return Answer(False, reason, variables, demands, tuple(dict.fromkeys(eigenvalues[takes_part].tolist())))

    def judge_exactly(self, plant: ExactPlant, ports: Ints) -> Answer:
        combinations, reaching = plant.unmoved_combinations(ports, self.named)
        if not len(combinations):
            return Answer(True)
        variables = self.picked(combinations.any(axis=0))
        reason = reasons.not_steered(dict.fromkeys(self.picked(min(combinations, key=np.sum))), [], variables)
        return Answer(False, reason, variables, self.exact_demands(combinations, reaching))

    def names_in(self, vectors: Array) -> tuple[str, ...]:
        return self.picked(self._quantities(vectors)[:, self.named].any(axis=0))

    @cached_property
    def _is_named(self) -> Bools:
        return mask(self.named, self.model.states.size)

    def _quantities(self, vectors: Array) -> Array:
        """w K for each row, in balanced units."""
        assert self.test is not None
        model = self.test.model
        return without_noise(quantities(vectors, model.K.values, self.test.accuracy) * model.units.variables)

    def _null_vectors_inside(self, record: ModeRecord) -> Array:
        """Those whose quantities hold named variables only."""
        return np.asarray(record.null_vectors[~self._quantities(record.null_vectors)[:, ~self._is_named].any(axis=1)])

    def _at_fault(
        self, lost: Array, harmful: int, test: InputTest, tolerance: float, least_effect: float
    ) -> tuple[Array, Array]:
        """As `_unmoved`, without the sums of harmless modes alone. The `harmful` ones come first."""
        if test.model.atol:
            lost = np.where(np.abs(lost) > tolerance, lost, 0)
        sums, combinations = self._unmoved(lost, test, tolerance, least_effect)
        at_fault, _ = split_rows(without_noise(sums)[:, :harmful])
        return at_fault @ sums, at_fault @ combinations

    def _unmoved(self, lost: Array, test: InputTest, tolerance: float, least_effect: float) -> tuple[Array, Array]:
        """The sums of lost quantities that the named variables can express, and those combinations of them."""
        model = test.model
        if len(model.eigenvalues) == len(self._is_named) or not lost[:, ~self._is_named].any():
            _, sums = split_rows(lost[:, ~self._is_named], tolerance)
            return sums, sums @ (lost * self._is_named)

        # Algebraic equations let some variables stand for others, so compare them on what the variables can be.
        possible = self._possible_values(test, least_effect)
        lengths = np.linalg.norm(possible[self.named], axis=1, keepdims=True)
        scales = (lengths > NEGLIGIBLE) / np.maximum(lengths, NEGLIGIBLE)
        named, wanted = scales * possible[self.named], lost @ possible
        coefficients = wanted @ np.linalg.pinv(named, NEGLIGIBLE)
        directions, misfits, _ = np.linalg.svd(wanted - coefficients @ named, len(lost) > possible.shape[1])
        sums = directions.conj().T[np.count_nonzero(misfits > tolerance) :]
        combinations = np.zeros((len(sums), len(self._is_named)), complex)
        combinations[:, self.named] = sums @ coefficients * scales.T
        return sums, combinations

    def _possible_values(self, test: InputTest, least_effect: float) -> Array:
        """Orthonormal columns for the finite modes, and for what the inputs and their derivatives add at once."""
        solve, index, finite = self._resolvent
        # What may be an error must not count as a way to move the variables.
        is_sure = as_dense(abs(test.B.values) - test.B.errors) > test.model.atol
        K, columns = test.model.pencil.K0, [solve(test.balanced_B * is_sure + 0j)]
        for _ in range(index - 1):
            columns.append(solve(K @ columns[-1]))
        responses = unit_rows(np.hstack(columns).T).T
        directions, sizes, _ = np.linalg.svd(responses - finite @ (finite.conj().T @ responses), full_matrices=False)
        return np.hstack([finite, directions[:, sizes > least_effect]])

    @cached_property
    def _resolvent(self) -> tuple[Any, int, Array]:
        """Solving with A - σK, a bound on the index, and orthonormal columns for the finite modes."""
        assert self.test is not None
        model = self.test.model
        factors, _ = factorized(model.pencil.at(model.discrete + _SHIFT * model.units.rate))
        K, modes = model.pencil.K0, len(model.eigenvalues)
        index = min(len(np.unique(self.model.K.graph.edge_rows)) - modes + 1, _HIGHEST_INDEX)
        finite: Array = np.random.default_rng(0).normal(size=(K.shape[0], modes)) + 0j
        for _ in range(index):
            finite = orthonormal_rows(factors.solve(as_dense(K @ finite)).T).T
        return factors.solve, index, finite

    def _sparsest(self, rows: Array) -> dict[str, complex]:
        """One combination of these, in the user's units."""
        assert self.test is not None
        if self.test.is_real and np.iscomplexobj(rows):  # A swinging mode holds both parts of a complex combination.
            parts = np.vstack([rows.real, rows.imag])
            rows = without_noise(split_rows(parts)[0] @ parts)
        found = rounded_combinations(rows / self.test.model.units.variables, self.test.accuracy)
        return {self.model.states.label(variable): value for variable, value in min(found, key=len).items()}
