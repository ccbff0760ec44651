"""Empty rows and columns. They are zeros, or else margins, spacers and the traces of spare separators."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from .cells import is_text
from .layout import Layout


def with_and_without_empties(whole: Layout, A: Layout | None = None) -> list[Layout]:
    """The layout as it stands, and trimmed in each way that is possible.

    `A` gives the style of the set. It is None where `whole` is a layout of A itself.
    """
    trimmed = _trimmed(whole, A) if whole.filled_columns else []
    return [whole, *(layout for layout in trimmed if layout.stored_shape != whole.stored_shape)]


def _trimmed(whole: Layout, A: Layout | None) -> Iterator[Layout]:
    no_empty_rows = replace(whole, lines=[whole.lines[row] for row in whole.rows], untrimmed=whole)
    first_column = whole.columns.start if whole.row_labels else whole.filled_columns.start
    columns = whole.columns if whole.header else range(first_column, whole.filled_columns.stop)
    core = replace(no_empty_rows, columns=columns)

    # Where zeros are written out, nothing that is empty is data.
    if not core.has_blanks and (core.writes_zeros or (A is not None and A.is_written_out)):
        if _has_plain_spacers(whole, A) or not _ends_in_a_stray(core, A):
            yield core
        return

    if _has_plain_spacers(whole, A) or _may_be_spacers(no_empty_rows, A):
        yield no_empty_rows
    has_spare_separators = not whole.header and whole.filled_columns.stop < whole.columns.stop
    if has_spare_separators and (A is None or A.skips_columns):
        yield replace(whole, columns=whole.columns[:-1], untrimmed=whole)
    may_have_a_margin = len(core.lines) > 1 if A is None else A.untrimmed is not None
    if may_have_a_margin and not core.has_blanks and not core.has_spacers:
        yield core


def _has_plain_spacers(whole: Layout, A: Layout | None) -> bool:
    """Whether the empty lines lack the separators of a row, or A has spacers too."""
    sheet = whole.sheet
    have_no_cells = not sheet.open_ended and sheet.width > 1 and sheet.blank_lines.isdisjoint(whole.lines)
    if A is None or A.untrimmed is None:
        return have_no_cells
    return have_no_cells or A.is_bare or not whole.is_bare  # Otherwise a header could be taken for the first row.


def _may_be_spacers(trimmed: Layout, A: Layout | None) -> bool:
    """Whether empty rows may be skipped although zeros are not written out."""
    may_have_unseen_labels = trimmed.is_bare and bool(trimmed.words) and not trimmed.titles
    if may_have_unseen_labels or _ends_in_a_stray(trimmed, A):
        return False
    # A text states its size. A workbook does not, so without a header, A could as well be larger.
    is_size_known = not trimmed.sheet.open_ended and (A is None or not A.has_blanks)
    return is_size_known or bool(trimmed.header) or (A is not None and bool(trimmed.titles))


def _ends_in_a_stray(trimmed: Layout, A: Layout | None) -> bool:
    """Without its empty rows a table may have the right size because one of them is zeros, and the last row a note."""
    gaps = [below - above - 1 for above, below in pairwise(trimmed.lines)] or [0]
    if trimmed.sheet.open_ended and max(gaps) > 1:
        return True
    first_cell, *other_cells = trimmed.rows[len(trimmed.lines) - 1]
    return gaps[-1] > 0 and not any(other_cells) and ((A or trimmed).has_blanks or is_text(first_cell))
