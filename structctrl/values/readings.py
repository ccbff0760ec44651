"""Both sides of one model's values. They are kept for as long as the system lives, so nothing is worked out twice."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from ..model.data import Data
from ..structure.wording import dual
from .accuracy import StatedAccuracy
from .analysis import Numbers, ValueAnalysis
from .floats import with_floats
from .numeric.mode_table import ModeRow, mode_rows, strengths
from .symbolic.parameters import with_parameters

_KEPT = 4  # For each system, so that a sweep over its parameters does not fill the memory.
_KNOWN: WeakKeyDictionary[Data, dict[Hashable, Readings]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Readings:
    """A model with its parameters put in: once, or twice where its floats can be read in two ways."""

    models: tuple[Data, ...]
    numbers: Numbers

    @cached_property
    def inputs(self) -> ValueAnalysis:
        return _worst([ValueAnalysis(data, self.numbers) for data in self.models])

    @cached_property
    def outputs(self) -> ValueAnalysis | None:
        if not self.numbers.data.outputs.size:
            return None
        return _worst([ValueAnalysis(dual(data), self.numbers, dual=True) for data in self.models])

    @cached_property
    def mode_rows(self) -> tuple[ModeRow, ...] | None:
        model = self.numbers.model
        if model is None:
            return None
        inputs, outputs = (
            strengths(model, side.rounded if side else None, side.losses_with_numbers if side else ())
            for side in (self.inputs, self.outputs)
        )
        return mode_rows(model, inputs, outputs, self.numbers.data.dt)


def readings_of(data: Data, params: Mapping[Any, Any] | None, stated: StatedAccuracy) -> Readings:
    """Validate `params`, and return what is known for them at this accuracy."""
    key = _key(params, stated)
    if key is None:
        return _read(data, params, stated)
    known = _KNOWN.get(data, {})
    readings = known.get(key) or _read(data, params, stated)
    # A new dictionary each time, so that threads never change one under each other.
    _KNOWN[data] = dict([*(item for item in known.items() if item[0] != key), (key, readings)][-_KEPT:])
    return readings


def _key(params: Mapping[Any, Any] | None, stated: StatedAccuracy) -> Hashable | None:
    """None where `params` cannot be a key. The types count, since 0.5 and 1/2 are equal but not alike."""
    try:
        return frozenset(
            (name, type(value), value) for name, value in ({} if params is None else params).items()
        ), stated
    except (AttributeError, TypeError):
        return None


def _read(data: Data, params: Mapping[Any, Any] | None, stated: StatedAccuracy) -> Readings:
    # A copy, since an answer that held the system's own data would keep its key in the cache alive.
    given = replace(data)
    models = tuple(with_parameters(given, params))
    # The readings hold fractions. Where they differ those came from floats, which are only as good as their rounding.
    numbers = with_floats(models[0]) if len(models) > 1 else models[0]
    return Readings(models, Numbers(numbers, stated, before_params=given if params else None))


def _worst(analyses: list[ValueAnalysis]) -> ValueAnalysis:
    """The reading that loses most. Where they tie the first stands, even if it is undecided."""
    if len(analyses) == 1:
        return analyses[0]
    return max(analyses, key=lambda analysis: math.inf if analysis.ill_posed else analysis.exact_count or 0)
