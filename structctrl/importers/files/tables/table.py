"""One table, read in one layout and to one size."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...._text import count, listing
from ....errors import ModelError
from ....model.entries import Entries
from ....model.labels import Labels, read_labels
from .cells import read_matrix
from .layout import Layout, Side, names_of

_ANNOTATIONS = ("comment", "description", "note", "remark", "unit")


@dataclass(frozen=True)
class Table:
    layout: Layout
    shape: tuple[int, int]  # On the sheet. Beyond the stored cells it is filled with zeros.
    entries: Entries
    row_labels: Side
    header: Side
    is_column: bool = False  # A C or D of one output, written as a vector. The entries and the labels are transposed.

    @property
    def ends_early(self) -> bool:
        # In a text with one column, an empty last line is just how a blank cell looks.
        sheet = self.layout.sheet
        return self.shape != self.layout.stored_shape and (sheet.open_ended or sheet.width > 1)

    @property
    def place(self) -> object:
        """Equal for readings that give the same matrix from the same cells, whatever they make of the rest."""
        return tuple(self.layout.lines), self.layout.columns, self.entries.shape

    def notes(self) -> list[str]:
        """Say what was taken for symbols, titles and labels, and what became of each empty row and column."""
        layout, name = self.layout, self.layout.name
        notes = []
        if self.entries.has_symbols:
            symbols = sorted({str(symbol) for value in self.entries.values for symbol in value.free_symbols})
            notes.append(f"In {name}, read as symbols: {listing(symbols)}.")
        if self.is_column:
            notes.append(f"{name} has one column, and was read as one output.")
        found = {"a title": layout.titles or layout.has_comment, "a header row": layout.header}
        if parts := [part for part, is_there in (found | {"row labels": layout.row_labels}).items() if is_there]:
            notes.append(f"In {name}, found {listing(parts)}.")
        return notes + _notes_on_empties(layout, self.shape)


def layouts_of_A_and_B(tables: Mapping[str, Table]) -> tuple[Layout, Layout]:
    """A is the first table. It stands in for B where there is none, or none has been read yet."""
    A = next(iter(tables.values()))
    return A.layout, tables.get("B", A).layout


def fitted_shape(layout: Layout, nrows: int | None, ncols: int | None, A: Layout | None = None) -> tuple[int, int]:
    """Reach this size, or refuse. None leaves a size to the table, and `A` gives the style of the set."""
    sheet, (has_rows, has_columns) = layout.sheet, layout.stored_shape
    nrows, ncols = nrows or has_rows, ncols or has_columns or 1
    if not nrows or not (has_rows or sheet.open_ended or sheet.spare_lines):
        raise ModelError(f"{layout.name} holds no data: write 0 in a matrix of zeros.")

    # A workbook does not store blank last rows and columns. But where zeros are written, none is missing.
    would_show_zeros = layout.has_a_zero or (A is not None and A.is_written_out and not layout.has_blanks)
    is_complete = would_show_zeros and bool(layout.rows) and "" not in layout.texts
    may_lack_columns = sheet.open_ended and not is_complete and not layout.untrimmed
    may_lack_rows = may_lack_columns or (has_rows + sheet.spare_lines >= nrows and not layout.untrimmed)
    if has_rows > nrows or (has_rows < nrows and (layout.row_labels or not may_lack_rows)):
        raise _misfit(layout, "row", has_rows, nrows, A)
    if has_columns > ncols or (has_columns < ncols and (layout.header or not may_lack_columns)):
        raise _misfit(layout, "column", has_columns, ncols, A)
    return nrows, ncols


def read_table(role: str, layout: Layout, shape: tuple[int, int], A: Layout, *, is_column: bool = False) -> Table:
    def locate(row: int, column: int) -> str:
        return f"{layout.name}, row {layout.lines[row] + 1}, column {layout.columns[column] + 1}"

    row_labels, header = _checked(layout, layout.row_labels), _checked(layout, layout.header)
    nonzero = layout.texts - layout.sheet.zeros - {""}
    cells = {
        (row, column): text
        for row, texts in layout.rows.items()
        for column, text in enumerate(texts)
        if text in nonzero
    }
    entries = read_matrix(role, shape, cells, locate, {*A.header, *A.row_labels})
    for name in layout.header or layout.rows.get(0, ()):
        if name.lower().removesuffix("s") in _ANNOTATIONS and entries.is_sympy:
            raise ModelError(f'{layout.name} has a column "{name}", which would be read as data: remove it.')
    if is_column:
        return Table(layout, shape, entries.transposed, header, row_labels, is_column)
    return Table(layout, shape, entries, row_labels, header)


def _checked(layout: Layout, side: Side) -> Side:
    return read_labels(layout.name, side, Labels.numbered("label", len(side), "")).all if names_of(side) else side


def _misfit(layout: Layout, noun: str, has: int, needs: int, A: Layout | None) -> ModelError:
    problem = f"{layout.name} has {count(has, noun)} of data where {needs:,} {'is' if needs == 1 else 'are'} needed"
    if A and has > needs and A.sheet.open_ended and A.is_bare and not A.is_written_out:
        advice = f"remove stray cells, or write 0 in the last cell of {A.name} if it ends in blanks"
    elif len(layout.rows) < len(layout.lines) or (layout.is_bare and layout.filled_columns != layout.columns):
        advice = "remove empty rows, margins and stray cells, and write out every 0"
    else:
        advice = "check its size, keep to one row and one column of labels, and write out every 0"
    return ModelError(f"{problem} to {'fit the other tables' if A else 'be square'}: {advice}.")


def _notes_on_empties(layout: Layout, shape: tuple[int, int]) -> list[str]:
    sheet, whole, notes = layout.sheet, layout.untrimmed or layout, []
    if layout.skips_columns:
        notes.append(f"In {layout.name}, the empty columns at its edges were skipped.")
    elif not layout.header and layout.filled_columns and layout.filled_columns.stop < layout.columns.stop:
        notes.append(f"In {layout.name}, the empty last column was read as zeros.")
    start = whole.lines[0] if whole.lines else sheet.height
    kept = range(0) if len(layout.lines) < len(whole.lines) or layout.row_labels else range(start, start + shape[0])
    empty = [line for line in range(start, sheet.height + sheet.spare_lines) if line not in sheet.rows]
    for fate, is_kept in (("skipped", False), ("read as zeros", True)):
        if numbers := [line + 1 for line in empty if (line in kept) == is_kept]:
            notes.append(f"In {layout.name}, empty rows were {fate}: {listing(numbers)}.")
    for noun, needs, has in zip(("row", "column"), shape, layout.stored_shape, strict=True):
        if needs > has and sheet.open_ended:
            subject = layout.name.replace("sheet ", "Sheet ", 1)
            notes.append(f"{subject} ends {count(needs - has, noun)} early; the rest was read as zeros.")
    return notes
