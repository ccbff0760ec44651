"""Tell the formats of MATLAB and Octave apart by their content. All of them may end in .mat."""

from __future__ import annotations

import gzip
import re
import zlib
from pathlib import Path
from typing import Any

from ....errors import ModelError
from .octave_text import is_octave_text, read_octave_text
from .version5 import HEADER_BYTES, read_version5
from .workspace import Workspace

_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSET = 512  # In version 7.3, MATLAB's header stands before the HDF5 file.
_START_BYTES = 1024
_GZIP_MARK = b"\x1f\x8b"
# The header ends with the version and the byte order. Its text does not tell: early HDF5 files say "MATLAB 7.0".
_VERSION_5 = (b"\x00\x01IM", b"\x01\x00MI")
_VERSION_73 = (b"\x00\x02IM", b"\x02\x00MI")
_BARE_NUMBERS = re.compile(rb"\s*[-+.\d][-+.,;\deEInfNaA\s]*")


def read_workspace(path: Path) -> Workspace:
    workspace = Workspace()
    for name, value in _read_values(path, workspace.notes).items():
        workspace.add(name, value)
    return workspace


def is_hdf5(path: Path) -> bool:
    start = _start(path)
    return _version(start) in _VERSION_73 or start.startswith(_HDF5_MARK) or start.startswith(_HDF5_MARK, _HDF5_OFFSET)


def _read_values(path: Path, notes: list[str]) -> dict[str, Any]:
    start = _start(path)
    if _version(start) in _VERSION_5:
        return read_version5(path.read_bytes())
    # h5py and scipy.io take longer to import than most files take to read.
    if is_hdf5(path):
        from .version73 import read_version73

        return read_version73(path)
    if is_octave_text(_unzipped(path, start)):
        return read_octave_text(path, notes)
    if 0 in start[:4] and not start.startswith(_GZIP_MARK):  # Version 4 has no header, and starts with a small number.
        from .version4 import read_version4

        return read_version4(path)
    raise _other_format(start)


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_START_BYTES)


def _version(start: bytes) -> bytes:
    return start[HEADER_BYTES - 4 : HEADER_BYTES]


def _unzipped(path: Path, start: bytes) -> bytes:
    """The start of the file inside, where Octave's `save -zip` has packed it."""
    if not start.startswith(_GZIP_MARK):
        return start
    try:
        with gzip.open(path) as stream:
            return stream.read(_START_BYTES)
    except (OSError, EOFError, zlib.error):
        return start


def _other_format(start: bytes) -> ModelError:
    if not start:
        return ModelError("The file is empty: save it again.")
    if start.startswith(b"Octave-1-"):
        return ModelError("This is Octave's binary format: load it in Octave, and write it with save -v7.")
    if start.startswith(_GZIP_MARK):
        return ModelError("This file is packed with gzip, and damaged or no .mat file: write it with save -v7.")
    if _BARE_NUMBERS.fullmatch(start):
        return ModelError(
            "This is the output of save -ascii, which holds bare numbers without the names and sizes of the "
            "matrices: write the file with save -v7."
        )
    if start.startswith(b"MATLAB"):
        return ModelError("The header of this .mat file is damaged or cut short: save it again from MATLAB.")
    return ModelError("The content is that of no MATLAB or Octave file: write the file with save -v7.")
