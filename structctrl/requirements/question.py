"""What the three kinds of check share: one tested model, and an answer for any set of its inputs.

For `estimate` the tested model is the dual, whose inputs are the user's outputs. *Ports* stands for either.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..errors import ModelError
from ..graph.csr import Bools, Ints
from ..model.data import Data
from ..structure.wording import dual
from ..values.accuracy import StatedAccuracy
from ..values.analysis import Numbers, ValueAnalysis
from ..values.numeric.arrays import Array, as_dense
from ..values.numeric.clusters import Cluster
from ..values.numeric.input_test import InputTest
from ..values.numeric.model import MAX_STATES
from ..values.readings import readings_of
from ..values.record import ModeRecord
from ..values.text.notation import number_text
from ..values.tolerances import NEGLIGIBLE
from .harm import Harm

if TYPE_CHECKING:
    from .exact import ExactPlant

_EXACT_TOO_UP_TO = 300  # Variables. Up to here exact arithmetic takes a fraction of a second for each failure case.


class Demand(NamedTuple):
    """Any set of ports that passes has at least `number` of the marked ones."""

    ports: Any  # Marks.
    number: int
    eigenvalue: Any
    variables: tuple[str, ...]


class Answer(NamedTuple):
    passed: bool | None
    reason: str = ""
    variables: tuple[str, ...] = ()  # The named ones that are at fault.
    demands: Sequence[Demand] = ()
    eigenvalues: tuple[Any, ...] = ()  # Of the modes at fault, where they are known.


class Setting(NamedTuple):
    """How a model is judged. `generic` is for stand-ins of bare patterns or of open gains, which are no numbers."""

    stated: StatedAccuracy
    harm: Harm
    generic: bool


class Question(ABC):
    """One requirement at one operating point. `named` are variables of `model`."""

    name: ClassVar[str]
    is_dual: ClassVar[bool] = False

    def __init__(self, model: Data, named: Ints, setting: Setting) -> None:
        self.model, self.named, self.setting = model, named, setting
        self.names = model.states.pick(named)
        numbers: Numbers = readings_of(model, None, setting.stated).numbers
        self.analysis = ValueAnalysis(dual(model) if self.is_dual else model, numbers, self.is_dual)
        self.has_numbers = not (setting.generic or self.analysis.symbolic)
        self.test: InputTest | None = self.analysis.rounded if self.has_numbers else None
        if model.states.size > MAX_STATES and not (self.test and self.test.model.all_modes):
            raise ModelError(
                f"Requirements are checked up to {MAX_STATES:,} states, with one for each set-point or bias. This "
                f"model has {model.states.size:,} variables with them: reduce it, or ask check_controllability and "
                "check_observability about its pattern."
            )

    def answer(self, ports: Ints) -> Answer:
        """Floating point explains best. Exact arithmetic overrules it on exact numbers, and may settle what is open."""
        if self.analysis.ill_posed:
            return Answer(False, "the model is ill-posed", self.names)
        if not self.has_numbers:
            return self._in_exact_arithmetic(ports)
        if self.test is None:
            rounded = Answer(None, "the model is ill-posed within rounding, or beyond the range of floating point")
        else:
            test = self.test_of(ports, self.always_lost)
            rounded = self._in_floating_point(test)
            if rounded.passed and not test.lost:
                return rounded

        numbers_are_exact = self.analysis.source == "exact"
        is_possible = not self.setting.harm.excuses_some and self.model.states.size <= _EXACT_TOO_UP_TO
        if not (is_possible and (numbers_are_exact or rounded.passed is None)):
            return rounded
        exact = self._in_exact_arithmetic(ports)
        is_a_verdict = exact.passed is False or (exact.passed and numbers_are_exact)
        is_news = exact.passed != rounded.passed or len(exact.variables) > len(rounded.variables)
        return exact if is_a_verdict and is_news else rounded

    @abstractmethod
    def judge(self, harmful: list[ModeRecord], test: InputTest) -> Answer:
        """The answer where of the test's lost modes just these matter."""

    @abstractmethod
    def judge_exactly(self, plant: ExactPlant, ports: Ints) -> Answer:
        """The answer where all modes matter."""

    def test_of(self, ports: Ints, known: tuple[ModeRecord, ...] = ()) -> InputTest:
        """`known` are modes that more ports than these lose."""
        assert self.test is not None
        return self.test.share(ports, self._tested_clusters, known)

    def tests(self, cluster: Cluster) -> bool:
        """Whether the answer can depend on what this cluster loses."""
        return True

    def matters(self, record: ModeRecord, test: InputTest) -> bool | None:
        return self.setting.harm.of(record, test)

    def demands(self, record: ModeRecord, vectors: Array, rank: int, test: InputTest) -> Iterator[Demand]:
        """Each of these null vectors must be reached, and `rank` of them independently."""
        reaching = self.ports_reaching(vectors)
        for ports, vector in zip(reaching, vectors, strict=True):
            yield Demand(ports, 1, record.eigenvalue, self.names_in(vector[None]))
        if rank > 1 and (not self.setting.stated.is_coarse or test.lost_together(record)):
            yield Demand(reaching.any(axis=0), rank, record.eigenvalue, self.names_in(vectors))

    @abstractmethod
    def names_in(self, vectors: Array) -> tuple[str, ...]:
        """The named variables that lost vectors are about."""

    def ports_reaching(self, vectors: Array) -> Bools:
        """For each vector, the ports beside which it is no null vector within the accuracy."""
        assert self.test is not None
        sizes, B = np.abs(vectors), self.test.B
        allowances = sizes @ B.errors + self.test.model.atol * sizes.sum(axis=1, keepdims=True)
        return np.asarray(np.abs(as_dense(vectors @ B.values)) > allowances)

    def picked(self, marks: Any) -> tuple[str, ...]:
        return tuple(name for name, is_marked in zip(self.names, marks, strict=True) if is_marked)

    def exact_demands(self, named: Bools, ports: Bools) -> list[Demand]:
        return [Demand(marks, 1, None, self.picked(row)) for row, marks in zip(named, ports, strict=True)]

    @cached_property
    def _tested_clusters(self) -> list[Cluster]:
        assert self.test is not None
        return list(filter(self.tests, self.test.model.clusters))

    @cached_property
    def always_lost(self) -> tuple[ModeRecord, ...]:
        """What all ports together lose."""
        assert self.test is not None
        return self.test_of(np.arange(self.test.B.values.shape[1])).lost

    def _in_floating_point(self, test: InputTest) -> Answer:
        verdicts = [(record, self.matters(record, test)) for record in (*test.lost, *test.undecided)]
        answer = self.judge([record for record, matters in verdicts if matters], test)
        if answer.passed:
            unsure = [record for record, matters in verdicts if matters is None]
            open_ones = [record for record in unsure if record.status == "undecided"]
            if open_ones or (unsure and not self.judge([each for each, m in verdicts if m is not False], test).passed):
                near = number_text((open_ones or unsure)[0].eigenvalue)
                what = "could be shown neither lost nor clear" if open_ones else "is lost, and may or may not do harm"
                answer = Answer(None, f"at this accuracy, a mode near {near} {what}")
        return answer

    def _in_exact_arithmetic(self, ports: Ints) -> Answer:
        plant = self._exact_plant
        return plant if isinstance(plant, Answer) else self.judge_exactly(plant, ports)

    @cached_property
    def _exact_plant(self) -> ExactPlant | Answer:
        """Or the answer that stands for all ports."""
        from ..values.exact.prime_field import Undecidable
        from .exact import ExactPlant

        try:
            return ExactPlant(self.analysis.data)
        except Undecidable as error:
            return Answer(None, f"{error}; give its symbols values with params")
        except ZeroDivisionError:
            return Answer(False, "the model is ill-posed", self.names)


def tolerance_of(test: InputTest) -> float:
    """How far off a computed vector may be, in balanced units."""
    return float(np.clip(10 * test.accuracy, NEGLIGIBLE, 0.1))


def without_noise(rows: Array) -> Array:
    """Rows in balanced units, each with 1 as its largest entry and exact zeros for what is negligible."""
    rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True, initial=0), np.finfo(float).tiny)
    return np.where(np.abs(rows) > NEGLIGIBLE, rows, 0)


def split_rows(matrix: Array, tolerance: float = NEGLIGIBLE) -> tuple[Array, Array]:
    """Orthonormal combinations of the rows: those that are not zero, and those that are. Columns weigh alike."""
    matrix = matrix[:, matrix.any(axis=0)]
    if not matrix.size:
        return np.empty((0, len(matrix))), np.eye(len(matrix))
    directions, sizes, _ = np.linalg.svd(matrix / np.abs(matrix).max(axis=0), len(matrix) > matrix.shape[1])
    rank = np.count_nonzero(sizes > tolerance)
    return directions.conj().T[:rank], directions.conj().T[rank:]
