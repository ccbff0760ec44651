"""Restrict a model to the states in which its lost quantities are zero.

The lost modes give weights W on the equations, and quantities Q x with Q = W K that stay at zero once they are.
So Q x = 0 is solved for some variables, which are then put into the model; and as many equations, which W shows to
follow from the rest, are dropped. One version works exactly and one in floating point. They choose alike.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..graph.csr import Bools, Ints
from ..model.data import Data
from ..model.entries import Entries
from ..structure.three_conditions import Structure
from .combinations import quantities, without_noise
from .exact.eigenvalues import to_float
from .exact.fields import Field, RationalFunctions
from .exact.sparse_rows import Row, product, reduced_basis, rows_of
from .exact.staircase import LostSpace

# A pivot must be this share of the largest in its row, or solving for it would magnify the errors of the rest.
_GOOD_PIVOT = 0.1
_GOOD_PREFERRED_PIVOT = 1e-3


class Restriction(NamedTuple):
    """The smaller K, A, B and C, which variables and equations stay, and what became of the others."""

    matrices: dict[str, Entries]
    variables: Ints
    equations: Ints
    dropped: dict[int, dict[int, Any]]  # What each dropped variable equals, in those that stay.
    implied: dict[int, dict[int, Any]]  # The same for the equations.


def exact_restriction(data: Data, space: LostSpace) -> Restriction:
    field, n = space.field, data.states.size
    solved = reduced_basis(space.Q, field, _exact_chooser(_feeds_nothing(data), field))
    redundant = reduced_basis(space.W, field, _exact_chooser(_equations_of(list(solved), data), field))
    variables, equations = _others(list(solved), n), _others(list(redundant), n)

    equal_to = _solved_for_pivots(solved)
    # Row j of the embedding gives the old variable j in the new ones.
    position = {variable: index for index, variable in enumerate(variables.tolist())}
    embedding = {variable: {index: field.element(1)} for variable, index in position.items()}
    embedding |= {pivot: {position[column]: value for column, value in row.items()} for pivot, row in equal_to.items()}

    write = _writer(field, as_sympy=any(entries.is_sympy for entries in data.matrices.values()))
    matrices = {"B": _some_rows(data.B, equations)}
    for name, entries in _kept_rows(data, equations).items():
        rows = product(rows_of(entries, field), embedding, field)
        cells = [(row, column, write(value)) for row, values in enumerate(rows) for column, value in values.items()]
        matrices[name] = _from_cells(cells, (len(rows), len(variables)), like=data.matrices[name])
    dropped, implied = (
        {pivot: {column: write(value) for column, value in row.items()} for pivot, row in rows.items()}
        for rows in (equal_to, _solved_for_pivots(redundant))
    )
    return Restriction(matrices, variables, equations, dropped, implied)


def rounded_restriction(data: Data, W: Any, accuracy: float) -> Restriction:
    n, K = data.states.size, _as_sparse(data.K)
    Q, pivots = _rounded_basis(quantities(W, K, accuracy), _feeds_nothing(data), accuracy)
    W, redundant = _rounded_basis(W, _equations_of(pivots, data), accuracy)
    variables, equations = _others(pivots, n), _others(redundant, n)

    equal_to = -Q[:, variables]
    matrices = {"B": _some_rows(data.B, equations)}
    for name, entries in _kept_rows(data, equations).items():
        matrix = _as_sparse(entries)
        kept, through_dropped = matrix[:, variables], matrix[:, pivots]
        sums = kept + through_dropped @ sparse.csr_array(equal_to)
        sizes = abs(kept) + abs(through_dropped) @ sparse.csr_array(np.abs(equal_to))
        cells = sparse.coo_array(sums)
        values = without_noise(cells.data, sizes[cells.row, cells.col] if cells.nnz else cells.data, accuracy)
        nonzero = values != 0
        result = Entries.from_triples(cells.row[nonzero], cells.col[nonzero], values[nonzero], cells.shape)
        matrices[name] = replace(result, dense=entries.dense or entries.is_sympy)
    dropped, implied = (
        _solved_for_pivots({pivot: _as_row(row) for pivot, row in zip(columns, basis, strict=True)})
        for columns, basis in ((pivots, Q), (redundant, W))
    )
    return Restriction(matrices, variables, equations, dropped, implied)


def _solved_for_pivots(basis: Mapping[int, Row]) -> dict[int, Row]:
    """Each row sums to zero and is 1 at its pivot."""
    return {
        pivot: {column: -value for column, value in sorted(row.items()) if column not in basis}
        for pivot, row in sorted(basis.items())
    }


def _as_row(vector: Any) -> Row:
    return dict(zip(np.flatnonzero(vector).tolist(), vector[vector != 0].tolist(), strict=True))


def _feeds_nothing(data: Data) -> Bools:
    """Marks the variables that enter no output and no equation but their own, such as added integrators."""
    pencil = Structure.of(data).square
    feeds_nothing = np.bincount(pencil.indices, minlength=data.states.size) <= 1
    feeds_nothing[data.C.graph.indices] = False
    return feeds_nothing


def _equations_of(variables: list[int], data: Data) -> Bools:
    """Marks the equations that set these variables. Dropping those keeps an explicit model explicit."""
    return np.isin(Structure.of(data).pencil_matching.column, variables)


def _choose(sizes: Mapping[int, float], preferred: Bools, least_preferred: float) -> int:
    """The column to solve for: a preferred one if it is large enough, and else the last of the largest."""
    largest = max(sizes.values())
    usable = [column for column, size in sizes.items() if preferred[column] and size >= least_preferred * largest]
    usable = usable or [column for column, size in sizes.items() if size >= _GOOD_PIVOT * largest]
    return max(usable)


def _exact_chooser(preferred: Bools, field: Field) -> Callable[[Row], int]:
    def choose(row: Row) -> int:
        if isinstance(field, RationalFunctions):
            # Dividing by the simplest coefficient excludes the fewest values of the symbols.
            return max(row, key=lambda column: (preferred[column], -field.size(row[column]), column))
        largest = max(map(abs, row.values()))
        sizes = {column: to_float(abs(value) / largest) for column, value in row.items()}
        return _choose(sizes, preferred, _GOOD_PREFERRED_PIVOT)

    return choose


def _rounded_basis(rows: Any, preferred: Bools, accuracy: float) -> tuple[Any, list[int]]:
    """The same span with each row 1 at its own pivot and 0 at the others', and those pivots."""
    rows, pivots = np.array(rows), []
    for index in range(len(rows)):
        columns = np.flatnonzero(rows[index])
        sizes = dict(zip(columns.tolist(), np.abs(rows[index, columns]).tolist(), strict=True))
        pivot = _choose(sizes, preferred, min(max(_GOOD_PREFERRED_PIVOT, 100 * accuracy), _GOOD_PIVOT))
        rows[index] /= rows[index, pivot]
        others = np.setdiff1d(np.flatnonzero(rows[:, pivot]), index)
        multiples = np.outer(rows[others, pivot], rows[index])
        rows[others] = without_noise(rows[others] - multiples, np.abs(multiples), 0)
        pivots.append(pivot)
    return rows, pivots


