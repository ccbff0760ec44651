"""Which layouts the leading table may have. It is called A here, though it may be a mass matrix."""

from __future__ import annotations

from .cells import MARKS
from .layout import Layout, Layouts, counts, names_of, share_a_name, stem


def possible_layouts_of_A(layouts: Layouts) -> list[Layout]:
    """Where labels are evident, A is read in no other way, even if it then does not fit."""
    of_A, *of_others = layouts.values()
    of_B = layouts.get("B", of_A)
    possible = [A for A in of_A if _may_be_A(A, of_B)]
    headers = {layout.header for of_role in of_others for layout in of_role if layout.filled_columns}
    named = [A for A in possible if len(set(names_of(A.header)) - set(MARKS)) > 1 and not A.corner]
    if any(A.header in headers for A in named):
        possible = [A for A in possible if A.header or A.has_comment]  # Names that head another table are no symbols.
    return [A for A in possible if _has_evident_labels(A, of_B)] or possible


def looks_labelled(A: Layout, of_B: list[Layout]) -> bool:
    """Whether this layout has labels on both sides, and an empty corner or B's labels speak for them."""
    return A.has_empty_corner or bool(_framed_like(A, of_B))


def _may_be_A(A: Layout, of_B: list[Layout]) -> bool:
    if A.is_bare:
        return bool(A.lines) or not A.titles  # A lone name is the one entry, and no title above nothing.
    if all(A.sides):
        if all(counts(side) and side != ("1",) for side in A.numbered_sides):
            return True
        # Other numbers are labels only if B has labels too. After a name, they are more likely its row.
        may_follow_corner = not A.corner or bool(names_of(A.header)) or A.header == A.row_labels
        return may_follow_corner and bool(_framed_like(A, of_B))
    # In a workbook, any row of symbols could be labels with only blanks below them.
    if not A.filled_columns and (A.sheet.open_ended or not A.lines):
        return False
    # A lone 1 is a label only if B starts with it too.
    if A.numbered_sides == [("1",)]:
        return any(B.sides == A.sides and (B.header or B.row_labels)[0] == "1" for B in of_B)
    return True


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
