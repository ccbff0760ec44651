"""The matrices of a JSON model, typed by a user or written by `save` (docs/formats.md)."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._text import printable
from ...errors import ModelError
from ...model.entries import Entries
from ...model.entry_checks import check_size
from ...model.reading import read_cells, read_entries
from .contents import Unreadable
from .description import DESCRIPTION_KEYS
from .design_table import check_format
from .limits import MAX_STRUCT_DEPTH
from .purpose_tables import TABLES
from .tables.cells import read_matrix
from .text import PLAIN_PUNCTUATION, to_float

_MAX_EXACT_INTEGER = 2**53  # Floating point holds every integer below this.
_MAX_DENSE_ENTRIES = 10**9  # A larger matrix is handed to the user as sparse, whatever the file asks for.
_ROLE_KEYS = ("A", "B", "C", "D", "E", "K", "M", "TS", "DAMPING")


def parse_json(text: str) -> dict[str, Any]:
    """Parse a JSON model, or the description inside a saved .mat file."""
    try:
        document = json.loads(text, parse_float=_float_or_text, object_pairs_hook=_without_repeated_keys)
    except RecursionError:
        raise ModelError("The JSON is nested too deeply: give each matrix as a list of rows.") from None
    except ValueError as error:
        raise ModelError(f"This is not valid JSON: {printable(error)[:200]}.") from None
    if not isinstance(document, dict):
        raise ModelError('The JSON must be an object, as in {"A": [[0, 1], [0, 0]], "B": [[0], [1]]}.')
    if "schema_version" in document and "controllability" in document:
        raise ModelError("This is a review, not a model: load the file that the review was made from.")
    check_format(document)
    return document


def json_variables(document: dict[str, Any]) -> dict[str, Any]:
    """Return all but the description by dotted name, in the form that `Contents` describes."""
    described = (*DESCRIPTION_KEYS, *TABLES) if "format" in document else DESCRIPTION_KEYS
    variables = {key: value for key, value in document.items() if key not in described}
    return dict(_flatten(variables, prefix="", depth=0))


def _float_or_text(literal: str) -> float | str:
    """A number beyond floating point stays text, and is refused where a matrix of the model holds it."""
    try:
        return to_float(literal)
    except ModelError:
        return literal


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Left to itself, `json` would silently keep the last of two matrices with one name."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key.strip() in table:
            raise ValueError(f'the key "{key}" stands twice')
        table[key.strip()] = value
    return table


def _flatten(table: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        name = printable(prefix + key)
        if isinstance(value, dict) and "entries" not in value and depth < MAX_STRUCT_DEPTH:
            # A C in a form that is not understood must not be passed over. Beside a capital B, a c is something else.
            if key.upper() in _ROLE_KEYS and not (key.islower() and "B" in table):
                yield name, "table of keys, not a list of rows"
            yield from _flatten(value, name + ".", depth + 1)
        elif value is not None:
            try:
                yield name, _read_variable(name, key, value)
            except ModelError as error:
                yield name, Unreadable(str(error))


def _read_variable(name: str, key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return _read_entry_list(name, value) if "entries" in value else "table of keys"
    if isinstance(value, str):
        return [value]
    if _is_list_of_texts(value) and len(key) > 1:  # Under one letter, as in "B": ["k", "0"], it is a matrix.
        return value
    # A flat list is one output in C, and one input in B.
    return _read_rows(name, value, vector="row" if key.upper() == "C" else "column")


def _is_list_of_texts(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, str) for item in value)


def _read_rows(name: str, rows: Any, vector: str) -> Entries | str:
    """Read a matrix as users type it. Anything else is only described, since the model may not need it."""
    grid = _as_grid(rows)
    if grid is None:
        return "ragged, or with a null or a nested cell"
    if not any(isinstance(cell, str) for cell in grid.flat):
        return read_entries(name, rows, vector=vector)

    # Some cells hold expressions or marks, so all are read like the cells of a table.
    if grid.ndim < 2:
        grid = grid.reshape((1, -1) if vector == "row" else (-1, 1))
    cells = {(row, column): text for (row, column), cell in np.ndenumerate(grid) if (text := _cell_text(cell))}
    return read_matrix(name, (grid.shape[0], grid.shape[1]), cells, lambda row, column: f"{name}[{row}, {column}]")


def _as_grid(rows: Any) -> Any:
    """Return the cells as an array of at most two dimensions, or None if they do not form one."""
    try:
        grid = np.array(rows, object)
    except ValueError:
        return None
    if grid.ndim > 2 or any(isinstance(cell, list | dict) or cell is None for cell in grid.flat):
        return None
    return grid


def _cell_text(cell: Any) -> str:
    if cell is True:
        return "x"  # A table's mark for "nonzero".
    return str(cell).translate(PLAIN_PUNCTUATION).strip() if cell else ""


def _read_entry_list(name: str, table: dict[str, Any]) -> Entries:
    """Read a matrix as `save` writes it: its shape, and [row, column, value] for each entry."""
    match table:
        case {"shape": [int(nrows), int(ncols)], "entries": list(entries)} if min(nrows, ncols) >= 0:
            shape = (nrows, ncols)
        case _:
            raise ModelError(f'{name} must be like {{"shape": [2, 2], "entries": [[0, 1, 2.5]]}}.')
    check_size(name, shape)

    cells: dict[tuple[int, int], Any] = {}
    for entry in entries:
        match entry:
            case [int(row), int(column), value] if (
                0 <= row < nrows and 0 <= column < ncols and (row, column) not in cells
            ):
                cells[row, column] = _entry_value(value, name, row, column)
            case _:
                raise ModelError(
                    f"{name} has the entry {printable(entry)[:40]}: give [row, column, value] once, from 0."
                )

    if not all(map(_fits_numpy, cells.values())):
        return read_cells(name, shape, cells)
    rows, columns = np.array(list(cells), np.int32).reshape(-1, 2).T
    matrix = read_entries(name, sparse.coo_array((np.array(list(cells.values())), (rows, columns)), shape=shape))
    return replace(matrix, dense=table.get("dense") is True and nrows * ncols <= _MAX_DENSE_ENTRIES)


def _fits_numpy(value: Any) -> bool:
    return isinstance(value, bool | float | complex) or (isinstance(value, int) and abs(value) < _MAX_EXACT_INTEGER)


def _entry_value(value: Any, name: str, row: int, column: int) -> Any:
    match value:
        case {"real": float(real), "imag": float(imag)}:
            return complex(real, imag)
        case list() | str():  # An expression, as `save` writes it or as a user types it. Only these need sympy.
            from ...model.symbolic.expression_tree import from_tree
            from .expression_parser import parse

            try:
                return parse(value) if isinstance(value, str) else from_tree(value)
            except ValueError as error:
                raise ModelError(f"{name}[{row}, {column}]: {printable(error)}.") from None
    return value
