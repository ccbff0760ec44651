"""The requirements at one operating point, for any set of working inputs and outputs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import ModelError
from ..graph.csr import Bools, Ints, mask
from ..model.data import Data
from ..values.readings import readings_of
from ..values.record import growth_signs
from . import derived, reasons
from .authority import Authority, Share
from .estimate import Estimate
from .hold import Hold
from .limits import Equilibria, input_units
from .names import Asked
from .needs import Requirements
from .question import Answer, Question, Setting
from .steer import Steer


class StandIns(NamedTuple):
    """Further inputs and outputs, which follow the model's own. Each maps equations, or columns of [A | B], to gains.

    They stand for what links could do at best. So they have no limits, and no part in the authority.
    """

    inputs: Sequence[dict[int, object]] = ()
    outputs: Sequence[dict[int, object]] = ()


class OperatingPoint:
    def __init__(self, data: Data, needs: Requirements, asked: Asked, setting: Setting, extra: StandIns) -> None:
        self.data, self._asked, self._setting, self._extra = data, asked, setting, extra
        self.questions: list[Question] = []
        if len(asked.steer):
            self.questions.append(
                self._steering(*derived.with_outputs_as_variables(self._with_extra_inputs, asked.steer))
            )
        if len(asked.estimate):
            self.questions.append(Estimate(*self._for_outputs(), setting))
        if len(asked.hold):
            model, needed = self._without_ignored(derived.with_integrators(self._with_extra_inputs, asked.hold))
            self.questions.append(Hold(model, needed[-len(asked.hold) :], setting, needed))

        wanted = [key for key in ("decay", "damping", "authority", "limits") if getattr(needs, key) is not None]
        for question in self.questions:
            keys = [key for key in wanted if key != "limits" or not question.is_dual]
            if keys and not question.has_numbers:
                has, remedy = "is a bare pattern", "give it numbers"
                if question.analysis.symbolic:
                    has, remedy = "has free symbols", "give them values with params"
                raise ModelError(f"{keys[0]} needs numbers, but the model {has}: {remedy}, or leave {keys[0]} out.")
        self._links_read_the_ignored = any(row.keys() & set(asked.ignore.tolist()) for row in extra.outputs)
        self._has_limits = bool(needs.limits)
        self._free_inputs: dict[bytes, Bools | None] = {}
        self._authorities: dict[Question, Authority] = {}

    def answer(self, question: Question, is_working: Bools, *, within_limits: bool = True) -> tuple[Answer, Bools]:
        """Also mark the ports that count: those that work, and are not held at a limit."""
        if isinstance(question, Hold) and self._links_read_the_ignored:
            # Such a link can give the ignored variables a way to drift, which is more than any actuator could do.
            if is_working[self.data.inputs.size :].any():
                return Answer(True), is_working
            answer = question.answer(np.flatnonzero(is_working))._replace(demands=())
        else:
            answer = question.answer(np.flatnonzero(is_working))
        if question.is_dual or not (self._has_limits and within_limits) or answer.passed is False:
            return answer, is_working
        if self._equilibria is None:
            return Answer(None, "at this accuracy, it is open which equilibria there are"), is_working
        key = is_working.tobytes()
        if key not in self._free_inputs:
            self._free_inputs[key] = self._equilibria.free_inputs(is_working)
        is_free = self._free_inputs[key]
        if is_free is not None and np.array_equal(is_free, is_working):
            return answer, is_working

        counts = np.zeros_like(is_working) if is_free is None else is_free
        limited = question.answer(np.flatnonzero(counts))
        if limited.passed is not False:
            return limited, counts
        # An input that pushes one way can still move a mode that swings or decays. Only integrators make a no sure.
        rest = float(bool(self.data.dt))
        is_sure = isinstance(question, Hold) or rest in limited.eigenvalues
        stuck = None if is_free is None else self.data.inputs.pick(np.flatnonzero(is_working & ~is_free))
        reason = reasons.at_limits(stuck, limited.reason, is_sure)
        return limited._replace(passed=False if is_sure else None, reason=reason, demands=()), counts

    def shares(self, question: Question, counts: Bools) -> list[Share] | None:
        """The authority on each mode that matters, the least first. None without numbers."""
        if question.test is None:
            return None
        if question not in self._authorities:
            own = np.ones(self.data.outputs.size) if question.is_dual else input_units(self._asked.limits)
            # To hold is to steer the integrators.
            measured = self._steering(question.model, question.named) if isinstance(question, Hold) else question
            if measured.test is None:
                return None
            self._authorities[question] = Authority(measured, np.pad(own, (0, len(counts) - len(own))))
        return self._authorities[question].shares(counts)

    def growing(self, dual: bool, counts: Bools) -> list[complex]:
        """The eigenvalues of the growing modes that these ports lose, anywhere in the plant."""
        readings = readings_of(self.data, None, self._setting.stated)
        side = readings.outputs if dual else readings.inputs
        if self._setting.generic or side is None or side.symbolic or side.rounded is None:
            return []
        model = side.rounded.model
        grows = growth_signs(model.as_stored, model.discrete) > 0
        clusters = [cluster for cluster in model.clusters if grows[cluster.members].any()]
        lost = side.rounded.share(np.flatnonzero(counts[: side.data.inputs.size]), clusters).lost if clusters else ()
        return [record.eigenvalue for record in lost if growth_signs(record.eigenvalue, model.discrete) > 0]

    @cached_property
    def _with_extra_inputs(self) -> Data:
        inputs, m = self._extra.inputs, self.data.inputs.size
        entries = [(row, m + number, gain) for number, column in enumerate(inputs) for row, gain in column.items()]
        return derived.extended(self.data, {"B": entries}, inputs=[""] * len(inputs)) if inputs else self.data

    def _steering(self, model: Data, named: Ints) -> Steer:
        model, places = derived.what_feeds(model, named)
        return Steer(model, places[named], self._setting)

    def _for_outputs(self) -> tuple[Data, Ints]:
        """A failed input does not change what the outputs tell, and a bias does not change what the inputs can do."""
        data, biases, outputs = self.data, self._asked.biases, self._extra.outputs
        model, named = derived.with_outputs_as_variables(data, self._asked.estimate)
        n, p = data.states.size, data.outputs.size
        columns = {column: column for column in range(n)}
        columns |= {n + port: model.states.size + number for number, port in enumerate(biases.tolist())}
        entries = [
            (p + number, columns[column], gain)
            for number, row in enumerate(outputs)
            for column, gain in row.items()
            if column in columns
        ]
        model = derived.with_biases(model, biases)
        return (derived.extended(model, {"C": entries}, outputs=[""] * len(outputs)) if outputs else model), named

    def _without_ignored(self, model: Data) -> tuple[Data, Ints]:
        """Drop the ignored variables that feed nothing needed. Also return where the needed ones went."""
        needed = np.flatnonzero(~mask(self._asked.ignore, model.states.size))
        reduced, places = derived.what_feeds(model, needed)
        return reduced, places[needed]

    @cached_property
    def _equilibria(self) -> Equilibria | None:
        """None where floating point cannot tell."""
        # Ignored variables stay where a named output shows them.
        n, asked = self.data.states.size, self._asked
        named = np.union1d(asked.steer, asked.hold)
        outputs = named[(named >= n) & bool(len(asked.ignore))]
        model, needed = self._without_ignored(derived.with_outputs_as_variables(self._with_extra_inputs, outputs)[0])
        limits = np.vstack([asked.limits, np.tile([-np.inf, 0, np.inf], (len(self._extra.inputs), 1))])
        test = readings_of(model, None, self._setting.stated).inputs.rounded
        equilibria = None if test is None else Equilibria(test, needed, limits)
        return equilibria if equilibria and equilibria.is_sure else None
