"""How well the numbers of a model are known, where that is worse than rounding."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import ModelError
from .entries import Entries


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The errors of a model that was linearized by differences, or whose numbers were printed with few `digits`.

    `errors` bounds the absolute error of each entry of "A", "B" and "C". An entry that is 0 may have one too.
    `relative` sums them up in one figure, which also stands in for the bounds of a model that has none.
    """

    relative: float
    errors: Mapping[str, Entries] = field(default_factory=dict)
    digits: int | None = None

    @property
    def transposed(self) -> Accuracy:
        """The accuracy of the dual system, in which B and C change places."""
        dual_name = {"A": "A", "B": "C", "C": "B"}
        return replace(self, errors={dual_name[name]: bounds.transposed for name, bounds in self.errors.items()})

    def to_saved(self) -> dict[str, Any]:
        """Plain data for a saved file: each matrix as a list of [row, column, error]."""
        summary = {"relative": self.relative} | ({"digits": self.digits} if self.digits else {})
        return summary | {name: bounds.items() for name, bounds in self.errors.items()}


def read_saved_accuracy(saved: Any, matrices: Mapping[str, Entries]) -> Accuracy:
    """Read back what `to_saved` wrote for these matrices."""
    try:
        relative = float(saved["relative"])
        errors = {name: _read_errors(saved[name], matrices[name].shape) for name in "ABC" if name in saved}
        digits = int(saved["digits"]) if "digits" in saved else None
        if not 0 <= relative < math.inf or (digits is not None and digits < 1):
            raise ValueError("no accuracy")
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ModelError('"accuracy" is damaged: save the system again, or remove that key.') from None
    return Accuracy(relative, errors, digits)


def _read_errors(triples: Any, shape: tuple[int, int]) -> Entries:
    by_position = {(row, column): float(error) for row, column, error in triples}
    for (row, column), error in by_position.items():
        if row not in range(shape[0]) or column not in range(shape[1]) or not 0 < error < math.inf:
            raise ValueError("no error of an entry")
    rows, columns = np.array(list(by_position), np.int32).reshape(-1, 2).T
    return Entries.from_triples(rows, columns, np.array(list(by_position.values())), shape)
