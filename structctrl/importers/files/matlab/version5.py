"""MATLAB files of version 5, the format that `save -v6` and `save -v7` write too.

scipy's reader is not used. It trusts the sizes that a file claims, so a damaged file can crash the interpreter. One
variable that it cannot read ends the whole file, and of several objects it returns only the last.

After its header, a file is a row of *elements*: a tag with a data type and a length, and then the data. An array is
an element whose data are elements again: its flags, its shape, its name, and then its values or the arrays inside it.
"""

from __future__ import annotations

import math
import struct
import zlib
from typing import Any

import numpy as np
from scipy import sparse

from ...._text import printable
from ....errors import ModelError
from ....model.entry_checks import check_size
from ..limits import MAX_STRUCT_DEPTH
from .workspace import TOO_DEEP, Cell, Object, Struct, decode_rows, unreadable

HEADER_BYTES = 128
_TAG_BYTES = 8
_MAX_COMPRESSION = 1100  # zlib packs no tighter than this.

# The data types of elements.
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_INT32_TYPE = 5
_ARRAY_TYPE = 14
_COMPRESSED_TYPE = 15
_TEXT_UNIT_BYTES = {1: 1, 2: 1, 16: 1, 4: 2, 17: 2, 18: 4}  # UTF-8, UTF-16 and UTF-32, or integers of those sizes.

# An array's flags hold its class in the lowest byte.
_CLASS_MASK = 0xFF
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC_CLASSES = range(6, 16)
_LOGICAL_FLAG = 0x200
_COMPLEX_FLAG = 0x800


