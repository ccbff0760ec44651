"""Read a model from a file or a folder of any known kind.

Readers are imported where they are needed: sympy, h5py, openpyxl and scipy.io take longer to load than most files.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from ..._progress import stage
from ..._text import listing, printable, suggestion
from ...errors import ModelError
from ...model.reading import refuse_typed_matrix
from ...model.system import DescriptorSystem, check_scalars
from .code_pages import refuse_lost_labels
from .contents import Contents
from .description import assemble_described
from .file_sets import FileSet, sets_in
from .json_file import json_variables, parse_json
from .kinds import (
    SCRIPT_ENDINGS,
    TABLE_ENDINGS,
    UNREAD_KINDS,
    ending,
    holds_one_sheet,
    holds_one_sparse_matrix,
    kind_of,
)
from .roles import Names, assign_roles
from .set_reader import load_set
from .text import decoding_as, read_text

_SINGLE_FILE_ENDINGS = ("mat", "npz", "json", "toml", "xlsx", "xlsm", "fmu")  # One such file holds a whole model.
_KNOWN_KINDS = (
    ".mat, .toml, .json, .npz, .xlsx, .fmu, .lin, matrices written out in .m, .mo, .py or .jl, "
    "or a set such as A.csv, B.csv (or .mtx, .npy)"
)


@stage("Reading the model")
def load(
    path: str | os.PathLike[str], *, names: Names | None = None, tol: float = 0, encoding: str | None = None
) -> DescriptorSystem:
    """Read a model from a file or a folder.

    Matrices named A, B and perhaps E (or K), C and D are read as ``E x' = A x + B u``, ``y = C x + D u``. Matrices
    named M, K, B and perhaps D and C, with no A, are read as ``M q'' + D q' + K q = B u``, ``y = C q``. A model
    file holds the equations as text. Nothing in a file is evaluated as code or unpickled.

    Parameters
    ----------
    path : str or path-like
        A MATLAB or Octave file (``.mat``), a model file (``.toml``), a ``.json`` or ``.npz`` file, a workbook
        (``.xlsx``), an FMI unit (``.fmu``, or its ``modelDescription.xml``), OpenFAST's ``.lin``, OpenModelica's
        linearized model (``.mo``, ``.m``, ``.py``, ``.jl``), or a MATLAB script whose matrices are plain numbers.
        For a set of files with one matrix each (CSV, Matrix Market, ``.npy``), give any one of them, or their folder.
    names : dict, optional
        The variable for each role, where the file leaves it open: ``{"A": "FOM.Af", "B": "FOM.Bf"}``. The roles are
        K (or E), A, B, C, D, mass, damping, stiffness, dt, states, inputs, outputs and equations. None leaves a role
        empty. The role system stands alone, and chooses an ``ss`` object: ``{"system": "G.G_cart"}``, or
        ``{"system": "linsys1[3]"}`` from an array of models, counted from 0. Model files, units and ``.lin``
        files take no `names`.
    tol : float, default 0
        Entries of at most this magnitude are zero.
    encoding : str, optional
        Python's name for the encoding of a text file, such as ``"cp1251"``. A byte-order mark outranks it. Without
        it, text that is not Unicode is read in the likeliest code page, and a note quotes the words that result.

    Returns
    -------
    DescriptorSystem
        The model. Its ``notes`` say which variable was taken for what.

    Raises
    ------
    ModelError
        If the file is missing, damaged, too large or of an unknown kind, or if it leaves in doubt which variable is
        which. In that case the message lists the file's variables and asks for `names`.

    See Also
    --------
    DescriptorSystem.save : Write a file that this function reads back as the same system.
    from_second_order : Build a second-order model from matrices in memory.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import structctrl as sc
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "lag.json")
    >>> _ = path.write_text('{"A": [[-1]], "B": [[1]]}')
    >>> sc.load(path).notes
    ('Read from lag.json: A, B; K is the identity.',)

    Where the matrices have other names, say which is A. Those named like it are then found beside it.

    >>> _ = path.write_text('{"Af": [[-1]], "Bf": [[1]], "Ef": [[2]]}')
    >>> sc.load(path, names={"A": "Af"}).notes
    ('Read from lag.json: Ef as K, Af as A, Bf as B.',)
    >>> folder.cleanup()
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"load takes the name of a file or a folder, not a {type(path).__name__}.")
    check_scalars(0, tol)
    if not os.path.exists(path):
        try:
            refuse_typed_matrix("In place of a file's name there", path)
        except ModelError as error:
            ways = "Pass that to structctrl.DescriptorSystem, or load a .m file with A = [...]; B = [...];"
            raise ModelError(f"{error} {ways}") from None
    path = Path(os.path.expanduser(path))  # Unlike Path.expanduser, it lets a file be called ~plant.mat.
    try:
        with decoding_as(encoding):
            system = _load_folder(path, names, tol) if path.is_dir() else _load_file(path, names, tol)
        refuse_lost_labels(system)
        return system
    except ModelError as error:
        # The path is added here once, so that no reader has to. A library's own error stays the cause.
        raise ModelError(f"{printable(path)}: {error}") from error.__cause__
    except MemoryError:
        cause = "Memory is short for a model of this size: free some, and store a large matrix as sparse."
        raise ModelError(f"{printable(path)}: {cause}") from None
    except OSError as error:
        raise ModelError(f"{printable(path)} cannot be read: {error.strerror or error}.") from error


