"""Octave's text format, which its `save` writes by default.

Each variable is a *record*: lines such as "# name: A", "# type: matrix" and "# rows: 2", and then its numbers. The
records of what a struct or a cell holds follow its own, and only their count shows where they end.
"""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...._text import printable
from ....errors import ModelError
from ....model.entry_checks import check_size
from ..code_pages import LegacyDecoder, doubts_about_utf8, is_utf8
from ..limits import MAX_STRUCT_DEPTH
from ..text import decode_as_stated, read_bytes, read_text, stated_encoding
from .workspace import Cell, Object, Struct, unreadable

_RECORD = re.compile(rb"^# name: *(.*?) *\n# type: *(?:global )?(.*?) *(?:\n|\Z)", re.MULTILINE)
_KEYWORD = re.compile(rb"^# (\w+): *(.*?) *$", re.MULTILINE)
_COMMENT = re.compile(rb"^#.*", re.MULTILINE)
_TEXT_HEAD = re.compile(rb"# elements: *(\d+) *(?:\n|\Z)|# ndims: *\d+ *\n([ \d]+)\n")
_TEXT_ROW = re.compile(rb"\s*# length: *(\d+) *\n")
_END_OF_LINE = re.compile(rb"[ \t]*(?:\n|\Z)")
_WHOLE_LINE = re.compile(rb"(.*)(?=\n(?:# length:|[ \t]*\n))")  # The next row or an empty line follows.
_TEXT_TYPES = ("string", "sq_string", "null_string", "null_sq_string")
_CONTAINER_TYPES = ("cell", "scalar struct", "struct", "class", "function handle", "lazy_index")
_COMPLEX_PUNCTUATION = bytes.maketrans(b"(,)", b"   ")
_LONGEST_RANGE = 1_000_000  # A longer one is a time axis.
_LARGEST_DENSE = 1000  # A larger diagonal or permutation matrix stays sparse.
# Ranges and such matrices take far more memory than text, so the numbers that are spelt out for a file are limited.
_ROOM = 20_000_000
_ALWAYS_ROOM_FOR = 1000
_DEEPEST = 5 * MAX_STRUCT_DEPTH  # A field of a struct array or an object lies in a cell, and so takes two levels.


def is_octave_text(start: bytes) -> bool:
    # Without its zero bytes and its byte-order mark, UTF-16 starts like ASCII.
    text = start.replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    return text.startswith(("# Created by Octave", "# name:"))


def read_octave_text(path: Path, notes: list[str]) -> dict[str, Any]:
    """Return the variables. A guessed encoding goes into `notes`."""
    reader = _Reader(*_bytes_as_written(path))
    values: dict[str, Any] = {}
    try:
        while reader.has_more():
            name, value = reader.record(depth=0)
            values[name] = value
    except ValueError as error:
        raise ModelError(
            f"This Octave text file is damaged or cut short ({printable(error)}): save only the model's variables, "
            "as in save model.mat A B C."
        ) from None
    if reader.legacy_texts:
        notes.append(reader.decoder.note(path.name, "\n".join(reader.legacy_texts)))
    if not reader.encoding:
        notes += doubts_about_utf8(path.name, reader.text)
    return values


def _bytes_as_written(path: Path) -> tuple[bytes, str | None]:
    """Undo what an editor may have done. The lengths of texts count bytes, so return those and any stated encoding."""
    raw = read_bytes(path)
    if 0 in raw[:4]:
        return read_text(path, []).encode(), None
    encoding = None if raw.startswith(codecs.BOM_UTF8) else stated_encoding()
    raw = raw.removeprefix(codecs.BOM_UTF8)
    line_end = re.search(rb"\r\n?|\n", raw)
    return raw.replace(line_end[0], b"\n") if line_end else raw, encoding


class _Record:
    """The keywords and the numbers of one record."""

    def __init__(self, body: bytes) -> None:
        self.body = body
        self.keywords = {key.decode(): value.decode("latin1") for key, value in _KEYWORD.findall(body)}

    def count(self, keyword: str) -> int:
        if not self.keywords.get(keyword, "").isdecimal():
            raise ValueError(f'the line "# {keyword}:" is missing or holds no whole number')
        if int(self.keywords[keyword]) >= 2**31:
            raise ValueError(f'the number in the line "# {keyword}:" is out of range')
        return int(self.keywords[keyword])

    def numbers(self) -> Any:
        """All numbers in their order. A complex one, written as (1,2), gives two."""
        text = _COMMENT.sub(b"", self.body).translate(_COMPLEX_PUNCTUATION)
        return np.array(text.replace(b"NA", b"NaN").split(), float)  # NA marks a missing value.

    def shape_and_numbers(self) -> tuple[tuple[int, ...], Any]:
        """The shape is given as rows and columns, or as the first `ndims` numbers."""
        numbers = self.numbers()
        if "ndims" not in self.keywords:
            return (self.count("rows"), self.count("columns")), numbers
        ndims = self.count("ndims")
        return tuple(_indices(numbers[:ndims] + 1).tolist()), numbers[ndims:]


