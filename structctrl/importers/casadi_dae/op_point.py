"""The point at which a CasADi model is linearized."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import casadi
import numpy as np

from ..._text import count, printable, suggestion
from ...errors import ModelError
from ...graph.csr import Floats
from .model import Model, names_of

_ELEMENT = re.compile(r"(.+)_\d+")


def read_op_point(op_point: Any, model: Model) -> Floats:
    """A value for each of the model's symbols, with NaN for those that the user left out."""
    if not isinstance(op_point, Mapping):
        raise ModelError('op_point must be a dict, as in {"x": x0, "u": u0} or {"angle": 0.5}.')
    finder = _Finder(model)
    point = np.full(len(model.labels), np.nan)
    for key, given in op_point.items():
        values = _read_values(key, given)
        positions = finder.positions(key, len(values))
        is_bare_zero = np.isscalar(given) and given == 0  # It may stand for all zeros.
        if len(values) != len(positions) and not is_bare_zero:
            raise ModelError(
                f"op_point gives {printable(key)} {count(len(values), 'value')}, but it has "
                f"{count(len(positions), 'element')}: give one for each."
            )
        point[list(positions)] = values
    return point


class _Finder:
    """Where the keys of an operating point stand among the symbols."""

    def __init__(self, model: Model) -> None:
        self._groups = model.positions
        self._elements = {label: position for position, label in enumerate(model.labels)}
        self._vectors = defaultdict(list)
        for position, label in enumerate(model.labels):
            if element := _ELEMENT.fullmatch(label):
                self._vectors[element[1]].append(position)

    def positions(self, key: Any, nvalues: int) -> Sequence[int]:
        """A symbol's own name goes first: a cart's position "x" is not the whole state, unless that many are given."""
        if isinstance(key, casadi.SX | casadi.MX) and key.is_valid_input():
            return [self._element(name) for name in names_of(key)]
        name = str(key)
        readings: list[Sequence[int]] = [[self._elements[name]]] if name in self._elements else []
        readings += [found[name] for found in (self._vectors, self._groups) if name in found]
        if not readings:
            raise self._unknown(name)
        return next((reading for reading in readings if len(reading) == nvalues), readings[0])

    def _element(self, name: str) -> int:
        if name not in self._elements:
            raise self._unknown(name)
        return self._elements[name]

    def _unknown(self, name: str) -> ModelError:
        return ModelError(f'op_point: the model has no "{printable(name)}". {suggestion(name, self._elements)}')


def _read_values(key: Any, given: Any) -> Floats:
    try:
        # Numbers in a struct of casadi.tools convert as a DM does.
        values = np.asarray(casadi.DM(given).full() if hasattr(given, "__DM__") else given)
    except Exception:  # CasADi raises a bare Exception for a symbolic value.
        values = np.array(None)
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise ModelError(
            f"op_point gives {printable(key)} the value {printable(given)[:60]}: give finite real numbers."
        )
    return values.astype(float).ravel(order="F")  # CasADi stores a matrix by columns.
