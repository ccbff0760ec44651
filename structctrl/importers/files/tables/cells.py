"""Turn the cells of a table into a matrix."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from itertools import filterfalse
from typing import Any

import numpy as np

from ...._text import printable
from ....errors import ModelError
from ....model.entries import Entries
from ....model.reading import read_cells
from ..text import to_float

MARKS = ("x", "X", "*", "×")  # Each says "nonzero" and gives no value.
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COMPLEX = re.compile(rf"\((?P<real>{NUMBER.pattern})(?=[-+])\+?(?P<imaginary>{NUMBER.pattern})j\)|{NUMBER.pattern}j")
ZERO = re.compile(r"[-+]?(?:0+\.?0*|\.0+)(?:[eE][-+]?[0-9]+)?")
_WITH_UNIT = re.compile(rf"{NUMBER.pattern}\s*[%‰°€$£¥]|[-+]?[€$£¥]\s*{NUMBER.pattern}")
_FORTRAN_OR_MATLAB = re.compile(r"\.[0-9]*[dD][-+][0-9]|(?<![\w.])[0-9.]+i$")  # 1.0D+00 and 1+2i
UNSAVED_FORMULA = "=?"  # Stands for a formula whose value the workbook does not hold.
_FORMULA_OR_ERROR = re.compile(r"=.*|#(REF!|DIV/0!|N/A|NAME\?|NUM!|NULL!|VALUE!)")

# The parser would accept these: the words as symbols, and the dates as differences or quotients.
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity|na|n/a|null|none|true|false)", re.IGNORECASE)
_DATE = re.compile(
    r"""
      [0-9]{4}-[0-9]{2}-[0-9]{2}.*                # 2026-01-02, perhaps with a time
    | [0-9]{1,2}([-/])[0-9]{1,2}\1[0-9]{2,4}      # 1/2/26
    | [0-9]{1,2}-[A-Z][a-z]{2}                    # 2-Jan
    """,
    re.VERBOSE,
)

_MAX_DENSE_SIDE = 2000  # A larger matrix is handed to the user as sparse.

_Place = tuple[int, int]


def is_number(text: str) -> bool:
    """Whether this is a real number, or a complex one as numpy and pandas write it: (1+2j)."""
    return bool(NUMBER.fullmatch(text) or _COMPLEX.fullmatch(text))


def is_text(text: str) -> bool:
    return bool(text) and not is_number(text) and not _FORMULA_OR_ERROR.fullmatch(text)


def read_matrix(
    name: str,
    shape: tuple[int, int],
    cells: Mapping[_Place, str],
    locate: Callable[[int, int], str],
    labels: Container[str] = (),
) -> Entries:
    """Read nonblank cells: numbers, marks for "nonzero", and expressions in which none of the `labels` may stand.

    Marks among zeros make a bare pattern. Among values, each mark becomes a symbol of its own. `locate(row, column)`
    names a cell's place in the file, for errors.
    """
    # Beside an expression, numbers are read exactly too. Without one they are floats, and sympy is not needed.
    no_numbers = {text for text in filterfalse(NUMBER.fullmatch, set(cells.values())) if not is_number(text)}
    has_expressions = not no_numbers.issubset(MARKS)
    values: dict[_Place, Any] = {}
    marked: list[_Place] = []
    for place, text in cells.items():
        try:
            if text in MARKS:
                values[place] = True
                marked.append(place)
            elif text in no_numbers:
                values[place] = _read_expression(text, labels)
            elif number := _read_number(text):
                values[place] = _read_expression(text, labels) if has_expressions and not number.imag else number
        except ModelError as error:
            raise ModelError(f'{locate(*place)} ("{printable(text[:40])}"): {error}.') from None

    if 0 < len(marked) < len(values):
        return read_cells(name, shape, values | _symbols_for_marks(name, marked, values))
    if has_expressions:
        return read_cells(name, shape, values)
    # Only floats, or only marks.
    rows, columns = np.array(list(values), np.int32).reshape(-1, 2).T
    matrix = Entries.from_triples(rows, columns, np.array(list(values.values())), shape)
    return replace(matrix, dense=max(shape) <= _MAX_DENSE_SIDE)


def _read_number(text: str) -> float | complex:
    if not text.endswith(("j", ")")):
        return to_float(text)
    parts = _COMPLEX.fullmatch(text)
    if parts and parts["real"]:
        return complex(to_float(parts["real"]), to_float(parts["imaginary"]))
    return complex(0, to_float(text.removesuffix("j")))


def _symbols_for_marks(name: str, marked: list[_Place], values: Mapping[_Place, Any]) -> dict[_Place, Any]:
    """Name each mark for its place, as in A_0_1, but never like a symbol that the table has already."""
    from ....model.symbolic.cells import fresh_symbols

    expressions = [value for value in values.values() if hasattr(value, "free_symbols")]
    symbols = fresh_symbols([f"{name}_{row}_{column}" for row, column in marked], expressions)
    return dict(zip(marked, symbols, strict=True))


def _read_expression(text: str, labels: Container[str]) -> Any:
    from ..expression_parser import parse

    if text == UNSAVED_FORMULA:
        raise ModelError("that is a formula without a saved value; open the workbook, recalculate it and save it")
    if _NO_VALUE.fullmatch(text) or _FORMULA_OR_ERROR.fullmatch(text):
        raise ModelError("that is no finite value; write a number, or x for an unknown nonzero")
    if _DATE.fullmatch(text):
        raise ModelError("that looks like a date; format the cell as a number or as text")
    if _WITH_UNIT.fullmatch(text):
        raise ModelError("that has a unit or a percent sign; write the bare number")
    if _FORTRAN_OR_MATLAB.search(text):
        raise ModelError("write exponents with E, and complex numbers as (1+2j)")
    if text.endswith("-") and NUMBER.fullmatch(text[:-1]):
        raise ModelError("the minus sign stands after the number; put it in front")
    if _may_be_accounting_negative(text):
        raise ModelError("in a spreadsheet, brackets may mean a negative number; write it with a minus sign or none")
    value = parse(text)
    for symbol in value.free_symbols:
        if str(symbol) in labels:  # Most likely a row or a column of labels was taken for data.
            raise ModelError(f"{symbol} is a label, but stands among the coefficients; check the labels of this table")
    return value


def _may_be_accounting_negative(text: str) -> bool:
    """Accountants write (2.5) for -2.5. Only (-2.5) is beyond doubt."""
    if not (text.startswith("(") and text.endswith(")")):
        return False
    inside = text[1:-1]
    return bool(NUMBER.fullmatch(inside)) and not inside.startswith("-")
