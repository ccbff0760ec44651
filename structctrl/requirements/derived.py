"""The models on which the requirements are tested: the user's, with variables added or left out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..graph.csr import Ints, mask
from ..graph.search import alternating_reach
from ..model.data import Data
from ..model.entries import Entries
from ..model.labels import Labels
from ..structure.three_conditions import Structure

Triple = tuple[int, int, Any]  # A row, a column and a value.

# What the rows and the columns of each matrix stand for.
_AXES = {
    "K": ("equations", "states"),
    "A": ("equations", "states"),
    "B": ("equations", "inputs"),
    "C": ("outputs", "states"),
    "D": ("outputs", "inputs"),
}


def restricted(data: Data, **kept: Ints) -> Data:
    """The model with only these `states`, `equations`, `inputs` or `outputs`."""
    kept = {axis: indices for axis, indices in kept.items() if len(indices) < data.labels[axis].size}
    if not kept:
        return data
    labels = {axis: Labels.of(data.labels[axis].noun, data.labels[axis].pick(kept[axis])) for axis in kept}
    fixed = np.flatnonzero(np.isin(kept["equations"], data.fixed)) if "equations" in kept else data.fixed
    return _with_labels(replace(data, fixed=fixed), labels, kept)


def extended(data: Data, entries: dict[str, Iterable[Triple]], **names: Sequence[str]) -> Data:
    """The model with further `states` (each with an equation), `inputs` or `outputs`, and these new entries."""
    if "states" in names:
        names["equations"] = names["states"]
    labels = {axis: Labels.of(data.labels[axis].noun, [*data.labels[axis].all, *names[axis]]) for axis in names}
    grown = _with_labels(data, labels, {})
    changes: dict[str, Any] = {name: _plus(grown.matrices_and_D[name], list(new)) for name, new in entries.items()}
    return replace(grown, **changes)


def with_random_values(data: Data) -> Data:
    """Whole numbers in place of bare patterns. What holds for them in exact arithmetic does for almost all values."""
    rng = np.random.default_rng(0)
    changes: dict[str, Any] = {
        name: replace(entries, values=rng.integers(1, 2**53, len(entries.values)).astype(float))
        for name, entries in data.matrices_and_D.items()
        if entries.is_pattern
    }
    return replace(data, **changes) if changes else data


def with_outputs_as_variables(data: Data, named: Ints) -> tuple[Data, Ints]:
    """Each named output becomes an algebraic variable. Also return where all the named ones then stand."""
    n = data.states.size
    is_output = named >= n
    if not is_output.any():
        return data, named
    places = np.where(is_output, n + np.cumsum(is_output) - 1, named)
    in_A, in_B = _rows_for(data, named[is_output])
    in_A += [(place, place, -1.0) for place in places[is_output].tolist()]
    return extended(data, {"A": in_A, "B": in_B}, states=data.outputs.pick(named[is_output] - n)), places


def with_integrators(data: Data, named: Ints) -> Data:
    """Append q' = F x for these variables and outputs. Each q bears the name of what it integrates."""
    in_A, in_B = _rows_for(data, named)
    return _with_constants(data, data.states.followed_by(data.outputs, "").pick(named), A=in_A, B=in_B)


def with_biases(data: Data, ports: Ints) -> Data:
    """Append a constant for each of these inputs and outputs, which adds to it."""
    if not len(ports):
        return data
    n, m = data.states.size, data.inputs.size
    place = {port: n + number for number, port in enumerate(ports.tolist())}
    in_A, in_C = (
        [(row, place[port], value) for row, port, value in entries.items() if port in place]
        for entries in (data.B, data.D)
    )
    in_C += [(port - m, column, 1.0) for port, column in place.items() if port >= m]
    names = [f"the bias of {name}" for name in data.inputs.followed_by(data.outputs, "").pick(ports)]
    return _with_constants(data, names, A=in_A, C=in_C)


def what_feeds(data: Data, variables: Ints) -> tuple[Data, Ints]:
    """The model of these variables and of all that they depend on. Also return where each variable went, or -1."""
    structure, n = Structure.of(data), data.states.size
    if not structure.regular:
        return data, np.arange(n)
    matching = structure.pencil_matching
    is_needed = alternating_reach(structure.square, matching, matching.row[variables])
    kept = np.sort(matching.column[is_needed])
    places = np.where(mask(kept, n), np.cumsum(mask(kept, n)) - 1, -1)
    return restricted(data, equations=np.flatnonzero(is_needed), states=kept), places


def _rows_for(data: Data, named: Ints) -> tuple[list[Triple], list[Triple]]:
    """The entries of A and of B in new rows that give these variables and outputs."""
    n = data.states.size
    row = {index: n + number for number, index in enumerate(named.tolist())}
    in_A, in_B = (
        [(row[n + output], column, value) for output, column, value in entries.items() if n + output in row]
        for entries in (data.C, data.D)
    )
    return in_A + [(row[index], index, 1.0) for index in row if index < n], in_B


def _with_constants(data: Data, names: Sequence[str], **entries: list[Triple]) -> Data:
    """New variables that stay as they are, but for what `entries` feed into them."""
    ones = [(index, index, 1.0) for index in range(data.states.size, data.states.size + len(names))]
    return extended(data, {**entries, "K": ones, "A": entries["A"] + (ones if data.dt else [])}, states=names)


def _plus(entries: Entries, new: list[Triple]) -> Entries:
    if not new:
        return entries
    rows, columns, values = zip(*new, strict=True)
    is_sympy = any(hasattr(value, "free_symbols") for value in values)
    return entries.plus(
        np.array(rows), np.array(columns), np.array(values, object if is_sympy else None), entries.shape
    )


def _with_labels(data: Data, labels: dict[str, Labels], kept: dict[str, Ints]) -> Data:
    """Cut or pad each matrix, and the bounds on its errors, to these labels."""
    sizes = {axis: new.size for axis, new in (data.labels | labels).items()}

    def fitted(name: str, entries: Entries) -> Entries:
        shape = (sizes[_AXES[name][0]], sizes[_AXES[name][1]])
        if shape == entries.shape:
            return entries
        places = [entries.graph.edge_rows, entries.graph.indices]
        for side, axis in enumerate(_AXES[name]):
            if axis in kept:
                new_places = np.full(data.labels[axis].size, -1)
                new_places[kept[axis]] = np.arange(len(kept[axis]))
                places[side] = new_places[places[side]]
        stays = (places[0] >= 0) & (places[1] >= 0)
        result = Entries.from_triples(places[0][stays], places[1][stays], entries.values[stays], shape)
        return replace(result, dense=entries.dense)

    changes: dict[str, Any] = {name: fitted(name, entries) for name, entries in data.matrices_and_D.items()}
    if data.accuracy is not None:
        errors = {name: fitted(name, bounds) for name, bounds in data.accuracy.errors.items()}
        changes["accuracy"] = replace(data.accuracy, errors=errors)
    changes |= labels
    return replace(data, **changes)
