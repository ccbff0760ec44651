"""MATLAB files of version 7.3, which are HDF5.

A struct is an HDF5 group, and an array is a dataset with its MATLAB class as an attribute. MATLAB stores arrays
column by column and HDF5 row by row, so every dense array arrives transposed.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from ...._text import printable
from ....errors import ModelError
from ....model.entry_checks import check_size
from ..limits import MAX_ARRAY_BYTES, MAX_STRUCT_DEPTH
from .workspace import MAX_ELEMENTS, TOO_DEEP, Cell, Object, Struct, decode_rows, unreadable

_INTEGER_CLASSES = ("int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64")
_NUMERIC_CLASSES = ("double", "single", "logical", "canonical empty", *_INTEGER_CLASSES)
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError)
_ELSEWHERE = "it is kept in another place or file, which is not followed"


def read_version73(path: Path) -> dict[str, Any]:
    try:
        with h5py.File(path, "r") as file:
            _refuse_other_writers(file)
            return _Reader(file).fields(file, depth=0)
    except ModelError:
        raise
    except _DAMAGE as error:
        raise ModelError(
            f"This is no readable version 7.3 file ({printable(error)}): save it again from MATLAB."
        ) from error


def refuse_outside_data(path: Path) -> None:
    """Look through the whole file, for a reader that would follow a link to any other file on the user's disk."""

    def leads_outside(name: str, link: Any) -> bool | None:
        # Any result but None ends the visit.
        return True if not isinstance(link, h5py.HardLink) or _is_stored_outside(file[name]) else None

    try:
        with h5py.File(path, "r") as file:
            found = file.visititems_links(leads_outside)
    except _DAMAGE as error:
        raise ModelError(f"The file is damaged ({printable(error)}): save it again from MATLAB.") from error
    if found:
        raise ModelError("The file links to other data, which is not followed: save it again from MATLAB.")


def _refuse_other_writers(file: Any) -> None:
    nodes = [file[key] for key in file if _is_inside(file, key)]
    if any("OCTAVE_NEW_FORMAT" in node.attrs for node in nodes):
        raise ModelError("This is Octave's HDF5 format: load it in Octave, and write it with save -v7.")
    # The visit ends at the first result that is not None.
    if nodes and not file.userblock_size and not file.visititems(lambda _, node: _class_of(node) or None):
        raise ModelError(
            "This HDF5 file was not written by MATLAB, so nothing says whether its matrices are transposed: "
            "save them with numpy.savez or scipy.io.savemat."
        )


