"""Readings that fit only because a stray cell, a margin or an unrecognized label was taken for data."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from operator import itemgetter

from ...._text import listing
from ....errors import ModelError
from .cells import MARKS, is_text
from .layout import Layout
from .sheet import Sheet
from .table import Table, layouts_of_A_and_B

_LONGEST_GAP = 2  # More inputs or outputs in a row that have no entry are hardly meant.


def refuse_strays(tables: Sequence[Table], B: Layout) -> None:
    """The first table is A, and `B` is A too where there is no B."""
    A = tables[0].layout
    is_reshaped = (A.skips_columns and not A.is_written_out) or (tables[0].ends_early and A.sheet.open_ended)
    if A.is_bare and A.words and is_reshaped:
        raise ModelError(
            f"{A.name} is not square as written, and holds the text {listing(A.words)}: "
            "remove titles, notes and spare rows or columns, and write out every 0 if that text is symbols."
        )
    if tables[0].ends_early and not _may_end_early(tables, B):
        raise ModelError(
            f"{A.name} is not square, but {len(A.lines):,}×{len(A.columns):,}: "
            "remove stray cells, or write out every 0."
        )
    _refuse_unseen_row_labels(A, B)


def refuse_misplaced_labels(A: Layout) -> None:
    """Labels that are not in the first row and column would pass for symbols, and give a larger model."""
    if not all(A.sides) and (line := _line_of_misplaced_header(A)):
        raise ModelError(
            f"The empty cell in {A.name}, row {line} looks like the corner of labels: "
            "move them to the first row and column, or write 0 there if they are symbols."
        )


def refuse_cells_set_apart(tables: Mapping[str, Table]) -> None:
    """Cells beyond an empty stretch would add variables, inputs or outputs, where nothing else sets their number."""
    A, B = layouts_of_A_and_B(tables)
    longest_gap = 0 if A.is_written_out else _LONGEST_GAP if A.sheet.open_ended else math.inf
    if A.is_bare and A.sheet.open_ended and len(B.lines) < len(A.lines):
        _refuse_gap(A, "variables", {*A.rows, *B.rows, *_used_columns(A)}, _LONGEST_GAP - 1)
    if B is not A and not B.header and B.has_blanks:
        _refuse_gap(B, "inputs", _used_columns(B), longest_gap)
    if "C" in tables and not tables["C"].is_column and (C := tables["C"].layout).has_blanks:
        last_row = C.rows.get(len(C.lines) - 1, [])
        if not C.row_labels:
            _refuse_gap(C, "outputs", C.rows, longest_gap)
        elif not any(last_row) or (A.is_written_out and not all(last_row)):  # A note has a label, but few cells.
            _refuse_gap(C, "outputs", C.lines[-2:], int(A.has_spacers))


def hint_at_a_stray(sheets: Sequence[Sheet]) -> str:
    """A sentence to follow an error, if a lone cell lies well beyond the rest of its table."""
    for sheet in sheets:
        cells = [(line, column) for line, row in sheet.rows.items() for column, text in enumerate(row) if text]
        for axis in (0, 1) if len(cells) > 1 else ():
            last, next_to_last = heapq.nlargest(2, cells, key=itemgetter(axis))
            if last[axis] - next_to_last[axis] > _LONGEST_GAP:
                return f" The cell in {sheet.name}, row {last[0] + 1}, column {last[1] + 1} is far from the rest."
    return ""


def may_have_a_margin(tables: Sequence[Table]) -> bool:
    """Whether all tables start with an empty column or row that was read as zeros, and may as well be a margin."""
    A, layouts = tables[0].layout, [table.layout for table in tables]
    wholes = [layout.untrimmed or layout for layout in layouts if layout.filled_columns]
    all_have_row = all(0 not in whole.rows for whole in wholes)
    all_have_column = all(one.filled_columns.start > one.sheet.origin[1] + bool(one.row_labels) for one in wholes)
    all_have_column &= all(layout.sheet.open_ended or layout.sheet.width > 1 for layout in layouts)
    keeps_row = all_have_row and any(one.rows and 0 not in one.rows for one in layouts)
    bare = [layout for layout in layouts if layout.is_bare]
    keeps_column = all_have_column and any(one.filled_columns.start > one.columns.start for one in bare)
    # An A that is square as a text states it would not be so without that column alone.
    needs_column = A.is_bare and not (all_have_row or A.sheet.open_ended or A.untrimmed or tables[0].ends_early)
    if keeps_column and not needs_column:
        return True
    # An empty first row is an equation such as d' = 0 if A is square with it.
    return keeps_row and (A.untrimmed is not None or (A.is_bare and tables[0].ends_early))


def _may_end_early(tables: Sequence[Table], B: Layout) -> bool:
    """Whether something confirms the size of an A that is not square as stored."""
    A, n = tables[0].layout, tables[0].shape[0]
    if not A.sheet.open_ended:
        # An empty last line and a separator at the end of each line do not add up to a variable.
        return bool(A.header) or A.filled_columns.stop == A.columns.stop or not A.filled_columns
    if not A.is_bare:
        # Zeros must be seen to be blank. Otherwise [[0, 1], [a, b]] could be a header, a row of data and a blank row.
        shows_zeros = bool(A.numbered_sides) or any(table.layout.writes_zeros for table in tables)
        return not A.has_a_zero and (not shows_zeros or any(table.layout.has_blanks for table in tables))
    if n > max(A.stored_shape):
        added = range(max(A.stored_shape), n)
        return A.has_blanks and not A.has_a_zero and not B.writes_zeros and set(B.rows).issuperset(added)
    used = {*A.rows, *B.rows, *_used_columns(A)}
    return (B is not A and len(B.lines) == n) or used.issuperset(range(min(A.stored_shape), n))


def _refuse_unseen_row_labels(A: Layout, B: Layout) -> None:
    starts_of_B = B.row_labels or (_first_words(B) if len(B.columns) > 1 else ())
    shared = sorted(_first_words(A).intersection(starts_of_B))
    if B is not A and not A.row_labels and len(shared) > 1 and all(word.isidentifier() for word in shared):
        raise ModelError(
            f"{listing(shared)} start rows of both {A.name} and B, and may be labels or symbols: "
            "give both tables a header row and row labels, and nothing else but the data."
        )


def _first_words(layout: Layout) -> set[str]:
    return {cell for row in layout.rows.values() for cell in row[:1] if cell not in MARKS and is_text(cell)}


def _line_of_misplaced_header(A: Layout) -> int | None:
    """Find an empty cell whose row holds only names, and whose column holds the same. Lines count from 1."""
    for index, row in A.rows.items() if A.words else ():
        if len(row) > 2 and row.count("") == 1:
            column, names = row.index(""), set(filter(is_text, row))
            if len(names) == len(row) - 1 and names == {other[column] for other in A.rows.values()} - {""}:
                return A.lines[index] + 1
    return None


def _used_columns(layout: Layout) -> set[int]:
    return {column for row in layout.rows.values() for column, text in enumerate(row) if text}


def _refuse_gap(layout: Layout, noun: str, used: Iterable[int], longest_gap: float) -> None:
    if any(after - before - 1 > longest_gap for before, after in pairwise(sorted(used))):
        raise ModelError(
            f"{layout.name} has cells set apart from the rest, which would add {noun}: "
            "remove stray cells, or write out every 0."
        )
