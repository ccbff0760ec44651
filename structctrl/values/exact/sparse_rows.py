"""Linear algebra on sparse rows over an exact field. A row maps the columns of its nonzeros to their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ...model.entries import Entries
from .fields import Field

Row = dict[int, Any]


def rows_of(entries: Entries, field: Field) -> list[Row]:
    rows: list[Row] = [{} for _ in range(entries.shape[0])]
    for row, column, value in entries.items():
        if element := field.element(value):
            rows[row][column] = element
    return rows


def add_to_entry(row: Row, column: int, term: Any) -> None:
    total = row[column] + term if column in row else term
    if total:
        row[column] = total
    else:
        row.pop(column, None)


def add_multiple(row: Row, factor: Any, other: Row, field: Field) -> None:
    """Add `factor` times `other` to `row`."""
    field.spend(len(other) * field.size(factor))
    for column, value in other.items():
        add_to_entry(row, column, factor * value)


def divided(row: Row, divisor: Any) -> Row:
    return {column: value / divisor for column, value in row.items()}


def product(left: Iterable[Row], right: Sequence[Row] | Mapping[int, Row], field: Field) -> list[Row]:
    """The product of two matrices."""
    result = []
    for weights in left:
        row: Row = {}
        for position, weight in weights.items():
            add_multiple(row, weight, right[position], field)
        result.append(row)
    return result


def reduced_basis(rows: Iterable[Row], field: Field, choose_pivot: Callable[[Row], int] = min) -> dict[int, Row]:
    """A basis of the rows' span, by pivot column. Each row is 1 at its own pivot, and 0 at the others'."""
    basis: dict[int, Row] = {}
    for given in rows:
        row = dict(given)
        for pivot in [column for column in row if column in basis]:
            add_multiple(row, -row[pivot], basis[pivot], field)
        if not row:
            continue
        pivot = choose_pivot(row)
        row = divided(row, row[pivot])
        for earlier in basis.values():
            if pivot in earlier:
                add_multiple(earlier, -earlier[pivot], row, field)
        basis[pivot] = row
    return basis


def left_null_space(matrix: Sequence[Row], field: Field) -> list[Row]:
    """A basis of the rows v with v·`matrix` = 0."""
    n, one = 1 + max((max(row) for row in matrix if row), default=0), field.element(1)
    # Reduce [matrix | I]. Where the left half vanishes, the right half says which rows were combined.
    basis = reduced_basis(({**row, n + index: one} for index, row in enumerate(matrix)), field)
    return [{column - n: value for column, value in row.items()} for pivot, row in basis.items() if pivot >= n]


def polynomial_at(coefficients: Sequence[Any], square: Sequence[Row], field: Field) -> list[Row]:
    """A polynomial, lowest coefficient first, of a matrix. This is Horner's rule."""
    result: list[Row] = [{} for _ in square]
    for coefficient in reversed(coefficients):
        result = product(result, square, field)
        for index, row in enumerate(result):
            add_to_entry(row, index, coefficient)
    return result
