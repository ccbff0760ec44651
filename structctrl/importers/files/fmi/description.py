"""What a model description says of states, inputs and outputs, in one form for FMI 2 and FMI 3.

ModelVariables lists all variables. ModelStructure lists the *unknowns*, which are the state derivatives and the
outputs, each with the variables that it depends on. FMI 2 refers to a variable by its position, from 1, and FMI 3 by
its value reference.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...._text import printable
from ....errors import ModelError

_REAL_TYPES = ("Real", "Float32", "Float64")
_FMI2_TYPES = ("Real", "Integer", "Boolean", "String", "Enumeration")
_MAX_DIGITS = 20  # Of a 64-bit integer.


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    causality: str
    continuous: bool  # Real-valued and continuous in time.
    discrete: bool  # Computed at events or ticks of a clock.
    value_reference: int  # Real variables that share one are aliases: one quantity under several names.
    derivative_of: int | None  # The reference to the state, if this is a derivative.
    shape: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def labels(self) -> list[str]:
        """One label for each element, row by row and numbered from 1, as FMI does."""
        if not self.shape:
            return [self.name]
        if not self.size:
            return []
        indices = itertools.product(*(range(1, length + 1) for length in self.shape))
        return [f"{self.name}[{','.join(map(str, index))}]" for index in indices]


class Unknown(NamedTuple):
    variable: Variable
    dependencies: tuple[Variable, ...] | None  # None where they are not stated, which means "all".


@dataclass(frozen=True)
class Description:
    version: str
    name: str | None
    tool: str | None
    variables: list[Variable]
    states: list[Variable]
    derivatives: list[Unknown]  # Parallel to `states`.
    outputs: list[Unknown]
    co_simulation_only: bool
    provides_directional_derivatives: bool  # In co-simulation.


def describe(root: Element) -> Description:
    """Read the root element of modelDescription.xml."""
    version = root.get("fmiVersion", "").strip()
    major = version.partition(".")[0]
    if major == "1":
        raise ModelError(
            "This unit is of FMI 1.0, which does not say what the state derivatives depend on: "
            "export it as FMI 2 or 3, for model exchange."
        )
    if major not in ("2", "3"):
        raise ModelError(f'The FMI version is "{printable(version)}": export the unit as FMI 2 or 3.')

    if major == "2":
        by_reference = _fmi2_variables(root)
        derivative_path, output_path, key = "Derivatives/Unknown", "Outputs/Unknown", "index"
    else:
        by_reference = _fmi3_variables(root)
        derivative_path, output_path, key = "ContinuousStateDerivative", "Output", "valueReference"
    derivatives = [_unknown(item, key, by_reference) for item in root.iterfind(f"ModelStructure/{derivative_path}")]
    outputs = [_unknown(item, key, by_reference) for item in root.iterfind(f"ModelStructure/{output_path}")]

    # Every output should be listed. Of one that is not, nothing is known.
    listed = {output.variable for output in outputs}
    unlisted = [variable for variable in by_reference.values() if variable not in listed]
    outputs += [Unknown(variable, None) for variable in unlisted if variable.causality == "output"]

    co_simulation = root.find("CoSimulation")
    flag = "providesDirectionalDerivative" if major == "2" else "providesDirectionalDerivatives"
    return Description(
        version=version,
        name=root.get("modelName") or None,
        tool=root.get("generationTool") or None,
        variables=list(by_reference.values()),
        # Other variables may be derivatives too, but only those in ModelStructure make a state.
        states=[_state_of(derivative.variable, by_reference) for derivative in derivatives],
        derivatives=derivatives,
        outputs=outputs,
        co_simulation_only=co_simulation is not None and root.find("ModelExchange") is None,
        provides_directional_derivatives=co_simulation is not None and co_simulation.get(flag) in ("true", "1"),
    )


def _fmi2_variables(root: Element) -> dict[int, Variable]:
    variables = {}
    for position, element in enumerate(root.iterfind("ModelVariables/ScalarVariable"), start=1):
        # The type is a child element, which also holds the attribute `derivative`.
        typed = next((child for child in element if child.tag in _FMI2_TYPES), None)
        if typed is None:
            raise _invalid(f"the variable {_name(element)} has no type")
        variables[position] = _variable(element, typed, shape=())
    return variables


def _fmi3_variables(root: Element) -> dict[int, Variable]:
    elements: dict[int, Element] = {}
    for element in root.iterfind("ModelVariables/*"):
        reference = _number(element, "valueReference")
        if reference in elements:
            raise _invalid(f"{_name(elements[reference])} and {_name(element)} have the same value reference")
        elements[reference] = element
    return {reference: _variable(item, item, _shape(item, elements)) for reference, item in elements.items()}


def _shape(element: Element, elements: dict[int, Element]) -> tuple[int, ...]:
    """A dimension states its length, or refers to the parameter whose start value is its length."""
    lengths = []
    for dimension in element.iterfind("Dimension"):
        if "valueReference" not in dimension.attrib:
            lengths.append(_number(dimension, "start"))
        elif (reference := _number(dimension, "valueReference")) in elements:
            lengths.append(_number(elements[reference], "start"))
        else:
            raise _invalid(f"a dimension of {_name(element)} refers to the variable {reference}, which does not exist")
    return tuple(lengths)


def _variable(element: Element, typed: Element, shape: tuple[int, ...]) -> Variable:
    causality = element.get("causality", "local")
    is_parameter = causality.lower().endswith("parameter")  # Calculated and structural ones too.
    variability = element.get("variability", "fixed" if is_parameter else "continuous")
    continuous = typed.tag in _REAL_TYPES and variability == "continuous"
    is_computed = causality in ("local", "output") and variability in ("discrete", "continuous")
    return Variable(
        name=element.get("name", ""),
        causality=causality,
        continuous=continuous,
        discrete=is_computed and not continuous,
        value_reference=_number(element, "valueReference"),
        derivative_of=_number(typed, "derivative") if "derivative" in typed.attrib else None,
        shape=shape,
    )


def _unknown(element: Element, key: str, by_reference: dict[int, Variable]) -> Unknown:
    variable = _look_up(_number(element, key), by_reference, "ModelStructure")
    listed = element.get("dependencies")
    if listed is None:
        return Unknown(variable, None)
    place = f"the list of dependencies of {printable(variable.name)}"
    return Unknown(variable, tuple(_look_up(_whole(word, place), by_reference, place) for word in listed.split()))


def _state_of(derivative: Variable, by_reference: dict[int, Variable]) -> Variable:
    name = printable(derivative.name)
    if derivative.derivative_of is None:
        raise _invalid(f"{name} is listed as a derivative, but does not say of which variable")
    state = _look_up(derivative.derivative_of, by_reference, name)
    if state.size != derivative.size:
        raise _invalid(f"{name} and its state {printable(state.name)} differ in size")
    return state


def _look_up(reference: int, by_reference: dict[int, Variable], place: str) -> Variable:
    if reference not in by_reference:
        raise _invalid(f"{place} refers to the variable {reference}, which does not exist")
    return by_reference[reference]


def _number(element: Element, attribute: str) -> int:
    return _whole(element.get(attribute, "").strip(), f"the attribute {attribute} of {_name(element)}")


def _whole(word: str, place: str) -> int:
    if not word.isdecimal() or len(word) > _MAX_DIGITS:
        raise _invalid(f'{place} holds "{printable(word[:30])}" in place of a whole number')
    return int(word)


def _name(element: Element) -> str:
    return printable(element.get("name") or f"<{element.tag}>")


def _invalid(cause: str) -> ModelError:
    return ModelError(f"The description breaks the FMI standard: {cause}. Export the unit again.")
