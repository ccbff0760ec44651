"""Validate an integrator's dictionary, and name its symbols."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from casadi.tools import struct_symMX, struct_symSX

from ..._text import count, listing, printable, suggestion
from ...errors import ModelError

GROUPS = ("x", "z", "u", "p", "t")  # A point is one vector here, with the symbols in this order.
_KEYS = (*GROUPS, "ode", "alg", "y", "quad", "zero")


@dataclass(frozen=True)
class Model:
    """One column of expressions in one column of symbols."""

    symbols: Any
    expressions: Any  # ode, alg and then y.
    labels: list[str]  # One for each symbol.
    positions: dict[str, range]  # Where each of the GROUPS stands among the symbols.
    output_labels: list[str]
    notes: list[str]

    @property
    def nvariables(self) -> int:
        return self.positions["z"].stop

    @property
    def nsignals(self) -> int:
        """The variables and the inputs: all by which the model is differentiated."""
        return self.positions["u"].stop

    @property
    def row_labels(self) -> list[str]:
        rates = [f"{self.labels[position]}'" for position in self.positions["x"]]
        algebraic = [f"alg[{number}]" for number in range(len(self.positions["z"]))]
        return [*rates, *algebraic, *self.output_labels]


def read_model(dae: Mapping[str, Any]) -> Model:
    """Check the dictionary, and join its parts."""
    for key in dae:
        if key not in _KEYS:
            raise ModelError(f'The dictionary has the unknown key "{printable(key)}". {suggestion(key, _KEYS)}')
    kind = _symbol_type(dae)
    groups = {key: _read_symbols(key, dae.get(key), kind) for key in GROUPS}
    ode, alg = (_column(key, dae.get(key), kind) for key in ("ode", "alg"))
    _require_as_many("ode", ode, "x", groups["x"])
    _require_as_many("alg", alg, "z", groups["z"])
    outputs, output_labels = _read_outputs(dae.get("y"), kind)

    names: list[str] = []
    positions = {}
    for key, symbols in groups.items():
        positions[key] = range(len(names), len(names) + symbols.numel())
        names += names_of(_with_names(dae.get(key), symbols))
    symbols = casadi.vertcat(*(symbols for symbols in groups.values() if symbols.numel()))
    symbols, expressions, notes = _in_scalars(symbols, casadi.vertcat(ode, alg, outputs))

    if not positions["u"]:
        notes.append('The dictionary has no "u", so there are no inputs. Parameters in "p" are never taken as inputs.')
    if dae.get("quad") is not None:
        notes.append('The quadratures in "quad" are left out, since no equation depends on them.')
    if dae.get("zero") is not None:
        notes.append('The events in "zero" are left out, so the answers hold only between events.')
    return Model(symbols, expressions, _distinct(names), positions, output_labels, notes)


def names_of(symbols: Any) -> list[str]:
    """One name for each element. Those of an MX vector q are q_0, q_1, as CasADi calls those of an SX vector."""
    if isinstance(symbols, casadi.SX):
        return [symbol.name() for symbol in symbols.nonzeros()]
    names = []
    for symbol in symbols.primitives() if symbols.numel() else ():
        size = symbol.numel()
        names += [symbol.name()] if size == 1 else [f"{symbol.name()}_{number}" for number in range(size)]
    return names


def _with_names(given: Any, symbols: Any) -> Any:
    """A struct_symMX is one vector called V. Its twin in SX bears the names of the entries."""
    return struct_symSX(given).cat if isinstance(given, struct_symMX) else symbols


def _symbol_type(dae: Mapping[str, Any]) -> Any:
    """SX or MX, whichever the states are."""
    first = next(iter(_parts(dae.get("x"))), None)
    for kind in (casadi.SX, casadi.MX):
        if isinstance(first, kind) and first.numel():
            return kind
    raise ModelError('The dictionary needs "x", the states, as CasADi symbols (SX or MX).')


def _column(key: str, given: Any, kind: Any) -> Any:
    """Stack an expression, a number or a list of them into one column."""
    if given is None:
        return kind(0, 1)
    try:
        return casadi.vertcat(kind(0, 1), *(casadi.vec(kind(_as_value(part))) for part in _parts(given)))
    except (NotImplementedError, RuntimeError, TypeError, ValueError):
        raise ModelError(f'"{printable(key)}" must hold numbers or {kind.__name__} expressions, like "x".') from None


def _parts(given: Any) -> list[Any]:
    """The items of a list or of a numpy array of expressions. A struct of casadi.tools gives its one column."""
    if isinstance(given, np.ndarray) and given.dtype == object:
        given = list(given.ravel(order="F"))
    parts = given if isinstance(given, list | tuple) else [given]
    return [getattr(part, "cat", part) for part in parts]


def _as_value(part: Any) -> Any:
    if isinstance(part, casadi.SX | casadi.MX | casadi.DM):
        return part
    # numpy judges the numbers first, since some versions of CasADi crash the interpreter on odd arrays.
    numbers = np.asarray(part)
    if numbers.dtype.kind not in "biuf" or numbers.ndim > 2:
        raise TypeError
    return casadi.DM(np.atleast_1d(numbers).astype(float))


def _read_symbols(key: str, given: Any, kind: Any) -> Any:
    symbols = _column(key, given, kind)
    if symbols.numel() and not (symbols.is_valid_input() and symbols.is_dense()):
        raise ModelError(f'"{key}" must hold whole symbols only, as made by {kind.__name__}.sym and joined by vertcat.')
    return symbols


def _require_as_many(key: str, equations: Any, unknown_key: str, unknowns: Any) -> None:
    if equations.numel() != unknowns.numel():
        raise ModelError(
            f'"{key}" has {count(equations.numel(), "equation")} but "{unknown_key}" has '
            f"{count(unknowns.numel(), 'symbol')}: give one equation for each."
        )


def _read_outputs(given: Any, kind: Any) -> tuple[Any, list[str]]:
    if not isinstance(given, Mapping):
        outputs = _column("y", given, kind)
        return outputs, [f"y[{row}]" for row in range(outputs.numel())]
    columns = {str(label): _column(f"y: {label}", output, kind) for label, output in given.items()}
    labels = []
    for label, column in columns.items():
        labels += [label] if column.numel() == 1 else [f"{label}_{row}" for row in range(column.numel())]
    return casadi.vertcat(kind(0, 1), *columns.values()), labels


def _in_scalars(symbols: Any, expressions: Any) -> tuple[Any, Any, list[str]]:
    """Rewrite MX as SX where that is possible, since MX takes the zeros of a dense constant matrix for entries."""
    try:
        function = casadi.Function("model", [symbols], [casadi.densify(expressions)], {"allow_free": True})
    except RuntimeError:
        raise ModelError("A symbol is listed twice in x, z, u, p and t: list each once.") from None
    if function.has_free():
        raise ModelError(f'The expressions hold {listing(function.get_free())}, which is not listed: add it to "p".')
    if isinstance(symbols, casadi.SX):
        return symbols, expressions, []
    try:
        scalars = casadi.SX.sym("scalar", symbols.numel())
        return scalars, function.expand()(scalars), []
    except RuntimeError:  # Such as a linear solver or an integrator inside the model.
        note = "CasADi cannot expand this MX model, so its pattern may hold entries that are always zero."
        return symbols, expressions, [note]


def _distinct(names: list[str]) -> list[str]:
    """CasADi lets several symbols share a name. Those are numbered: T[0], T[1]."""
    occurrences = Counter(names)
    seen: Counter[str] = Counter()
    labels = []
    for name in names:
        labels.append(name if occurrences[name] == 1 else f"{name}[{seen[name]}]")
        seen[name] += 1
    return labels