def read_version5(file: bytes) -> dict[str, Any]:
    """Return the value of each variable. Damage that may hide a whole variable refuses the file."""
    byte_order = "<" if file[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">"
    by_octave = b"Octave" in file[:HEADER_BYTES]
    stream = _Stream(memoryview(file)[HEADER_BYTES:], byte_order, by_octave)
    values = {}
    try:
        while stream.has_more():
            source = stream
            if stream.next_type() == _COMPRESSED_TYPE:
                _, packed = stream.element()
                source = _Stream(_unpack(packed, byte_order), byte_order, by_octave)
            name, value = _read_array(source, depth=0)
            if name:  # The one without a name is MATLAB's store of objects.
                values[name] = value
    except (ValueError, zlib.error, struct.error) as error:
        raise ModelError(f"This is no readable .mat file ({printable(error)}): save it again from MATLAB.") from error
    return values


def _unpack(packed: memoryview, byte_order: str) -> memoryview:
    """Return the one array inside a compressed element, and hardly more than its tag announces."""
    _, length = struct.unpack(byte_order + "II", zlib.decompressobj().decompress(packed[:4096], _TAG_BYTES))
    if length > _MAX_COMPRESSION * len(packed):
        raise ValueError("a variable claims more bytes than it can hold")
    # The room to spare lets zlib reach its checksum, and covers the lengths that Octave understates.
    unpacker = zlib.decompressobj()
    unpacked = unpacker.decompress(packed, 2 * (_TAG_BYTES + length))
    # Some writers leave out the end mark and the checksum. Then at least the length must be right.
    if not unpacker.eof and len(unpacked) != _TAG_BYTES + length:
        raise ValueError("a compressed variable is not as long as it says")
    return memoryview(unpacked)


class _Stream:
    """Reads one element after another, and never beyond the bytes that are there."""

    def __init__(self, data: memoryview, byte_order: str, by_octave: bool) -> None:
        self.data = data
        self.byte_order = byte_order
        self.by_octave = by_octave
        self.position = 0

    def has_more(self) -> bool:
        # Some files are padded with zeros, which start no element.
        return any(self.data[self.position : self.position + _TAG_BYTES])

    def next_type(self) -> int:
        return self._peek_tag()[0] & 0xFFFF

    def enter_array(self) -> int:
        """Step over an array's tag, and return where it says that the array ends."""
        data_type, length = self._peek_tag()
        if data_type != _ARRAY_TYPE:
            raise ValueError("something else stands where an array should")
        self.position += _TAG_BYTES
        if self.position + length > len(self.data) and not self.by_octave:
            raise ValueError("it is cut short")
        return self.position + length

    def element(self) -> tuple[int, memoryview]:
        """Return the data type and the data of the next element."""
        data_type, length = self._peek_tag()
        start = self.position + _TAG_BYTES
        if short_length := data_type >> 16:
            # Up to four bytes of data fit into the tag itself. Then its first word holds both length and type.
            self.position = start
            return data_type & 0xFFFF, self.data[start - 4 : start][:short_length]
        if start + length > len(self.data):
            raise ValueError("it is cut short")
        # Elements are padded to a multiple of eight bytes, except for compressed ones.
        padding = 0 if data_type == _COMPRESSED_TYPE else -length % 8
        self.position = start + length + padding
        return data_type, self.data[start : start + length]

    def numbers(self) -> Any:
        data_type, data = self.element()
        if data_type not in _NUMBER_TYPES:
            raise ValueError("an array holds data of an unknown type")
        stored = np.frombuffer(data, self.byte_order + _NUMBER_TYPES[data_type])
        return stored.astype(_NUMBER_TYPES[data_type], copy=False)  # In this machine's byte order.

    def integers(self) -> Any:
        numbers = self.numbers()
        if numbers.dtype.kind == "f" or not len(numbers):
            raise ValueError("an array lacks its flags, its shape or its indices")
        return numbers

    def name(self) -> str:
        return bytes(self.element()[1]).decode("utf-8", "replace")

    def _peek_tag(self) -> tuple[int, int]:
        if self.position + _TAG_BYTES > len(self.data):
            raise ValueError("it is cut short")
        return struct.unpack_from(self.byte_order + "II", self.data, self.position)


def _read_array(stream: _Stream, depth: int) -> tuple[str, Any]:
    """Return the name and the value of the next array. One inside a struct or a cell has no name."""
    stated_end = stream.enter_array()
    if stated_end == stream.position:  # An empty field or cell.
        return "", np.zeros((0, 0))
    flags = int(stream.integers()[0])
    shape = () if flags & _CLASS_MASK == _OPAQUE else tuple(stream.integers().tolist())
    name = stream.name()
    try:
        value = TOO_DEEP if depth > MAX_STRUCT_DEPTH else _read_value(stream, flags, shape, depth)
    except ValueError as error:
        if stated_end > len(stream.data):
            raise
        value = unreadable(error)

    # Octave misstates the length of objects and of some texts. So in its files, what was read to its end ends there.
    array_class = flags & _CLASS_MASK
    is_garbled_text = array_class == _CHAR and depth <= MAX_STRUCT_DEPTH  # It was read, though it cannot be decoded.
    was_read = is_garbled_text if isinstance(value, str) else array_class != _OPAQUE
    if not (stream.by_octave and was_read):
        stream.position = stated_end
    return name, value


def _read_value(stream: _Stream, flags: int, shape: tuple[int, ...], depth: int) -> Any:
    array_class = flags & _CLASS_MASK
    if array_class == _OPAQUE:
        stream.name()  # The kind of class, such as MCOS or java.
        return Object(stream.name())
    if array_class == _FUNCTION:
        return "function"
    if len(shape) < 2 or min(shape) < 0:
        raise ValueError(f"an array claims the size {shape}")

    # Octave writes a sparse logical matrix with the class of a dense one. Its row indices give it away.
    is_sparse_logical = stream.by_octave and flags & _LOGICAL_FLAG and stream.next_type() == _INT32_TYPE
    if array_class == _SPARSE or is_sparse_logical:
        return _sparse_matrix(stream, flags, shape)
    if array_class in _NUMERIC_CLASSES:
        return _dense_array(stream, flags, shape)
    if array_class == _CHAR:
        return _texts(stream, shape)
    if array_class == _CELL:
        return Cell([_read_array(stream, depth + 1)[1] for _ in range(math.prod(shape))])
    if array_class == _STRUCT:
        return Struct(_struct_elements(stream, shape, depth))
    if array_class == _OBJECT:
        class_name = stream.name()
        elements = _struct_elements(stream, shape, depth)
        return Object(class_name, elements[0] if len(elements) == 1 else None)
    raise ValueError("an array is of an unknown class")


def _dense_array(stream: _Stream, flags: int, shape: tuple[int, ...]) -> Any:
    def part() -> Any:
        values = stream.numbers()  # MATLAB stores whole numbers in the smallest type that holds them.
        if len(values) != math.prod(shape):
            raise ValueError(f"an array claims the size {shape} but holds {len(values)} numbers")
        return values.reshape(shape, order="F")

    values = _complex(part(), part()) if flags & _COMPLEX_FLAG else part()
    # A logical array is a pattern, and must not be taken for a matrix of ones.
    return values.astype(bool) if flags & _LOGICAL_FLAG else values


def _complex(real: Any, imaginary: Any) -> Any:
    values = real.astype(np.result_type(real, imaginary, np.complex64))
    values.imag = imaginary
    return values


def _sparse_matrix(stream: _Stream, flags: int, shape: tuple[int, ...]) -> Any:
    check_size("it", shape)
    rows, column_starts = stream.numbers(), stream.integers()
    column_starts = column_starts[: shape[1] + 1].astype(np.int64)
    nentries = int(column_starts[-1])  # The arrays may have room for more.
    if flags & _LOGICAL_FLAG:
        stream.element()  # Only true is stored, and MATLAB states a wrong type for it.
        values = np.ones(len(rows), bool)
    elif flags & _COMPLEX_FLAG:
        values = _complex(stream.numbers()[:nentries], stream.numbers()[:nentries])
    else:
        values = stream.numbers()
    if (np.diff(column_starts) < 0).any() or rows.dtype.kind == "f":
        raise ValueError("the indices of a sparse matrix are out of order")
    matrix = sparse.csc_array((values[:nentries], rows[:nentries].astype(np.int64), column_starts), shape=shape)
    matrix.check_format(full_check=True)
    return matrix


def _texts(stream: _Stream, shape: tuple[int, ...]) -> list[str] | str:
    """A character array holds one text in each row, and is stored column by column."""
    data_type, data = stream.element()
    if data_type not in _TEXT_UNIT_BYTES:
        raise ValueError("a text is of an unknown type")
    if not len(data) or 0 in shape:
        return []
    width = _TEXT_UNIT_BYTES[data_type]
    units = np.frombuffer(data, f"{stream.byte_order}u{width}").astype(f"<u{width}")
    encoding = "utf-8" if width == 1 else f"utf-{8 * width}-le"
    if shape[0] == 1:
        return decode_rows([units], encoding)

    # The shape counts bytes in Octave's files, units of UTF-16 in MATLAB's, and characters in scipy's.
    size = math.prod(shape)
    if len(units) == size:
        return decode_rows(units.reshape(shape[0], -1, order="F"), encoding)
    text = units.tobytes().decode(encoding, "surrogatepass")
    for wide_encoding, unit_type in (("utf-16-le", "<u2"), ("utf-32-le", "<u4")):
        units = np.frombuffer(text.encode(wide_encoding, "surrogatepass"), unit_type)
        if len(units) == size:
            return decode_rows(units.reshape(shape[0], -1, order="F"), wide_encoding)
    raise ValueError(f"a text claims the size {shape} but holds {len(text)} characters")


def _struct_elements(stream: _Stream, shape: tuple[int, ...], depth: int) -> list[dict[str, Any]]:
    # The names of the fields stand in one text, each padded with NUL to the same width.
    width = max(int(stream.integers()[0]), 1)
    padded = bytes(stream.element()[1])
    names = (padded[start : start + width].partition(b"\0")[0] for start in range(0, len(padded), width))
    fields = [name.decode("utf-8", "replace") for name in names]
    if not fields:  # Such a struct may claim any size, since it takes no bytes.
        return []
    return [{field: _read_array(stream, depth + 1)[1] for field in fields} for _ in range(math.prod(shape))]
