"""OpenFAST's .lin files: a header with the sizes, tables that describe each row and column, and the matrices."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._text import count, printable
from ...errors import ModelError
from ...model.accuracy import Accuracy
from ...model.reading import read_entries
from ...model.system import DescriptorSystem, data_of, system_from
from .assembly import assemble
from .contents import Contents
from .roles import assign_roles
from .text import PLAIN_PUNCTUATION, read_text, to_float

_TABLES = {"states": "continuous states", "inputs": "inputs", "outputs": "outputs"}
_AXES = {"A": ("states", "states"), "B": ("states", "inputs"), "C": ("outputs", "states"), "D": ("outputs", "inputs")}
# The number, the operating point (three values for an orientation), and T in the rotating frame. Old files lack that.
_START_OF_A_ROW = r"\d+\s+[^\s,]+(?:,\s*[^\s,]+)*\s+(?:(?P<rotating>[TF])\s+)?"
_NUMBER = re.compile(r"[-+]?(?=\.?\d)(?P<whole>\d*)\.(?P<decimals>\d*)(?:[Ee](?P<exponent>[-+]\d{1,4}))?")


def load_openfast(path: Path, names: object, tol: float) -> DescriptorSystem:
    if names:
        raise ModelError("names does not apply to a .lin file: leave it out.")
    notes: list[str] = []
    text = read_text(path, notes).translate(PLAIN_PUNCTUATION)
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    sizes = {role: _stated_count(text, title) for role, title in _TABLES.items()}
    if not sizes["states"]:
        raise ModelError("The linearization has no states: turn on some degrees of freedom in OpenFAST.")

    tables = {role: _table(lines, _TABLES[role], size) for role, size in sizes.items() if size}
    shapes = {name: (sizes[rows], sizes[columns]) for name, (rows, columns) in _AXES.items()}
    cells = {name: _cells(lines, name, shape) for name, shape in shapes.items() if 0 not in shape}
    last_row = list(cells.values())[-1][-1]
    if text.endswith(last_row[-1]) and len(last_row[-1].lstrip("+-")) < len(cells["A"][0][0].lstrip("+-")):
        raise _damaged("its last number is cut short")
    printed = {word: _printed(word) for rows in cells.values() for word in set().union(*rows)}

    def matrix(name: str, part: int) -> Any:
        return np.array([[printed[word][part] for word in row] for row in cells[name]])

    digits = max(1, *(digits for _, _, digits in printed.values()))
    notes.append(f"The value check takes the numbers as good to their {count(digits, 'printed digit')}.")
    notes += _what_it_leaves_out(text, sizes, tables["states"])
    variables = {name: matrix(name, 0) for name in cells}
    contents = Contents(variables | {role: [row["description"] for row in rows] for role, rows in tables.items()})
    roles = assign_roles(contents, None if "B" in cells else {"B": None}, strict=True)
    system = assemble(contents, roles, path.name, notes, tol, name=path.stem)
    errors = {name: read_entries(name, matrix(name, 1)) for name in cells if name != "D"}
    return system_from(replace(data_of(system), accuracy=Accuracy(5 * 10.0**-digits, errors, digits)))


def _stated_count(text: str, title: str) -> int:
    found = re.search(rf"Number of {title}:\s*(\d{{1,9}})\b", text)
    if not found:
        raise ModelError(f"The number of {title} is not stated: give a .lin file of OpenFAST, as it was written.")
    return int(found[1])


def _table(lines: list[str], title: str, size: int) -> list[re.Match[str]]:
    header, _, *rows = _lines_after(lines, f"Order of {title}:", 2 + size, f"the table of {title}")
    derivative_order = r"\d+\s+" if "Derivative Order" in header else ""
    pattern = re.compile(rf"{_START_OF_A_ROW}{derivative_order}(?P<description>.+)")
    matches = [match for row in rows if (match := pattern.fullmatch(row))]
    if len(matches) < size:
        raise _damaged(f"the table of {title} lacks some of its {count(size, 'row')}")
    return matches


def _cells(lines: list[str], name: str, shape: tuple[int, int]) -> list[list[str]]:
    title = rf"{name}:\s*{shape[0]}\s*x\s*{shape[1]}"
    rows = [line.split() for line in _lines_after(lines, title, shape[0], f"the {shape[0]}×{shape[1]} matrix {name}")]
    if any(len(row) != shape[1] for row in rows):
        raise _damaged(f"not every row of {name} has {count(shape[1], 'number')}")
    return rows


def _lines_after(lines: list[str], title: str, number: int, called: str) -> list[str]:
    starts = [index + 1 for index, found in enumerate(map(re.compile(title).fullmatch, lines)) if found]
    if len(starts) != 1 or starts[0] + number > len(lines):
        raise _damaged(f"{called} is {'there twice' if len(starts) > 1 else 'missing or cut short'}")
    return lines[starts[0] : starts[0] + number]


def _printed(word: str) -> tuple[float, float, int]:
    """The value, half a unit of its last digit, and how many of its digits are significant."""
    parts = _NUMBER.fullmatch(word)
    if not parts:  # Fortran prints stars for a number that does not fit its field.
        remedy = 'set OutFmt to "ES17.9E3"' if "*" in word else "check the operating point"
        raise ModelError(f'A matrix holds "{printable(word[:30])}", which is no number: {remedy}, and linearize again.')
    value = to_float(word)
    if value == 0 and parts["exponent"]:  # Anything else would have been printed with a lower exponent.
        return 0, 0, 0
    error = float(f"0.5e{int(parts['exponent'] or 0) - len(parts['decimals'])}")
    return value, error, len((parts["whole"] + parts["decimals"]).lstrip("0"))


def _what_it_leaves_out(text: str, sizes: dict[str, int], states: list[re.Match[str]]) -> list[str]:
    notes = []
    if not sizes["inputs"]:
        notes.append("The file has no inputs: for those, set LinInputs to 1 in OpenFAST.")
    if re.search(r"Number of (discrete|constraint) states:\s*[1-9]", text):
        notes.append("The file lists discrete or constraint states, which are not in its matrices.")
    if re.search(r"Rotor Speed:\s*-?[0.]*[1-9]", text) and any(row["rotating"] == "T" for row in states):
        notes.append("The rotor turns, so the matrices hold at one azimuth, and their modes are not the turbine's.")
    return notes


def _damaged(cause: str) -> ModelError:
    return ModelError(f"This .lin file is damaged: {cause}. Linearize again.")
