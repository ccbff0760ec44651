"""Empty rows and columns. They are zeros, or else margins, spacers and the traces of spare separators."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from .cells import is_text
from .layout import Layout


def with_and_without_empties(whole: Layout, A: Layout | None = None) -> list[Layout]:
    """The layout as it stands, and trimmed in each way that is possible. `A` gives the style of the set."""
    filled = whole.filled_columns
    if not filled:
        return [whole]
    no_rows = replace(whole, lines=[whole.lines[row] for row in whole.rows], untrimmed=whole)
    first_column = whole.columns.start if whole.row_labels else filled.start
    core = no_rows if whole.header else replace(no_rows, columns=range(first_column, filled.stop))
    if not core.has_blanks and (core.writes_zeros or (A is not None and A.is_written_out)):
        trimmed = [core] if _has_plain_spacers(whole, A) or not _ends_in_a_stray(core, A) else []
    else:
        trimmed = [no_rows] if _has_plain_spacers(whole, A) or _may_be_spacers(no_rows, A) else []
        if not whole.header and filled.stop < whole.columns.stop and (A is None or A.skips_columns):
            trimmed.append(replace(whole, columns=whole.columns[:-1], untrimmed=whole))  # A separator ends each line.
        if not core.has_blanks and not core.has_spacers and (A.untrimmed if A else len(core.lines) > 1):
            trimmed.append(core)  # A full table inside a margin.
    return [whole, *(layout for layout in trimmed if layout.stored_shape != whole.stored_shape)]


def _has_plain_spacers(whole: Layout, A: Layout | None) -> bool:
    """Whether the empty lines lack the separators of a row, or A has spacers too and is labelled alike."""
    sheet = whole.sheet
    have_no_cells = not sheet.open_ended and sheet.width > 1 and sheet.blank_lines.isdisjoint(whole.lines)
    return have_no_cells or (A is not None and A.untrimmed is not None and A.sides == whole.sides)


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
