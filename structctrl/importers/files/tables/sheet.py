"""One table as a grid of text, whether it came from a workbook or from a delimited file."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

from ....errors import ModelError
from .cells import MARKS, NUMBER, ZERO, is_number, is_text

MAX_CELLS = 25_000_000

_FULL_WIDTH_NUMBER = re.compile("[-+－＋]?[0-9０-９.．]+")  # As East Asian keyboards type it.
_JULIA_PART = r"[0-9]+(?:\.[0-9]+)?(?:[ef]-?[0-9]+)?"  # Single precision has f for e.
_JULIA_COMPLEX = re.compile(rf"(-?{_JULIA_PART}) ?([-+]) ?({_JULIA_PART})im")
_TRUTH_VALUES = {"True": "x", "TRUE": "x", "False": "0", "FALSE": "0"}  # A pattern, as pandas and Excel write it.


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # As messages call it: "A.csv" or "sheet A".
    rows: dict[int, list[str]]  # The rows that are not empty, by line from 0, in order.
    height: int  # The lines as written, with those that hold only separators.
    width: int  # The columns as written. It matters only where `rows` is empty.
    blank_lines: frozenset[int] = frozenset()  # The empty rows whose cells are there, as in ",,".
    spare_lines: int = 0  # Empty lines at the end of a text. Editors add them, but they may also be rows of zeros.
    open_ended: bool = False  # A workbook does not store empty last rows and columns, so its size is not known.
    origin: tuple[int, int] = (0, 0)  # The first line and column, where it is known that none before them counts.
    semicolons: bool = False  # Whether those separate the cells.

    # Every layout asks what kinds of cells it has, so each different cell is looked at only once.

    @cached_property
    def texts(self) -> set[str]:
        return set().union(*self.rows.values())

    @cached_property
    def zeros(self) -> set[str]:
        return set(filter(ZERO.fullmatch, self.texts))

    @cached_property
    def words(self) -> set[str]:
        """The cells with letters, which may be labels, symbols or stray text."""
        others = set(filterfalse(NUMBER.fullmatch, self.texts)) - set(MARKS)
        return {text for text in others if is_text(text) and any(map(str.isalpha, text))}


def is_comment(row: list[str], width: int) -> bool:
    """Whether a row starts with # or %. But one that goes on with numbers to the table's `width` is labelled data."""
    first_cell, *other_cells = [cell for cell in row if cell] or [""]
    is_data = len(row) == width and bool(other_cells) and all(map(is_number, other_cells))
    return is_text(first_cell) and first_cell.startswith(("#", "%")) and not is_data


def clean_cell(text: str) -> str:
    """Trim a cell, and give numbers and accents one spelling, so that labels which look the same are equal."""
    text = text.strip()
    if text.endswith("im") and _JULIA_COMPLEX.fullmatch(text):
        real, sign, imaginary = (part.replace("f", "e") for part in _JULIA_COMPLEX.findall(text)[0])
        return real if ZERO.fullmatch(imaginary) else f"({real}{sign}{imaginary}j)"
    if text.isascii():
        return _TRUTH_VALUES.get(text, text)
    if _FULL_WIDTH_NUMBER.fullmatch(text):
        return unicodedata.normalize("NFKC", text)
    return unicodedata.normalize("NFC", text)


def check_cell_count(name: str, ncells: int) -> None:
    if ncells > MAX_CELLS:
        raise ModelError(f"{name} is above the limit of {MAX_CELLS:,} cells: use Matrix Market or .mat.")
