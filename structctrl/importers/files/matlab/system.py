"""Decide whether the model in a MATLAB or Octave file is a set of matrices or an ss object, and which."""

from __future__ import annotations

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

    if isinstance(names, Mapping) and "system" in names:
        if names["system"] is not None:
            return _load_chosen(path, workspace, names, tol)
        names = {role: name for role, name in names.items() if role != "system"}
    elif not names and not _has_matrices_of_a_model(contents):
        if len(models) == 1:
            return _load_object(path, workspace, models[0], None, tol)
        if models:
            raise ModelError(
                f"The file holds several ss objects: {listing(models, 20)}. "
                f"Say which to take with {names_option(f'system={models[0]}')}."
            )
        _refuse_other_models(workspace, contents)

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
    if any(field_name(name).upper() in ("A", "M") and contents.is_matrix(name) for name in contents.variables):
        return
    for classes in (_CONVERSIONS, _TRANSFER_FUNCTIONS):
        for name, saved in workspace.objects.items():
            if saved.class_name in classes:
                refusal = _no_ss_object(name, saved.class_name)
                if len(contents.variables) == 1:
                    raise refusal
                raise contents.ask_for_names(f"{str(refusal).rstrip('.')}. No matrix is called A", "A=…,B=…")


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
