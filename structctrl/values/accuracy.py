"""The accuracy that a user states for a model's numbers."""

from __future__ import annotations

import math
import numbers
from typing import Any, NamedTuple

from ..errors import ModelError


class StatedAccuracy(NamedTuple):
    """An entry may be off by `atol + rtol·|entry|`. None is not stated, which differs from 0."""

    rtol: float | None = None
    atol: float | None = None

    @property
    def is_coarse(self) -> bool:
        """Whether it allows any error."""
        return bool(self.rtol or self.atol)

    @property
    def allows_guesses(self) -> bool:
        return self.atol is None and self.rtol != 0

    def __str__(self) -> str:
        return " and ".join(f"{name} = {value:g}" for name, value in self._asdict().items() if value is not None)


def read_accuracy(rtol: Any, atol: Any) -> StatedAccuracy:
    """Validate a user's `rtol` and `atol`."""
    if not _is_none_or_below(rtol, 1):
        raise ModelError(f"rtol is {rtol!r}: give the relative accuracy of the numbers, such as 1e-4 for four digits.")
    if not _is_none_or_below(atol, math.inf):
        raise ModelError(f"atol is {atol!r}: give the absolute accuracy of the numbers, such as 5e-5 for 4 decimals.")
    return StatedAccuracy(*(None if value is None else float(value) for value in (rtol, atol)))


def _is_none_or_below(value: Any, limit: float) -> bool:
    is_a_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return value is None or (is_a_number and 0 <= float(value) < limit)
