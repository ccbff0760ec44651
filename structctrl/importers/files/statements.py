"""Split the text of a script into statements, and read those values that are written out. Nothing is evaluated."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...errors import ModelError
from ...model.entries import Entries
from .tables.cells import NUMBER
from .text import to_float

_BRACKETS = r"(?P<open>[\[({])|(?P<close>[\])}])"
_QUOTED = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\""""
_MATLAB_QUOTED = r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""  # After a value, ' transposes it.
_PYTHON_OR_JULIA = rf"(?P<comment>#.*)|(?P<text>{_QUOTED})|{_BRACKETS}|(?P<end>[;\n])"
_TOKENS = {  # By the ending of the language's files.
    "m": re.compile(
        r"(?P<hide>^[ \t]*[%#]\{[ \t]*$)|(?P<show>^[ \t]*[%#]\}[ \t]*$)|(?P<comment>[%#].*|\.\.\..*\n)"
        rf"|(?P<text>{_MATLAB_QUOTED})|{_BRACKETS}|(?P<end>[;,\n])",
        re.MULTILINE,
    ),
    # A line break means nothing in Modelica, and neither does a description between double quotes.
    "mo": re.compile(
        rf'(?P<comment>//.*|/\*(?s:.*?)(?:\*/|\Z)|\n|"(?:[^"\\]|\\.)*+")|(?P<text>{_QUOTED})|{_BRACKETS}|(?P<end>;)'
    ),
    "py": re.compile(_PYTHON_OR_JULIA),
    "jl": re.compile(rf"(?P<hide>#=)|(?P<show>=#)|{_PYTHON_OR_JULIA}"),
}

_MATRIX = re.compile(r"\[(?P<rows>[^\[\]]*)\](?P<transposed>\.?')?")
_LIST_OF_ROWS = re.compile(r"\[(?:\s*\[[^\[\];]*\]\s*(?:,|(?=\])))++\s*\]")
_LOOSE_SIGN = re.compile(r"(\A|,)\s*+([-+])\s+")  # As in [1, - 2], where it subtracts from nothing.
_ZEROS_OR_EYE = re.compile(r"(zeros|eye)\s*\(\s*(\w+)\s*(?:,\s*(\w+)\s*)?\)")
_LARGEST_SIZE = 10_000  # Of zeros and eye, which take a few bytes to ask for any amount of memory.


class Statement(NamedTuple):
    line: int  # Where it starts.
    text: str  # Without comments.
    outline: str  # Also without quoted texts, and without all that stands between ( ) or { }.


def statements(text: str, language: str) -> Iterator[Statement]:
    pieces: list[str] = []
    outline: list[str] = []
    open_brackets: list[bool] = []  # For each, whether what it holds belongs to the outline.
    block_comments = position = first_line = 0
    line = 1
    text += "\n;"
    for token in _TOKENS[language].finditer(text):
        before, kind, position = text[position : token.start()], token.lastgroup, token.end()
        if kind in ("hide", "show"):
            block_comments = max(0, block_comments + (1 if kind == "hide" else -1))
        elif not block_comments:
            ends = kind == "end" and not open_brackets
            piece = " " if ends or kind == "comment" else token[0]
            pieces += [before, piece]
            if not first_line and (before + piece).strip():
                first_line = line
            is_outlined = open_brackets[-1] if open_brackets else True
            if is_outlined:
                outline += [before, "" if kind == "text" or piece in "(){}" else piece]
            if kind == "open":
                open_brackets.append(is_outlined and piece == "[")
            elif kind == "close" and open_brackets:
                open_brackets.pop()
            elif ends:
                if first_line:
                    yield Statement(first_line, "".join(pieces).strip(), "".join(outline).strip())
                pieces, outline, first_line = [], [], 0
        line += token[0].count("\n")
    if block_comments:
        raise ModelError("A block comment is never closed: is the file cut short?")
    if open_brackets:
        raise ModelError(f"A bracket in the statement at line {first_line} is never closed: is the file cut short?")


def arguments(text: str) -> list[str]:
    """The arguments of a call in MATLAB. `text` starts after its opening bracket."""
    found, start, depth = [], 0, 0
    for token in _TOKENS["m"].finditer(text):
        depth += (token.lastgroup == "open") - (token.lastgroup == "close")
        if depth < 0 or (depth == 0 and token[0] == ","):
            found.append(text[start : token.start()].strip())
            start = token.end()
        if depth < 0:
            break
    return found


def plain_value(text: str, language: str, known: Mapping[str, Any]) -> Any:
    """A matrix or a list of texts, or None for what would have to be computed. `known` has the n of zeros(n)."""
    if NUMBER.fullmatch(text):
        return _matrix([text])
    if call := _ZEROS_OR_EYE.fullmatch(text):
        return _zeros_or_eye(call[1], _size(call[2], known), _size(call[3] or call[2], known))
    if language != "m" and _LIST_OF_ROWS.fullmatch(text):
        return _matrix(re.findall(r"\[([^\[\]]*)\]", text))
    if (matrix := _MATRIX.fullmatch(text)) and not re.search("['\"]", matrix["rows"]):
        values = _matrix(re.split(";" if language == "py" else "[;\n]", matrix["rows"]))
        return values.T if values is not None and matrix["transposed"] else values
    return _texts(text, language)


def _matrix(lines: list[str]) -> Any:
    # 1 - 2 falls into three words, of which one is no number, whereas 1 -2 is two entries.
    lines = [_LOOSE_SIGN.sub(r"\1\2", line) for line in lines]
    rows = [re.split(r"\s*,\s*|\s+", row) for line in lines if (row := line.strip().removesuffix(",").strip())]
    words = set().union(*rows)
    if not all(map(NUMBER.fullmatch, words)):
        return None
    if len(set(map(len, rows))) > 1:
        short, *_, long = sorted(map(len, rows))
        raise ModelError(f"its rows have from {short} to {long} entries")
    numbers = {word: to_float(word) for word in words}
    return np.array([[numbers[word] for word in row] for row in rows]) if rows else np.zeros((0, 0))


def _size(word: str, known: Mapping[str, Any]) -> int | None:
    value = np.array(float(word)) if NUMBER.fullmatch(word) else known.get(word)
    if isinstance(value, np.ndarray) and value.size == 1 and value.item().is_integer():
        return int(value.item()) if 0 <= value.item() <= _LARGEST_SIZE else None
    return None


def _zeros_or_eye(function: str, nrows: int | None, ncols: int | None) -> Entries | None:
    if nrows is None or ncols is None:
        return None
    if function == "zeros":
        return Entries.zeros((nrows, ncols), dense=True)
    return Entries.identity(nrows, dense=True) if nrows == ncols else None


def _texts(text: str, language: str) -> list[str] | None:
    quoted = _MATLAB_QUOTED if language == "m" else _QUOTED
    if not re.fullmatch(rf"[\[{{](?:[\s,;]|{quoted})*+[\]}}]'?", text):
        return None
    if language == "m" and re.match(r"\[\s*'", text):  # ['a', 'b'] is the one text ab.
        return None
    return [item[1:-1].replace(2 * item[0], item[0]) for item in re.findall(quoted, text)]
