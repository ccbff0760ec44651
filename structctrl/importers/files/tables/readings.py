"""Read a set of tables in every way that fits, and take the one way that stands out. A sets the size and the style."""

from __future__ import annotations

from ....errors import ModelError
from .assumptions import Assumption, of_set
from .choice import Reading, best_of, unclear, unclear_empties
from .empties import with_and_without_empties
from .further import read_further_table
from .layout import Layout, Layouts, names_of, share_a_name
from .leading import looks_labelled, possible_layouts_of_A
from .matrices import Matrices, matrices_of, refuse_unmatched_derivatives
from .strays import hint_at_a_stray, may_have_a_margin, refuse_cells_set_apart, refuse_misplaced_labels, refuse_strays
from .table import fitted_shape, layouts_of_A_and_B, read_table


def read_set(layouts: Layouts) -> Matrices:
    layouts_of_A, layouts_of_B = possible_layouts_of_A(layouts), layouts.get("B", [])
    if not layouts_of_A:
        name = next(iter(layouts.values()))[0].name
        raise ModelError(f"{name} holds no data: check its separators, and write 0 in a matrix of zeros.")
    could_be_labelled = any(looks_labelled(A, layouts_of_B) for A in layouts_of_A)
    readings, errors = [], []
    for A in (one for layout in layouts_of_A for one in with_and_without_empties(layout)):
        for n in _sizes(A, layouts_of_B):
            try:
                readings.append(_read_like(A, n, layouts, could_be_labelled))
            except ModelError as error:
                errors.append((_likelihood(A, n), error))
    if not readings:
        cause = max(errors, key=lambda pair: pair[0])[1]
        raise ModelError(f"{cause}{hint_at_a_stray([of_role[0].sheet for of_role in layouts.values()])}")

    best = best_of(sorted(readings, key=_labels_first))
    if len(best) > 1:
        raise unclear(best)
    if best[0].doubt:
        raise best[0].doubt
    refuse_cells_set_apart(best[0].tables)
    return matrices_of(best[0].tables)


def _read_like(A: Layout, n: int, layouts: Layouts, could_be_labelled: bool) -> Reading:
    """Read all tables, given one layout and size of A. `could_be_labelled` tells of A's other layouts."""
    first_role, *further_roles = layouts
    tables = {first_role: read_table(first_role, A, fitted_shape(A, n, n), A)}
    # A's own faults come first, so that no other table is blamed for them.
    refuse_misplaced_labels(A)
    if first_role == "A" and "K" not in layouts:
        refuse_unmatched_derivatives(tables["A"])
    assumptions: frozenset[Assumption] = frozenset()
    doubt = None
    for role in further_roles:
        further = read_further_table(role, layouts[role], tables)
        tables |= further.tables
        assumptions |= further.assumptions
        doubt = doubt or further.doubt
    in_order = list(tables.values())
    _, B = layouts_of_A_and_B(tables)
    refuse_strays(in_order, B)
    if could_be_labelled and A.is_bare:
        assumptions |= {Assumption.ODD_DATA}
    if may_have_a_margin(in_order):
        assumptions |= {Assumption.ODD_DATA}
        doubt = unclear_empties(A.name)
    return Reading(tables, assumptions | of_set(in_order, B), doubt)


def _sizes(A: Layout, layouts_of_B: list[Layout]) -> list[int]:
    """How many variables this layout may stand for."""
    if not A.is_bare:
        return [len(A.header or A.row_labels)]
    if not A.sheet.open_ended:
        return [len(A.columns)]
    # A workbook does not store last variables that are blank in A. They may still show in B.
    longer = [len(B.lines) for B in layouts_of_B if B.is_bare and not B.words and len(B.lines) > max(A.stored_shape)]
    return [max(A.stored_shape), *longer]


def _labels_first(reading: Reading) -> tuple[bool, bool, int, int]:
    """A comment above the same cells may be a title or a header. It is a header if A and B then have different ones."""
    A, B = layouts_of_A_and_B(reading.tables)
    may_be_titles = A is not B and share_a_name(A.header, B.header)
    # With one variable, any line above A could name it. Not so if that above another table does not match.
    is_titled = {bool(table.layout.titles or table.layout.has_comment) for table in reading.tables.values()}
    may_be_titles |= len(A.header) == 1 and len(is_titled) > 1
    return A.sides != B.sides, may_be_titles, -sum(A.sides), len(reading.assumptions)


def _likelihood(A: Layout, n: int) -> tuple[bool, int, bool]:
    """How likely a reading is the one that was meant, and so its error the true cause."""
    # One name, or one cell that is square, shows nothing.
    named_sides = sum(len(names_of(side)) > 1 for side in (A.header, A.row_labels))
    is_square = A.stored_shape == (n, n) and (n > 1 or A.is_bare)
    return is_square, named_sides - bool(A.numbered_sides), not A.titles
