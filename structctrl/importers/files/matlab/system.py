"""Decide whether the model in a MATLAB or Octave file is a set of matrices or an ss object, and which."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...._text import count, listing, printable, suggestion
from ....errors import ModelError
from ....model.system import DescriptorSystem
from ...objects.python_control import NO_REALIZATION
from ...origin import with_notes
from ..contents import Contents, field_name, names_option
from ..roles import Names
from .object_reader import read_realization
from .object_system import system_of
from .packed import packed_matrices, unpack
from .versions import read_workspace
from .workspace import UNREADABLE, Workspace

_WITH_INDEX = re.compile(r"(.+)\[(\d{1,9})\]")
_TRANSFER_FUNCTIONS = ("tf", "zpk", "frd", "pid", "pidstd", "pid2", "pidstd2", "idtf", "idfrd", "idproc", "idpoly")
# How each other kind of state-space model gives up its matrices in MATLAB.
_CONVERSIONS = {
    "sparss": "[A,B,C,D,E] = sparssdata({}); save('model.mat','A','B','C','D','E')",
    "mechss": "[A,B,C,D,E] = sparssdata(sparss({})); save('model.mat','A','B','C','D','E')",
    **dict.fromkeys(("idss", "idgrey", "uss", "genss"), "plant = ss({}); save('model.mat','plant')"),
}


def load_matlab(
    path: Path, names: Names | None, tol: float, from_variables: Callable[[dict[str, Any], Any], DescriptorSystem]
) -> DescriptorSystem:
    """Read the model. `from_variables` builds one from plain variables and the user's `names`."""
    workspace = read_workspace(path)
    models = [name for name, saved in workspace.objects.items() if saved.class_name == "ss"]
    contents = Contents(dict(workspace.variables))
    packed = packed_matrices(contents)

    if isinstance(names, Mapping) and "system" in names:
        if names["system"] is not None:
            return _load_chosen(path, workspace, names, tol)
        names = {role: name for role, name in names.items() if role != "system"}
    elif not names and not _has_matrices_of_a_model(contents):
        if models:
            return _load_only_model(path, workspace, models, tol)
        if not packed:
            _refuse_other_models(workspace, contents)

    chosen = names.get("A") if isinstance(names, Mapping) else None
    if chosen in packed and chosen.removesuffix("ABCD") + "nx" in contents.variables:
        raise ModelError(f"names: {printable(chosen)} packs [A B; C D], and is split without names: leave them out.")
    for name in packed:
        if _has_matrices_of_a_model(contents) or chosen not in (None, name.removesuffix("BCD")):
            workspace.notes += [f"{contents.describe(name)} was left out."] * (name != chosen)
        else:
            workspace.variables |= unpack(contents, name, workspace.notes)

    try:
        system = from_variables(workspace.variables, names)
    except ModelError as error:
        if not models:
            raise
        raise ModelError(f"{error} Or take an ss object, with {names_option(f'system={models[0]}')}.") from None
    notes = [*system.notes, *workspace.notes, *_notes_on_the_rest(contents, models)]
    if models and system.dt and "dt" not in (names or {}):  # As after sampled = c2d(ss(A, B, C, D), Ts).
        notes.append("The time step may be an ss object's. If the matrices are continuous, give names: dt=None.")
    return with_notes(system, notes)


def read_only_variable(path: Path) -> Any:
    """Read one file of a set, as `save A.txt A` writes it in Octave."""
    variables = read_workspace(path).variables
    if len(variables) != 1:
        raise ModelError(
            f"It holds {count(len(variables), 'variable')}, but a file of a set holds one matrix: "
            "save one in each file, or all in one .mat file."
        )
    return variables.popitem()[1]


def _has_matrices_of_a_model(contents: Contents) -> bool:
    """Whether an A, or an M, stands beside a B that fits. A workspace is full of scalars called a, b and m."""

    def matrices(*letters: str) -> list[str]:
        return [name for name in contents.variables if field_name(name).upper() in letters and contents.is_matrix(name)]

    rows_of_B = {contents.shape(name)[0] for name in matrices("B")}
    for name in matrices("A", "M"):
        nrows, ncols = contents.shape(name)
        if nrows == ncols > 1 and nrows in rows_of_B:
            return True
    return False