def _load_folder(folder: Path, names: Names | None, tol: float) -> DescriptorSystem:
    for description in (folder / "modelDescription.xml", folder / "modelDescription.xml.gz"):  # An unpacked FMI unit.
        if description.is_file():
            return _load_file(description, names, tol)

    def files(*endings: str) -> list[Path]:
        return sorted(path for path in folder.iterdir() if ending(path) in endings)

    # A_old.csv and B_old.csv are most likely a copy, so they count only where there is no other model.
    file_sets = sets_in(folder)
    whole_models = set(files(*_SINGLE_FILE_ENDINGS)).difference(*(file_set.paths for file_set in file_sets))
    if whole_models or not all(file_set.has_suffix for file_set in file_sets):
        file_sets = [file_set for file_set in file_sets if not file_set.has_suffix]
    # Binary files and workbooks beside a set of text files are most likely what it was exported from.
    file_sets = [file_set for file_set in file_sets if file_set.family in ("text", "mtx")] or file_sets
    if len(file_sets) == 1:
        return load_set(file_sets[0], names, tol)

    # List one file for each model, for the user to choose from.
    models = [next(iter(file_set.files.values())) for file_set in file_sets]
    models = models or files(*_SINGLE_FILE_ENDINGS) or files("lin") or files(*SCRIPT_ENDINGS)
    if not models:
        if packed := [path.name for path in sorted(folder.iterdir()) if path.is_file() and kind_of(path) == "packed"]:
            raise ModelError(f"The folder holds no model that can be read as it is: unpack {listing(packed)}.")
        raise ModelError(f"The folder holds no model. structctrl reads {_KNOWN_KINDS}.")
    if len(models) > 1 and not file_sets and {"A", "B"} <= {path.stem.upper() for path in models}:
        raise ModelError(
            f"The matrices seem to have a file each ({listing([path.name for path in models])}), "
            "but a file of this kind must hold the whole model: save them together in one."
        )
    if len(models) > 1:
        raise ModelError(f"The folder holds several models ({listing([path.name for path in models])}): name one file.")
    return _load_file(models[0], names, tol)


