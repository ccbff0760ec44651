"""Text in a legacy code page, which nothing in a file names.

It is read in a Japanese, Chinese, Korean or Cyrillic code page where that gives a common word, and otherwise as
Windows-1252. A note quotes the words that result, since some bytes have two good readings. What Windows-1252 cannot
be is marked as lost. That does no harm in a title or a comment, and a label with the mark is refused.
"""

from __future__ import annotations

import re

from ..._text import listing
from ...errors import ModelError
from ...model.system import DescriptorSystem
from .eastern_text import eastern_code_page, is_common_word

LOST = "\ufffd"  # Stands for characters that could not be decoded.
REMEDY = (
    "The text is not UTF-8, and its code page is unknown or mixed: give encoding (--encoding), "
    'or save it as UTF-8 (in Excel, "CSV UTF-8").'
)

_END_OF_NOTE = "; if names look wrong, give encoding (--encoding) or save it as UTF-8."
_LONGEST_BY_CHANCE = 4  # Bytes. No longer common word is valid UTF-8.
_JAPANESE_ESCAPE = b"\x1b$"  # ISO-2022-JP stays within ASCII, and so would pass for UTF-8.
# Numbers tell nothing, and are most of a large file. So only what lies near other characters is looked at.
_FAR_FROM_OTHER_BYTES = re.compile(rb"(?<=[\x00-\x7f]{40})([\x00-\x7f]+)(?=[\x00-\x7f]{40})")
_RUN_BEYOND_ASCII = re.compile(rb"([^\x00-\x7f]+)")
_WORD = re.compile(r"[\w\x80-\U0010ffff]+")
_START_OF_UTF8 = re.compile(rb"[\xc2-\xd7\xe0-\xf4]")  # Arabic is left out, since "Ø²" has its bytes.
# A short word in a code page may be valid UTF-8 by chance: one of two bytes in GBK or its like, or of three in DOS 866.
# It then mostly gives a phonetic or archaic letter, a Hebrew point or a rare sign.
_VALID_IN_BOTH = re.compile(rb"(?:[\x00-\x7f]++|[\xc2-\xdf][\xa1-\xbf]|[\xe0-\xef][\xa0-\xaf]{2})*+")
_RARE_CHARACTER = re.compile(
    "[¯\u01b1-\u0225\u0230-\u02b8\u02e5-\u02ff"
    "\u0370-\u0383\u03e2-\u03ef\u0460-\u05c7\u1800-\u1bff\u2900-\u2bff\uf800-\uf8ff]"
)


class LegacyDecoder:
    """Decodes the parts of a text that is not UTF-8, such as the files of a set. The whole text decides how."""

    def __init__(self, whole: bytes) -> None:
        whole = _FAR_FROM_OTHER_BYTES.sub(b"\n", whole)
        # Partly valid UTF-8 was pasted from two encodings. A character of two bytes is often valid by chance.
        self._utf8_runs = {run for run in _runs_beyond_ascii(whole) if _START_OF_UTF8.match(run) and is_utf8(run)}
        is_mixed = any(len(run) > 2 for run in self._utf8_runs)
        self.code_page = None if is_mixed else eastern_code_page(whole)

    def decode(self, raw: bytes) -> str:
        if self.code_page:
            return raw.decode(self.code_page.codec, "replace")
        runs = _RUN_BEYOND_ASCII.split(raw)
        return "".join(LOST if run in self._utf8_runs else run.decode("cp1252", "replace") for run in runs)

    def note(self, source: str, text: str) -> str:
        """Say how `source` was read, and quote the words of its `text` that depend on that."""
        name = self.code_page.name if self.code_page else "Windows-1252"
        return f"{source} is not UTF-8 and was read as {name}, which gives {_quoted_words(text)}{_END_OF_NOTE}"


def is_utf8(raw: bytes) -> bool:
    """Whether the bytes are valid UTF-8, and not by chance: 水位 in GBK is, and would give "ˮλ"."""
    if raw.isascii():
        return True
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return not any(is_common_word(run) for run in _runs_beyond_ascii(raw) if len(run) <= _LONGEST_BY_CHANCE)


def doubts_about_utf8(source: str, raw: bytes) -> list[str]:
    """A note, if valid UTF-8 looks as if it were so by chance. It may be right, and so is not refused."""
    if raw.isascii() or not _VALID_IN_BOTH.fullmatch(raw) or not _RARE_CHARACTER.search(raw.decode()):
        return []
    words = _quoted_words(raw.decode())
    return [f"{source} may be in another code page, but was read as UTF-8, which gives {words}{_END_OF_NOTE}"]


def refuse_escapes(raw: bytes) -> None:
    if _JAPANESE_ESCAPE in raw and raw.isascii() and b"\0" not in raw:
        raise ModelError(REMEDY)


def refuse_lost_labels(system: DescriptorSystem) -> None:
    """Refuse a system whose labels came from text that could not be decoded."""
    if not any(note.endswith(_END_OF_NOTE) for note in system.notes):
        return
    labels = (*system.state_labels, *system.input_labels, *system.output_labels, *system.equation_labels)
    if any(LOST in label for label in labels):
        raise ModelError(REMEDY)


def _runs_beyond_ascii(raw: bytes) -> set[bytes]:
    return set(_RUN_BEYOND_ASCII.findall(raw))


def _quoted_words(text: str) -> str:
    words = _WORD.findall(_FAR_FROM_OTHER_BYTES.sub(b"\n", text.encode()).decode())
    return listing([f'"{word[:30]}"' for word in dict.fromkeys(words) if not word.isascii()])
