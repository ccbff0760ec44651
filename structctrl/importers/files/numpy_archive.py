"""numpy's files: .npy holds one array, and .npz is a zip file of those. Pickled arrays are never read."""

from __future__ import annotations

import math
import re
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from ..._text import printable
from ...errors import ModelError
from ...model.entry_checks import check_size
from .contents import Unreadable
from .kinds import holds_one_sparse_matrix
from .limits import MAX_ARRAY_BYTES

# An array's header is a Python literal, so damage there shows as an error of syntax.
_DAMAGE = (ValueError, EOFError, RuntimeError, SyntaxError, tokenize.TokenError, zipfile.BadZipFile, zlib.error)
_TOO_LARGE = "The arrays are above the limit of 4 GiB in all: save the model as a sparse .mat file."
# How the pickle of an array ends whose one item is None, in protocols 3 and 4.
_PICKLED_NONE = re.compile(rb"\](q.|\x94)Nat(q.|\x94)b\.\Z", re.DOTALL)
_MAX_NONE_BYTES = 256


def read_npz(path: Path) -> dict[str, Any]:
    """Return the variables by name, in the form that `Contents` describes."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            # The small arrays go first, so that a huge log beside the model cannot use up the limit.
            arrays, nbytes = {}, 0
            for member in sorted(members, key=lambda member: member.file_size):
                nbytes += member.file_size
                arrays[member] = _read_member(archive, member) if nbytes <= MAX_ARRAY_BYTES else Unreadable(_TOO_LARGE)
    except _DAMAGE as error:
        raise ModelError(f"This is no readable .npz file ({printable(error)}): write it with numpy.savez.") from error
    return {member.filename.removesuffix(".npy"): arrays[member] for member in members}


def read_one_matrix(path: Path) -> Any:
    """Read what `numpy.save` or `scipy.sparse.save_npz` wrote."""
    if holds_one_sparse_matrix(path):
        return _read_sparse(path)
    nbytes = path.stat().st_size
    if nbytes > MAX_ARRAY_BYTES:
        raise ModelError(_TOO_LARGE)
    try:
        with path.open("rb") as stream:
            return _read_array(stream, nbytes)
    except _DAMAGE as error:
        raise ModelError(f"This is no readable .npy file ({printable(error)}): write it with numpy.save.") from error


def _read_sparse(path: Path) -> Any:
    # scipy trusts what the file claims, so its parts are checked first.
    parts = read_npz(path)
    for part in parts.values():
        if isinstance(part, Unreadable):
            raise ModelError(part.cause)
    try:
        check_size("The matrix", tuple(map(int, parts["shape"])))
        matrix = sparse.load_npz(path)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    except ModelError:
        raise
    except (*_DAMAGE, KeyError, TypeError, AttributeError) as error:
        raise ModelError(f"This is no readable sparse matrix ({printable(error)}): save it again.") from error
    return matrix


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    try:
        with archive.open(member) as stream:
            return _read_array(stream, member.file_size)
    except _DAMAGE as error:
        return Unreadable(f"{printable(member.filename)} is damaged ({printable(error)}): write it with numpy.savez.")


def _read_array(stream: IO[bytes], nbytes: int) -> Any:
    # Read the header first, since numpy takes all the memory that it claims before it looks at the data.
    version = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:  # Unpickling would run whatever code the file asks for.
        if shape == () and _PICKLED_NONE.search(stream.read(_MAX_NONE_BYTES)):
            return np.zeros((0, 0))  # C=None says what MATLAB's C = [] does.
        return "pickled, and so not read; save a dense array"
    if math.prod(shape) * max(dtype.itemsize, 1) > nbytes:
        raise ValueError(f"it claims the size {shape} but holds only {nbytes} bytes")
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    if array.dtype.kind == "U":  # Texts, which may be labels.
        return array.ravel().tolist()
    if array.dtype.kind == "S":
        return [text.decode() for text in array.ravel().tolist()]
    if array.ndim <= 2 and array.dtype.kind in "biufc":  # Booleans and every kind of number.
        return array
    return f"{array.ndim}-D array of {array.dtype}"