class _Reader:
    """Walks one file, and keeps count of the memory taken and the containers seen."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.bytes_left = MAX_ARRAY_BYTES
        self.seen: set[Any] = set()  # In HDF5, a group can be a member of itself.

    def fields(self, group: Any, depth: int) -> dict[str, Any]:
        # Names with # are MATLAB's own storage, such as #refs# for the contents of cells.
        keys = [key for key in group if not key.startswith("#")]
        values = {key: unreadable(_ELSEWHERE) for key in keys}
        nodes = {key: group[key] for key in keys if _is_inside(group, key)}
        # The small ones first, so that a huge log cannot use up the limit before the model is read.
        for key in sorted(nodes, key=lambda key: getattr(nodes[key], "size", 0) or 0):
            values[key] = self._value(nodes[key], depth)
        return values

    def _value(self, node: Any, depth: int) -> Any:
        try:
            return TOO_DEEP if depth > MAX_STRUCT_DEPTH else self._read_value(node, depth)
        except (*_DAMAGE, MemoryError) as error:
            return unreadable(str(error) or "memory is short")

    def _read_value(self, node: Any, depth: int) -> Any:
        matlab_class = _class_of(node)
        if isinstance(node, h5py.Group):
            if "MATLAB_sparse" in node.attrs:
                return self._sparse_matrix(node, matlab_class)
            if matlab_class in ("struct", ""):
                return self._struct(node, depth)
        elif not matlab_class:  # Another program wrote this, so nothing says whether it is transposed.
            return "data without a MATLAB class"
        elif matlab_class in ("char", "cell", "struct", *_NUMERIC_CLASSES):
            return self._array(node, matlab_class, depth)
        return Object(matlab_class)

    def _struct(self, group: Any, depth: int) -> Struct:
        if group.id in self.seen:
            raise ValueError("the struct holds itself")
        self.seen.add(group.id)
        members = {key: group[key] for key in group if _is_inside(group, key)}
        # In an array of structs, each field is a list of references, with one for each struct.
        is_array = bool(members) and all(_holds_references(node) and not _class_of(node) for node in members.values())
        if not is_array:
            return Struct([self.fields(group, depth + 1)])
        references = [self._read(node).ravel()[:MAX_ELEMENTS] for node in members.values()]
        elements = (zip(members, of_one_struct, strict=True) for of_one_struct in zip(*references, strict=True))
        return Struct([{key: self._value(self.file[ref], depth + 1) for key, ref in pairs} for pairs in elements])

    def _array(self, dataset: Any, matlab_class: str, depth: int) -> Any:
        if dataset.attrs.get("MATLAB_empty", 0):  # The dataset then holds the shape, and no values.
            return [] if matlab_class in ("char", "cell") else np.zeros((0, 0))
        if dataset.ndim > 2:
            return f"{dataset.ndim}-D array"
        stored = self._read(dataset)
        if matlab_class == "cell":
            return self._cell(stored.ravel(), depth)
        matrix = stored.T
        if matlab_class == "char":  # One text in each row, as UTF-16 code units.
            return decode_rows(np.atleast_2d(matrix).astype("<u2"), "utf-16-le")
        return matrix.astype(bool) if matlab_class == "logical" else matrix

    def _cell(self, references: Any, depth: int) -> Cell:
        """Only texts and objects are of use in a cell array, so nothing else in it is read."""
        items: list[Any] = []
        all_texts = True
        for reference in references:
            node = self.file[reference]
            is_empty = bool(node.attrs.get("MATLAB_empty", 0))
            is_of_use = is_empty or _class_of(node) not in ("cell", "struct", "", *_NUMERIC_CLASSES)
            items.append(self._value(node, depth + 1) if is_of_use else "array")
            all_texts = all_texts and (is_empty or _class_of(node) == "char")
            if not all_texts and len(items) >= MAX_ELEMENTS:
                break
        return Cell(items)

    def _sparse_matrix(self, group: Any, matlab_class: str) -> Any:
        def part(key: str) -> Any:
            if key not in group:  # A matrix of zeros has neither values nor row indices.
                return np.empty(0)
            if not _is_inside(group, key):
                raise ValueError(_ELSEWHERE)
            return self._read(group[key]).ravel()

        values, rows, column_starts = part("data"), part("ir"), part("jc")
        shape = (int(group.attrs["MATLAB_sparse"]), len(column_starts) - 1)  # The attribute is the number of rows.
        check_size("it", shape)
        if matlab_class == "logical":
            values = values.astype(bool)
        return sparse.csc_array((values, rows.astype(np.int64), column_starts.astype(np.int64)), shape=shape)

    def _read(self, dataset: Any) -> Any:
        if not isinstance(dataset, h5py.Dataset) or _is_stored_outside(dataset):
            raise ValueError(_ELSEWHERE)
        nbytes = dataset.size * dataset.dtype.itemsize
        if nbytes > self.bytes_left:
            raise ValueError(f"its size {dataset.shape[::-1]} is above the limit of 4 GiB in all; save it as sparse")
        self.bytes_left -= nbytes
        values = np.asarray(dataset[()])
        if values.dtype.names:  # Complex numbers are stored as records.
            return values["real"] + 1j * values["imag"]
        return values


def _is_inside(group: Any, key: str) -> bool:
    """Whether a member is no link. A link may lead to any other file on the user's disk."""
    return isinstance(group.get(key, getlink=True), h5py.HardLink)


def _is_stored_outside(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.external or node.is_virtual)


def _holds_references(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype) is not None


def _class_of(node: Any) -> str:
    matlab_class = node.attrs.get("MATLAB_class", "")
    return matlab_class.decode("latin1") if isinstance(matlab_class, bytes) else str(matlab_class)
