"""Read text as people's programs save it. Every text format goes through here."""

from __future__ import annotations

import codecs
import gzip
import math
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from ..._text import printable
from ...errors import ModelError
from .code_pages import LOST, REMEDY, LegacyDecoder, doubts_about_utf8, is_utf8, refuse_escapes
from .limits import MAX_TEXT_BYTES

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_GZIP_MARK = b"\x1f\x8b"
_CHUNK_BYTES = 2**24
_DOS_END_OF_FILE = "\x1a"

# Word processors and typeset papers put these in place of the ASCII minus, prime and space.
PLAIN_PUNCTUATION = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("′’", "'")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff", " ")
)

_NONZERO_BEFORE_EXPONENT = re.compile(r"[^eEdD]*[1-9]")


@dataclass
class _Decoding:
    stated: str | None = None
    was_guessed: bool = False


# It concerns no reader but this module, and so is not handed down through all of them.
_decoding: ContextVar[_Decoding] = ContextVar("decoding")


@contextmanager
def decoding_as(encoding: str | None) -> Iterator[None]:
    """Within it, text without a byte-order mark is read in this encoding. None leaves it to be found out."""
    try:
        if encoding is not None:
            "A".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise ModelError(f'"{printable(encoding)}" is no encoding: give one such as cp1251, gbk or utf-8.') from None
    token = _decoding.set(decoding := _Decoding(encoding))
    try:
        yield
    except ModelError as error:
        if LOST in str(error):  # Undecoded text is the cause, whatever it broke.
            raise ModelError(REMEDY) from None
        if decoding.was_guessed:  # In Shift JIS, the second byte of a character may be a backslash or a bar.
            hint = "The text was taken for Windows-1252; if it is not, give encoding (--encoding) or save it as UTF-8."
            raise ModelError(f"{error} {hint}") from error.__cause__
        raise
    finally:
        _decoding.reset(token)


def stated_encoding() -> str | None:
    return _decoding.get(_Decoding()).stated


def decode_as_stated(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        raise ModelError(f"The text is not in {printable(encoding)}: give another encoding, or none.") from None


def read_text(path: Path, notes: list[str]) -> str:
    """Decode a file, gzipped or not, and end its lines with \\n. A guessed encoding goes into `notes`."""
    return read_texts({"": path}, notes)[""]


def read_texts(paths: Mapping[str, Path], notes: list[str]) -> dict[str, str]:
    """Like `read_text`, for the files of a set. Those that are not Unicode are taken to share one code page."""
    contents = {key: read_bytes(path) for key, path in paths.items()}
    texts = {key: _unicode_text(raw) for key, raw in contents.items()}
    decoder = LegacyDecoder(b"\n".join(raw for key, raw in contents.items() if texts[key] is None))
    tidy_texts = {}
    for key, text in texts.items():
        if text is None:
            text = decoder.decode(contents[key])
            notes.append(decoder.note(paths[key].name, text))
            _decoding.get(_Decoding()).was_guessed = not decoder.code_page
        elif not stated_encoding():
            notes += doubts_about_utf8(paths[key].name, contents[key])
        tidy_texts[key] = _tidy(text)
    return tidy_texts


def _unicode_text(raw: bytes) -> str | None:
    """None stands for a legacy code page."""
    if (stated := stated_encoding()) and not raw.startswith(tuple(mark for mark, _ in _BYTE_ORDER_MARKS)):
        return decode_as_stated(raw, stated)
    refuse_escapes(raw)
    encoding = _unicode_encoding(raw)
    if encoding == "utf-8":
        return raw.decode() if is_utf8(raw) else None
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        raise ModelError("The encoding of the text is unknown or mixed: save the file as UTF-8.") from None


def _tidy(text: str) -> str:
    if "\0" in text:
        raise ModelError("The file holds NUL bytes, so it is not text: check that its ending says what it is.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix(_DOS_END_OF_FILE).lstrip("\ufeff")  # A file may start with more than one mark.
    if text.startswith("```"):
        raise ModelError("The text starts with ```, as if copied from Markdown: remove those lines.")
    return text


def to_float(literal: str) -> float:
    """Convert a decimal literal, and refuse one that would silently become zero or infinite.

    A nonzero entry that became zero would change the pattern, and with it perhaps the verdict.
    """
    value = float(literal)
    if math.isinf(value) or (value == 0 and _NONZERO_BEFORE_EXPONENT.match(literal)):
        raise ModelError(f"{literal[:30]} is beyond the range of floating point: rescale the model")
    return value


def _unicode_encoding(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in its zero bytes: each ASCII character has one, after it in little-endian order.
    start = raw[:200]
    if start.count(0) <= len(start) // 5:
        return "utf-8"
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def read_bytes(path: Path) -> bytes:
    _check_length(path.stat().st_size)
    raw = path.read_bytes()
    if not raw.startswith(_GZIP_MARK):
        return raw
    # The unpacked size is not known in advance, so it is checked chunk by chunk.
    chunks, length = [], 0
    try:
        with gzip.open(path) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                length += len(chunk)
                _check_length(length)
                chunks.append(chunk)
    except (OSError, EOFError, zlib.error) as error:
        raise ModelError(f"The compressed file is damaged ({error}): fetch it again.") from None
    return b"".join(chunks)


def _check_length(nbytes: int) -> None:
    if nbytes > MAX_TEXT_BYTES:
        raise ModelError("The text is above the limit of 1 GiB: save the model as .mat or .npz.")
