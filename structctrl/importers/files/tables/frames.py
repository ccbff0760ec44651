"""Find what may surround the data of one table: titles, a header row and a column of labels."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ...._text import count
from ....errors import ModelError
from .cells import MARKS, is_number, is_text
from .layout import Layout, Side, counts
from .sheet import Sheet, is_comment

_MAX_TITLES = 10
_COMMENT_SIGN = re.compile(r"\A[#%]+\s+")  # numpy's `savetxt` puts "# " before a header.
_MISTYPED_NUMBER = re.compile(r"[0-9]\S{0,3}")  # 2k, 1.o or 5% is no title.
_NEGATIVE = re.compile(r"-[\w(]")


def layouts_of(sheet: Sheet) -> list[Layout]:
    """Every layout that the cells allow, whatever size it gives."""
    layouts: list[Layout] = []
    tops = _possible_tops(sheet)
    for top in tops:
        lines = [line for line in sheet.rows if line >= top]
        if unequal := _unequal_rows(sheet, lines):
            if top == tops[-1]:  # Above that, the odd row may be a title.
                raise ModelError(f"{sheet.name}: {unequal}. Give every row as many cells, with one kind of separator.")
            continue
        above = [row for line, row in sheet.rows.items() if line < top]
        titles = tuple(row[sheet.origin[1]] for row in above if not _is_comment(row, sheet))
        columns = range(sheet.origin[1], len(sheet.rows[lines[0]]) if lines else sheet.width)
        bare = Layout(sheet, range(top, sheet.height), columns, titles, has_comment=len(titles) < len(above))
        layouts += _with_and_without_labels(bare, lines) if lines else [bare]
    return layouts


def _possible_tops(sheet: Sheet) -> list[int]:
    """The table starts at the top, or below any of the first lines that look like a title."""
    tops = [sheet.origin[0]]
    for line, row in sheet.rows.items():
        filled, first_cell = [cell for cell in row if cell], row[sheet.origin[1]]
        is_lone_name = len(filled) == 1 and _may_be_name(first_cell) and first_cell not in MARKS
        is_last = line + 1 >= sheet.height + sheet.spare_lines
        if _is_comment(row, sheet):
            tops = tops[-1:]  # A comment is never data, so only the last one can belong to the table, as its header.
        elif is_last or not is_lone_name or _MISTYPED_NUMBER.fullmatch(first_cell) or len(tops) > _MAX_TITLES:
            break
        tops.append(line + 1)
    return tops


def _unequal_rows(sheet: Sheet, lines: list[int]) -> str | None:
    for line in lines:
        length, usual = len(sheet.rows[line]), len(sheet.rows[lines[-1]])
        if length != usual:
            return f"row {line + 1} has {count(length, 'cell')} but row {lines[-1] + 1} has {usual}"
    return None


def _with_and_without_labels(bare: Layout, lines: list[int]) -> Iterator[Layout]:
    """`lines` are those that are not empty. Labels show where a table lies, so a margin around them is no data."""
    rows = [bare.sheet.rows[line] for line in lines]
    filled = bare.filled_columns
    first_cell = rows[0][filled.start]
    first_row = (_COMMENT_SIGN.sub("", first_cell), *rows[0][filled.start + 1 : filled.stop])
    first_column = tuple(row[filled.start] for row in rows)
    nmarks = sum(row.count(mark) for row in rows for mark in MARKS)

    def are_names(cells: Side, own_marks: int) -> bool:
        # A lone x may name a variable, but among other marks it is one of them.
        only_marks = set(cells) <= set(MARKS) and (len(cells) > 1 or nmarks > own_marks)
        return all(map(is_text, cells)) and not only_marks and "*" not in cells

    def may_stand_alone(cells: Side) -> bool:
        return counts(cells) or (are_names(cells, own_marks=1) and all(map(_may_be_name, cells)))

    def may_follow_corner(cells: Side) -> bool:
        # pandas keeps an index of any numbers, such as those of a network's nodes.
        return bool(cells) and (all(map(is_number, cells)) or are_names(cells, own_marks=2))

    if not _is_comment(rows[0], bare.sheet):
        yield bare
    if may_stand_alone(first_row):
        yield replace(bare, lines=range(lines[0] + 1, bare.sheet.height), columns=filled, header=first_row)
    if may_stand_alone(first_column) and (bare.columns.stop > filled.start + 1 or bare.sheet.open_ended):
        yield replace(bare, lines=lines, columns=range(filled.start + 1, bare.columns.stop), row_labels=first_column)
    header, row_labels = first_row[1:], first_column[1:]
    may_be_corner = not first_cell or _may_be_name(first_cell)
    if may_follow_corner(header) and may_follow_corner(row_labels) and may_be_corner:
        yield replace(
            bare, lines=lines[1:], columns=filled[1:], header=header, row_labels=row_labels, corner=first_cell
        )


def _is_comment(row: list[str], sheet: Sheet) -> bool:
    last_row = sheet.rows[next(reversed(sheet.rows))]
    return is_comment(row, len(last_row))


def _may_be_name(cell: str) -> bool:
    """Text such as -k is an entry."""
    return is_text(cell) and not _NEGATIVE.match(cell)
