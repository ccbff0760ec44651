"""Tell a decimal comma from a separator of thousands, once for a set. A wrong guess is off a thousandfold."""

from __future__ import annotations

import re
from dataclasses import replace

from ....errors import ModelError
from .cells import NUMBER
from .sheet import Sheet

COMMA_NUMBER = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[,.][0-9]{3}")  # 1,234 or 1.234
# 1,250.5, 1.250,5, 1 250 and 1'250. One comma or point alone is `MAYBE_THOUSANDS`.
GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?![,.][0-9]{3}$)([,. '])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[,.][0-9]+)?")

# A comma between digits, as in 1,5*k, unless the digits before it end a name, an index or a decimal.
_DECIMAL_COMMA = re.compile(r"(?<![\w.\[])([0-9]+),(?=[0-9])")


def with_decimal_points(sheets: dict[str, Sheet]) -> dict[str, Sheet]:
    """Rewrite 1,5 as 1.5, and refuse 1,234 and 1.234 where they may be thousands."""
    texts = {title: sheet.texts for title, sheet in sheets.items()}
    signs = {title: _evident_sign(cells) for title, cells in texts.items()}
    if "," in signs.values():
        sign_of_set = ","
    else:
        # Semicolons separate the cells in countries that write a decimal comma.
        has_points = any("." in cell and NUMBER.fullmatch(cell) for cells in texts.values() for cell in cells)
        sign_of_set = "," if not has_points and any(sheet.semicolons for sheet in sheets.values()) else "."

    result = {}
    for title, sheet in sheets.items():
        # The tables of a set that has both signs come from different programs, and only their own sign counts.
        is_mixed = {",", "."} <= set(signs.values())
        _refuse_thousands(sheet, texts[title], signs[title] or ("" if is_mixed else sign_of_set))
        has_commas = sheet.semicolons or any("," in cell and COMMA_NUMBER.fullmatch(cell) for cell in texts[title])
        result[title] = _with_points(sheet) if has_commas else sheet
    return result


def _evident_sign(cells: set[str]) -> str:
    """One number like 1,5 or 1.5 settles the decimal sign. "" where there is none."""
    for sign, number in ((",", COMMA_NUMBER), (".", NUMBER)):
        if any(sign in cell and number.fullmatch(cell) and not MAYBE_THOUSANDS.fullmatch(cell) for cell in cells):
            return sign
    return ""


def _refuse_thousands(sheet: Sheet, cells: set[str], decimal_sign: str) -> None:
    if grouped := min(filter(GROUPED.fullmatch, cells), default=None):
        raise ModelError(f'{sheet.name} holds "{grouped}", with a separator of thousands: write it without grouping.')
    doubtful = (cell for cell in filter(MAYBE_THOUSANDS.fullmatch, cells) if cell[-4] != decimal_sign)
    if cell := min(doubtful, default=None):
        raise ModelError(
            f'{sheet.name} holds "{cell}", which may be a decimal or thousands: '
            "write it without grouping, and use one decimal sign in all tables."
        )


def _with_points(sheet: Sheet) -> Sheet:
    def converted(row: list[str]) -> list[str]:
        return [_DECIMAL_COMMA.sub(r"\1.", cell) if "," in cell else cell for cell in row]

    return replace(sheet, rows={line: converted(row) for line, row in sheet.rows.items()})
