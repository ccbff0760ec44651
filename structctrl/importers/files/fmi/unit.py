"""Find the model description of a unit, and parse it as XML without trusting it."""

from __future__ import annotations

import codecs
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from ...._text import printable
from ....errors import ModelError
from ..limits import MAX_TEXT_BYTES
from ..text import read_bytes, stated_encoding

DESCRIPTION_FILE = "modelDescription.xml"
_ROOT_TAG = "fmiModelDescription"
_ZIP_MARK = b"PK\x03\x04"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")
# zipfile raises RuntimeError for a password, and NotImplementedError, a kind of it, for unknown compression.
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def read_description(path: Path) -> Element:
    """Return the root element of a unit's description, or of a description that stands alone."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(_decode(_description_bytes(path)))
    except DefusedXmlException:
        # Entities can blow a small file up to gigabytes, or quote other files. No exporter writes them.
        raise ModelError("The description declares XML entities, which are not read: export the unit again.") from None
    except ParseError as error:
        raise ModelError(f"The description is no well-formed XML ({error}): export the unit again.") from None
    if root.tag != _ROOT_TAG:
        raise ModelError(f"This XML is no FMI model description: give a .fmu file, or its {DESCRIPTION_FILE}.")
    return root


def _description_bytes(path: Path) -> bytes:
    with path.open("rb") as stream:
        is_archive = stream.read(len(_ZIP_MARK)) == _ZIP_MARK
    if not is_archive:
        return read_bytes(path)
    try:
        with zipfile.ZipFile(path) as archive:
            members = _descriptions_in(archive)
            if len(members) != 1:
                how_many = "more than one" if members else "no"
                raise ModelError(f"The archive holds {how_many} {DESCRIPTION_FILE}: give one unit, as it was exported.")
            _check_length(members[0].file_size)
            with archive.open(members[0]) as stream:
                return stream.read(members[0].file_size)  # No more is unpacked than the archive has announced.
    except ModelError:
        raise
    except _ZIP_DAMAGE as error:
        raise ModelError(f"The unit's archive cannot be read ({printable(error)}): export it again.") from None


def _descriptions_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The description stands at the top, or one folder down where someone has zipped an unpacked unit."""
    members = archive.infolist()
    at_top = [member for member in members if member.filename == DESCRIPTION_FILE]
    return at_top or [member for member in members if member.filename.partition("/")[2] == DESCRIPTION_FILE]


def _check_length(nbytes: int) -> None:
    if nbytes > MAX_TEXT_BYTES:
        raise ModelError("The description is above the limit of 1 GiB: export the unit without its inner variables.")


def _decode(raw: bytes) -> str:
    """The XML parser knows few encodings, so it is given text. A byte-order mark outranks the declaration."""
    declared = _DECLARED_ENCODING.match(raw)
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif raw.startswith((b"<\0", b"\0<")):
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    elif (stated := stated_encoding()) and not raw.startswith(codecs.BOM_UTF8):
        encoding = stated
    elif declared and not declared[1].lower().startswith(b"utf"):  # What can be read as ASCII is no UTF-16.
        encoding = declared[1].decode()
    else:
        encoding = "utf-8"
    try:
        return raw.decode(encoding).lstrip("\ufeff \t\r\n")
    except (UnicodeError, LookupError):
        raise ModelError(f"The description cannot be read as {encoding} text: save it as UTF-8.") from None
