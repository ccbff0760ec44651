"""Read delimited text (CSV and its relatives) into sheets."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from pathlib import Path

from ....errors import ModelError
from ..text import PLAIN_PUNCTUATION, read_texts
from .cells import is_number
from .decimal_commas import COMMA_NUMBER, GROUPED
from .sheet import Sheet, check_cell_count, clean_cell
from .spaces import table_with_unseen_blanks

_DECLARED_DELIMITER = re.compile(r"\Asep=(.)\n")  # A first line that Excel understands.
_SPACE_BETWEEN_DIGITS = re.compile(r"[0-9)] +[-+(.0-9]")
_BLANK_LINE = re.compile(r"^ +$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')


def read_delimited(paths: Mapping[str, Path], notes: list[str]) -> dict[str, Sheet]:
    """Read a set of files, given by the letter of their matrix."""
    texts = {letter: text.translate(PLAIN_PUNCTUATION) for letter, text in read_texts(paths, notes).items()}
    delimiters = {letter: _find_delimiter(text) for letter, text in texts.items()}
    if letter := table_with_unseen_blanks({letter: _QUOTED.sub("q", text) for letter, text in texts.items()}):
        raise ModelError(f"{paths[letter].name} may have blank cells between spaces: write out every 0, or use commas.")
    set_allows_decimal_commas = any(delimiter in (";", "\t") for delimiter in delimiters.values())
    sheets = {}
    for letter, text in texts.items():
        name, delimiter = paths[letter].name, delimiters[letter]
        # A line 0,5 is two cells or one number. A file with a single column cannot tell, but the rest of its set can.
        if delimiter in ", " and set_allows_decimal_commas and _may_be_one_column(text):
            delimiter = ";"
        sheets[letter] = _sheet(name, _split(name, text, delimiter), semicolons=delimiter == ";")
    return sheets


def _sheet(name: str, lines: list[list[str]], *, semicolons: bool) -> Sheet:
    # Comments below the data are a footer, as numpy's `savetxt` writes one.
    end = len(lines)
    for line in reversed(range(len(lines))):
        if lines[line] and not lines[line][0].startswith("# "):
            break
        if lines[line]:
            end = line
    lines = lines[:end]
    height = max((line + 1 for line, row in enumerate(lines) if row), default=0)
    rows = {line: row for line, row in enumerate(lines) if any(row)}
    width = max([1, *map(len, lines)])
    blank_lines = frozenset(line for line, row in enumerate(lines) if row and line not in rows)
    return Sheet(name, rows, height, width, blank_lines, spare_lines=len(lines) - height, semicolons=semicolons)


def _find_delimiter(text: str) -> str:
    if declared := _DECLARED_DELIMITER.match(text):
        return declared[1]
    # The last line decides, since the first may be a title. Quoted text may hold anything, and is masked.
    lines = [line for line in _QUOTED.sub("q", text).split("\n") if line.strip(" ") and not line.startswith("#")]
    last_line = lines[-1] if lines else ""

    # The comma comes last: beside another delimiter, it is a decimal comma.
    if ";" in last_line:
        return ";"
    # A last line "1,5<tab>" may end in a blank cell or in a stray tab. The other lines tell.
    if "\t" in last_line and any("\t" in line and not _tabs_only_pad_commas(line) for line in lines):
        return "\t"
    if "|" in last_line:
        return "|"
    if "," in last_line:
        return ","
    # Spaces separate only bare numbers, perhaps after a row label: k + c is one cell.
    words = last_line.split()
    if len(words) > 1 and all(is_number(word) for word in words[1:]):
        return " "
    return ","  # A single column.


def _tabs_only_pad_commas(line: str) -> bool:
    return "," in line and "\t" not in re.sub(r"\s*,\s*", ",", line.rstrip())


def _may_be_one_column(text: str) -> bool:
    split_lines = [line.strip() for line in text.splitlines() if "," in line or _SPACE_BETWEEN_DIGITS.search(line)]
    return all(COMMA_NUMBER.fullmatch(line) or GROUPED.fullmatch(line) for line in split_lines)


def _split(name: str, text: str, delimiter: str) -> list[list[str]]:
    check_cell_count(name, text.count(delimiter) + text.count("\n"))
    text = _DECLARED_DELIMITER.sub("", text)
    text = _BLANK_LINE.sub("", text)
    if delimiter == " ":
        return _split_at_spaces(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [[clean_cell(cell) for cell in row] for row in reader]
    except (csv.Error, ValueError) as error:
        raise ModelError(f"{name}, line {reader.line_num}: {error}. Check the quotes.") from None


def _split_at_spaces(text: str) -> list[list[str]]:
    """Columns are aligned with any number of spaces, so a blank cell cannot be seen, except in the corner."""
    lines = text.splitlines()
    rows = [[clean_cell(word) for word in line.split()] for line in lines]
    for row in rows:
        if len(row) > 1 and row[0] in ("#", "%"):  # The sign of a comment is no cell of its own.
            row[:2] = [" ".join(row[:2])]
    if len(rows) > 1 and lines[0].startswith(" ") and len(rows[0]) + 1 == len(rows[1]) and rows[0]:
        rows[0].insert(0, "")
    return rows
