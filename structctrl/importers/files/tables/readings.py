"""Read a set of tables in every way that fits, and take the one way that stands out. A sets the size and the style."""

from __future__ import annotations

from collections.abc import Mapping

from ....errors import ModelError
from .assumptions import Assumption, Reading, best_of, of_set, unclear, unclear_empties
from .cells import MARKS
from .empties import with_and_without_empties
from .further import read_further_table
from .layout import Layout, counts, names_of, share_a_name, stem
from .matrices import Matrices, matrices_of
from .strays import hint_at_a_stray, may_have_a_margin, refuse_cells_set_apart, refuse_strays
from .table import fitted_shape, read_table

Layouts = Mapping[str, list[Layout]]  # By role. The first is called A here, though it may be a mass matrix.


def read_set(layouts: Layouts) -> Matrices:
    layouts_of_A = _layouts_of_A(layouts)
    looks_labelled = any(A.has_empty_corner or _framed_like(A, layouts.get("B", [])) for A in layouts_of_A)
    readings, errors = [], []
    for A in (one for layout in layouts_of_A for one in with_and_without_empties(layout)):
        for n in _sizes(A, layouts.get("B", [])):
            try:
                readings.append(_read_like(A, n, layouts, looks_labelled))
            except ModelError as error:
                errors.append((_likelihood(A, n), error))
    if not readings:
        if not errors:
            raise ModelError(f"{next(iter(layouts.values()))[0].name} holds no data: write 0 in a matrix of zeros.")
        cause = max(errors, key=lambda pair: pair[0])[1]
        raise ModelError(f"{cause}{hint_at_a_stray([of_role[0].sheet for of_role in layouts.values()])}")

    best = best_of(sorted(readings, key=_labels_first))
    if len(best) > 1:
        raise unclear(best)
    if best[0].doubt:
        raise best[0].doubt
    refuse_cells_set_apart(best[0].tables)
    return matrices_of(best[0].tables)


def _read_like(A: Layout, n: int, layouts: Layouts, looks_labelled: bool) -> Reading:
    """`looks_labelled` says whether A has a layout with labels on both sides, and something speaks for it."""
    first_role, *further_roles = layouts
    tables = {first_role: read_table(first_role, A, fitted_shape(A, n, n), A)}
    if "K" not in layouts:
        matrices_of(tables)  # A's rows must match its columns, before another table is blamed.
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
    if looks_labelled and A.is_bare:
        assumptions |= {Assumption.ODD_DATA}
    if may_have_a_margin(in_order):
        assumptions |= {Assumption.ODD_DATA}
        doubt = unclear_empties(A.name)
    return Reading(tables, assumptions | of_set(in_order, B), doubt)


def _layouts_of_A(layouts: Layouts) -> list[Layout]:
    """Where labels are evident, A is read in no other way, even if it then does not fit."""
    of_A, *of_others = layouts.values()
    of_B = layouts.get("B", of_A)
    possible = [A for A in of_A if _may_be_A(A, of_B)]
    headers = {layout.header for of_role in of_others for layout in of_role if layout.filled_columns}
    if any(len(set(names_of(A.header)) - set(MARKS)) > 1 and A.header in headers for A in possible):
        possible = [A for A in possible if A.header or A.has_comment]  # Names that head another table are no symbols.
    return [A for A in possible if _has_evident_labels(A, of_B)] or possible


def _may_be_A(A: Layout, of_B: list[Layout]) -> bool:
    # In a workbook, any row of symbols could be labels with only blanks below them.
    if not A.is_bare and not all(A.sides) and not A.filled_columns and (A.sheet.open_ended or not A.lines):
        return False
    if all(counts(side) and side != ("1",) for side in A.numbered_sides) and (A.header or A.row_labels != ("0",)):
        return True
    # Other numbers than a count are labels only if B has its labels in the same way.
    if not all(A.sides):
        return A.row_labels == ("0",) and any(B.row_labels == ("0",) for B in of_B)
    # After a name, numbers are more likely its row than a header.
    may_follow_corner = not A.corner or bool(names_of(A.header)) or A.header == A.row_labels
    return may_follow_corner and bool(_framed_like(A, of_B))


def _framed_like(A: Layout, of_B: list[Layout]) -> list[Layout]:
    """The layouts of B that have labels on both sides, with as many rows as A, and its corner or its names."""
    if not all(A.sides) or A.corner in MARKS:
        return []
    framed = [B for B in of_B if all(B.sides) and len(B.lines) == len(A.lines)]
    return [B for B in framed if B.corner == A.corner or share_a_name(B.row_labels, A.row_labels)]


def _has_evident_labels(A: Layout, of_B: list[Layout]) -> bool:
    """An empty corner is no zero between the same names, before a count from 0, or where other zeros are written."""
    if not A.has_empty_corner:
        return False
    same = set(map(stem, names_of(A.header))) & set(map(stem, A.row_labels))
    if 2 * len(same) >= len(A.header) > 1 or any(side[0] == "0" for side in A.numbered_sides):
        return True
    return any(
        not (A.has_blanks or B.has_blanks) and (A.has_a_zero or B.has_a_zero or "0" in A.row_labels + B.header)
        for B in _framed_like(A, of_B)
    )


def _sizes(A: Layout, layouts_of_B: list[Layout]) -> list[int]:
    """How many variables this layout may stand for."""
    if not A.is_bare:
        return [len(A.header or A.row_labels)]
    if not A.sheet.open_ended:
        return [len(A.columns)]
    # A workbook does not store last variables that are blank in A. They may still show in B.
    longer = [len(B.lines) for B in layouts_of_B if B.is_bare and not B.words and len(B.lines) > max(A.stored_shape)]
    return [max(A.stored_shape), *longer]


def _labels_first(reading: Reading) -> tuple[bool, bool, int, int]:
    """A comment above the same cells may be a title or a header. It is a header if A and B then have different ones."""
    A, B = reading.first.layout, reading.tables.get("B", reading.first).layout
    may_be_titles = A is not B and share_a_name(A.header, B.header)
    # With one variable, any line above A could name it. Not so if that above another table does not match.
    is_titled = {bool(table.layout.titles or table.layout.has_comment) for table in reading.tables.values()}
    may_be_titles |= len(A.header) == 1 and len(is_titled) > 1
    return A.sides != B.sides, may_be_titles, -sum(A.sides), len(reading.assumptions)


def _likelihood(A: Layout, n: int) -> tuple[bool, int, bool]:
    """How likely a reading is the one that was meant, and so its error the true cause."""
    # One name, or one cell that is square, shows nothing.
    named_sides = sum(len(names_of(side)) > 1 for side in (A.header, A.row_labels))
    is_square = A.stored_shape == (n, n) and (n > 1 or A.is_bare)
    return is_square, named_sides - bool(A.numbered_sides), not A.titles
