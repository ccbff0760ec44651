"""What every result object can do."""

from __future__ import annotations

import html
import math
from typing import Any, ClassVar

import numpy as np


class Result:
    """Base of the frozen results: `to_dict` has one key for each public attribute in `_keys`."""

    _keys: ClassVar[tuple[str, ...]]

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain data that `json.dumps` accepts."""
        return {key: _plain(getattr(self, key)) for key in self._keys}

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'


def _plain(value: Any) -> Any:
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
