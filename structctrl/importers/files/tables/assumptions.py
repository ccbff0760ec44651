"""What a reading has to assume, since the cells do not show it."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from .layout import Layout, counts, names_of, share_a_name
from .table import Table


class Assumption(Enum):
    """A reading is taken only if every other makes all of its assumptions, and more."""

    SYMBOLS = auto()  # The set has symbols.
    TITLE = auto()  # A lone name is a title, though not all tables have it, or it could be a row label.
    UNLIKE_A = auto()  # A table's labels are not on the sides where A has them.
    ODD_LABELS = auto()  # What looks like data is labels.
    ODD_DATA = auto()  # What looks like labels or a margin is data.
    MIXED_ZEROS = auto()  # Some zeros are written, and some are blank.
    SKIPPED = auto()  # Empty rows or columns are no zeros, though zeros are not written out.
    SHORT_A = auto()  # A ends in blanks that were not stored.
    SHORT_TABLE = auto()  # Another table does.


def of_further_table(table: Table, A: Layout, B: Layout, has_known_labels: bool) -> frozenset[Assumption]:
    """`B` is A where B itself is still to be read."""
    layout = table.layout
    is_labelled_alike = has_known_labels or layout.sides in (A.sides, B.sides)
    keeps_empties_that_A_skips = A.untrimmed is not None and layout.untrimmed is None and layout.has_blanks
    new_names = set(layout.words) - set(A.words)
    starts_with_names = layout.is_bare and not A.is_bare and new_names.issuperset(layout.rows.get(0, [""]))
    return _those_made(
        SYMBOLS=bool(new_names) and not (A.words and is_labelled_alike),
        TITLE=len(layout.titles) != len(A.titles),
        UNLIKE_A=not is_labelled_alike,
        ODD_LABELS=not has_known_labels and _has_odd_labels(layout, A, B),
        ODD_DATA=keeps_empties_that_A_skips or starts_with_names,
        MIXED_ZEROS=(layout.writes_zeros or A.is_written_out) and layout.has_blanks,
        SKIPPED=layout.untrimmed is not None and not (layout.is_written_out or A.is_written_out or A.untrimmed),
        SHORT_TABLE=_is_unexpectedly_short(table, A, is_labelled_alike),
    )


def of_set(tables: Sequence[Table], B: Layout) -> frozenset[Assumption]:
    """The first table is A, and `B` is A too where there is no B."""
    A, *others = layouts = [table.layout for table in tables]
    writes_zeros = any(layout.writes_zeros for layout in layouts)
    has_blanks = any(layout.has_blanks for layout in layouts)
    is_written_out = A.is_written_out or (writes_zeros and not has_blanks)
    is_title_repeated = bool(others) and all(other.titles == A.titles for other in others)
    may_label_a_blank_row = A.sides == (False, True) and A.sheet.open_ended and has_blanks
    has_odd_corner = _has_odd_corner(A, B)
    return _those_made(
        SYMBOLS=bool(A.words) or has_odd_corner,
        TITLE=bool(A.titles) and (may_label_a_blank_row or not is_title_repeated),
        ODD_LABELS=has_odd_corner or _has_odd_numbers(tables[0], has_blanks),
        MIXED_ZEROS=writes_zeros and has_blanks,
        SKIPPED=A.untrimmed is not None and (A.has_spacers or not is_written_out),
        SHORT_A=tables[0].ends_early,
    )


def _those_made(**is_made: bool) -> frozenset[Assumption]:
    return frozenset(Assumption[name] for name, value in is_made.items() if value)


def _has_odd_labels(layout: Layout, A: Layout, B: Layout) -> bool:
    entries = {word.lstrip("-") for word in (*A.words, *layout.words)}
    are_entries_too = not entries.isdisjoint(layout.header + layout.row_labels)
    # B's size shows what its numbers are. Above C, which may have any number of rows, nothing does.
    are_numbers_for_names = layout.header in layout.numbered_sides and not A.numbered_sides and B is not A
    are_all_that_it_holds = not (layout.is_bare or layout.filled_columns or layout.sides in (A.sides, B.sides))
    return are_entries_too or are_numbers_for_names or are_all_that_it_holds


def _is_unexpectedly_short(table: Table, A: Layout, is_labelled_alike: bool) -> bool:
    layout = table.layout
    if layout.is_bare:
        return table.ends_early or table.is_column  # A column may as well be rows that end early.
    # Under labels like A's a blank end is to be expected, unless they may be data, or the title may be the header.
    may_be_data = bool(layout.numbered_sides) and not A.has_blanks
    may_be_header = bool(A.words) and layout.titles not in ((), A.titles)
    return table.shape != layout.stored_shape and (may_be_data or may_be_header or not is_labelled_alike)


def _has_odd_corner(A: Layout, B: Layout) -> bool:
    """Any matrix of symbols looks like labels around a named corner, so something more must speak for those."""
    is_confirmed = B is not A and (B.corner == A.corner or share_a_name(B.row_labels, A.row_labels))
    if len(A.header) == 1 and names_of(A.row_labels):  # The corner and the name below it may be two row labels.
        is_confirmed &= share_a_name(A.header, A.row_labels)
    return bool(A.corner) and not is_confirmed and (len(A.header) == 1 or bool(A.words))


def _has_odd_numbers(table: Table, has_blanks: bool) -> bool:
    """Whether the numbers that label A could well be data, as a lone one could, or 10, 20 among blanks."""
    A = table.layout
    numbered = A.numbered_sides
    if table.ends_early and any(side[0] != "0" for side in numbered):
        return True
    if len(numbered) == 2 and len(A.header) == 1:
        return bool(A.corner) or A.header != ("0",)
    if numbered == [("1",)] and not all(A.sides):
        return True
    if len(numbered) == 2 and A.header != A.row_labels and not all(map(counts, numbered)):
        return True
    return has_blanks and not all(map(counts, numbered))