def _others(members: list[int], n: int) -> Ints:
    return np.setdiff1d(np.arange(n), np.array(members, int))


def _kept_rows(data: Data, equations: Ints) -> dict[str, Entries]:
    """The matrices that have a column for each variable, without the dropped equations."""
    return {"K": _some_rows(data.K, equations), "A": _some_rows(data.A, equations), "C": data.C}


def _some_rows(entries: Entries, rows: Ints) -> Entries:
    return Entries(entries.graph.take(rows), entries.values[entries.graph.places(rows)], entries.dense)


def _as_sparse(entries: Entries) -> Any:
    return entries.graph.to_sparse(entries.numbers() if len(entries.values) else np.empty(0))


def _writer(field: Field, as_sympy: bool) -> Callable[[Any], Any]:
    """How an exact value goes back into the kind of model that it came from."""
    if isinstance(field, RationalFunctions):
        return field.expression
    if not as_sympy:
        return to_float
    import sympy

    return lambda fraction: sympy.Rational(int(fraction.p), int(fraction.q))


def _from_cells(cells: list[tuple[int, int, Any]], shape: tuple[int, int], like: Entries) -> Entries:
    if not cells:
        return Entries.zeros(shape, like.dense or like.is_sympy)
    rows, columns, values = zip(*cells, strict=True)
    array = np.fromiter(values, float if isinstance(values[0], float) else object, len(values))
    return replace(Entries.from_triples(np.array(rows), np.array(columns), array, shape), dense=like.dense)
