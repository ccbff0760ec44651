"""Read a further table, such as B, to fit one reading of A."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ....errors import ModelError
from .assumptions import of_further_table
from .choice import Reading, best_of, unclear
from .empties import with_and_without_empties
from .layout import Layout, Side, counts, names_of, share_a_name
from .matrices import positions
from .table import Table, fitted_shape, layouts_of_A_and_B, read_table


class _Wanted(NamedTuple):
    """What a table must match. None and () leave a size or the labels to the table."""

    nrows: int | None
    ncols: int | None
    row_labels: Side
    header: Side
    is_column: bool = False

    def knows(self, layout: Layout) -> bool:
        """Whether the labels speak for themselves: they are known names, or stand around an empty corner."""
        pairs = ((layout.row_labels, self.row_labels), (layout.header, self.header))
        return layout.has_empty_corner or any(share_a_name(mine, known) for mine, known in pairs)


def read_further_table(role: str, layouts: list[Layout], known: dict[str, Table]) -> Reading:
    """The best reading of this table beside those that are `known`. Raise if none fits."""
    A, B = layouts_of_A_and_B(known)
    layouts = [one for layout in _without_labels_as_data(layouts, A, B) for one in with_and_without_empties(layout, A)]
    readings, errors = [], []
    for wanted in _wanted(role, known):
        for layout in (layout for layout in layouts if _may_be_labels(layout, wanted, A)):
            try:
                shape = fitted_shape(layout, wanted.nrows, wanted.ncols, A)
                is_reshaped = shape != layout.stored_shape or (layout.has_spacers and not A.has_spacers)
                if is_reshaped and _must_be_complete(layout, wanted, A):
                    continue
                # Labels that A has too must match.
                positions(layout, layout.row_labels, wanted.row_labels)
                positions(layout, layout.header, wanted.header)
                table = read_table(role, layout, shape, A, is_column=wanted.is_column)
                readings.append(Reading({role: table}, of_further_table(table, A, B, wanted.knows(layout))))
            except ModelError as error:
                # The layout that is most like A was most likely meant, so its error is the true cause.
                errors.append(((not wanted.is_column, wanted.knows(layout), layout.sides == A.sides), error))
    if not readings and not errors:
        raise ModelError(f"{layouts[0].name} has labels that match none of {A.name}: label both alike.")
    if not readings:
        raise max(errors, key=lambda pair: pair[0])[1]

    # A name above one column gives the same matrix as a title and as a header. Then the table is read like A.
    readings.sort(key=lambda reading: (len(reading.assumptions), reading.first.layout.sides != A.sides))
    best = best_of(readings)
    # In doubt the table assumes only what it must, so that this reading of A does not leave the field to a worse one.
    assumptions = frozenset.intersection(*(reading.assumptions for reading in best))
    return Reading(best[0].tables, assumptions, unclear(best) if len(best) > 1 else None)


def _wanted(role: str, known: dict[str, Table]) -> Iterator[_Wanted]:
    A = next(iter(known.values()))
    n, states = A.shape[0], A.header
    equations = names_of(A.row_labels) or names_of(states) or A.row_labels
    if role == "B":
        yield _Wanted(n, None, equations, ())
    elif role == "C":
        yield _Wanted(None, n, (), states)
        yield _Wanted(n, 1, states or equations, (), is_column=True)  # numpy and pandas write a vector as a column.
    elif role == "D":
        B, C = known["B"], known["C"]
        noutputs, ninputs = C.entries.shape[0], B.entries.shape[1]
        yield _Wanted(noutputs, ninputs, C.row_labels, B.header)
        if noutputs == 1:
            yield _Wanted(ninputs, 1, B.header, C.row_labels, is_column=True)
    else:
        yield _Wanted(n, n, equations, states)


def _without_labels_as_data(layouts: list[Layout], A: Layout, B: Layout) -> list[Layout]:
    """What repeats A's title or the start of its labels is no data, even if the table then does not fit."""
    if A.titles:
        layouts = [layout for layout in layouts if layout.titles == A.titles] or layouts
    alike = [layout for layout in layouts if (layout.sides, layout.corner) == (A.sides, A.corner)]
    # Where A and B have a header and no symbols, neither are the names above a third table.
    has_names_above_data = any(names_of(layout.header) and layout.filled_columns for layout in layouts)
    if has_names_above_data and B is not A and A.header and B.header and not (A.words or B.words):
        layouts = [layout for layout in layouts if layout.header or layout.has_comment]
    return [layout for layout in alike if _copies_labels(layout, A)] or layouts


def _copies_labels(layout: Layout, A: Layout) -> bool:
    pairs = ((layout.header, A.header), (layout.row_labels, A.row_labels))
    starts_alike = any(mine and mine[0] == of_A[0] for mine, of_A in pairs)
    # On one side alone, 0, 1, 2 may be data. But not if the data are written as 1.0, or are all blank.
    writes_points = any(text.endswith(".0") for text in layout.texts)
    is_blank = A.has_blanks and not layout.filled_columns
    return starts_alike and (all(layout.sides) or writes_points or is_blank)


def _may_be_labels(layout: Layout, wanted: _Wanted, A: Layout) -> bool:
    if layout.numbered_sides and all(layout.sides):
        return layout.corner in ("", A.corner) and (all(A.sides) or all(map(counts, layout.numbered_sides)))
    if layout.numbered_sides:
        # On one side alone, numbers count as those of A do, and stand where A has labels.
        first_number = A.numbered_sides[0][0] if A.numbered_sides else "0"
        is_like_A = layout.sides == A.sides or (A.header if layout.header else A.row_labels) in A.numbered_sides
        return layout.numbered_sides[0][0] == first_number and is_like_A
    # Where the columns are not counted, a first column of unknown names could as well be symbols.
    return not layout.row_labels or wanted.knows(layout) or layout.sides == A.sides or wanted.ncols is not None


def _must_be_complete(layout: Layout, wanted: _Wanted, A: Layout) -> bool:
    """What A gives no cause to expect, such as a header or a C of one column, must have no rows missing or skipped."""
    if wanted.is_column:
        return not (layout.header in layout.numbered_sides and layout.filled_columns)  # As a pandas Series is.
    if wanted.knows(layout):
        return False
    may_be_all_data = A.is_written_out or not (A.has_blanks or layout.filled_columns)
    has_unexpected_labels = (A.is_bare and not layout.is_bare) or (bool(layout.numbered_sides) and may_be_all_data)
    return has_unexpected_labels or len(layout.titles) > len(A.titles)
