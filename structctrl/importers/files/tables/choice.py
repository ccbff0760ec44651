"""Choose among the readings of a table or a set, or say what is unclear."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....errors import ModelError
from .assumptions import Assumption
from .table import Table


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
        return ModelError(
            f"The first cell of {name} may be a title, a label or a symbol: remove titles, or write out every 0."
        )
    return unclear_empties(name)


def unclear_empties(name: str) -> ModelError:
    return ModelError(
        f"It is unclear whether the empty rows and columns of {name} are zeros or a margin: "
        "start each table in the top-left cell, and write out every 0."
    )
