"""Build the system from the matrices that have a role, with the labels and the time step that lie beside them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..._text import printable
from ...errors import ModelError
from ...model.reading import read_entries
from ...model.system import DescriptorSystem
from ..origin import with_feedthrough, with_origin
from ..second_order import from_second_order
from .contents import Contents, field_name
from .roles import LABEL_ROLES, Roles, number_of_inputs, number_of_outputs
from .time_step import find_time_step

# What files call each list of labels, in lower case.
_LABEL_FIELDS = {
    "states": ("states", "state_labels", "state_names", "statename", "statenames", "statevars", "names", "name"),
    "inputs": ("inputs", "input_labels", "input_names", "inputname", "inputnames", "inputvars"),
    "outputs": ("outputs", "output_labels", "output_names", "outputname", "outputnames", "outputvars"),
    "equations": ("equations", "equation_labels"),
}


def assemble(
    contents: Contents, roles: Roles, source: str, notes: Iterable[str], tol: float, **options: Any
) -> DescriptorSystem:
    """Return the system, with a first note that says which variable was taken for what.

    `options` are keyword arguments of `DescriptorSystem`, and outrank what is found among the variables.
    """
    notes = [*notes, *roles.notes(contents)]
    taken = dict(roles.taken)
    found: dict[str, Any] = {}

    sizes = _sizes(contents, roles)
    for role in LABEL_ROLES:
        if role not in options and (name := _find_labels(contents, roles, role, sizes[role], notes)):
            taken[role] = name
            found[role] = _distinct_labels(contents, name, role, notes)
    if time_step := find_time_step(contents, roles, notes):
        taken["dt"], found["dt"] = time_step
        if options.get("dt", found["dt"]) != found["dt"]:
            raise ModelError(f"dt and {contents.describe(taken['dt'])} give different time steps: remove one.")

    # They are read here, so that a fault is reported under the variable's own name.
    matrices = {
        role: read_entries(printable(name), contents.variables[name], vector="row" if role == "C" else "column")
        for role, name in roles.taken.items()
    }
    for role, shape in (("B", (sizes["states"], sizes["inputs"])), ("D", (sizes["outputs"], sizes["inputs"]))):
        if role in matrices and 1 in shape and contents.shape(taken[role]) == shape[::-1] != shape:
            matrices[role] = matrices[role].transposed
    system = _system_of(matrices, {**found, **options, "tol": tol})
    return with_origin(system, source, [_what_was_read(source, taken), *notes])


def _system_of(matrices: dict[str, Any], options: dict[str, Any]) -> DescriptorSystem:
    B, C = matrices.get("B"), matrices.get("C")
    if "A" not in matrices:
        return from_second_order(matrices["mass"], matrices.get("damping"), matrices["stiffness"], B, C, **options)
    system = DescriptorSystem(matrices.get("K"), matrices["A"], B, C, **options)
    return with_feedthrough(system, matrices.get("D"))


def _what_was_read(source: str, taken: dict[str, str]) -> str:
    variables = ", ".join(name if name == role else f"{name} as {role}" for role, name in taken.items())
    if "A" in taken and "K" not in taken:
        return f"Read from {source}: {variables}; K is the identity."
    return f"Read from {source}: {variables}."


def _sizes(contents: Contents, roles: Roles) -> dict[str, int]:
    """How many labels of each kind the model needs."""
    n = contents.shape(roles.leading_name)[0]
    ninputs = number_of_inputs(contents, roles)
    noutputs = number_of_outputs(contents, roles.taken["C"]) if "C" in roles.taken else 0
    return {"states": n, "inputs": ninputs, "outputs": noutputs, "equations": n}


def _find_labels(contents: Contents, roles: Roles, role: str, size: int, notes: list[str]) -> str | None:
    """Return the name of the variable that holds these labels, if there is one."""
    if role in roles.given:
        chosen = roles.given[role]
        if chosen and not contents.is_text(chosen):
            raise ModelError(f"{contents.describe(chosen)} is no list of names, so it cannot be the {role}.")
        return chosen

    named = roles.structs(contents).find(_LABEL_FIELDS[role], also_below=True)
    # A list of empty names, as an unlabelled MATLAB model has, is as good as none.
    candidates = [name for name in named if contents.is_text(name) and any(contents.variables[name])]
    for name in candidates:
        if len(contents.variables[name]) == size:
            return name
    for name in candidates:
        if field_name(name).lower() != "name":  # That is more likely the model's own name, and needs no note.
            notes.append(f"{contents.describe(name)} was left out: the model has {size:,} {role}.")
    for name in named:
        is_usable = contents.is_text(name) or contents.is_matrix(name)  # Numbers called inputs are signals, not labels.
        if not is_usable and field_name(name).lower() != "name":
            notes.append(f"{contents.describe(name)} was left out: it is no list of names.")
    return None


def _distinct_labels(contents: Contents, name: str, role: str, notes: list[str]) -> list[str]:
    """Files may hold empty and repeated names, but a system's labels must tell its variables apart."""
    labels = [label.strip() for label in contents.variables[name]]  # MATLAB pads the rows of a text matrix.
    unusable = {label for label, times in Counter(labels).items() if times > 1 or not label}
    if unusable:
        notes.append(f"Empty and repeated names in {name} got their index, as in name[3].")
    return [f"{label or role}[{index}]" if label in unusable else label for index, label in enumerate(labels)]