def _load_file(path: Path, names: Names | None, tol: float) -> DescriptorSystem:
    if not path.is_file():
        raise _no_such_file(path)
    kind = kind_of(path)
    if kind in UNREAD_KINDS:
        raise ModelError(UNREAD_KINDS[kind])
    is_sparse_matrix = kind == "npz" and holds_one_sparse_matrix(path)
    is_octave_text = kind == "mat" and ending(path) in TABLE_ENDINGS
    if is_sparse_matrix or is_octave_text or (kind == "xlsx" and holds_one_sheet(path)):
        file_set = _set_of(path)
        if file_set and len(file_set.files) > 1:
            return load_set(file_set, names, tol)
    if is_sparse_matrix:
        raise ModelError("This file holds one sparse matrix: name the files of a model A.npz, B.npz, and so on.")
    if kind == "toml":
        return _load_model_file(path, names, tol)
    if kind == "xlsx":
        return _load_workbook(path, names, tol)
    if kind == "json":
        return _load_json(path, names, tol)
    if kind == "mat":
        from .matlab.system import load_matlab

        return load_matlab(path, names, tol, lambda variables, roles: _load_workspace(variables, path, roles, tol))
    if kind in ("fmu", "xml"):
        from .fmi.system import load_fmi

        return load_fmi(path, names)
    if kind == "lin":
        from .openfast import load_openfast

        return load_openfast(path, names, tol)
    if kind == "npz":
        from .numpy_archive import read_npz

        return _load_workspace(read_npz(path), path, names, tol)

    # Any other file holds at most one matrix, and stands for the set that it belongs to.
    file_set = _set_of(path)
    if file_set and (len(file_set.files) > 1 or kind not in SCRIPT_ENDINGS):  # Beside plant.K, plant.M is no script.
        return load_set(file_set, names, tol)
    if kind in SCRIPT_ENDINGS:
        from .script import load_script

        return load_script(path, kind, names, tol)
    if kind == "npy":
        raise ModelError("One file holds one matrix: name the files A.npy, B.npy, and so on, or use numpy.savez.")
    if kind in ("mtx", *TABLE_ENDINGS):
        raise ModelError(f"One file holds one matrix: name the files of a model A.{kind}, B.{kind}, and so on.")
    raise ModelError(f"The kind of this file is unknown. structctrl reads {_KNOWN_KINDS}.")


def _set_of(path: Path) -> FileSet | None:
    return next((file_set for file_set in sets_in(path.parent) if path in file_set.paths), None)


def _no_such_file(path: Path) -> ModelError:
    neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    remedy = suggestion(path.name, neighbours)
    if not remedy.endswith("?"):  # Without a near miss it would list the whole folder, which is no help here.
        remedy = "Check the name and the folder."
    return ModelError(f"There is no such file. {remedy}")


def _load_model_file(path: Path, names: Names | None, tol: float) -> DescriptorSystem:
    from .model_file import read_model_file

    if names:
        raise ModelError("names does not apply to a model file: leave it out.")
    return read_model_file(path, tol)


def _load_workbook(path: Path, names: Names | None, tol: float) -> DescriptorSystem:
    from .tables.table_set import read_tables
    from .tables.workbook import Workbook

    workbook = Workbook(path)
    return read_tables(workbook.titles, workbook.read, names, source=path.name, name=path.stem, notes=[], tol=tol)


def _load_json(path: Path, names: Names | None, tol: float) -> DescriptorSystem:
    notes: list[str] = []
    document = parse_json(read_text(path, notes))
    if "B" in document and document["B"] is None:  # "B": null says that the model has no inputs.
        names = {"B": None, **(names or {})}
    contents = Contents(json_variables(document))
    roles = assign_roles(contents, names, strict=True)
    return assemble_described(contents, roles, document, source=path.name, default_name=path.stem, notes=notes, tol=tol)


def _load_workspace(variables: dict[str, Any], path: Path, names: Names | None, tol: float) -> DescriptorSystem:
    """Build the system from the variables of a .mat or .npz file."""
    # `save` puts its description, as JSON text, into a variable of this name. Such a file holds only the model.
    saved_text = variables.pop("structctrl", None)
    description = parse_json("".join(saved_text)) if isinstance(saved_text, list) else {}
    contents = Contents(variables)
    roles = assign_roles(contents, names, strict=bool(description))
    return assemble_described(contents, roles, description, source=path.name, default_name=path.stem, notes=[], tol=tol)
