"""Tell blank cells from padding in text that is separated by spaces.

A run of spaces is read as one separator, since most programs align their columns. But pandas writes one space after
each cell, blank or not, and the cells after a blank would move. So a set is refused if it can also be read that way.
"""

from __future__ import annotations

from collections.abc import Mapping

from .cells import ZERO, is_text
from .layout import counts

_Cells = list[list[str]]


def table_with_unseen_blanks(texts: Mapping[str, str]) -> str | None:
    """The letter of a table that has blank cells if each space is a separator, provided the set then makes sense."""
    lines = {
        letter: [line for line in text.splitlines() if line and not line.startswith(("#", "%"))]
        for letter, text in texts.items()
    }
    all_lines = [line for of_table in lines.values() for line in of_table]
    if any(delimiter in line for line in all_lines for delimiter in ",;\t|"):
        return None
    # The first row and column are passed over, since they may be numbered.
    if any(ZERO.fullmatch(word) for of_table in lines.values() for line in of_table[1:] for word in line.split()[1:]):
        return None  # Zeros are written out.

    tables = {letter: [line.split(" ") for line in of_table] for letter, of_table in lines.items()}
    A = tables.get("A") or tables.get("M")
    if not A or any(len(set(map(len, table))) > 1 for table in tables.values()):
        return None
    if not _is_square(A, tables.get("B") or A) or _is_fixed_width(all_lines, len(A[0][0])):
        return None
    has_header = len(A) == len(A[0]) > 2 and A[0].count("") == 1 and _are_labels([cell for cell in A[0] if cell])
    if has_header and any(all(line[end] == " " for line in all_lines) for end in (0, -1)):
        return None  # The program puts a space before or after every cell, even in the header.
    return next((letter for letter, table in tables.items() if _has_blanks(table)), None)


def _is_square(A: _Cells, B: _Cells) -> bool:
    """Whether A is square inside its labels, if it has any."""
    has_row_labels = len(B[0]) > 1 and _are_labels([row[0] for row in A])
    spare_columns = len(A[0]) - len(A)
    return spare_columns in (0, -1) or (spare_columns == 1 and has_row_labels)


def _are_labels(cells: list[str]) -> bool:
    return (counts(cells) and cells != ["1"]) or all(map(is_text, cells))


def _is_fixed_width(lines: list[str], width: int) -> bool:
    """Whether all cells are padded on the left to this width, as by the format %5.2f."""
    return all(line == " ".join(word.rjust(width) for word in line.split()) for line in lines)


def _has_blanks(table: _Cells) -> bool:
    cells = [cell for row in table for cell in row]
    return "" in (cells[1:] if len(table) > 1 else cells)  # An empty corner is seen from the row below it.