class _Reader:
    def __init__(self, text: bytes, encoding: str | None) -> None:
        self.text = text
        self.encoding = encoding
        self.position = 0
        self.room = _ROOM
        # Octave writes the bytes of a text as it got them, so those typed in an old editor are in its code page.
        self.decoder = LegacyDecoder(b"" if is_utf8(text) else text)
        self.legacy_texts: list[str] = []

    def has_more(self) -> bool:
        return _RECORD.search(self.text, self.position) is not None

    def record(self, depth: int) -> tuple[str, Any]:
        """Read the next record, and those that it holds. Return its name and its value."""
        head = _RECORD.search(self.text, self.position)
        if head is None:
            raise ValueError("a struct or a cell lacks some of its contents")
        if depth > _DEEPEST:
            raise ValueError(f"structs or cells are nested more than {MAX_STRUCT_DEPTH} deep")
        name, kind = head[1].decode("utf-8", "replace"), head[2].decode("latin1")
        self.position = head.end()
        # A text may hold anything, even what looks like the next record. So it is read by its length.
        if kind in _TEXT_TYPES:
            return name, self._texts()

        following = _RECORD.search(self.text, self.position)
        end = following.start() if following else len(self.text)
        record = _Record(self.text[self.position : end])
        self.position = end
        if b"# name:" in record.body or "type" in record.keywords:
            raise ValueError(f"the variable after {name} lacks its name or its type")
        if kind in _CONTAINER_TYPES:
            return name, self._container(kind, record, depth)
        try:
            return name, self._spelt_out(kind, record)
        except ValueError as error:
            if following is None:  # The file was cut off here, and other variables may have followed.
                raise ValueError(f"at {name}: {error}") from None
            return name, unreadable(error)

    def _spelt_out(self, kind: str, record: _Record) -> Any:
        room = max(self.room, _ALWAYS_ROOM_FOR)
        words = kind.replace("_", " ").split()
        if "range" in words:
            value = _range(record, min(room, _LONGEST_RANGE))
        elif "permutation" in words or "diagonal" in words:
            value = _permutation(record) if "permutation" in words else _diagonal(words, record)
            if max(value.shape) <= _LARGEST_DENSE and math.prod(value.shape) <= room:
                value = value.toarray()
        else:
            return _matrix(words, record)
        self.room -= value.size if isinstance(value, np.ndarray) else 0
        return value

    def _texts(self) -> list[str] | str:
        head = _TEXT_HEAD.match(self.text, self.position)
        if head is None:
            raise ValueError("a text lacks its size")
        self.position = head.end()
        if head[2]:  # More than two dimensions: all characters follow in one run.
            self._take(math.prod(map(int, head[2].split())))
            return "array of texts"
        rows = []
        for _ in range(int(head[1])):
            row = _TEXT_ROW.match(self.text, self.position)
            if row is None:
                raise ValueError("a text lacks its length")
            self.position = row.end()
            rows.append(self._decode(self._row(int(row[1]))))
        return rows

    def _row(self, nbytes: int) -> bytes:
        start, end = self.position, self.position + nbytes
        is_as_written = _END_OF_LINE.match(self.text, end) and end <= len(self.text)
        # An editor shortens a line when it trims the spaces at its end, or saves UTF-8 in a code page.
        line = _WHOLE_LINE.match(self.text, start)
        if line and line.end() < end and not (is_as_written and self.text[line.end() : end].strip()):
            return self._take(len(line[0]))
        if not is_as_written:
            raise ValueError("a text is not as long as it says; an editor may have changed its encoding")
        return self._take(nbytes)

    def _decode(self, row: bytes) -> str:
        if self.encoding:
            return decode_as_stated(row, self.encoding)
        if row.isascii() or (is_utf8(row) and not self.decoder.code_page):
            return row.decode()
        self.legacy_texts.append(self.decoder.decode(row))
        return self.legacy_texts[-1]

    def _take(self, nbytes: int) -> bytes:
        start, self.position = self.position, self.position + nbytes
        if self.position > len(self.text):
            raise ValueError("a text is not as long as it says")
        return self.text[start : self.position]

    def _container(self, kind: str, record: _Record, depth: int) -> Any:
        def contents(number: int) -> list[tuple[str, Any]]:
            return [self.record(depth + 1) for _ in range(number)]

        if kind == "cell":
            shape, _ = record.shape_and_numbers()
            return Cell([value for _, value in contents(math.prod(shape))])
        if kind == "lazy_index":  # The result of find: a wrapper round one matrix.
            return contents(1)[0][1]
        if kind == "function handle":  # It holds the variables that it has captured, which are no part of the file's.
            contents(record.count("length") if "length" in record.keywords else 0)
            return "function"
        fields = dict(contents(record.count("length")))
        if kind == "scalar struct":
            return Struct([fields])

        # In an array of structs, and in an object, each field is a cell with one value for each element.
        if not all(isinstance(cell, Cell) for cell in fields.values()):
            raise ValueError("a field of a struct is no cell")
        by_element = zip(*(cell.items for cell in fields.values()), strict=True)
        elements = [dict(zip(fields, values, strict=True)) for values in by_element]
        if kind == "struct":
            return Struct(elements)
        return Object(record.keywords.get("classname", "unknown"), elements[0] if len(elements) == 1 else None)


