"""Read a set of tables in every way that fits, and take the one way that stands out. A sets the size and the style."""

from __future__ import annotations

from collections.abc import Mapping

from ....errors import ModelError
from .assumptions import Assumption, Reading, best_of, of_set, unclear, unclear_empties
from .cells import MARKS
from .empties import with_and_without_empties
from .further import read_further_table
from .layout import Layout, counts, names_of, stem
from .matrices import Matrices, matrices_of
from .strays import may_have_a_margin, refuse_stray_inputs_and_outputs, refuse_strays
from .table import fitted_shape, read_table

Layouts = Mapping[str, list[Layout]]  # By role. The first is called A here, though it may be a mass matrix.


def read_set(layouts: Layouts) -> Matrices:
    layouts_of_A = _layouts_of_A(layouts)
    readings, errors = [], []
    for A in (one for layout in layouts_of_A for one in with_and_without_empties(layout)):
        for n in _sizes(A, layouts.get("B", [])):
            try:
                readings.append(_read_like(A, n, layouts, layouts_of_A))
            except ModelError as error:
                errors.append((_likelihood(A, n), error))
    if not readings:
        raise max(errors, key=lambda pair: pair[0])[1]

    best = best_of(sorted(readings, key=_labels_first))
    if len(best) > 1:
        raise unclear(best)
    if best[0].doubt:
        raise best[0].doubt
    refuse_stray_inputs_and_outputs(best[0].tables)
    return matrices_of(best[0].tables)


def _read_like(A: Layout, n: int, layouts: Layouts, layouts_of_A: list[Layout]) -> Reading:
    first_role, *further_roles = layouts
    tables = {first_role: read_table(first_role, A, fitted_shape(A, n, n), A)}
    assumptions: frozenset[Assumption] = frozenset()
    doubt = None
    for role in further_roles:
        further = read_further_table(role, layouts[role], tables)
        tables |= further.tables
        assumptions |= further.assumptions
        doubt = doubt or further.doubt
    in_order = list(tables.values())
    B = tables["B"].layout if "B" in tables else A
    refuse_strays(in_order, B)
    if may_have_a_margin(in_order):
        assumptions |= {Assumption.ODD_DATA}
        doubt = unclear_empties(A.name)
    return Reading(tables, assumptions | of_set(in_order, B, layouts_of_A), doubt)


def _layouts_of_A(layouts: Layouts) -> list[Layout]:
    """Where labels are evident, A is read in no other way, even if it then does not fit."""
    of_A, *of_others = layouts.values()
    possible = [layout for layout in of_A if _may_be_A(layout, layouts.get("B", of_A))]
    headers = {layout.header for of_role in of_others for layout in of_role if layout.filled_columns}
    if any(len(set(names_of(layout.header)) - set(MARKS)) > 1 and layout.header in headers for layout in possible):
        possible = [layout for layout in possible if layout.header]  # Names that head another table too are labels.
    return [layout for layout in possible if _has_evident_labels(layout)] or possible


def _may_be_A(layout: Layout, layouts_of_B: list[Layout]) -> bool:
    if not all(counts(side) and side != ("1",) for side in layout.numbered_sides):
        # Other numbers than a count are labels only if they stand on both sides of A, and before the rows of B.
        rows_of_B = [set(B.row_labels) for B in layouts_of_B if all(B.sides)]
        return layout.header == layout.row_labels and set(layout.header) in rows_of_B
    # In a workbook, any row of symbols could be labels with only blanks below them.
    has_data = bool(layout.filled_columns) or (bool(layout.lines) and not layout.sheet.open_ended)
    return has_data or layout.is_bare or all(layout.sides)


def _has_evident_labels(layout: Layout) -> bool:
    """Labels around an empty corner are beyond doubt if they count from 0, or if both sides have the same names."""
    same = set(map(stem, names_of(layout.header))) & set(map(stem, layout.row_labels))
    counts_from_zero = any(side[0] == "0" for side in layout.numbered_sides)
    return layout.has_empty_corner and (counts_from_zero or 2 * len(same) >= len(layout.header) > 1)


def _sizes(A: Layout, layouts_of_B: list[Layout]) -> list[int]:
    """How many variables this layout may stand for."""
    if not A.is_bare:
        return [len(A.header or A.row_labels)]
    if not A.sheet.open_ended:
        return [len(A.columns)]
    # A workbook does not store last variables that are blank in A. They may still show in B.
    longer = [len(B.lines) for B in layouts_of_B if B.is_bare and not B.words and len(B.lines) > max(A.stored_shape)]
    return [max(A.stored_shape), *longer]


def _labels_first(reading: Reading) -> tuple[bool, int, int]:
    """A comment above the same cells may be a title or a header. It is a header if A and B then both have one."""
    A, B = reading.first.layout, reading.tables.get("B", reading.first).layout
    return A.sides != B.sides, -sum(A.sides), len(reading.assumptions)


def _likelihood(A: Layout, n: int) -> tuple[bool, int, bool]:
    """How likely a reading is the one that was meant, and so its error the true cause."""
    # One name, or one cell that is square, shows nothing.
    named_sides = sum(len(names_of(side)) > 1 for side in (A.header, A.row_labels))
    is_square = A.stored_shape == (n, n) and (n > 1 or A.is_bare)
    return is_square, named_sides - bool(A.numbered_sides), not A.titles
