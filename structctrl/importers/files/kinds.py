"""Tell the kind of a file from its content. The ending counts only where the content leaves it open."""

from __future__ import annotations

import gzip
import re
import zipfile
import zlib
from pathlib import Path

TABLE_ENDINGS = ("csv", "tsv", "txt", "dat")
SCRIPT_ENDINGS = ("m", "mo", "py", "jl")

# Kinds that are recognized only to say what to do instead.
UNREAD_KINDS = {
    "xls": "This is an old, a binary or a password-protected workbook: save it as a plain .xlsx.",
    "ods": "This is an OpenDocument file: save it as .xlsx.",
    "pickle": "This is a Python pickle, which is never read, since it can run code: write it with numpy.savez.",
    "packed": "This file is compressed, and only text is read through gzip: unpack it first.",
}

_START_BYTES = 4096
# MATLAB's version 4 has no mark. It starts with five integers, in either byte order, and the first variable's name:
# the type, rows, columns, 1 if it is complex, and the length of the name.
_VERSION_4 = re.compile(rb"(?s)(.\0{3}.{8}[\0\1]\0{3}.\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.)[A-Za-z]\w*\0")
_SIGNATURES = (
    (re.compile(rb"\x93NUMPY"), "npy"),
    (re.compile(rb"MATLAB \d\.\d MAT-file|\x89HDF|Octave-1-"), "mat"),
    (_VERSION_4, "mat"),
    (re.compile(rb"BZh\d1AY&SY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd"), "packed"),  # bzip2, xz, 7-Zip, Zstandard
    (re.compile(rb"\xd0\xcf\x11\xe0"), "xls"),
    (re.compile(rb"\x80[\x02-\x05][^\x00]"), "pickle"),
)
_TEXT_PATTERNS = (
    (re.compile(rb"\A\s*# Created by Octave( \d|\s*\n)"), "mat"),
    (re.compile(rb"\A\s*(<[?!].*)?<fmiModelDescription", re.DOTALL), "xml"),
    (re.compile(rb"\A\s*%%?\s*MatrixMarket", re.IGNORECASE), "mtx"),
    (re.compile(rb"\A\s*Linearized model: "), "lin"),
    (re.compile(rb'\A\s*\{\s*"'), "json"),
    (re.compile(rb"^\s*(\[equations\]|states\s*=\s*\[)", re.MULTILINE), "toml"),
    (re.compile(rb"\A\s*# name: .*\s+# type: "), "mat"),  # Last, since a model file may start with such comments.
)
_ZIP_MEMBERS = {
    "modelDescription.xml": "fmu",
    "xl/workbook.xml": "xlsx",
    "xl/workbook.bin": "xls",
    "content.xml": "ods",
}
_SPARSE_PARTS = {"format", "shape", "data"}
_SPARSE_INDICES = {"indices", "indptr", "row", "col", "coords", "offsets", "_is_array"}


def ending(path: Path) -> str:
    """Return "mtx" for A.mtx and for A.MTX.gz."""
    return Path(path.name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def kind_of(path: Path) -> str:
    """Return the usual ending of the file's format, such as "mat" or "xlsx"."""
    start, is_gzipped = _first_bytes(path)
    if start.startswith(b"PK\3\4"):
        if is_gzipped:
            return "packed"
        members = zip_members(path)
        for member, kind in _ZIP_MEMBERS.items():
            if member in members:
                return kind
        if any(member.endswith(".npy") for member in members):
            return "npz"
        if ending(path) == "zip":
            return "packed"
    for signature, kind in _SIGNATURES:
        if signature.match(start):
            return "packed" if is_gzipped else kind
    # Without byte-order marks and zero bytes, the ASCII of every Unicode encoding looks the same.
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    for pattern, kind in _TEXT_PATTERNS:
        may_be_script = kind == "toml" and ending(path) in SCRIPT_ENDINGS  # It too may set states = [...].
        if pattern.search(text) and not may_be_script:
            return kind
    return "xlsx" if ending(path) == "xlsm" else ending(path)


def zip_members(path: Path) -> list[str]:
    """The names in a zip file. A damaged one has none, and its reader will say what is wrong."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return []


def holds_one_sparse_matrix(path: Path) -> bool:
    """Whether `scipy.sparse.save_npz` wrote this file."""
    arrays = {member.removesuffix(".npy") for member in zip_members(path)}
    return arrays - _SPARSE_INDICES == _SPARSE_PARTS


def holds_one_sheet(path: Path) -> bool:
    return sum(bool(re.fullmatch(r"xl/worksheets/[^/]+\.xml", member)) for member in zip_members(path)) == 1


def _first_bytes(path: Path) -> tuple[bytes, bool]:
    """The start of the file, or of what gzip has packed into it, and whether it has."""
    try:
        with gzip.open(path) as packed:
            return packed.read(_START_BYTES), True
    except (gzip.BadGzipFile, EOFError, zlib.error):
        with path.open("rb") as stream:
            return stream.read(_START_BYTES), False
