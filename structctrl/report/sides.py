"""The two sides of a model, inputs and outputs, under one set of names, so that a review treats them alike."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..graph.csr import NO_INTS
from ..structure.apparent_roles import ApparentRoles
from ..structure.faults import without_repeats
from ..structure.findings import Finding
from ..structure.verdict import Verdict, judged_data
from ..values.analysis import ValueAnalysis
from ..values.check import SideCheck, analysis_of, lost_sentences, severity
from ..values.record import total
from ..values.text.intent import is_at_rest, roles_in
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

    @cached_property
    def by_design(self) -> bool:
        """Whether the inputs fail to steer what looks like a disturbance or an integrator."""
        return self.fails and not self.ill_posed and bool(roles_in(self.analysis).not_steered.any())

    @property
    def fails_only_by_design(self) -> bool:
        """Whether such variables can account for every lost mode that does not decay."""
        if not (self.by_design and self.only_rests):
            return False
        lasting = total(loss for loss in self.analysis.losses if not loss.stable)
        return bool(lasting <= roles_in(self.analysis).not_steered.sum())

    @property
    def only_rests(self) -> bool:
        """Whether each lost mode that does not decay is at rest."""
        return all(loss.stable or is_at_rest(self.analysis, loss) for loss in self.analysis.losses)

    @property
    def pattern_advice(self) -> str:
        """What the remedies of the structural faults say of such variables."""
        return ApparentRoles(judged_data(self.structure), unmoved=NO_INTS).advice()

    @property
    def faults(self) -> list[Finding]:
        """Those of the structure."""
        return [finding for finding in without_repeats(self.structure.findings) if finding.severity == "fault"]

    @property
    def causes(self) -> list[str]:
        """Why it fails: the worst lost mode, the faults of the structure that add to the modes, and the other modes."""
        modes = lost_sentences(self.values)
        named = {label for mode in self.values.lost for row in mode.combinations if len(row) == 1 for label in row}
        faults = [
            fault.message
            for fault in self.faults
            if not (modes and fault.kind == "unreachable" and named.issuperset(fault.variables))
        ]
        # Modes that decay matter less than the fault that loses them.
        first = 0 if self.lost_modes_decay else 1
        return [*modes[:first], *faults, *modes[first:]]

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
