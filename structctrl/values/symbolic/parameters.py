"""Give values to a model's symbols."""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping
from typing import Any

from ..._text import printable, suggestion
from ...errors import ModelError
from ...model.data import Data

Values = dict[Any, Any]  # From sympy symbols to sympy expressions.


def with_parameters(data: Data, params: Mapping[Any, Any] | None) -> Iterator[Data]:
    """Yield the model with `params` put in: once, or twice where its floats can be read in two ways."""
    if not isinstance(params, Mapping | None):
        raise ModelError('params must map symbols, or their names, to values, as in {"m": 2.0}.')
    if not params:
        yield data
        return
    # Imported here, so that a numeric model never loads sympy.
    from .substitution import readings_for, substituted

    values = _read_values(params, symbols_of(data))
    rounds = _in_rounds(values)
    for reading in readings_for(data, values):
        yield substituted(data, rounds, reading)


def symbols_of(data: Data) -> set[Any]:
    expressions = (value for entries in data.matrices_and_D.values() if entries.is_sympy for value in entries.values)
    return set().union(*(expression.free_symbols for expression in expressions))


def _read_values(params: Mapping[Any, Any], model_symbols: set[Any]) -> Values:
    """Validate `params`, and put it in terms of the model's own symbols."""
    import sympy

    from ...model.symbolic.cells import read_exact_value

    given = {key: read_exact_value("params", key, value) for key, value in params.items()}
    # A value may bring in a new symbol, which may get a value in turn.
    new_symbols = set().union(*(value.free_symbols for value in given.values())) - model_symbols
    # Symbols of one name differ in sympy if their assumptions do. The model's come last, so that they win.
    by_name = {
        str(symbol): symbol
        for symbols in (new_symbols, model_symbols)
        for symbol in sorted(symbols, key=sympy.default_sort_key)
    }
    namesakes = {symbol: by_name[str(symbol)] for symbol in new_symbols}

    values: Values = {}
    for key, expression in given.items():
        if str(key) not in by_name:
            raise ModelError(f'params: the model has no symbol "{printable(key)}". {suggestion(key, by_name)}')
        symbol = key if key in model_symbols else by_name[str(key)]
        value = expression.xreplace(namesakes)
        if values.get(symbol, value) != value:
            raise ModelError(f"params gives {printable(symbol)} two different values: remove one.")
        values[symbol] = value
    # {a: a} changes nothing, so it is no circle.
    return {symbol: value for symbol, value in values.items() if value != symbol}


def _in_rounds(values: Values) -> list[Values]:
    """Order the substitutions so that each comes before those of the symbols that it brings in."""
    import sympy

    sorter: graphlib.TopologicalSorter[Any] = graphlib.TopologicalSorter()
    for symbol, value in values.items():
        sorter.add(symbol)
        for used in sorted(value.free_symbols & values.keys(), key=sympy.default_sort_key):
            sorter.add(used, symbol)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        circle = " → ".join(printable(symbol) for symbol in error.args[1])
        raise ModelError(
            f"params goes round in a circle ({circle}): a value may not lead back to its own symbol. "
            "Give one of them a number or a new symbol."
        ) from None

    rounds = []
    while sorter.is_active():
        ready = sorter.get_ready()
        rounds.append({symbol: values[symbol] for symbol in ready})
        sorter.done(*ready)
    return rounds
