"""The words that differ between controllability and its dual.

Observability is decided on the transposed system, whose rows are variables and whose columns are
equations and outputs. Everything that reaches a user goes through one of these two vocabularies.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from ..graph.csr import NO_INTS
from ..model.data import Data

# The keys are weak, so that a dual is freed with its system.
_DUALS: WeakKeyDictionary[Data, Data] = WeakKeyDictionary()


@dataclass(frozen=True)
class Words:
    """One vocabulary: single words first, then whole sentences with fields for `str.format`."""

    dual: bool  # Whether the system in hand is the transposed one.
    able: str  # The property that is tested.
    row: str  # What the user calls a row of that system,
    column: str  # a column of its A,
    port: str  # a column of its B,
    device: str  # and the hardware behind such a column.
    meaning: str
    empty_row: str
    empty_rows: str
    crowded_by_one: str  # The rows outnumber their columns by one.
    crowded_by_several: str
    crowded_remedy: str
    unreached: str
    unreached_remedy: str
    place_separator: str  # Joins the places that `unreached_remedy` names.
    no_ports: str
    harmless: str  # Unreached, but without dynamics.


CONTROL = Words(
    dual=False,
    able="controllable",
    row="equation",
    column="variable",
    port="input",
    device="actuator",
    meaning="det(A - sK) is not identically zero and the inputs can move every finite mode",
    empty_row="Equation {rows} depends on no variable and no input, so it cannot be steered.",
    empty_rows="Equations {rows} depend on no variable and no input, so they cannot be steered.",
    crowded_by_one="Equations {rows} depend only on {columns}, so one combination of them cannot be steered.",
    crowded_by_several=(
        "Equations {rows} depend only on {columns}, so {deficit:,} combinations of them cannot be steered."
    ),
    crowded_remedy="Give {which} a term in a further variable or input.",
    unreached="No input reaches {variables}.",
    unreached_remedy="Couple an input, or a variable that an input reaches, into {where}.",
    place_separator="; and into ",
    no_ports="The system has no inputs, so nothing reaches {variables}.",
    harmless="No input reaches {variables}, but algebraic equations settle that part, so no mode is lost.",
)
OBSERVE = Words(
    dual=True,
    able="observable",
    row="variable",
    column="equation",
    port="output",
    device="sensor",
    meaning="det(A - sK) is not identically zero and the outputs reveal every finite mode",
    empty_row="The value of {rows} enters no equation and no output, so it cannot be seen.",
    empty_rows="The values of {rows} enter no equation and no output, so they cannot be seen.",
    crowded_by_one="Variables {rows} act only on {columns}, so one combination of them cannot be seen.",
    crowded_by_several=("Variables {rows} act only on {columns}, so {deficit:,} combinations of them cannot be seen."),
    crowded_remedy="Measure {which} with a further sensor.",
    unreached="No output sees {variables}.",
    unreached_remedy="Measure {where}.",
    place_separator="; and ",
    no_ports="The system has no outputs, so nothing sees {variables}.",
    harmless="No output sees {variables}, but algebraic equations settle that part, so no mode is hidden.",
)


def dual(data: Data) -> Data:
    """The system (Kᵀ, Aᵀ, Cᵀ), which is controllable exactly where `data` is observable.

    A system has one dual, so that all questions about its outputs share the transposes and the matchings.
    """
    if data not in _DUALS:
        _DUALS[data] = _transposed(data)
    return _DUALS[data]


def _transposed(data: Data) -> Data:
    return replace(
        data,
        K=data.K.transposed,
        A=data.A.transposed,
        B=data.C.transposed,
        C=data.B.transposed,
        D=data.D.transposed,
        states=data.equations,
        equations=data.states,
        inputs=data.outputs,
        outputs=data.inputs,
        fixed=NO_INTS,  # A fixed equation takes no coupling, but any variable may be measured.
        accuracy=data.accuracy and data.accuracy.transposed,
    )
