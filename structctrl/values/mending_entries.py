"""Find existing entries of a numeric model whose change alone would mend it. Each is checked by changing it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._progress import stage
from ..structure.wording import dual
from .analysis import Numbers, ValueAnalysis
from .floats import with_floats

_NAMED = 3
_MAX_CHECKS = 12
_WORK = 3e7  # Checks times n³.
_FACTORS = (11 / 8, 23 / 16, 13 / 8)  # Taken in turn. They are exact in binary, and unlikely to make a new tie.


class Entry(NamedTuple):
    """An entry of "A" or "B" of the tested model, which for outputs is the dual."""

    matrix: str
    row: int
    column: int
    position: int  # Among the values of its matrix.


def most_combinations(analysis: ValueAnalysis) -> int:
    """The most independent combinations that one eigenvalue loses. Changing one entry mends at most one of them."""
    return max((len(loss.null_vectors) for loss in analysis.losses if loss.null_vectors is not None), default=0)


def mending_entries(analysis: ValueAnalysis) -> tuple[Entry, ...]:
    """A few such entries. None are found where the structure is at fault, or the model is too large to try."""
    if not analysis.structure.controllable or most_combinations(analysis) != 1:
        return ()
    if any(loss.null_vectors is None for loss in analysis.losses):
        return ()
    checks = min(_MAX_CHECKS, int(_WORK / analysis.data.states.size**3))
    found = []
    with stage("Trying changes of single entries"):
        for attempt, entry in enumerate(_candidates(analysis)[:checks]):
            if _changed(analysis, entry, _FACTORS[attempt % len(_FACTORS)]).numerically_controllable:
                found.append(entry)
            if len(found) == _NAMED:
                break
    return tuple(found)


def _candidates(analysis: ValueAnalysis) -> list[Entry]:
    """The entries in the equations that every lost mode weighs, since a change elsewhere leaves that mode lost."""
    data = analysis.data
    weights = np.abs(np.vstack([loss.null_vectors for loss in analysis.losses]))
    least_weight = (weights / weights.max(axis=1, keepdims=True)).min(axis=0)
    definitions = set(analysis.numbers.data.fixed.tolist())

    candidates = []
    for name, graph in (("A", data.A.graph), ("B", data.B.graph)):
        for position in np.flatnonzero(least_weight[graph.edge_rows]).tolist():
            row, column = int(graph.edge_rows[position]), int(graph.indices[position])
            # In the dual the user's equations are the columns of A, and those of B are outputs.
            equation = column if analysis.dual else row
            if equation not in definitions or (analysis.dual and name == "B"):
                candidates.append(Entry(name, row, column, position))

    def promise(entry: Entry) -> tuple[bool, bool, float]:
        # A 1 off the diagonal mostly says that a velocity is the derivative of a position, which nobody can change.
        is_kinematic = entry.matrix == "A" and entry.row != entry.column and data.A.values[entry.position] == 1
        # A variable's own rate is the likeliest to break a tie, and the gain of an input to break a symmetry.
        is_likely = entry.matrix == "B" or entry.row == entry.column
        return bool(is_kinematic), not is_likely, -round(least_weight[entry.row], 6)

    return sorted(candidates, key=promise)


def _changed(analysis: ValueAnalysis, entry: Entry, factor: float) -> ValueAnalysis:
    entries = analysis.data.matrices[entry.matrix]
    values = entries.values.copy()
    values[entry.position] *= factor
    changed = replace(entries, values=values)
    data = replace(analysis.data, A=changed) if entry.matrix == "A" else replace(analysis.data, B=changed)
    numbers = Numbers(with_floats(dual(data) if analysis.dual else data), analysis.numbers.stated)
    return ValueAnalysis(data, numbers, analysis.dual)
