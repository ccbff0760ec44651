"""The two sides of a model, inputs and outputs, under one set of names, so that a review treats them alike."""

from __future__ import annotations

from dataclasses import dataclass

from ..structure.verdict import Verdict
from ..values.analysis import ValueAnalysis
from ..values.check import SideCheck, analysis_of, severity
from ..values.text.wording import ValueWords, words_for

_ILL_POSED = 5  # Above every `severity` of a value check.


@dataclass(frozen=True)
class Side:
    """The structural verdict and the value check of the inputs, or of the outputs."""

    structure: Verdict
    values: SideCheck

    @property
    def analysis(self) -> ValueAnalysis:
        return analysis_of(self.values)

    @property
    def words(self) -> ValueWords:
        return words_for(self.analysis)

    @property
    def ill_posed(self) -> bool:
        return not self.structure.regular or self.analysis.ill_posed

    @property
    def fails(self) -> bool:
        """Whether a mode is known to be lost: by the structure, by the values, or within their accuracy."""
        return not self.structure or self.analysis.numerically_controllable is False

    @property
    def is_open(self) -> bool:
        """Whether the structure passes, but nothing tells whether the model's own values do."""
        if self.fails or self.analysis.numerically_controllable:
            return False
        return not self.holds_for_all_values

    @property
    def holds_for_all_values(self) -> bool:
        """`strong`, also with the zeros that `params` may have made. The accuracy must leave the pattern sure."""
        analysis = self.analysis
        if not (self.structure.strong and analysis.structure.strong):
            return False
        return not analysis.numbers.stated.atol if analysis.rounded is None else analysis.rounded.keeps_its_pattern

    @property
    def lost_modes_decay(self) -> bool | None:
        """Stabilizable, or detectable. None where that cannot be told."""
        return self.analysis.stabilizable if self.fails or self.is_open else True

    @property
    def badness(self) -> int:
        """A rank by which the worse side is told first."""
        if self.ill_posed:
            return _ILL_POSED
        return severity(self.values) if self.fails or self.is_open else 0
