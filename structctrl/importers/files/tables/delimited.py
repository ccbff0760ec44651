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
from .sheet import Sheet, check_cell_count, clean_cell, is_comment
from .spaces import table_with_unseen_blanks

_DECLARED_DELIMITER = re.compile(r"\Asep=(.)\n")  # A first line that Excel understands.
_SPACE_BETWEEN_DIGITS = re.compile(r"[0-9)] +[-+(.0-9]")
_BLANK_LINE = re.compile(r"^ +$", re.MULTILINE)
_MARKDOWN_RULE = re.compile(r"^\|[ :]*--[-:| ]*$", re.MULTILINE)
_COMMENT_SIGNS = ("# ", "% ")
_QUOTED = re.compile(r'"[^"]*"')


def read_delimited(paths: Mapping[str, Path], notes: list[str]) -> dict[str, Sheet]:
    """Read a set of files, given by the letter of their matrix."""
    texts = {letter: text.translate(PLAIN_PUNCTUATION) for letter, text in read_texts(paths, notes).items()}
    delimiters = {letter: _find_delimiter(text) for letter, text in texts.items()}
    if letter := table_with_unseen_blanks({letter: _QUOTED.sub("q", text) for letter, text in texts.items()}):
        raise ModelError(f"{paths[letter].name} may have blank cells between spaces: write out every 0, or use commas.")
    leading = "A" if "A" in texts else "M"
    if leading in texts and _may_be_single_decimal(leading, texts, delimiters):
        raise ModelError(
            f"{paths[leading].name} may hold one number with a decimal comma, or two cells: "
            "write a decimal point, or add a header row."
        )
    spaced = [texts[letter] for letter, delimiter in delimiters.items() if delimiter == " "]
    set_allows_decimal_commas = not {";", "\t"}.isdisjoint(delimiters.values())
    set_allows_decimal_commas |= any("," in line for text in spaced for line in _data_lines(text)[-1:])
    sheets = {}
    for letter, text in texts.items():
        name, delimiter = paths[letter].name, delimiters[letter]
        # A line 0,5 is two cells or one number. A file with a single column cannot tell, but the rest of its set can.
        if delimiter in ", " and set_allows_decimal_commas and _may_be_one_column(text):
            delimiter = ";"
        elif spaced and all(is_number(line.strip()) for line in _data_lines(text)):
            delimiter = " "  # One column. A comment of several words is then no header.
        elif delimiter == "," and "," not in text and _has_spaced_entries(text, bool(spaced)):
            raise ModelError(f"{name} may have symbols between spaces, as in 0 -k: separate the cells with commas.")
        sheets[letter] = _sheet(name, _split(name, text, delimiter), semicolons=delimiter == ";")
    return sheets


def _sheet(name: str, lines: list[list[str]], *, semicolons: bool) -> Sheet:
    # Comments below the data are a footer, as numpy's `savetxt` writes one.
    end = len(lines)
    data_width = next((len(row) for row in reversed(lines) if row and not row[0].startswith(_COMMENT_SIGNS)), 0)
    for line in reversed(range(len(lines))):
        if lines[line] and not (lines[line][0].startswith(_COMMENT_SIGNS) and is_comment(lines[line], data_width)):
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
    lines = _data_lines(text)
    last_line = lines[-1] if lines else ""  # It decides, since the first may be a title.

    # The comma comes last: beside another delimiter, it is a decimal comma.
    if ";" in last_line:
        return ";"
    # A last line "1,5<tab>" may end in a blank cell or in a stray tab. The other lines tell.
    if "\t" in last_line and any("\t" in line and not _tabs_only_pad_commas(line) for line in lines):
        return "\t"
    if "|" in last_line:
        return "|"
    # Spaces separate only bare numbers, perhaps after a row label: k + c is one cell.
    first_word, *words = last_line.split() or [""]
    are_numbers = bool(words) and all(is_number(word) or COMMA_NUMBER.fullmatch(word) for word in words)
    if are_numbers and ("," not in last_line or all(map(COMMA_NUMBER.fullmatch, (first_word, words[-1])))):
        return " "
    return ","  # Or a single column.


def _data_lines(text: str) -> list[str]:
    """Quoted text may hold anything, and is masked."""
    return [line for line in _QUOTED.sub("q", text).split("\n") if line.strip(" ") and not line.startswith(("#", "% "))]


def _may_be_single_decimal(letter: str, texts: Mapping[str, str], delimiters: Mapping[str, str]) -> bool:
    """With one variable, 0,5 may be a half, or the row number 0 and a five."""
    if set(delimiters.values()) != {","} or texts[letter].count(",") != 1:
        return False
    return all(map(_may_be_one_column, texts.values()))


def _has_spaced_entries(text: str, set_has_spaces: bool) -> bool:
    """0 -k would be read as one difference. A minus that is meant as that has a space on both sides, or on none."""
    gap = " +" if set_has_spaces else "  +"
    return any(re.search(rf"[\w)]{gap}-\S", line) for line in _data_lines(text))


def _tabs_only_pad_commas(line: str) -> bool:
    return "," in line and "\t" not in re.sub(r"\s*,\s*", ",", line.rstrip())


def _may_be_one_column(text: str) -> bool:
    split_lines = [line.strip() for line in text.splitlines() if "," in line or _SPACE_BETWEEN_DIGITS.search(line)]
    return all(COMMA_NUMBER.fullmatch(line) or GROUPED.fullmatch(line) for line in split_lines)


def _split(name: str, text: str, delimiter: str) -> list[list[str]]:
    check_cell_count(name, text.count(delimiter) + text.count("\n"))
    if _MARKDOWN_RULE.search(text):
        raise ModelError(
            f"{name} is a Markdown table: save it as CSV, or remove its outer bars and its line of dashes."
        )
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
            end = len(row) if is_number(row[-1]) else 2  # With a number in it, it is no header either.
            row[:end] = [" ".join(row[:end])]
    if len(rows) > 1 and lines[0].startswith(" ") and len(rows[0]) + 1 == len(rows[1]) and rows[0]:
        rows[0].insert(0, "")
    return rows
