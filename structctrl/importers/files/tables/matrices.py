"""Turn one reading of a set of tables into matrices and labels. Rows and columns are matched by name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...._text import printable, suggestion
from ....errors import ModelError
from ....model.entries import Entries
from .layout import Layout, Side, counts, names_of, share_a_name, stem
from .table import Table

# Which labels lie along the rows and the columns of each matrix. All others are like A.
_AXES = {"B": ("equations", "inputs"), "C": ("outputs", "states"), "D": ("outputs", "inputs")}
_PLACEHOLDERS = (("V1",), ("Var1",))  # R and MATLAB head the first column of every unnamed table like this.


@dataclass
class Matrices:
    by_role: dict[str, Entries] = field(default_factory=dict)
    labels: dict[str, Side] = field(default_factory=dict)  # "states", "inputs" and so on; () where there are none.
    notes: list[str] = field(default_factory=list)


def matrices_of(tables: dict[str, Table]) -> Matrices:
    result = Matrices(labels=dict.fromkeys(("states", "equations", "inputs", "outputs"), ()))
    A = next(iter(tables.values()))
    result.labels |= {"equations": A.row_labels, "states": A.header}
    for role, table in tables.items():
        row_axis, column_axis = _AXES.get(role, ("equations", "states"))
        rows = _order(table.layout, table.row_labels, row_axis, result.labels)
        columns = _order(table.layout, table.header, column_axis, result.labels)
        result.by_role[role] = _moved(table.entries, rows, columns)
        result.notes += table.notes()
    if "A" in tables and "K" not in tables:
        _put_derivatives_in_order(A.layout, result)
    result.labels = {axis: names_of(side) for axis, side in result.labels.items()}
    if result.labels["states"][:1] == result.labels["inputs"][:1] in _PLACEHOLDERS:
        result.labels |= {"states": (), "inputs": ()}
    return result


def refuse_unmatched_derivatives(A: Table) -> None:
    """Without a K, rows that are named after the variables must name each of them once."""
    if _name_derivatives(A.row_labels, A.header):
        positions(A.layout, A.row_labels, A.header)


def _name_derivatives(equations: Side, states: Side) -> bool:
    return share_a_name(equations, states) or (bool(equations) and set(equations) == set(states))


def _order(layout: Layout, names: Side, axis: str, labels: dict[str, Side]) -> Any:
    """The place of each name among the labels of its axis. The first table to name an axis sets its order."""
    known = labels[axis]
    if axis == "equations" and not names_of(known):
        known = names_of(labels["states"]) or known
    if axis == "states" and not names_of(known) and share_a_name(names, labels["equations"]):
        # A's columns follow its rows, so the names of those rows give the order.
        order = positions(layout, names, labels["equations"])
        labels[axis] = tuple(names[index] for index in np.argsort(order))
        return order
    if not known or (names_of(names) and not names_of(known)):
        labels[axis] = names
    return positions(layout, names, known)


def _put_derivatives_in_order(A: Layout, result: Matrices) -> None:
    """Without a K, a row named after a variable gives that variable's derivative, wherever it stands."""
    states, equations = result.labels["states"], result.labels["equations"]
    if names_of(equations) and not names_of(states):
        result.labels |= {"states": tuple(name.removesuffix("'") for name in equations), "equations": ()}
    elif _name_derivatives(equations, states):
        order = positions(A, equations, states)
        for role in {"A", "B"} & result.by_role.keys():
            result.by_role[role] = _moved(result.by_role[role], order, None)
        result.labels["equations"] = ()
    elif names_of(equations):
        result.notes.append("There is no K, so each row of A is the derivative of the variable in the same place.")


def positions(layout: Layout, mine: Side, theirs: Side) -> Any:
    """The place in `theirs` of each name in `mine`. A prime or the letter case may differ."""
    if not mine or not theirs or bool(names_of(mine)) != bool(names_of(theirs)):
        return None
    if not names_of(mine) and (mine == theirs or (set(mine) != set(theirs) and (counts(mine) or counts(theirs)))):
        return None  # Numbers may repeat, and a count names nothing.

    def primed(name: str) -> str:
        return name + "'"

    spellings: list[tuple[Callable[[str], str], Callable[[str], str]]]
    spellings = [(str, str), (str, primed), (primed, str), (stem, stem)]
    for spell_mine, spell_theirs in spellings:
        place = {spell_theirs(name): index for index, name in enumerate(theirs)}
        if len(place) == len(theirs) and sorted(map(spell_mine, mine)) == sorted(place):
            return np.array([place[spell_mine(name)] for name in mine])
    stems = set(map(stem, theirs))
    odd = next((name for name in mine if stem(name) not in stems), mine[0])
    raise ModelError(
        f'{layout.name} has the label "{printable(odd)}", which matches no other. {suggestion(odd, theirs)}'
    )


def _moved(entries: Entries, rows: Any, columns: Any) -> Entries:
    """Move each row and column to its given place. None keeps the order."""
    if rows is None and columns is None:
        return entries
    rows = np.arange(entries.shape[0]) if rows is None else rows
    columns = np.arange(entries.shape[1]) if columns is None else columns
    graph = entries.graph
    moved = Entries.from_triples(rows[graph.edge_rows], columns[graph.indices], entries.values, entries.shape)
    undecided = tuple((int(rows[row]), int(columns[column])) for row, column in entries.undecided)
    return replace(moved, dense=entries.dense, undecided=undecided)
