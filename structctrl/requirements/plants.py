"""A plant at each of its operating points, with `params` put in and its links taken out."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._text import printable
from ..errors import ModelError
from ..graph.csr import Bools
from ..importers.coerce import as_system
from ..model.data import Data
from ..model.entries import Entries, as_sympy
from ..model.labels import label_of
from ..model.system import data_of
from ..values.accuracy import StatedAccuracy
from ..values.readings import readings_of
from ..values.symbolic.parameters import symbols_of
from .derived import with_random_values
from .parts import Link, Part, read_parts

Case = str | None  # The name of an operating point, or None where there is only one.


@dataclass(frozen=True, eq=False)
class Plants:
    """`links` holds each link's entries at each operating point, and `gains` those that `params` gives."""

    models: dict[Case, Data]
    stated: StatedAccuracy
    parts: list[Part] | None
    links: dict[Case, dict[str, Link]]
    gains: dict[str, float]

    @property
    def first(self) -> Data:
        return next(iter(self.models.values()))

    @property
    def all_ports(self) -> dict[bool, Bools]:
        """Marks for the inputs, at False, and for the outputs."""
        return {False: np.ones(self.first.inputs.size, bool), True: np.ones(self.first.outputs.size, bool)}

    @property
    def is_pattern(self) -> bool:
        return any(each.lacks_values for data in self.models.values() for each in data.matrices.values())

    def with_links(self, gains: Mapping[str, float], *, to_judge: bool = False) -> dict[Case, Data]:
        """The models with these links. For judging, a bare pattern first gets values, so that a link keeps its ties."""
        models = {}
        for case, data in self.models.items():
            model = with_random_values(data) if to_judge else data
            for name, gain in gains.items():
                model = with_link(model, self.links[case][name], gain)
            models[case] = model
        return models


def read_plants(plant: Any, parts: Any, params: Any, stated: StatedAccuracy) -> Plants:
    """Without `parts`, those of the model's file are taken, if it has any."""
    given = read_cases(plant)
    parts = next(iter(given.values())).design.get("parts") if parts is None else parts
    read = None if parts is None else read_parts(parts, list(given.values()))
    links = [part for part in read or () if part.is_link]
    if not isinstance(params, Mapping | None):
        raise ModelError('params must map symbols, or their names, to values, as in {"m": 2.0}.')
    owners = {key: part.name for part in links for key in (part.name, part.symbol) if key}
    gains = {owners[str(key)]: _read_gain(key, value) for key, value in (params or {}).items() if str(key) in owners}
    values = {key: value for key, value in (params or {}).items() if str(key) not in owners}

    symbols = {case: set(map(str, symbols_of(data))) for case, data in given.items()}
    models, entries = {}, {}
    for case, data in given.items():
        of_others = set().union(*symbols.values()) - symbols[case]
        own = {key: value for key, value in values.items() if str(key) not in of_others}
        zeros = {part.symbol: 0 for part in links if part.symbol in symbols[case]}
        with_symbols = readings_of(data, own, stated).models[0] if zeros else data
        entries[case] = {part.name: part.entries or _entries_of(part, with_symbols, set(zeros)) for part in links}
        models[case] = readings_of(data, own | zeros, stated).numbers.data if own or zeros else data
    return Plants(models, stated, read, entries, gains)


def read_cases(plant: Any) -> dict[Case, Data]:
    if not isinstance(plant, Mapping) or "ode" in plant:  # CasADi's dictionary gets its own remedy.
        return {None: data_of(as_system(plant))}
    if not plant:
        raise ModelError('There are no operating points: give a plant, or a mapping such as {"hover": plant}.')
    cases: dict[Case, Data] = {label_of(name): data_of(as_system(system)) for name, system in plant.items()}
    (first_name, first), *others = cases.items()
    for name, data in others:
        for kind in ("states", "inputs", "outputs"):
            if data.labels[kind].all != first.labels[kind].all:
                raise ModelError(
                    printable(f'The operating points "{first_name}" and "{name}" differ in their {kind}: ')
                    + "give all the same labels, in the same order."
                )
    return cases


def with_link(data: Data, link: Link, gain: float) -> Data:
    n = data.states.size
    in_A = {position: value for position, value in link.items() if position[1] < n}
    in_B = {(row, column - n): value for (row, column), value in link.items() if column >= n}
    return replace(data, A=_added(data.A, in_A, gain), B=_added(data.B, in_B, gain))


def _added(entries: Entries, link: Link, gain: Any) -> Entries:
    if not link:
        return entries
    old, new = entries.values, np.array(list(link.values()))
    if entries.is_sympy or new.dtype == object:
        import sympy

        old, new, gain = as_sympy(old), as_sympy(new), sympy.Rational(repr(gain))  # An exact model stays exact.
    sums = {(row, column): value for (row, column, _), value in zip(entries.items(), old.tolist(), strict=True)}
    for position, value in zip(link, new.tolist(), strict=True):
        sums[position] = True if entries.lacks_values else sums.get(position, 0) + gain * value
    sums = {position: value for position, value in sums.items() if value != 0}
    rows, columns = np.array(list(sums), int).reshape(-1, 2).T
    values = np.array(list(sums.values()), object if new.dtype == object else None)
    return replace(Entries.from_triples(rows, columns, values, entries.shape), dense=entries.dense)


def _read_gain(key: Any, value: Any) -> float:
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1e100):
        raise ModelError(printable(f"params gives the link {key} the gain {value!r}: give a positive number."))
    return float(value)


def _entries_of(part: Part, data: Data, link_symbols: set[Any]) -> Link:
    """What a symbol multiplies."""
    link = {}
    for name, entries in data.matrices_and_D.items():
        for row, column, value in entries.items() if entries.is_sympy else ():
            for symbol in (symbol for symbol in value.free_symbols if str(symbol) == part.symbol):
                factor = value.diff(symbol)
                if name not in "AB" or link_symbols & set(map(str, factor.free_symbols)):
                    raise ModelError(
                        printable(f'part "{part.name}": {symbol} stands in {name} as {str(value)[:60]}. ')
                        + "A link must be a plain factor of terms in A or B; give it a symbol of its own."
                    )
                link[row, column + data.states.size * (name == "B")] = factor
    return link
