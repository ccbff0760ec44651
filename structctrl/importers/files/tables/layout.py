"""One way to divide a sheet into titles, labels and data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .cells import is_text
from .sheet import Sheet

Side = tuple[str, ...]  # The labels along one side of a table. Empty where it has none.


@dataclass(frozen=True, eq=False)
class Layout:
    """The data are the cells on `lines` and in `columns`. A blank one is a zero."""

    sheet: Sheet
    lines: Sequence[int]
    columns: range
    titles: Side = ()  # Without the comments, which could be nothing else.
    has_comment: bool = False
    header: Side = ()
    row_labels: Side = ()
    corner: str = ""
    untrimmed: Layout | None = None  # Where empty rows or columns were skipped, the layout that has them.

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def stored_shape(self) -> tuple[int, int]:
        return len(self.lines), len(self.columns)

    @property
    def skips_columns(self) -> bool:
        return self.untrimmed is not None and self.columns != self.untrimmed.columns

    @property
    def has_spacers(self) -> bool:
        """Whether empty rows between the data were skipped."""
        return bool(self.lines) and self.lines[-1] - self.lines[0] >= len(self.lines)

    @property
    def sides(self) -> tuple[bool, bool]:
        """Whether there is a header, and whether there are row labels."""
        return bool(self.header), bool(self.row_labels)

    @property
    def is_bare(self) -> bool:
        return not any(self.sides)

    @property
    def has_empty_corner(self) -> bool:
        return all(self.sides) and not self.corner

    @property
    def numbered_sides(self) -> list[Side]:
        """The sides that have numbers for labels, as pandas writes where there are no names."""
        return [side for side in (self.header, self.row_labels) if side and not names_of(side)]

    @cached_property
    def rows(self) -> dict[int, list[str]]:
        """The data of the lines that are not empty, by their row in the matrix."""
        left, right = self.columns.start, self.columns.stop
        if isinstance(self.lines, range):  # It may span a million empty lines.
            places = [(line - self.lines.start, line) for line in self.sheet.rows if line in self.lines]
        else:
            places = list(enumerate(self.lines))
        return {row: self.sheet.rows[line][left:right] for row, line in places}

    @cached_property
    def filled_columns(self) -> range:
        """From the first column with data to the last, as they count on the sheet."""
        filled = [column for index, column in enumerate(self.columns) if any(row[index] for row in self.rows.values())]
        return range(filled[0], filled[-1] + 1) if filled else range(0)

    @cached_property
    def texts(self) -> set[str]:
        """The different cells. Most questions about a table need no more."""
        return set().union(*self.rows.values())

    @cached_property
    def words(self) -> list[str]:
        """The different cells with letters, which may be symbols or stray text."""
        return sorted(self.texts & self.sheet.words)

    @property
    def has_blanks(self) -> bool:
        return "" in self.texts or len(self.rows) < len(self.lines)

    @property
    def has_a_zero(self) -> bool:
        return not self.texts.isdisjoint(self.sheet.zeros)

    @cached_property
    def writes_zeros(self) -> bool:
        """Whether it has a zero before its last cell. One in that cell alone only marks where a table ends."""
        if not self.has_a_zero:
            return False
        *earlier_rows, last_row = self.rows.values()
        return any(not self.sheet.zeros.isdisjoint(row) for row in (*earlier_rows, last_row[:-1]))

    @property
    def is_written_out(self) -> bool:
        """Whether it writes all of its zeros."""
        return self.writes_zeros and not self.has_blanks


Layouts = Mapping[str, list[Layout]]  # Those of each table, by role. A, or the mass matrix, comes first.


def names_of(side: Side) -> Side:
    """The side if it holds names, and nothing if it holds numbers."""
    return side if side and is_text(side[0]) else ()


def counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    if not cells or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def stem(label: str) -> str:
    """What a variable and the row of its derivative have in common: x for X and for x'."""
    return label.removesuffix("'").casefold()


def share_a_name(side: Side, other: Side) -> bool:
    return not set(map(stem, names_of(side))).isdisjoint(map(stem, other))
