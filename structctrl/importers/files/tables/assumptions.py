"""Choose among readings by what each has to assume, since the cells do not show it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ....errors import ModelError
from .layout import Layout, counts, names_of, share_a_name
from .table import Table


class Assumption(Enum):
    """docs/formats.md has the same list."""

    SYMBOLS = auto()  # The set has symbols.
    TITLE = auto()  # Only some tables have a title.
    UNLIKE_A = auto()  # A table's labels are not on the sides where A has them.
    ODD_LABELS = auto()  # What looks like data is labels.
    ODD_DATA = auto()  # What looks like labels or a margin is data.
    MIXED_ZEROS = auto()  # Some zeros are written, and some are blank.
    SKIPPED = auto()  # Empty rows or columns are no zeros, though zeros are not written out.
    SHORT_A = auto()  # A ends in blanks that were not stored.
    SHORT_TABLE = auto()  # Another table does.


@dataclass(frozen=True)
class Reading:
    """Of one table, or of a whole set with A first."""

    tables: dict[str, Table]
    assumptions: frozenset[Assumption]
    doubt: ModelError | None = None  # Why it is refused, should it be chosen.

    @property
    def first(self) -> Table:
        return next(iter(self.tables.values()))

    @property
    def fits_as_it_stands(self) -> bool:
        return not any(table.ends_early or table.layout.untrimmed for table in self.tables.values())

    @property
    def has_plain_labels(self) -> bool:
        """Among symbols, names along one side of one table are not plainly labels."""
        layout = self.first.layout
        may_be_symbols = {Assumption.SYMBOLS, Assumption.UNLIKE_A} <= self.assumptions and not layout.has_empty_corner
        return not layout.is_bare and not may_be_symbols and Assumption.ODD_LABELS not in self.assumptions


def best_of(readings: Sequence[Reading]) -> list[Reading]:
    """The readings that no other is better than. Of those that give the same matrices, only the first counts."""
    distinct: dict[object, Reading] = {}
    for reading in readings:
        distinct.setdefault(tuple(table.place for table in reading.tables.values()), reading)
    left = list(distinct.values())
    # What fits inside its labels as it stands is not stretched or trimmed to fit another way.
    if labelled := {one.first.layout.sides for one in left if one.fits_as_it_stands and one.has_plain_labels}:
        left = [one for one in left if one.fits_as_it_stands or one.first.layout.sides in labelled]
    return [one for one in left if not any(other.assumptions < one.assumptions for other in left)]


def of_further_table(table: Table, A: Layout, B: Layout, has_known_labels: bool) -> frozenset[Assumption]:
    """`B` is A where B itself is still to be read."""
    layout = table.layout
    is_labelled_alike = has_known_labels or layout.sides in (A.sides, B.sides)
    entries = {word.lstrip("-") for word in (*A.words, *layout.words)}
    has_entries_for_labels = not entries.isdisjoint(layout.header + layout.row_labels)
    # B's size shows what its numbers are. Above C, which may have any number of rows, nothing does.
    has_numbers_for_names = layout.header in layout.numbered_sides and not A.numbered_sides and B is not A
    is_only_labels = not (layout.is_bare or layout.filled_columns or is_labelled_alike)
    keeps_empties = A.untrimmed is not None and layout.untrimmed is None and layout.has_blanks
    starts_with_names = layout.is_bare and not A.is_bare and set(layout.rows.get(0, [""])) <= set(layout.words)
    if layout.is_bare:
        is_short = table.ends_early or table.is_column  # A column may as well be rows that end early.
    else:
        # Under labels like A's a blank end is to be expected, unless they may be data, or the title may be the header.
        may_be_data = bool(layout.numbered_sides) and not A.has_blanks
        may_be_header = bool(A.words) and layout.titles not in ((), A.titles)
        is_short = table.shape != layout.stored_shape and (may_be_data or may_be_header or not is_labelled_alike)
    return _those_made(
        SYMBOLS=bool(layout.words) and not (A.words and is_labelled_alike),
        TITLE=len(layout.titles) != len(A.titles),
        UNLIKE_A=not is_labelled_alike,
        ODD_LABELS=(has_entries_for_labels or has_numbers_for_names or is_only_labels) and not has_known_labels,
        MIXED_ZEROS=(layout.writes_zeros or A.is_written_out) and layout.has_blanks,
        SKIPPED=layout.untrimmed is not None and not (layout.is_written_out or A.is_written_out or A.untrimmed),
        ODD_DATA=keeps_empties or starts_with_names,
        SHORT_TABLE=is_short,
    )


def of_set(tables: Sequence[Table], B: Layout) -> frozenset[Assumption]:
    """The first table is A, and `B` is A too where there is no B."""
    A, *others = layouts = [table.layout for table in tables]
    writes_zeros = any(layout.writes_zeros for layout in layouts)
    has_blanks = any(layout.has_blanks for layout in layouts)
    is_written_out = A.is_written_out or (writes_zeros and not has_blanks)
    is_title_repeated = bool(others) and all(other.titles == A.titles for other in others)
    has_odd_corner = _has_odd_corner(A, B)
    return _those_made(
        SYMBOLS=bool(A.words) or has_odd_corner,
        TITLE=bool(A.titles) and not is_title_repeated,
        ODD_LABELS=has_odd_corner or _has_odd_numbers(tables[0], has_blanks),
        MIXED_ZEROS=writes_zeros and has_blanks,
        SKIPPED=A.untrimmed is not None and (A.has_spacers or not is_written_out),
        SHORT_A=tables[0].ends_early,
    )


def unclear(rivals: Sequence[Reading]) -> ModelError:
    """The refusal where more than one reading remains."""
    layouts = [reading.first.layout for reading in rivals]
    name = layouts[0].name
    if len({reading.first.is_column for reading in rivals}) > 1:
        return ModelError(f"{name} may be one output or several: write each output as a row, with every 0.")
    if len({layout.sides for layout in layouts}) > 1:
        data = "data" if any(layout.numbered_sides for layout in layouts) else "symbols"
        return ModelError(
            f"It is unclear whether the first row and column of {name} are labels or {data}: "
            f"write out every 0 if they are {data}, or label the rows and columns of every table."
        )
    if len({layout.titles for layout in layouts}) > 1:
        return ModelError(f"The first cell of {name} may be a title or a symbol: remove titles, or write out every 0.")
    return unclear_empties(name)


def unclear_empties(name: str) -> ModelError:
    return ModelError(
        f"It is unclear whether the empty rows and columns of {name} are zeros or a margin: "
        "start each table in the top-left cell, and write out every 0."
    )


def _those_made(**is_made: bool) -> frozenset[Assumption]:
    return frozenset(Assumption[name] for name, value in is_made.items() if value)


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
    if len(numbered) == 2 and A.header != A.row_labels and not all(map(counts, numbered)):
        return True
    return has_blanks and not all(map(counts, numbered))