def _matrix(words: list[str], record: _Record) -> Any:
    """`words` name the type, such as "scalar", "bool matrix" or "float complex matrix"."""
    if "sparse" in words:
        return _sparse_matrix(words, record)
    if "matrix" in words:
        shape, numbers = record.shape_and_numbers()
        values = _typed(words, numbers, math.prod(shape))
        # With ndims the values come column by column, and otherwise as the matrix looks.
        return values.reshape(shape, order="F" if "ndims" in record.keywords else "C")
    if "scalar" in words or "bool" in words:
        return _typed(words, record.numbers(), 1).reshape(1, 1)
    if not record.body.strip():  # Octave gives up in the middle of the file when it meets a containers.Map.
        raise ValueError("Octave could not save it")
    return " ".join(words)


def _typed(words: list[str], numbers: Any, size: int) -> Any:
    """Return `size` values of the type that the words name."""
    needed = 2 * size if "complex" in words else size
    if numbers.size != needed:
        raise ValueError(f"it holds {numbers.size} numbers in place of {needed}")
    if "bool" in words:
        return numbers.ravel() != 0
    numbers = np.ascontiguousarray(numbers).ravel()
    return numbers.view(complex) if "complex" in words else numbers


def _indices(numbers: Any) -> Any:
    """Octave counts from 1."""
    if not ((numbers >= 1) & (numbers < 2**31) & (numbers == np.floor(numbers))).all():
        raise ValueError("an index or a size is out of range")
    return numbers.astype(np.int64) - 1


def _sparse_matrix(words: list[str], record: _Record) -> Any:
    shape, numbers = record.shape_and_numbers()
    check_size("it", shape)
    nentries = record.count("nnz")
    lines = numbers.reshape(nentries, 4 if "complex" in words else 3)  # The row, the column and the value.
    places = (_indices(lines[:, 0]), _indices(lines[:, 1]))
    return sparse.coo_array((_typed(words, lines[:, 2:], nentries), places), shape=shape)


def _diagonal(words: list[str], record: _Record) -> Any:
    shape, numbers = record.shape_and_numbers()
    values = _typed(words, numbers, min(shape))
    places = np.arange(len(values))
    return sparse.coo_array((values, (places, places)), shape=shape)


def _permutation(record: _Record) -> Any:
    """The numbers are the row of the 1 in each column, or with the orientation r, its column in each row."""
    size = record.count("size")
    targets = _indices(_typed([], record.numbers(), size))
    matrix = sparse.coo_array((np.ones(size), (targets, np.arange(size))), shape=(size, size))
    return matrix.T if record.keywords.get("orient") == "r" else matrix


def _range(record: _Record, longest: int) -> Any:
    first, limit, step = record.numbers()[:3].tolist()
    nsteps = (limit - first) / step if step else math.inf
    if not abs(nsteps) < longest:
        return "range"
    length = math.floor(nsteps * (1 + 1e-15)) + 1  # As in 0:0.1:0.3, rounding may leave the limit just short.
    return first + step * np.arange(length)[np.newaxis]
