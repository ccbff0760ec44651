"""The parts that a plant may be fitted with: groups of its inputs and outputs, and links between its variables."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._text import printable
from ..errors import ModelError
from ..graph.csr import NO_INTS, Ints
from ..model.data import Data
from ..model.design_options import read_pair
from ..model.labels import as_list, label_of
from ..model.reading import is_matrix, read_matrices
from ..values.symbolic.parameters import symbols_of
from .names import positions

Link = Mapping[tuple[int, int], Any]  # From a position in [A | B] to the entry at a gain of 1.


class Part(NamedTuple):
    """A group of ports, or a link. One that is a `symbol` gets its entries from each operating point."""

    name: str
    inputs: Ints = NO_INTS
    outputs: Ints = NO_INTS
    entries: Link | None = None
    symbol: str | None = None

    @property
    def is_link(self) -> bool:
        return self.entries is not None or self.symbol is not None

    def ports(self, dual: bool) -> Ints:
        return self.outputs if dual else self.inputs


def read_parts(parts: Any, models: list[Data]) -> list[Part]:
    """Validate `parts` against models that have the same labels."""
    if not isinstance(parts, Mapping):
        raise ModelError('parts must map names to inputs, outputs or links, as in {"IMU": ["ax", "ay"], "fan": "u3"}.')
    symbols = {str(symbol) for data in models for symbol in symbols_of(data)}
    read = [_read_part(label_of(name), given, models[0], symbols) for name, given in parts.items()]
    owners: dict[str, str] = {}
    for part in read:
        held = [f"the input {name}" for name in models[0].inputs.pick(part.inputs)]
        held += [f"the output {name}" for name in models[0].outputs.pick(part.outputs)]
        for thing in [*held, f"the symbol {part.symbol}"] if part.symbol else held:
            if owners.setdefault(thing, part.name) != part.name:
                raise ModelError(printable(f"parts: {thing} is in {owners[thing]} and in {part.name}: keep it in one."))
    return read


def single_ports(data: Data, parts: list[Part]) -> list[Part]:
    """A part for each input and each output that is in none of these."""
    inputs, outputs = (
        np.setdiff1d(np.arange(labels.size), np.concatenate([NO_INTS, *(part.ports(dual) for part in parts)]))
        for dual, labels in ((False, data.inputs), (True, data.outputs))
    )
    return [
        *(Part(data.inputs.label(port), inputs=np.array([port])) for port in inputs.tolist()),
        *(Part(data.outputs.label(port), outputs=np.array([port])) for port in outputs.tolist()),
    ]


def _read_part(name: str, given: Any, data: Data, symbols: set[str]) -> Part:
    place = f'part "{printable(name)}"'
    if isinstance(given, Mapping):
        entries = {read_pair(data, pair, place): _read_entry(place, value) for pair, value in given.items()}
        return _link(name, place, entries)
    items = as_list(given)
    if is_matrix(given) and not all(isinstance(item, str) or getattr(item, "is_Symbol", False) for item in items):
        return _link(name, place, _read_matrix(place, given, data))

    labels = [label_of(item) for item in items]
    if len(labels) == 1 and labels[0] in symbols - {*data.inputs.all, *data.outputs.all}:
        return Part(name, symbol=labels[0])
    if not labels:
        raise ModelError(f"{place} is empty: give its inputs or outputs, or the entries of a link.")
    if both := set(labels) & set(data.inputs.all) & set(data.outputs.all):
        raise ModelError(f'{place}: "{printable(min(both))}" names both an input and an output. Rename one.')
    ports, m = positions(place, labels, data.inputs, data.outputs), data.inputs.size
    return Part(name, ports[ports < m], ports[ports >= m] - m)


def _read_entry(place: str, value: Any) -> Any:
    if getattr(value, "free_symbols", None):
        return value
    is_a_number = isinstance(value, numbers.Real) or getattr(value, "is_real", False)
    if not (is_a_number and abs(value) < 1e100):
        raise ModelError(f"{place} has the entry {printable(repr(value))[:40]}: give a real number.")
    return float(value)


def _read_matrix(place: str, given: Any, data: Data) -> Link:
    n = data.states.size
    try:
        _, matrix, _, _ = read_matrices(None, given, None, None, 0)
    except ModelError:
        matrix = None
    if matrix is None or matrix.shape != (n, n):
        raise ModelError(f"{place}: give the names of inputs or outputs, or a {n}×{n} matrix of numbers for a link.")
    return {(row, column): _read_entry(place, value) for row, column, value in matrix.items()}


def _link(name: str, place: str, entries: Link) -> Part:
    if not (nonzero := {position: value for position, value in entries.items() if value != 0}):
        raise ModelError(f"{place} is a link with no nonzero entry: give it one, or leave it out.")
    return Part(name, entries=nonzero)
