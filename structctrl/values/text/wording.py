"""The words of a value check that differ between inputs and outputs."""

from __future__ import annotations

from typing import NamedTuple

from ..._text import count
from ..analysis import ValueAnalysis


class ValueWords(NamedTuple):
    able: str
    weaker: str  # The property that every lost mode decays.
    moved: str  # What cannot be done to a lost mode.
    ability: str
    port: str
    further_device: str
    causes: str  # What typically loses a mode.
    barely: str


_INPUTS = ValueWords(
    able="controllable",
    weaker="stabilizable",
    moved="moved",
    ability="Control",
    port="input",
    further_device="add an input",
    causes="equal parameters, a symmetry or a conserved quantity",
    barely="the inputs barely excite",
)
_OUTPUTS = ValueWords(
    able="observable",
    weaker="detectable",
    moved="seen",
    ability="Observability",
    port="output",
    further_device="add a sensor",
    causes="equal parameters, a symmetry or effects that cancel in the outputs",
    barely="the outputs barely show",
)


def words_for(analysis: ValueAnalysis) -> ValueWords:
    return _OUTPUTS if analysis.dual else _INPUTS


def within_accuracy(analysis: ValueAnalysis) -> str:
    """How closely floating point judged the numbers."""
    if analysis.source == "stated":
        return f"within {analysis.numbers.stated}"
    if (own := analysis.data.accuracy) and not analysis.symbolic:
        if own.digits:
            return f"within the accuracy of its {count(own.digits, 'printed digit')}"
        # A part that was cut out of a model keeps only the one figure.
        origin = "its linearization by differences" if own.errors else "the model that it is a part of"
        return f"within the accuracy of {origin} (about {analysis.accuracy:.0e})"
    if analysis.rounded is not None and analysis.rounded.guesses.single_precision:
        return f"within the rounding of its single-precision numbers (about {analysis.accuracy:.0e})"
    return "within rounding"
