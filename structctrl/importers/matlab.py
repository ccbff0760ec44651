"""MATLAB files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from scipy.io import loadmat


def read_matlab(path: Path) -> dict[str, Any]:
    return {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
