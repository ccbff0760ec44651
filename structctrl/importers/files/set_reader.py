"""Read a model that has one file for each matrix. Each reader is imported where it is needed, as in `load`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from ..._text import listing, printable
from ...errors import ModelError
from ...model.system import DescriptorSystem
from .assembly import assemble
from .contents import Contents, Unreadable
from .file_sets import FileSet
from .kinds import kind_of
from .roles import Names, assign_roles


def load_set(file_set: FileSet, names: Names | None, tol: float) -> DescriptorSystem:
    file_set.check()
    source = listing([path.name for path in file_set.paths])
    notes = file_set.notes()
    # Octave's text states each matrix's kind and size, so it is no table, even if it is called A.txt.
    is_octave_text = file_set.family == "text" and all(kind_of(path) == "mat" for path in file_set.paths)
    if file_set.family in ("text", "workbook") and not is_octave_text:
        from .tables.table_set import read_tables

        read = partial(_read_table_files, file_set, notes)
        return read_tables(file_set.files, read, names, source=source, name=file_set.name, notes=notes, tol=tol)

    matrices = {}
    for letter, path in file_set.files.items():
        try:
            matrices[letter] = _read_matrix_file(path, file_set.family, notes)
        except ModelError as error:  # `names` may leave this file out.
            matrices[letter] = Unreadable(f"In {printable(path.name)}: {error}")
    contents = Contents(matrices)
    roles = assign_roles(contents, names, strict=True)
    return assemble(contents, roles, source, notes, tol, name=file_set.name)


def _read_table_files(file_set: FileSet, notes: list[str], letters: list[str]) -> dict[str, Any]:
    paths = {letter: file_set.files[letter] for letter in letters}
    if file_set.family == "workbook":
        from .tables.workbook import read_first_sheets

        return read_first_sheets(paths)
    from .tables.delimited import read_delimited

    return read_delimited(paths, notes)


def _read_matrix_file(path: Path, family: str, notes: list[str]) -> Any:
    if family == "text":
        from .matlab.system import read_only_variable

        return read_only_variable(path)
    if family == "numpy":
        from .numpy_archive import read_one_matrix

        return read_one_matrix(path)
    from .matrix_market import read_matrix_market

    return read_matrix_market(path, notes)
