"""Turn the lists of dependencies into patterns. The columns are the states and then the inputs."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...._text import printable
from ....errors import ModelError
from .description import Unknown, Variable

# A few lines can claim huge arrays, and an unstated list stands for a full row.
_MAX_ELEMENTS = 1_000_000
_MAX_LABEL_CHARACTERS = 100_000_000  # Each element's label repeats the name, and has an index for each dimension.
_MAX_ENTRIES = 25_000_000


class Columns:
    """Where each state and input stands among the columns of [A | B] and [C | D]."""

    def __init__(self, states: list[Variable], inputs: list[Variable]) -> None:
        # By value reference, so that a list may name a state by any of its aliases.
        self._spans: dict[int, range] = {}
        self.size = 0
        for variable in states + inputs:
            if variable.value_reference in self._spans:
                raise ModelError(
                    f"{printable(variable.name)} stands twice among the states and inputs, perhaps under "
                    "another name: export the unit again."
                )
            self._spans[variable.value_reference] = range(self.size, self.size + variable.size)
            self.size += variable.size

    def of(self, variable: Variable) -> range:
        """The columns of a state or an input. Time, parameters and discrete variables have none."""
        # An integer may bear the same reference as a real variable, and is no alias of it.
        return self._spans.get(variable.value_reference, range(0)) if variable.continuous else range(0)

    def are_stated(self, unknown: Unknown) -> bool:
        """Whether the unknown's list says which states and inputs it depends on.

        A list that names an inner variable does not: that variable may in turn depend on any of them.
        """
        if unknown.dependencies is None:
            return False
        return not any(self._is_inner(variable) for variable in unknown.dependencies)

    def _is_inner(self, variable: Variable) -> bool:
        is_computed = variable.continuous and variable.causality in ("local", "output")
        is_time = variable.name.lower() == "time"  # Not every exporter marks it as the independent variable.
        return is_computed and not is_time and variable.value_reference not in self._spans


def check_arrays(variables: list[Variable]) -> None:
    nelements = sum(variable.size for variable in variables if variable.shape)
    if nelements > _MAX_ELEMENTS:
        raise ModelError(
            f"The arrays of states, inputs and outputs are above the limit of {_MAX_ELEMENTS:,} elements: "
            "export a smaller model."
        )
    if (
        sum(variable.size * (len(variable.name) + 2 * len(variable.shape)) for variable in variables)
        > _MAX_LABEL_CHARACTERS
    ):
        raise ModelError("The arrays have too many dimensions, or too long names, for their size: export flat arrays.")


def pattern(unknowns: list[Unknown], columns: Columns) -> Any:
    """Return a boolean matrix with a row for each element of the unknowns."""
    spans = [_spans_of(unknown, columns) for unknown in unknowns]
    sizes = [unknown.variable.size for unknown in unknowns]
    nentries = sum(size * sum(map(len, row_spans)) for size, row_spans in zip(sizes, spans, strict=True))
    if nentries > _MAX_ENTRIES:
        raise ModelError(
            f"The dependencies make {nentries:,} entries, above the limit of {_MAX_ENTRIES:,}: "
            "export the unit with its dependencies stated, and with scalars in place of arrays."
        )

    entry_rows, entry_columns = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    first_row = 0
    for unknown, size, row_spans in zip(unknowns, sizes, spans, strict=True):
        rows = np.arange(first_row, first_row + size, dtype=np.int32)
        first_row += size
        # A list speaks of whole arrays, so each element may depend on each element: a dense block.
        for span in row_spans:
            entry_rows.append(np.repeat(rows, len(span)))
            entry_columns.append(np.tile(np.arange(span.start, span.stop, dtype=np.int32), size))
        # An unknown that is itself a state need not list it, and still equals it element by element.
        itself = columns.of(unknown.variable)
        if itself:
            entry_rows.append(rows)
            entry_columns.append(np.arange(itself.start, itself.stop, dtype=np.int32))
    places = (np.concatenate(entry_rows), np.concatenate(entry_columns))
    return sparse.coo_array((np.ones(len(places[0]), bool), places), shape=(first_row, columns.size)).tocsr()


def _spans_of(unknown: Unknown, columns: Columns) -> set[range]:
    if not columns.are_stated(unknown):
        return {range(columns.size)}
    return {columns.of(variable) for variable in unknown.dependencies or ()}
