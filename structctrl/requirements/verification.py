"""The result of `verify`."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._result import Result
from ..graph.csr import Bools
from ..model.data import Data
from ..structure.cautions import importer_cautions
from ..values.accuracy import StatedAccuracy
from ..values.analysis import ValueAnalysis
from ..values.readings import readings_of
from ..values.record import growth_signs, plain
from ..values.text.sentences import with_doubt
from . import reasons, table
from .derived import restricted
from .needs import Requirements
from .plants import Case
from .study import Study, Trial


@dataclass(frozen=True, repr=False)
class Check(Result):
    """One requirement, at one operating point, with some parts failed: an item of `Verification.checks`.

    Attributes
    ----------
    requirement : {"steer", "estimate", "hold"}
    case : str or None
        The name of the operating point.
    failed : tuple of str
        The parts that have failed.
    passed : bool or None
        None where it could not be decided.
    variables : tuple of str
        The named ones that are at fault.
    authority : float or None
        The least share that a mode that matters keeps. None without numbers.
    reason : str

    Examples
    --------
    >>> import structctrl as sc
    >>> sc.verify(([[-1, 0], [0, -2]], [1, 0])).failures
    (steer: fail: no input moves x[1] (eigenvalue −2),)
    """

    requirement: str
    case: str | None
    failed: tuple[str, ...]
    passed: bool | None
    variables: tuple[str, ...]
    authority: float | None
    reason: str
    _keys = ("requirement", "case", "failed", "passed", "variables", "authority", "reason")

    def __repr__(self) -> str:
        return table.line(self)


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Result):
    """The result of `verify`; true only if every check passed. It prints as a short table.

    Attributes
    ----------
    passed : bool or None
        None where some checks could not be decided, and none failed.
    checks : tuple
        One record for each requirement, operating point and set of failed parts. It has ``requirement``, ``case``,
        ``failed``, ``passed``, the named ``variables`` at fault, the least ``authority``, and a ``reason``.
    failures : tuple
        Those that did not pass.
    cautions : tuple of str
        What holds whatever was asked, such as a lost mode that grows.

    See Also
    --------
    verify, Requirements

    Examples
    --------
    >>> import structctrl as sc
    >>> plant = sc.DescriptorSystem(A=[[-1, 0], [0, -1]], B=[[1, 1, 1], [1, 1, 2]])
    >>> [check.failed for check in sc.verify(plant, sc.Requirements(spare=1)).failures]
    [('u[2]',)]
    """

    checks: tuple[Check, ...]
    _needs: Requirements
    _subjects: Mapping[str, str]  # For each requirement, what it names.
    _models: Mapping[Case, Data] = field(repr=False)  # As they are fitted. There are none for a bare pattern.
    _tested: tuple[tuple[Data, bool], ...] = field(repr=False)  # The same for each question, and whether it is dual.
    _stated: StatedAccuracy
    _is_generic: bool
    _from_importer: tuple[str, ...]  # Cautions that came with the model.
    _keys = ("passed", "checks", "failures", "cautions")

    def __bool__(self) -> bool:
        return self.passed is True

    @property
    def passed(self) -> bool | None:
        """True only if every check passed; None where some could not be decided and none failed."""
        answers = {check.passed for check in self.checks}
        return False if False in answers else None if None in answers else True

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that did not pass."""
        return tuple(check for check in self.checks if not check.passed)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What holds whatever was asked."""
        cautions = []
        for (case, data), dual in itertools.product(self._models.items(), (False, True)):
            if growing := _growing(_side(data, dual, self._stated)):
                cautions.append(table.growing_caution(case, growing, dual))
        if self._needs.spare and not self._needs.limits and self._subjects.keys() - {"estimate"}:
            cautions.append("No limits were given, so the inputs that are left are taken to act both ways.")
        if self._is_generic and self.passed:
            cautions.append("This holds for almost all values. Equal parameters or a symmetry can still break it.")
        return tuple(cautions)

    def __repr__(self) -> str:
        return table.as_text(headline(self), rows(self), printed_cautions(self))


def printed_cautions(verification: Verification) -> tuple[str, ...]:
    """A doubt that came with the model weighs on the requirements too."""
    return (*verification.cautions, *verification._from_importer)


def headline(verification: Verification) -> str:
    """The verdict in a sentence."""
    sentence = table.headline(verification.checks)
    if verification.passed and any(reasons.GROWS in caution for caution in verification.cautions):
        sentence = f"{sentence.removesuffix('.')}, but a lost mode grows."
    elif verification.passed and any(reasons.GROWS in check.reason for check in verification.checks):
        sentence = f"{sentence.removesuffix('.')}, but a mode grows after some losses."
    return with_its_doubts(sentence, verification)


def with_its_doubts(sentence: str, verification: Verification) -> str:
    """A first sentence, with the greatest doubt on each side about the numbers that were tested."""
    worst: dict[bool, ValueAnalysis] = {}
    sides = (_side(data, dual, verification._stated) for data, dual in verification._tested)
    for side in sorted(filter(None, sides), key=lambda side: sum(doubt.count for doubt in side.doubts)):
        worst[side.dual] = side
    return with_doubt(sentence, *(worst[dual] for dual in sorted(worst)))


def rows(verification: Verification) -> list[table.Row]:
    """The table as it is printed."""
    return table.rows(verification.checks, verification._subjects, verification._needs.spare)


def verification_of(study: Study, fitted: Mapping[bool, Bools]) -> Verification:
    """Run every trial of the study with these ports."""
    trials = list(study.trials(fitted))
    order = {trial.question: number for number, trial in enumerate(trials) if not trial.failed}
    trials.sort(key=lambda trial: order[trial.question])
    # A mode that grows with nothing failed is among the cautions.
    sides = dict.fromkeys((trial.point, trial.question.is_dual) for trial in trials)
    told = {(point, dual): len(point.growing(dual, fitted[dual])) for point, dual in sides}
    checks = tuple(_check(trial, study.needs, told[trial.point, trial.question.is_dual]) for trial in trials)

    subjects = {trial.question.name: trial.question for trial in trials}
    names = {
        key: table.subject(getattr(study.needs, key), each.names, study.plants.first) for key, each in subjects.items()
    }
    kept = {"inputs": np.flatnonzero(fitted[False]), "outputs": np.flatnonzero(fitted[True])}
    points = {} if study.plants.is_pattern else study.points
    models = {case: restricted(point.data, **kept) for case, point in points.items()}
    tested = tuple(
        (models[case] if question.model is point.data else restricted(question.model, **kept), question.is_dual)
        for case, point in points.items()
        for question in point.questions
        if question.has_numbers
    )
    is_generic = not all(trial.question.has_numbers for trial in trials)
    from_importer = dict.fromkeys(
        f"Caution: {caution.message} {caution.remedy}"
        for point, dual in sides
        for caution in importer_cautions(point.data, "outputs" if dual else "inputs")
    )
    return Verification(
        checks, study.needs, names, models, tested, study.plants.stated, is_generic, tuple(from_importer)
    )


def _check(trial: Trial, needs: Requirements, growing_told: int) -> Check:
    answer, dual = trial.answer, trial.question.is_dual
    passed, reason = answer.passed, answer.reason
    if passed is not False and (weak := trial.shares_below(needs.authority)):
        passed, reason = False, reasons.too_weak(weak[0], needs.authority)
    elif passed:
        reason = reasons.passed_with(trial.shares[0] if trial.shares else None)
    growing = trial.point.growing(dual, trial.counts)
    if len(growing) > growing_told:
        reason = "; ".join(filter(None, [reason, reasons.grows(growing, dual)]))
    failed = tuple(part.name for part in trial.failed)
    return Check(trial.question.name, trial.case, failed, passed, answer.variables, trial.authority, reason)


def _side(data: Data, dual: bool, stated: StatedAccuracy) -> ValueAnalysis | None:
    """None where the model has no such ports."""
    readings = readings_of(data, None, stated)
    side = readings.outputs if dual else readings.inputs
    return side if side and side.data.inputs.size else None


def _growing(side: ValueAnalysis | None) -> list[complex]:
    """The eigenvalues of the lost modes that grow. One that depends on symbols may or may not."""
    if side is None:
        return []
    lost = [record for record in side.losses if record.has_number or getattr(record.eigenvalue, "is_number", False)]
    eigenvalues = [plain(complex(record.eigenvalue)) for record in lost]
    return [z for z in eigenvalues if growth_signs(z, bool(side.data.dt)) > 0]