def _load_only_model(path: Path, workspace: Workspace, models: list[str], tol: float) -> DescriptorSystem:
    """Copies of one object, such as plant = linsys1, are one model."""
    if len(models) == 1:
        return _load_object(path, workspace, models[0], None, tol)
    systems = (_load_object(path, workspace, name, None, tol) for name in models)
    with contextlib.suppress(ModelError):  # Another of them may be readable, and so the user must choose.
        first = next(systems)
        if all(other == first and other.notes[1:] == first.notes[1:] for other in systems):  # Delays are in the notes.
            return with_notes(first, [*first.notes, f"The ss objects {listing(models)} are equal."])
    raise ModelError(
        f"The file holds several ss objects: {listing(models, 20)}. "
        f"Say which to take with {names_option(f'system={models[0]}')}."
    )


def _load_chosen(path: Path, workspace: Workspace, names: Names, tol: float) -> DescriptorSystem:
    if len(names) > 1:
        raise ModelError("names: system names a whole model, so give no other role beside it.")
    name, index = str(names["system"]), None
    if parts := _WITH_INDEX.fullmatch(name):
        name, index = parts[1], int(parts[2])
    if name in workspace.objects:
        return _load_object(path, workspace, name, index, tol)
    if name in workspace.variables:
        raise ModelError(f"names: {Contents(workspace.variables).describe(name)} is no ss object. Name it as A or B.")
    hint = " A model of an array is written as name[0]." if "(" in name or "[" in name else ""
    raise ModelError(f'names: the file has no object "{printable(name)}". {suggestion(name, workspace.objects)}{hint}')


def _load_object(path: Path, workspace: Workspace, name: str, index: int | None, tol: float) -> DescriptorSystem:
    saved = workspace.objects[name]
    if saved.class_name != "ss":
        raise _no_ss_object(name, saved.class_name)
    model = read_realization(path, name, saved, index)
    system = system_of(model, name if index is None else f"{name}[{index}]", path, tol)
    return with_notes(system, [*system.notes, *workspace.notes])


def _refuse_other_models(workspace: Workspace, contents: Contents) -> None:
    """Where there is no trace of matrices, a model of another class is what the user has meant."""
    leading = contents.named({"a", "m"})
    scalars = sorted(name for name in leading if contents.is_matrix(name) and contents.shape(name) == (1, 1))
    if any(contents.is_matrix(name) or contents.is_unreadable(name) for name in leading if name not in scalars):
        return
    for classes in (_CONVERSIONS, _TRANSFER_FUNCTIONS):
        for name, saved in workspace.objects.items():
            if saved.class_name in classes:
                refusal = _no_ss_object(name, saved.class_name)
                if len(contents.variables) == 1:
                    raise refusal
                cause, example = "No matrix is called A", "A=…,B=…"
                if scalars:
                    cause = f"{printable(scalars[0])} is one number, and so more likely its coefficient than a matrix"
                    example = f"{'A' if field_name(scalars[0]) in 'Aa' else 'mass'}={scalars[0]}"
                raise contents.ask_for_names(f"{str(refusal).rstrip('.')}. {cause}", example)


def _no_ss_object(name: str, class_name: str) -> ModelError:
    name, class_name = printable(name), printable(class_name)
    if class_name in _TRANSFER_FUNCTIONS:
        return ModelError(f"{name} is a {class_name} object. {NO_REALIZATION.format('transfer function')}")
    if class_name in _CONVERSIONS:
        conversion = _CONVERSIONS[class_name].format(name)
        return ModelError(f"{name} is of the class {class_name}, which is not read. In MATLAB, run {conversion}")
    return ModelError(f"{name} is of the class {class_name}, and no model: name an ss or dss object.")


def _notes_on_the_rest(contents: Contents, models: list[str]) -> list[str]:
    notes = []
    if models:
        notes.append(
            f"The matrices were taken, and not the ss object {listing(models)}; "
            f"for that, give {names_option(f'system={models[0]}')}."
        )
    variables = contents.variables.items()
    unreadable = [name for name, value in variables if isinstance(value, str) and value.startswith(UNREADABLE)]
    if unreadable:
        notes.append(f"Left out: {listing([contents.describe(name) for name in unreadable], 3)}.")
    return notes
